"""Hulls of points that are spread over a Dask collection.

The work runs on Dask's current scheduler: the cluster of a ``distributed.Client`` if one is open,
and otherwise threads. Import this module by name: ``import orthohull.distributed``.
"""

from collections.abc import Hashable
from functools import partial
from typing import TYPE_CHECKING

from orthohull._errors import require
from orthohull._hull_table.doors import angle_or_objective
from orthohull._hull_table.table import HullTable
from orthohull._inputs.accepted import DirectionsLike, PointsLike
from orthohull._points.condense import merge_sieved, sieve_chunk
from orthohull._points.directions import as_directions
from orthohull._points.stages import SievedPoints
from orthohull._sweep.objectives import Objective
from orthohull._types import Floats

if TYPE_CHECKING:
    from dask.array import Array
    from dask.dataframe import DataFrame

__all__ = ["condense", "hulls"]


def condense(collection: "Array | DataFrame", directions: DirectionsLike = 2) -> Floats:
    """The points of a Dask collection that matter at some angle, by a tree reduction.

    Every hull, sweep and optimum of the result, for these directions, equals that of all the
    points. Only points that survive a partition's own condensing leave its worker.

    Parameters
    ----------
    collection : Dask array of shape (n, 2) or (n, 3), Dask data frame or dask-geopandas frame
        A frame's x and y are found by name. Longitudes and latitudes are refused.
    directions : int or sequence of float
        As for `orthohull.hull`.

    Returns
    -------
    (m, 2) array
        Some of the input's points, in their order: all that matter, and others near the boundary.

    Examples
    --------
    >>> import dask.array as da
    >>> import orthohull.distributed
    >>> points = da.random.default_rng(0).random((1_000_000, 2), chunks=(100_000, 2))
    >>> len(orthohull.distributed.condense(points)) < 20_000
    True
    """
    dask = require("dask", "dask", "orthohull.distributed")
    from orthohull._dask.partitions import point_partitions
    from orthohull._dask.tree import compute_in_tree

    lines = as_directions(directions).sieve_lines()
    sieve = dask.delayed(partial(_sieve_partition, lines=lines))
    parts = [sieve(part, number) for number, part in enumerate(point_partitions(collection))]
    kept: SievedPoints = compute_in_tree(parts, partial(merge_sieved, lines=lines))
    return kept.xy


def hulls(
    frame: "DataFrame",
    by: Hashable,
    x: Hashable = "x",
    y: Hashable = "y",
    angle: float | None = None,
    objective: Objective | None = None,
    directions: DirectionsLike = 2,
) -> HullTable:
    """The table of `orthohull.hulls` for a Dask data frame, whose groups may span partitions.

    Each group is condensed inside each partition before the shuffle. The table, which holds the
    surviving points in order to build its geometry, must fit in this process's memory.

    Parameters
    ----------
    frame : Dask data frame or dask-geopandas frame
    by : column name
        The groups' keys, which keep the type that the frame gives them. Dask itself turns a column
        of Python objects into text, unless its setting ``dataframe.convert-string`` is off.
    x, y : column names
        A dask-geopandas frame's points are its geometry, unless these name other columns.
        Longitude and latitude, by their names or by the CRS, take a pass more.
    angle, objective, directions
        As for `orthohull.hulls`.

    Returns
    -------
    HullTable
        Its ``n_points`` counts all the input's points.

    Examples
    --------
    >>> import dask.dataframe as dd
    >>> import orthohull.distributed
    >>> columns = {"x": [0, 2, 5, 2, 0], "y": [0, 0, 5, 1, 1], "lot": [7, 7, 3, 7, 7]}
    >>> table = orthohull.distributed.hulls(dd.from_dict(columns, npartitions=2), "lot")
    >>> table.keys.tolist(), table.area.tolist(), table.n_points.tolist()
    ([3, 7], [0.0, 2.0], [1, 4])
    """
    require("dask.dataframe", "dask", "orthohull.distributed")
    from orthohull._dask.grouped import hulls_of_partitions
    from orthohull._dask.partitions import keyed_partitions

    lines, choice = as_directions(directions), angle_or_objective(angle, objective)
    partitions, columns = keyed_partitions(frame, by, x, y)
    crs = frame.crs if columns.has_geometry else None
    return hulls_of_partitions(partitions, columns, crs, lines, choice)


def _sieve_partition(partition: PointsLike, number: int, lines: Floats) -> SievedPoints:
    from orthohull._dask.partitions import naming_partition

    with naming_partition(number):
        kept = sieve_chunk(partition, lines)
    return kept._replace(backdrop=kept.backdrop[:0].copy())  # Nothing will be drawn.
