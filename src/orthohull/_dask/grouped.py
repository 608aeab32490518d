"""Hulls of groups that span partitions: sieve, shuffle by key, sieve again, measure."""

from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from dask.delayed import Delayed, delayed
from numpy.typing import NDArray

from orthohull._dask.partitions import FrameColumns, naming_partition
from orthohull._dask.tree import compute_in_tree, reduce_in_tree
from orthohull._errors import InputError
from orthohull._hull_table.table import HullTable, tabulate_hulls
from orthohull._inputs.columns import find_axes
from orthohull._inputs.crs import LON_LAT, as_crs
from orthohull._inputs.keys import comparable, number_keys_quietly, warn_of_lookalikes
from orthohull._inputs.pins import Pins, join_pins
from orthohull._inputs.plane import (
    Labels,
    Plane,
    join_boxes,
    lon_lat_box,
    plane_around,
    project_within_reach,
)
from orthohull._inputs.shapes import from_shapes
from orthohull._inputs.tables import column_floats
from orthohull._points.directions import Directions
from orthohull._points.groups import Groups, as_groups
from orthohull._sweep.objectives import Objective
from orthohull._types import Floats

if TYPE_CHECKING:
    from pyproj import CRS

# Each partition sends a piece to every bucket, so more buckets would swamp the scheduler.
_MOST_BUCKETS = 32


class _Boxes(NamedTuple):
    """The `lon_lat_box` of each key."""

    keys: NDArray[np.generic]
    box: Floats


class _Placement(NamedTuple):
    """For longitude and latitude: all the keys, sorted, and a plane for each."""

    keys: NDArray[np.generic]
    plane: Plane


def hulls_of_partitions(
    partitions: Sequence[Delayed],
    columns: FrameColumns,
    crs: object,
    directions: Directions,
    choice: float | Objective,
) -> HullTable:
    """`crs` is that of the geometry, if the points are one."""
    plane = Plane(_crs_of(columns, crs))
    placement = None
    if plane.crs is not None and plane.crs.is_geographic:
        boxes = [delayed(_box)(p, n, columns, plane.crs) for n, p in enumerate(partitions)]
        keys, box = compute_in_tree(boxes, _merge_boxes)
        if len(keys):
            plane = plane_around(box, plane.crs, keys)
            placement = delayed(_Placement(comparable(keys), plane), traverse=False)

    lines = directions.sieve_lines(None if isinstance(choice, str) else choice)
    n_buckets = min(len(partitions), _MOST_BUCKETS)
    deal = delayed(partial(_deal, columns=columns, lines=lines), nout=n_buckets)
    dealt = [deal(p, n, placement, n_buckets) for n, p in enumerate(partitions)]
    measure = delayed(partial(tabulate_hulls, directions=directions, choice=choice))
    merge = partial(_merge, lines=lines)
    tables = [measure(reduce_in_tree(bucket, merge)) for bucket in zip(*dealt, strict=True)]
    return _join_tables(delayed(list)(tables).compute(), plane)


def _crs_of(columns: FrameColumns, crs: object) -> "CRS | None":
    if columns.has_geometry:
        return as_crs(crs)
    axes = find_axes([str(name) for name in columns.points], "1", "2")
    return as_crs(LON_LAT if axes is not None and axes.geographic else None)


def _coordinates(partition: pd.DataFrame, columns: FrameColumns) -> Floats:
    if not columns.has_geometry:
        return np.column_stack([column_floats(partition, name) for name in columns.points])
    (geometry,) = columns.points
    xy = from_shapes(partition[geometry]).xy
    if len(xy) != len(partition):
        raise InputError("each row needs one point for its key, but some geometries have more")
    return xy


def _box(partition: pd.DataFrame, number: int, columns: FrameColumns, crs: "CRS") -> _Boxes:
    with naming_partition(number):
        keys, labels = number_keys_quietly(partition[columns.key])
        if len(keys) == 0:
            return _Boxes(keys, np.empty((2, 0, 4)))
        return _Boxes(keys, lon_lat_box(_coordinates(partition, columns), crs, labels))


def _merge_boxes(parts: list[_Boxes]) -> _Boxes:
    filled = [part for part in parts if len(part.keys)]
    if not filled:
        return parts[0]
    keys, labels = number_keys_quietly(_all_keys([part.keys for part in filled]))
    lows, highs = np.concatenate([part.box for part in filled], axis=1)
    return _Boxes(keys, join_boxes(lows, highs, labels))


def _deal(
    partition: pd.DataFrame,
    number: int,
    placement: _Placement | None,
    n_buckets: int,
    columns: FrameColumns,
    lines: Floats,
) -> list[Groups]:
    """Sieve a partition's groups, and deal them into buckets by key."""
    with naming_partition(number):
        keys, numbers = number_keys_quietly(partition[columns.key])
        groups = as_groups(_coordinates(partition, columns), numbers)._replace(keys=keys)
        if placement is not None and len(groups.keys):
            numbers = np.searchsorted(placement.keys, comparable(keys))
            labels = Labels(placement.keys, np.repeat(numbers, groups.sizes))
            flat = project_within_reach(groups.xy, placement.plane, labels)
            groups = groups._replace(xy=flat, plane=Plane(pins=Pins(flat, groups.xy)))
    groups = groups._replace(rows=None).condensed(lines)
    buckets = _hashes(keys) % n_buckets
    return [groups.take(np.flatnonzero(buckets == bucket)) for bucket in range(n_buckets)]


def _hashes(keys: NDArray[np.generic]) -> NDArray[np.uint64]:
    """Equal keys have equal hashes, whatever type, unit or spelling each partition gave them."""
    if keys.dtype.kind in "mM":
        keys = keys.astype(f"{keys.dtype.kind}8[s]")
    elif keys.dtype.kind in "iubf" or (len(keys) and isinstance(keys[0], Decimal)):
        keys = keys.astype(float) + 0.0
    elif len(keys) and not isinstance(keys[0], str):
        keys = np.array([repr(key) for key in keys], dtype=object)
    return np.asarray(pd.util.hash_array(comparable(keys), categorize=False))


def _all_keys(parts: list[NDArray[np.generic]]) -> NDArray[np.generic]:
    """Left to itself, NumPy would round long integers to join them with another type."""
    joined = np.concatenate(parts)
    if joined.dtype.kind != "f" or all(part.dtype.kind == "f" for part in parts):
        return joined
    values = [key for part in parts for key in part.tolist()]
    if not all(float(key).is_integer() for key in values):
        return np.array(values, dtype=object)
    integers = [int(key) for key in values]
    return np.array(integers, np.uint64 if max(integers) >= 2**63 else np.int64)


def _merge(parts: list[Groups], lines: Floats) -> Groups:
    return _join(parts).condensed(lines)


def _join(parts: Sequence[Groups]) -> Groups:
    """One group for each key. The keys of an empty partition may have any type."""
    parts = [part for part in parts if len(part.keys)] or parts[:1]
    keys, labels = number_keys_quietly(_all_keys([part.keys for part in parts]))
    counts = np.concatenate([part.counts for part in parts])
    sizes = np.zeros(len(keys), np.int64)
    np.add.at(sizes, labels, np.concatenate([part.sizes for part in parts]))
    joined = as_groups(np.concatenate([part.xy for part in parts]), np.repeat(labels, counts))
    plane = Plane(pins=join_pins([part.plane.pins for part in parts]))
    return joined._replace(keys=keys, sizes=sizes, plane=plane, rows=None)


def _join_tables(tables: list[HullTable], plane: Plane) -> HullTable:
    """Buckets share no key, so their rows need only be put in order."""
    tables = [table for table in tables if len(table)] or tables[:1]
    order = np.argsort(comparable(_all_keys([table.keys for table in tables])))
    columns = {
        name: np.concatenate([getattr(table, name) for table in tables])[order]
        for name in HullTable._FIELDS
    }
    groups = _join([table._groups for table in tables])
    groups = groups._replace(plane=plane.pinned(groups.plane.pins))
    warn_of_lookalikes(groups.keys)
    return HullTable(groups, directions=tables[0].directions, **columns)
