"""From files to the point sets of a job."""

from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import orthohull
from orthohull._cli.flags import Flags
from orthohull._cli.terminal import counted
from orthohull._errors import InputError
from orthohull._files.chunks import Chunk
from orthohull._files.options import ReadOptions
from orthohull._files.reading import cloud_of
from orthohull._files.streaming import sieve_survey
from orthohull._files.survey import Survey
from orthohull._inputs.keys import number_keys
from orthohull._inputs.plane import Labels, PlanarPoints
from orthohull._inputs.point_cloud import PointCloud
from orthohull._inputs.points import as_grouped_points, as_points
from orthohull._points.directions import as_directions
from orthohull._points.stages import SievedPoints
from orthohull._types import Ints

Directions = int | list[float]

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}


class JobInput(NamedTuple):
    """One point set, or with `labels` several."""

    points: PlanarPoints | SievedPoints
    # How many points each set had in the files.
    sizes: Ints
    # Each point's row in the files, its set, counting from 0, and each set's key.
    rows: Ints | None = None
    labels: Ints | None = None
    keys: NDArray[Any] | None = None


def read_options(flags: Flags, needs_filling: bool) -> ReadOptions:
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
        keep_withheld=flags.keep_withheld,
        spacing=flags.spacing,
        vertices_only=flags.vertices_only,
        skip_invalid=flags.skip_invalid,
        delimiter=_DELIMITER_NAMES.get(flags.delimiter or "", flags.delimiter),
        decimal=flags.decimal,
        encoding=flags.encoding,
        key=flags.by,
        threads=flags.threads,
        needs_filling=needs_filling,
    )


def stream_one_set(survey: Survey, directions: Directions) -> JobInput:
    """Read any number of points in bounded memory, keeping those that matter at some angle."""
    kept = sieve_survey(survey, as_directions(directions).sieve_lines())
    return JobInput(kept, np.array([kept.n_points]))


def load_one_set(survey: Survey) -> JobInput:
    cloud = cloud_of(survey.read_all(), survey)
    return JobInput(PlanarPoints(*as_points(cloud)), np.array([len(cloud)]))


def load_groups(survey: Survey, flags: Flags, min_points: int) -> JobInput:
    """Read all the points and split them by --by or --cluster, leaving out the small sets."""
    cloud, rows = _read_with_rows(survey)
    if flags.cluster is None:
        keys, labels = number_keys(cloud.attributes[str(flags.by)])
    else:
        keys, labels = number_keys(orthohull.cluster(cloud, flags.cluster))
    sizes = np.bincount(labels)
    large = sizes >= min_points
    noun = "cluster" if flags.by is None else "group"
    if not large.any():
        raise InputError(
            f"no {noun} has {min_points} points: the largest of {counted(len(sizes), noun)} has "
            f"{sizes.max()}; lower --min-points" + (" or widen --cluster" * (flags.by is None))
        )
    xy = cloud.coordinates
    if not large.all():
        survey.notes.append(
            f"left out {counted(int((~large).sum()), noun)} of fewer than {min_points} points "
            f"({counted(int(sizes[~large].sum()), 'point')} in all); --min-points changes that"
        )
        kept = large[labels]
        xy, rows, labels = xy[kept], rows[kept], (np.cumsum(large) - 1)[labels[kept]]
    keys = np.arange(large.sum()) if flags.by is None else _as_numbers_or_text(keys[large])
    points, _ = as_grouped_points(PointCloud(xy, {}, cloud.crs, cloud.planar), Labels(keys, labels))
    return JobInput(points, sizes[large], rows, labels, keys)


def _read_with_rows(survey: Survey) -> tuple[PointCloud, Ints]:
    chunks = survey.read_all()
    first_rows = accumulate((chunk.n_rows for chunk in chunks), initial=0)
    return cloud_of(chunks, survey), np.concatenate([*map(Chunk.row_numbers, chunks, first_rows)])


def _as_numbers_or_text(keys: NDArray[Any]) -> NDArray[Any]:
    """Keys in a form that every output holds, which dates, infinity and 2⁶³ are not."""
    is_huge = keys.dtype.kind == "u" and int(keys.max()) >= 2**63
    if keys.dtype.kind in "iubf" and np.isfinite(keys).all() and not is_huge:
        return keys
    return np.array([str(key) for key in keys], dtype=object)
