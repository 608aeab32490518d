"""The objects of other libraries, told apart without importing those, and read by the drivers."""

import io
from collections.abc import Iterator, Mapping, Set, ValuesView
from enum import Enum, auto
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from orthohull._errors import note
from orthohull._inputs.accepted import PointsLike
from orthohull._inputs.columns import find_axes
from orthohull._inputs.remedies import libraries_of, refuse_with_remedy
from orthohull._inputs.tables import HEX_WKB, column_labels, first_cell, index_of


class Kind(Enum):
    LAS = auto()
    RASTER = auto()
    WKB = auto()  # one geometry, or a list, an array or a pandas Series of them
    FRAME = auto()  # of pandas, but not of GeoPandas
    ARROW = auto()  # anything else that has Arrow's interface for arrays or for streams


def kind_of(value: Any) -> Kind | None:
    """None for what needs no driver."""
    libraries, cls = libraries_of(value), type(value)
    if "laspy" in libraries and not isinstance(value, Iterator):
        return Kind.LAS
    if "rasterio" in libraries:
        return Kind.RASTER
    if _is_wkb(first_cell(value)):
        return Kind.WKB
    if index_of(value) is not None:
        is_frame = hasattr(cls, "columns") and "geopandas" not in libraries
        return Kind.FRAME if is_frame else None
    is_arrow = hasattr(cls, "__arrow_c_stream__") or hasattr(cls, "__arrow_c_array__")
    return Kind.ARROW if is_arrow else None


def _is_wkb(cell: object) -> bool:
    if isinstance(cell, str):
        return HEX_WKB.fullmatch(cell) is not None
    return isinstance(cell, bytes | bytearray | memoryview) and bytes(cell[:1]) in (b"\0", b"\1")


def taken_in(points: Any, *names: object, for_rows: bool = False) -> PointsLike:
    """Any input, in a form that `_inputs` knows and that can be looked at more than once.

    Of its other columns, an object brings those among `names` that are text, or with `for_rows`,
    which asks for a row for each geometry, all of them.
    """
    if type(points) is np.ndarray and points.dtype.kind in "fiub":
        return points
    refuse_with_remedy(points := listed(points))
    if _needs_driver(points, for_rows):
        columns = None if for_rows else tuple(name for name in names if isinstance(name, str))
        points = drivers("taking").read_object(points, columns)
    elif is_arrow_table(points) and _declares_geometry(points.schema):
        note("took the table's x and y; for its geometry, leave those two columns out")
    found: PointsLike = points
    return found


def listed(given: Any) -> Any:
    """An iterator can be looked at only once. An open file or a stream of Arrow's is one object."""
    is_loose = isinstance(given, Iterator | Set | ValuesView) and not isinstance(given, io.IOBase)
    return list(given) if is_loose and kind_of(given) is None else given


def with_keys(points: Any, groups: Any, *names: object) -> tuple[PointsLike, Any]:
    """`taken_in` for a table of results. The keys of LAS points that are left out go with them."""
    found: Any = taken_in(points, groups, *names, for_rows=groups is None)
    if kind_of(points) is Kind.LAS and hasattr(points, "withheld") and np.ndim(groups) == 1:
        is_kept = np.asarray(points.withheld) == 0
        groups = np.asanyarray(groups)[is_kept] if len(groups) == len(is_kept) else groups
    return found, groups


def _needs_driver(value: Any, for_rows: bool) -> bool:
    """A table that has x and y is read where it lies, whatever else it has."""
    if isinstance(value, list | tuple) and value and kind_of(value[0]) in (Kind.LAS, Kind.RASTER):
        return True
    kind = kind_of(value)
    if kind is Kind.FRAME:
        if all(dtype.kind in "biuf" for dtype in value.dtypes):
            return False
    elif kind is not Kind.ARROW or not is_arrow_table(value):
        return kind is not None
    return for_rows or find_axes([*map(str, column_labels(value) or ())]) is None


def is_arrow_table(value: Any) -> bool:
    """Whether it is a table in memory, and no stream or query, which can be read only once."""
    return bool(libraries_of(value) & {"pyarrow", "polars"}) and column_labels(value) is not None


def _declares_geometry(schema: Any) -> bool:
    if isinstance(schema, Mapping):  # Polars
        return any("geoarrow." in str(dtype) for dtype in schema.values())
    is_tagged = any("geoarrow." in f"{field.type} {field.metadata}" for field in schema)
    return is_tagged or b"geo" in (schema.metadata or {})


def drivers(module: str) -> ModuleType:
    """The way up to the readers of files, taken only for an object that holds what a file would."""
    return import_module(f"orthohull._files.objects.{module}")
