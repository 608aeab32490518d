"""Columns as CSV."""

import csv
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Columns = Mapping[str, NDArray[np.generic]]

_ROWS_AT_ONCE = 1 << 16
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_SIGNED_NUMBER = re.compile(r"[+-]\d+(\.\d+)?")


def write_csv(path: Path, columns: Columns) -> None:
    """Write UTF-8 with floats in full. Text that a spreadsheet would run gets an apostrophe."""
    n_rows = len(next(iter(columns.values())))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        for start in range(0, n_rows, _ROWS_AT_ONCE):
            parts = (_cells(column[start : start + _ROWS_AT_ONCE]) for column in columns.values())
            writer.writerows(zip(*parts, strict=True))


def json_cells(column: NDArray[np.generic]) -> list[object]:
    """JSON has null, and no NaN."""
    return [None if cell != cell else cell for cell in column.tolist()]


def _cells(column: NDArray[np.generic]) -> list[object]:
    cells: list[object] = column.tolist()
    return cells if column.dtype.kind in "fiub" else [_inert(cell) for cell in cells]


def _inert(cell: object) -> object:
    if isinstance(cell, str) and _FORMULA.match(cell) and not _SIGNED_NUMBER.fullmatch(cell):
        return "'" + cell
    return cell
