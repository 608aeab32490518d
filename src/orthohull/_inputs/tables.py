"""Tables in memory (pandas, Polars, Arrow, dicts, structured arrays) as coordinates."""

import re
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from orthohull._errors import InputError
from orthohull._inputs.arrays import InputPoints, as_floats
from orthohull._inputs.columns import listing, table_axes
from orthohull._inputs.crs import LON_LAT, as_crs
from orthohull._types import Floats

# A byte order and a type, in either order of bytes.
HEX_WKB = re.compile(r"(?:\\x)?((?:01[0-9a-f]{4}00[02468ace]0|00[02468ace]000)[0-9a-f]{8,})", re.I)


def column_labels(table: Any) -> list[Any] | None:
    """The labels of a table's columns, or None for what is not a table."""
    if isinstance(table, np.ndarray):
        return list(table.dtype.names) if table.dtype.names else None
    if isinstance(table, Mapping):
        return list(table)
    if hasattr(table, "collect") or hasattr(table, "compute"):
        return None
    for attribute in ("column_names", "columns"):
        if hasattr(table, attribute):
            return list(getattr(table, attribute))
    return None


def index_of(table: Any) -> Any:
    """pandas' labels of the rows, or None. A list's `index` is a method."""
    index = getattr(table, "index", None)
    return index if hasattr(index, "get_indexer") else None


def first_cell(value: Any) -> Any:
    """The first entry that is not missing, of a list, an array or a Series; else the value."""
    is_series = index_of(value) is not None and getattr(value, "ndim", 0) == 1
    if isinstance(value, np.ndarray) or is_series:
        if value.dtype.kind not in "OSUT" or value.dtype.name == "geometry":
            return None
        value = value if is_series else value.flat
    elif not isinstance(value, list | tuple):
        return value
    return next((cell for cell in value if not is_gap(cell)), None)


def is_gap(cell: object) -> bool:
    """None, NaN or pandas' NA."""
    is_nan = isinstance(cell, float) and cell != cell
    return cell is None or is_nan or type(cell).__name__ == "NAType"


def column_floats(table: Any, label: Any) -> Floats:
    return as_floats(np.asanyarray(table[label]), f"the column {str(label)!r}")


def from_table(table: Any, labels: list[Any]) -> InputPoints:
    """Take x and y by their names."""
    names = [str(label) for label in labels]
    axes = table_axes(names, None, None, "rename two of them, or pass just those two")
    x, y = column_floats(table, labels[axes.x]), column_floats(table, labels[axes.y])
    if x.ndim != 1 or x.shape != y.shape:
        raise InputError(f"x and y must be columns of one length, not {x.shape} and {y.shape}")
    if axes.passed_over is not None:
        warnings.warn(
            f"took {names[axes.x]!r} and {names[axes.y]!r} as x and y, not "
            f"{listing(axes.passed_over)}; to choose, pass just two columns",
            stacklevel=1,
        )
    return InputPoints(np.column_stack([x, y]), as_crs(LON_LAT if axes.geographic else None))
