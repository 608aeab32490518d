"""From files to the point sets of a job."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import orthohull
from orthohull._cli.flags import Flags
from orthohull._cli.terminal import counted
from orthohull._core.cloud import Sifted
from orthohull._core.condense import condense_stream
from orthohull._errors import InputError
from orthohull._files.options import ReadOptions
from orthohull._files.reading import read_cloud
from orthohull._files.survey import Survey
from orthohull._inputs.cloud import PointCloud
from orthohull._inputs.plane import Located
from orthohull._inputs.points import as_points
from orthohull._types import Ints

Directions = int | list[float]

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}


class PointSets(NamedTuple):
    """One point set, or with `labels` several."""

    points: Located | Sifted
    # How many points each set had in the files.
    sizes: Ints
    # Each point's position among those read, if some sets were left out.
    positions: Ints | None = None
    # Each point's set, counting from 0, and each set's key.
    labels: Ints | None = None
    keys: NDArray[Any] | None = None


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
        spacing=flags.spacing,
        vertices_only=flags.vertices_only,
        skip_invalid=flags.skip_invalid,
        delimiter=_DELIMITER_NAMES.get(flags.delimiter or "", flags.delimiter),
        decimal=flags.decimal,
        encoding=flags.encoding,
        key=flags.by,
        threads=flags.threads,
    )


def stream_one_set(survey: Survey, directions: Directions) -> PointSets:
    """Read any number of points in bounded memory, keeping those that matter at some angle."""
    kept = condense_stream(survey.planar_chunks(), directions)
    return PointSets(kept._replace(plane=survey.plane), np.array([kept.n_points]))


def load_one_set(survey: Survey) -> PointSets:
    return PointSets(Located(*as_points(read_cloud(survey))), np.array([survey.n_points]))


def load_groups(survey: Survey, flags: Flags, min_points: int) -> PointSets:
    """Read all the points and split them by --by or --cluster, leaving out the small sets."""
    cloud = read_cloud(survey)
    if flags.by is not None:
        keys, labels = _factorised(cloud.attributes[flags.by])
    else:
        keys, labels = np.unique(orthohull.cluster(cloud, flags.cluster), return_inverse=True)
    sizes = np.bincount(labels)
    large = sizes >= min_points
    noun = "cluster" if flags.by is None else "group"
    if not large.any():
        raise InputError(
            f"no {noun} has {min_points} points: the largest of {counted(len(sizes), noun)} has "
            f"{sizes.max()}; lower --min-points" + (" or widen --cluster" * (flags.by is None))
        )
    xy, positions = cloud.coordinates, None
    if not large.all():
        survey.notes.append(
            f"left out {counted(int((~large).sum()), noun)} of fewer than {min_points} points "
            f"({counted(int(sizes[~large].sum()), 'point')} in all); --min-points changes that"
        )
        positions = np.flatnonzero(large[labels])
        xy, labels = xy[positions], (np.cumsum(large) - 1)[labels[positions]]
    keys = np.arange(large.sum()) if flags.by is None else keys[large]
    points = as_points(PointCloud(xy, {}, cloud.crs, cloud.planar), labels)
    return PointSets(Located(*points), sizes[large], positions, labels, keys)


def _factorised(column: NDArray[Any]) -> tuple[NDArray[Any], Ints]:
    """The sorted keys, as numbers or text, and each point's position among them."""
    if column.dtype.kind in "iub" or (column.dtype.kind == "f" and np.isfinite(column).all()):
        keys, labels = np.unique(column, return_inverse=True)
        return keys, labels
    # Hashing each text once is far quicker than sorting them all.
    seen: dict[Any, int] = {}
    codes = np.fromiter((seen.setdefault(key, len(seen)) for key in column), np.int64, len(column))
    texts = np.array([str(key) for key in seen], dtype=object)
    keys, ranks = np.unique(texts, return_inverse=True)
    return keys, ranks[codes]
