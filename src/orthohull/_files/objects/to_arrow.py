"""Tables, columns and WKB of any library as one Arrow table, with GeoArrow's tags kept."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np
import pyarrow as pa
import shapely
from numpy.typing import NDArray

from orthohull._errors import InputError
from orthohull._inputs.objects import Kind, kind_of
from orthohull._inputs.shapes import distinct_names
from orthohull._inputs.tables import column_labels, first_cell, is_gap
from orthohull._results.columns import as_arrow

# What a column that comes alone is called.
LONE_COLUMN = "geometry"


def as_table(value: Any) -> pa.Table:
    kind = kind_of(value)
    if kind is Kind.WKB:
        return pa.table({LONE_COLUMN: _wkb_column(wkb_cells(value).ravel())})
    if kind is Kind.FRAME:
        return _of_frame(value)
    if kind is None:
        return table_of_columns({label: value[label] for label in column_labels(value) or ()})
    if is_column(value):
        return _of_column(value)
    table = pa.table(value)
    # A join may leave two columns of one name.
    if len(set(table.column_names)) < table.num_columns:
        names = distinct_names(table.column_names)
        fields = map(pa.Field.with_name, table.schema, names)
        return pa.table(table.columns, pa.schema(fields, table.schema.metadata))
    return table


def is_column(value: Any) -> bool:
    """Of what has Arrow's interface."""
    cls = type(value)
    is_array = any(hasattr(cls, name) for name in ("__arrow_c_array__", "chunks", "to_frame"))
    return is_array and column_labels(value) is None


def table_of_columns(columns: Mapping[Any, Any]) -> pa.Table:
    arrays = [as_arrow(np.asarray(c) if not hasattr(c, "dtype") else c) for c in columns.values()]
    return pa.table(arrays, [*map(str, columns)])


def wkb_cells(value: Any) -> NDArray[np.object_]:
    """A copy, in the shape of the array if it is one."""
    if isinstance(value, bytes | bytearray | memoryview | str):
        value = [value]
    if not isinstance(value, np.ndarray):
        return np.fromiter(value, object, len(value))
    # Read as text, bytes would lose the zeros at their end.
    return (value.view(f"V{value.itemsize}") if value.dtype.kind == "S" else value).astype(object)


def _wkb_column(cells: NDArray[np.object_]) -> pa.Array:
    is_text = isinstance(first_cell(cells), str)
    kinds = (str,) if is_text else (bytes, bytearray, memoryview)
    is_absent = np.array([not isinstance(cell, kinds) for cell in cells])
    for row in np.flatnonzero(is_absent).tolist():
        if not is_gap(cells[row]):
            raise InputError(f"row {row}: {cells[row]!r:.60} is not WKB like the rows before it")
    return pa.array(cells, pa.large_string() if is_text else pa.large_binary(), mask=is_absent)


def _of_frame(frame: Any) -> pa.Table:
    names = distinct_names([*map(str, frame.columns)])
    columns = [cells for _, cells in frame.items()]
    for name, cells in zip(names, columns, strict=True):
        if cells.dtype.name == "geometry" or isinstance(first_cell(cells), shapely.Geometry):
            raise TypeError(
                "this is a plain data frame with geometry in it: "
                f"geopandas.GeoDataFrame(frame, geometry={name!r}) goes in"
            )
    return table_of_columns(dict(zip(names, columns, strict=True)))


def _of_column(column: Any) -> pa.Table:
    """Arrow keeps the tags beside an array and not in it, so `pa.array` alone would drop them."""
    if hasattr(column, "to_frame"):
        return pa.table(column.to_frame(LONE_COLUMN))
    if hasattr(column, "__arrow_c_array__"):
        cells, (capsule, _) = pa.array(column), column.__arrow_c_array__()
        field = pa.field(SimpleNamespace(__arrow_c_schema__=lambda: capsule))
    else:
        cells = pa.chunked_array(column)
        field = (
            pa.field(column) if hasattr(column, "__arrow_c_schema__") else pa.field("", cells.type)
        )
    return pa.table([cells], pa.schema([field.with_name(LONE_COLUMN)]))
