"""Once all the outlines are in: shared walls, the last tidying, keys and doubts."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._buildings.choices import Choices
from orthohull._buildings.doubts import doubts_of
from orthohull._buildings.of_shapes import rows_of_shapes
from orthohull._buildings.scale import Scale
from orthohull._buildings.table import BuildingTable
from orthohull._buildings.tidying import LEAST_WIDTH, tidied, tidied_among_neighbours
from orthohull._errors import counted
from orthohull._inputs.plane import Plane
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._outline.neighbours.finishing import finish, remeasured
from orthohull._outline.traced import Traced
from orthohull._points.groups import Groups
from orthohull._results.scene import Backdrop
from orthohull._types import Floats, Ints, Shapes


class Draft(NamedTuple):
    """An entry for each outline."""

    groups: Groups | ShapeGroups
    traced: Traced
    measures: dict[str, Floats]

    def take(self, rows: Ints) -> "Draft":
        groups = self.groups
        return Draft(
            groups.take(rows) if isinstance(groups, Groups) else rows_of_shapes(groups, rows),
            self.traced.take(rows),
            {name: column[rows] for name, column in self.measures.items()},
        )

    def with_groups(self, **changes: Any) -> "Draft":
        if isinstance(self.groups, Groups):
            return self._replace(groups=self.groups._replace(**changes))
        return self._replace(groups=replace(self.groups, **changes))


def finished_layer(
    draft: Draft, choices: Choices, scale: Scale, backdrop: Backdrop, is_named_by_place: bool
) -> tuple[BuildingTable, list[str]]:
    """And notes on what was left out. Unless named by place, the rows keep their keys."""
    n_drafted, metre, settings = len(draft.traced.area), scale.metre, choices.settings(scale.metre)
    if isinstance(draft.groups, ShapeGroups):
        n_drafted -= int(draft.groups.features.is_absent.sum())
    # A scrap is to have no say in its neighbour's walls.
    draft = _without_scraps(draft, choices.min_area * metre**2 * (settings.offset <= 0))
    traced, plane = finish(draft.traced, draft.groups.plane, settings)
    tidy = tidied_among_neighbours if settings.share_walls else tidied
    traced = remeasured(traced._replace(shapes=tidy(traced.shapes, choices.min_area, metre)))
    draft = draft._replace(traced=traced).with_groups(plane=plane)
    draft = _without_scraps(draft, choices.min_area * metre**2)

    draft, parts = _in_order(draft, is_named_by_place)
    doubt = doubts_of(draft.traced, _n_seen(draft.groups), draft.measures, metre)
    table = BuildingTable(draft.groups, draft.traced, doubt, backdrop, **_heights(draft.measures))
    notes = []
    if n_scraps := n_drafted - len(table):
        notes.append(
            f"left out {counted(n_scraps, 'scrap')}, under {choices.min_area:g} m² or nowhere "
            f"{LEAST_WIDTH:g} m wide; --min-area changes the first"
        )
    if table.height is not None and (n_unknown := int(np.isnan(table.height).sum())):
        notes.append(f"no height for {counted(n_unknown, 'building')}, for want of ground nearby")
    return table._named(parts, is_whole=False), notes


def _without_scraps(draft: Draft, least: float) -> Draft:
    """What the edge of the data cuts may be the corner of a house."""
    area = shapely.area(draft.traced.shapes)
    return draft.take(np.flatnonzero((area > 0) & ((area >= least) | draft.traced.is_cut)))


def _in_order(draft: Draft, is_named_by_place: bool) -> tuple[Draft, Ints | None]:
    """By key, and those of one key by place. Also gives each row's number among those."""
    places = _places(draft.traced.shapes, draft.groups.plane)
    keys = places if is_named_by_place else draft.groups.keys
    # Keys that are given come sorted, which for text need not be as NumPy would sort it.
    ranks = np.cumsum(np.append(False, keys[1:] != keys[:-1]))[: len(keys)]
    order = np.lexsort([places.astype(str), ranks * (not is_named_by_place)])
    keys = keys[order]
    firsts = np.append(True, keys[1:] != keys[:-1])[: len(keys)]
    numbers = np.arange(len(keys))
    parts = numbers - np.maximum.accumulate(numbers * firsts)
    return draft.take(order).with_groups(keys=keys), parts


def _places(shapes: Shapes, plane: Plane) -> NDArray[np.object_]:
    """The coordinates of a point in each shape, to about a decimetre, as text."""
    inner = shapely.get_coordinates(shapely.point_on_surface(shapes))
    digits = 1 if plane.centre is None else 6
    xy = plane.of_group(np.arange(len(shapes))).unproject(inner)
    return np.array([f"{x:.{digits}f}_{y:.{digits}f}" for x, y in xy.tolist()], object)


def _n_seen(groups: Groups | ShapeGroups) -> Ints | None:
    if isinstance(groups, Groups):
        return groups.sizes
    if (features := groups.features).pixels is None:
        return None
    pixels = shapely.area(features.shapes) / np.abs(np.linalg.det(features.pixels))
    return np.bincount(groups.numbers, pixels[groups.rows]).round().astype(np.int64)


def _heights(measures: dict[str, Floats]) -> dict[str, Floats]:
    heights = {name: column for name, column in measures.items() if name.startswith("z_")}
    if (ground := measures.get("ground_z")) is None:
        return heights
    above = {"height": heights["z_median"] - ground, "height_max": heights["z_max"] - ground}
    return heights | above | {"ground_z": ground}
