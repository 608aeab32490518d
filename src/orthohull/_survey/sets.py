"""All the points of a survey in memory, split into sets."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from orthohull._errors import InputError
from orthohull._files.chunks import Chunk
from orthohull._files.survey import Survey
from orthohull._inputs.keys import number_keys
from orthohull._inputs.point_cloud import PointCloud
from orthohull._inputs.points import as_points
from orthohull._outline.cluster import choose_gap
from orthohull._points.sieving import check_usable
from orthohull._survey.grouping import (
    Grouping,
    Keys,
    Small,
    as_numbers_or_text,
    gap_note,
    label_points,
)
from orthohull._survey.parcels import NO_PARCEL
from orthohull._types import Ints


class Sets(NamedTuple):
    """The points that are in a set, by their positions in the cloud, and the set of each."""

    members: Ints
    labels: Ints
    keys: Keys


def split_cloud(cloud: PointCloud, grouping: Grouping, survey: Survey) -> Sets:
    """What is chosen or left out goes into the survey's notes."""
    if grouping.each:
        raise InputError("--each takes lines, polygons or a raster; points need --by or --cluster")
    members, parcels = np.arange(len(cloud)), np.zeros(len(cloud), np.int64)
    if grouping.within is not None:
        parcels = grouping.within.in_crs(cloud.crs).locate(cloud.coordinates)
        members = np.flatnonzero(parcels != NO_PARCEL)
        survey.notes += grouping.within.notes_on(cloud.crs, len(cloud) - len(members), len(cloud))
    if grouping.by is not None:
        values, labels = number_keys(cloud.attributes[grouping.by])
    elif grouping.gap is None:
        labels = label_points(cloud.coordinates[members], parcels[members], None)
    else:
        xy, plane = as_points(cloud)
        check_usable(xy)
        gap = choose_gap(xy) if isinstance(grouping.gap, str) else grouping.gap
        survey.notes += [gap_note(gap, plane.units)] * (grouping.gap == "auto")
        labels = label_points(xy[members], parcels[members], gap)

    sizes = np.bincount(labels)
    is_large = sizes >= grouping.min_points
    survey.notes += Small().with_sets(sizes[~is_large]).notes(grouping, int(is_large.sum()))
    if grouping.by is not None:
        keys: Keys = {"key": as_numbers_or_text(values[is_large])}
    else:
        parcel_of_set = np.empty(len(sizes), np.int64)
        parcel_of_set[labels] = parcels[members]
        keys = grouping.keys_of(parcel_of_set[is_large])
    kept = is_large[labels]
    return Sets(members[kept], (np.cumsum(is_large) - 1)[labels[kept]], keys)


def feature_rows(chunks: list[Chunk], n_features: int) -> Ints:
    """As `file_rows`. Blobs that were joined across tiles are counted anew."""
    rows = file_rows(chunks)
    return rows if len(rows) == n_features else np.arange(n_features)


def file_rows(chunks: list[Chunk]) -> Ints:
    """Each point's row, counting on from file to file."""
    first_rows = accumulate((chunk.n_rows for chunk in chunks), initial=0)
    return np.concatenate([*map(Chunk.row_numbers, chunks, first_rows)])
