"""From the flags and the files to the point sets of a job."""

import math
from typing import Literal, NamedTuple

import numpy as np

from orthohull._cli.flags import Flags
from orthohull._cli.shape_loading import (
    MOST_POINTS_AMONG_SHAPES,
    ShapeInput,
    keep_shapes,
    shape_sets,
)
from orthohull._errors import InputError
from orthohull._files.options import ReadOptions
from orthohull._files.reading import cloud_of
from orthohull._files.streaming import sieve_survey
from orthohull._files.survey import Survey
from orthohull._inputs.plane import Labels, PlanarPoints, Plane
from orthohull._inputs.point_cloud import PointCloud
from orthohull._inputs.points import as_grouped_points
from orthohull._points.directions import as_directions
from orthohull._points.stages import SievedPoints
from orthohull._survey.grouping import Grouping, Keys
from orthohull._survey.parcels import read_parcels
from orthohull._survey.sets import file_rows, split_cloud
from orthohull._types import Floats, Ints

Directions = int | list[float]

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}


class JobInput(NamedTuple):
    """One point set, or with `labels` several."""

    points: PlanarPoints | SievedPoints
    # How many points each set had in the files.
    sizes: Ints
    # Each point's row in the files, its set, counting from 0, and the sets' keys.
    rows: Ints | None = None
    labels: Ints | None = None
    keys: Keys | None = None

    @property
    def plane(self) -> Plane:
        return self.points.plane

    @property
    def place(self) -> Floats:
        return np.asarray(self.points.xy[0])


def read_options(flags: Flags) -> ReadOptions:
    try:
        classes = tuple(int(code) for text in flags.classes or () for code in text.split(","))
    except ValueError:
        given = " ".join(flags.classes or ())
        raise InputError(f"--class takes numbers, as in 6 or 6,17, not {given!r}") from None
    return ReadOptions(
        x=flags.x,
        y=flags.y,
        crs=flags.crs,
        planar=flags.planar,
        layer=flags.layer,
        classes=classes,
        threshold=flags.threshold,
        keep_withheld=flags.keep_withheld,
        spacing=flags.spacing,
        vertices_only=flags.vertices_only,
        skip_invalid=flags.skip_invalid,
        delimiter=_DELIMITER_NAMES.get(flags.delimiter or "", flags.delimiter),
        decimal=flags.decimal,
        encoding=flags.encoding,
        key=flags.by,
        columns=None if flags.each else (),
        keeps_rows=flags.each,
        threads=flags.threads,
    )


def read_grouping(flags: Flags, least: int = 1) -> Grouping | None:
    """None for one set. `least` is the default of --min-points for clusters and parcels."""
    _check_grouping(flags)
    if not flags.is_grouped:
        return None
    gap, within = _parse_gap(flags.cluster), None
    if flags.within is not None:
        within = read_parcels(
            flags.within, flags.within_key, flags.within_layer, flags.skip_invalid
        )
    least = flags.min_points or (least if flags.by is None and not flags.each else 1)
    return Grouping(flags.by, gap, within, least, flags.each)


def load_sets(survey: Survey, flags: Flags, directions: Directions) -> JobInput | ShapeInput:
    lines = as_directions(directions).sieve_lines()
    grouping = read_grouping(flags)
    keep_shapes(survey, True)
    if grouping is None:
        return _load_one_set(survey, lines)
    chunks = survey.read_all()
    if any(chunk.features is not None for chunk in chunks):
        if (shapes := shape_sets(chunks, survey, grouping)) is not None:
            return shapes
        keep_shapes(survey, False)
        chunks = survey.read_all()
    cloud, rows = cloud_of(chunks, survey), file_rows(chunks)
    del chunks
    members, labels, keys = split_cloud(cloud, grouping, survey)
    chosen = PointCloud(cloud.coordinates[members], {}, cloud.crs, cloud.planar)
    points, _ = as_grouped_points(chosen, Labels(keys["key"], labels))
    return JobInput(points, np.bincount(labels), rows[members], labels, keys)


def _load_one_set(survey: Survey, lines: Floats) -> JobInput | ShapeInput:
    """Points are read in bounded memory, keeping those that matter at some angle."""
    found = sieve_survey(survey, lines)
    if isinstance(found, SievedPoints):
        return JobInput(found, np.array([found.n_points]))
    n_other_rows = sum(survey.tally.n_rows) - sum(chunk.n_rows for chunk in found)
    # Some chunks were shapes. The sieve has dropped the others' points, so those are read again.
    if n_other_rows <= MOST_POINTS_AMONG_SHAPES:
        shapes = shape_sets(survey.read_all() if n_other_rows else found, survey, None)
        if shapes is not None:
            return shapes
    keep_shapes(survey, False)
    points = _load_one_set(survey, lines)
    if n_other_rows > MOST_POINTS_AMONG_SHAPES:
        survey.notes.append(
            f"beside over {MOST_POINTS_AMONG_SHAPES:,} points, lines and polygons were sampled"
        )
    return points


def _check_grouping(flags: Flags) -> None:
    if flags.each and (flags.by, flags.cluster, flags.within) != (None, None, None):
        raise InputError("give --each or else --by, --cluster or --within")
    if flags.by is not None and flags.cluster is not None:
        raise InputError("give --by or --cluster, not both")
    if flags.by is not None and flags.within is not None:
        raise InputError("give --by or --within, not both; --within-key picks the parcels' column")
    if flags.within is None and (flags.within_key, flags.within_layer) != (None, None):
        raise InputError("--within-key and --within-layer need --within")
    if flags.min_points is not None and not flags.is_grouped:
        raise InputError("--min-points needs --each, --by, --cluster or --within")
    if flags.min_points is not None and flags.min_points < 1:
        raise InputError(f"--min-points must be at least 1, not {flags.min_points}")


def _parse_gap(text: str | None) -> float | Literal["auto"] | None:
    if text is None:
        return None
    if text == "auto":
        return "auto"
    try:
        gap = float(text)
    except ValueError:
        gap = math.nan
    if not 0 <= gap < math.inf:
        raise InputError(f"--cluster takes a distance or auto, not {text}")
    return gap
