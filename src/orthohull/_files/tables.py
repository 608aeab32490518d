"""What is written: a layer of geometries and columns, and those columns as plain cells or CSV."""

import csv
import datetime
import json
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from orthohull._types import Shapes

if TYPE_CHECKING:
    from pyproj import CRS

Columns = Mapping[str, NDArray[np.generic]]

_ROWS_AT_ONCE = 1 << 16
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_SIGNED_NUMBER = re.compile(r"[+-]\d+(\.\d+)?")


class Layer(NamedTuple):
    geometry: Shapes
    columns: Columns
    crs: "CRS | None"

    @property
    def kinds(self) -> list[str]:
        import shapely

        _, examples = np.unique(shapely.get_type_id(self.geometry), return_index=True)
        return sorted(shape.geom_type for shape in self.geometry[examples])


def write_csv(path: Path, columns: Columns) -> None:
    """Write UTF-8 with floats in full. Text that a spreadsheet would run gets an apostrophe."""
    n_rows = len(next(iter(columns.values())))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_inert, columns))
        for start in range(0, n_rows, _ROWS_AT_ONCE):
            parts = (_cells(column[start : start + _ROWS_AT_ONCE]) for column in columns.values())
            writer.writerows(zip(*parts, strict=True))


def json_cells(column: NDArray[np.generic]) -> list[object]:
    """Each `plain_cell` of a column."""
    if column.dtype.kind in "iub" or (column.dtype.kind == "f" and np.isfinite(column).all()):
        return list(column.tolist())
    if column.dtype.kind == "M":
        return [None if text == "NaT" else text for text in column.astype(str).tolist()]
    return [plain_cell(cell) for cell in column]


def flat_cells(column: NDArray[np.generic]) -> list[object]:
    """As `json_cells`, with lists and records as JSON text."""
    cells = json_cells(column)
    if column.dtype.kind != "O":
        return cells
    return [json.dumps(c, ensure_ascii=False) if isinstance(c, list | dict) else c for c in cells]


def plain_cell(cell: object) -> object:
    """A number, text, list or record, or None for a gap. JSON has no other values."""
    if isinstance(cell, np.number | np.bool_) and not isinstance(cell, np.timedelta64):
        cell = cell.item()
    if cell is None or isinstance(cell, str | int):
        return cell
    if isinstance(cell, float):
        return cell if math.isfinite(cell) else None if math.isnan(cell) else str(cell)
    if isinstance(cell, dict):
        return {str(name): plain_cell(value) for name, value in cell.items()}
    if isinstance(cell, list | tuple | np.ndarray):
        return [plain_cell(each) for each in cell]
    if isinstance(cell, np.timedelta64) and np.isnat(cell):
        return None
    if isinstance(cell, datetime.datetime):
        return cell.isoformat()
    return cell.hex() if isinstance(cell, bytes) else str(cell)


def _cells(column: NDArray[np.generic]) -> list[object]:
    cells = flat_cells(column)
    return cells if column.dtype.kind in "fiub" else [_inert(cell) for cell in cells]


def _inert(cell: object) -> object:
    if isinstance(cell, str) and _FORMULA.match(cell) and not _SIGNED_NUMBER.fullmatch(cell):
        return "'" + cell
    return cell
