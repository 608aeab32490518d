"""Columns in the types that GDAL has."""

import datetime
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orthohull._files.tables import flat_cells
from orthohull._types import Bools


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
