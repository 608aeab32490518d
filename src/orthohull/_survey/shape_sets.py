"""The lines and polygons of a survey, split into sets."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from orthohull._compiled.forest import connected
from orthohull._errors import InputError, counted
from orthohull._files.survey import Survey
from orthohull._inputs.edges import cut_at_seam
from orthohull._inputs.features import Features
from orthohull._inputs.keys import number_keys
from orthohull._inputs.plane import Labels
from orthohull._inputs.shape_groups import (
    ShapeGroups,
    as_one_shape,
    as_shape_groups,
    group_features,
)
from orthohull._results.table import with_attributes
from orthohull._survey.grouping import Grouping, Keys, Small, as_numbers_or_text
from orthohull._survey.parcels import ParcelLayer
from orthohull._types import Bools, Ints

# Names that only some outputs have.
_TAKEN = ("units", "crs", "note", "WKT", "fid", "geom", "best", "period", "connected_intervals")


class ShapeSets(NamedTuple):
    groups: ShapeGroups
    keys: Keys
    rows: Ints  # of `groups.features`, in the files


def split_shapes(
    features: Features, given: Ints, grouping: Grouping | None, survey: Survey
) -> ShapeSets:
    """`given` are the features' rows in the files. The survey's notes say what is left out."""
    if grouping is None:
        whole = Labels(np.zeros(1, np.int64), np.zeros(len(features), np.int64))
        return ShapeSets(group_features(features, whole), {}, given)
    parcels = np.zeros(len(features), np.int64)
    if grouping.within is not None:
        features, parcels, wholes = _cut_by_parcels(features, grouping.within, survey.notes)
        given = given[wholes]
    if grouping.each:
        values, labels = given, np.arange(len(features))
    elif grouping.by is not None:
        values, labels = number_keys(features.attributes[grouping.by])
    elif grouping.gap is None:
        values, labels = np.unique(parcels, return_inverse=True)
    else:
        if grouping.gap == "auto":
            survey.notes.append("--cluster auto joins the shapes that touch")
        labels = _clusters(
            features, parcels, 0.0 if isinstance(grouping.gap, str) else grouping.gap
        )
        values = parcels[np.unique(labels, return_index=True)[1]]

    is_large = _are_large(features, labels, grouping, survey.notes)
    rows, values = np.flatnonzero(is_large[labels]), values[is_large]
    if grouping.each:
        attributes = {name: column[rows] for name, column in features.attributes.items()}
        each = as_shape_groups(replace(features.take(rows), attributes=attributes), None)
        assert each is not None
        return ShapeSets(each, {"key": values}, given[rows])
    keys = grouping.keys_of(values) if grouping.by is None else {"key": as_numbers_or_text(values)}
    numbers = (np.cumsum(is_large) - 1)[labels[rows]]
    groups = group_features(features.take(rows), Labels(keys["key"], numbers))
    return ShapeSets(groups, keys, given[rows])


def carried(ours: Mapping[str, Any], groups: ShapeGroups, notes: list[str]) -> dict[str, Any]:
    """With --each, our columns and then the note and the attributes, each of a name of its own.

    A feature may have several rows in a row.
    """
    if groups.notes is None:
        return dict(ours)
    times = len(ours["key"]) // len(groups.keys)
    attributes = {name: np.repeat(cells, times) for name, cells in groups.attributes.items()}
    if n_absent := int(groups.features.is_absent.sum()):
        notes.append(
            f"kept {counted(n_absent, 'row')} without a geometry, with an area of 0; "
            "--skip-invalid leaves such rows out"
        )
    if n_absent or groups.features.globe:
        ours = {**ours, "note": np.repeat(groups.notes, times)}
    columns = with_attributes(ours, attributes, _TAKEN)
    names = zip(attributes, list(columns)[len(ours) :], strict=True)
    if changes := [f"{old!r} is {new!r}" for old, new in names if old != new]:
        notes.append(f"to keep them apart from the results, in the output {', '.join(changes)}")
    return columns


def _cut_by_parcels(
    features: Features, layer: ParcelLayer, notes: list[str]
) -> tuple[Features, Ints, Ints]:
    """The pieces of polygons, and each one's parcel and row. The first parcel has an overlap."""
    parcels = layer.in_crs(features.crs)
    runs = features.runs(len(features))
    shapes = np.concatenate(
        [cut_at_seam(features.shapes[r], features.globe, way) for r, way in runs]
    )
    # Part by part, or a label of many blobs would be cut anew for each parcel.
    shapes, wholes = shapely.get_parts(shapely.make_valid(shapes), return_index=True)
    plots = shapely.make_valid(parcels.shapes)
    rows, places = shapely.STRtree(plots).query(shapes, "intersects")
    order = np.lexsort([places, rows])
    rows, places, pieces, rest = (
        rows[order],
        places[order],
        np.empty(len(rows), object),
        shapes.copy(),
    )
    for index, (row, plot) in enumerate(zip(rows, plots[places], strict=True)):
        parts = shapely.get_parts(shapely.get_parts(rest[row].intersection(plot)))
        # A shared wall leaves a line, or a sliver as thin as the rounding.
        pieces[index] = shapely.multipolygons(parts[shapely.area(parts) > 1e-9 * shapes[row].area])
        rest[row] = rest[row].difference(plot)
    is_kept = shapely.area(pieces) > 0
    if not is_kept.any():
        raise InputError(f"{layer.name}: no polygon lies in a parcel; check the CRS of each")
    notes += layer.notes_on(features.crs, 0, 1)
    if (outside := shapely.area(rest).sum() / shapely.area(shapes).sum()) > 1e-9:
        notes.append(
            f"{layer.name}: left out the {100 * outside:.3g} % of the area that lies in no parcel"
        )
    wholes = wholes[rows[is_kept]]
    cut = replace(features.take(wholes), shapes=pieces[is_kept])
    return cut, parcels.numbers[places[is_kept]], wholes


def _clusters(features: Features, parcels: Ints, gap: float) -> Ints:
    """Each shape's set, counting from 0 by parcel and then by first appearance."""
    together = as_one_shape(features)
    assert together is not None
    one, other = shapely.STRtree(together.shapes).query(together.shapes, "dwithin", gap)
    is_link = parcels[one] == parcels[other]
    roots = connected(
        len(parcels), zip(one[is_link].tolist(), other[is_link].tolist(), strict=True)
    )
    _, firsts, labels = np.unique(roots, return_index=True, return_inverse=True)
    return np.argsort(np.lexsort([firsts, parcels[firsts]]))[labels]


def _are_large(features: Features, labels: Ints, grouping: Grouping, notes: list[str]) -> Bools:
    """A raster's sets are measured in pixels."""
    if features.pixels is None:
        counts = features.n_samples
    else:
        counts = np.ceil(
            shapely.area(features.shapes) / np.abs(np.linalg.det(features.pixels)) - 0.01
        )
    sizes = np.bincount(labels, counts).astype(np.int64)
    # A row without geometry stays unless more than one point is asked for.
    is_large: Bools = np.maximum(sizes, 1) >= grouping.min_points
    unit = "point" if features.pixels is None else "pixel"
    notes += Small().with_sets(sizes[~is_large]).notes(grouping, int(is_large.sum()), unit)
    return is_large
