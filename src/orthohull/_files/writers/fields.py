"""Columns in the types that GDAL and Parquet have."""

import datetime
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from orthohull._files.writers.tables import flat_cells
from orthohull._results.columns import as_arrow
from orthohull._types import Bools

if TYPE_CHECKING:
    import pyarrow as pa


class GdalField(NamedTuple):
    values: NDArray[np.generic]
    is_gap: Bools | None = None
    is_utc: bool = False


def for_gdal(column: NDArray[np.generic]) -> GdalField:
    """What GDAL has no type for becomes text."""
    if column.dtype.kind == "u" and int(column.max(initial=0)) < 2**63:
        return GdalField(column.astype(np.int64))
    if column.dtype.kind in "ibM" or (column.dtype.kind == "f" and column.itemsize > 2):
        return GdalField(column)
    cells = column.tolist()
    kinds = set(map(type, cells)) - {type(None)} if column.dtype.kind == "O" else set()
    if kinds in ({bool}, {int}):
        with suppress(OverflowError):
            values = np.array([cell or 0 for cell in cells], bool if bool in kinds else np.int64)
            return GdalField(values, np.array([cell is None for cell in cells]))
    if kinds == {datetime.datetime} and all(c is None or c.tzinfo is datetime.UTC for c in cells):
        times = [cell and cell.replace(tzinfo=None) for cell in cells]
        return GdalField(np.array(times, "datetime64[ms]"), is_utc=True)
    return GdalField(np.array([None if c is None else str(c) for c in flat_cells(column)], object))


def for_parquet(column: NDArray[np.generic]) -> "pa.Array":
    """What Parquet has no type for, such as a record without fields, becomes text."""
    import pyarrow as pa
    import pyarrow.parquet

    array = as_arrow(column)
    try:
        pyarrow.parquet.write_table(pa.table({"none": array[:0]}), pa.BufferOutputStream())
    except pa.ArrowNotImplementedError:
        return pa.array(flat_cells(column), pa.string())
    return array
