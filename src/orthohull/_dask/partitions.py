"""A Dask collection as a list of delayed chunks of points."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple, cast

from dask.base import is_dask_collection
from dask.delayed import Delayed

from orthohull._errors import InputError
from orthohull._inputs.columns import listing, table_axes

if TYPE_CHECKING:
    from dask.array import Array
    from dask.dataframe import DataFrame


class FrameColumns(NamedTuple):
    """The labels of the columns that a job needs."""

    key: Hashable
    # Those of x and y, or that of the geometry alone.
    points: tuple[Hashable, ...]

    @property
    def has_geometry(self) -> bool:
        return len(self.points) == 1


def point_partitions(collection: "Array | DataFrame") -> list[Delayed]:
    """The partitions of an array or a frame, with no more columns than the points need."""
    _check_is_collection(collection)
    if _has_geometry(collection):
        return list(cast("DataFrame", collection).geometry.to_delayed())
    if hasattr(collection, "columns"):
        labels = list(collection.columns)
        names = [str(label) for label in labels]
        axes = table_axes(names, None, None, "rename two of them, or pass just those two")
        return list(collection[[labels[axes.x], labels[axes.y]]].to_delayed())
    shape: tuple[float, ...] = getattr(collection, "shape", ())
    if len(shape) != 2 or shape[1] not in (2, 3) or collection.dtype.kind == "b":
        raise InputError(
            "points must be a Dask data frame, or a Dask array of numbers with shape (n, 2) or "
            f"(n, 3), not {collection!r:.80}"
        )
    return list(collection.rechunk({1: -1}).to_delayed()[:, 0])  # type: ignore[no-untyped-call]


def keyed_partitions(
    frame: "DataFrame", by: Hashable, x: Hashable, y: Hashable
) -> tuple[list[Delayed], FrameColumns]:
    """The partitions of a frame, with no more columns than the job needs."""
    _check_is_collection(frame)
    if not hasattr(frame, "columns"):
        raise TypeError(f"frame must be a Dask data frame, not {type(frame).__name__}")
    if not isinstance(by, Hashable) or is_dask_collection(by):
        raise TypeError(f"by must be the name of one column, not {type(by).__name__}")
    names = list(frame.columns)
    by_geometry = _has_geometry(frame) and (x, y) == ("x", "y")
    columns = [frame.geometry.name] if by_geometry else [x, y]
    for name in (by, *columns):
        if name not in names:
            raise InputError(f"there is no column {name!r}; the columns are {listing(names)}")
    needed = frame[list(dict.fromkeys([by, *columns]))]
    return list(needed.to_delayed()), FrameColumns(by, tuple(columns))


@contextmanager
def naming_partition(number: int) -> Iterator[None]:
    """Rows count within a partition, since the sizes of those before it are not known."""
    try:
        yield
    except InputError as error:
        raise InputError(f"partition {number}: {error}") from error


def _check_is_collection(collection: object) -> None:
    if not is_dask_collection(collection):
        raise TypeError(
            f"expected a Dask array or data frame, not {type(collection).__name__}; "
            "for points in memory, use orthohull.condense or orthohull.hulls"
        )


def _has_geometry(collection: object) -> bool:
    return type(collection).__module__.startswith("dask_geopandas")
