"""Rows of cells to points, one row at a time. This decides what is valid, and says why not."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from orthohull._errors import InputError
from orthohull._files.chunks import SKIP_HINT, Chunk
from orthohull._files.options import ReadOptions
from orthohull._files.text.layout import Layout, Row
from orthohull._files.text.numbers import is_number

TOTALS = re.compile(r"(grand |sub)?totals?:?|sum:?|summe:?|gesamt:?|totaal:?", re.IGNORECASE)
_END_MARKS = (["EOF"], ["\x1a"], ["```"])


class BadLineError(InputError):
    """A fault in a line. Blocks are parsed apart, so the reader adds the lines before the block."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(line, cause)
        self.line, self.cause = line, cause

    def __str__(self) -> str:
        return f"line {self.line}: {self.cause}"


def parse_rows(rows: Sequence[Row], layout: Layout, options: ReadOptions, at_end: bool) -> Chunk:
    """Parse rows of data. `at_end` says that the file's last row is among them."""
    if at_end and rows and rows[-1].cells in _END_MARKS:
        rows = rows[:-1]
    points: list[tuple[float, float]] = []
    kept, positions, n_skipped = [], [], 0
    for row in rows:
        point = _point_or_fault(row, layout, options)
        if isinstance(point, str) and _is_comment(row, layout):
            continue
        if at_end and row is rows[-1] and any(map(TOTALS.fullmatch, row.cells)):
            point = "this looks like a row of totals, not a point"
        if not isinstance(point, str):
            positions.append(len(points) + n_skipped)
            points.append(point)
            kept.append(row)
        elif options.skip_invalid:
            n_skipped += 1
        else:
            raise BadLineError(row.line, f"{point}; {SKIP_HINT}")
    return Chunk(
        np.array(points, dtype=np.float64).reshape(-1, 2),
        n_rows=len(points) + n_skipped,
        attributes={
            name: pa.array([str(row.cell(position)) for row in kept], pa.string())
            for name, position in layout.attributes.items()
        },
        rows=np.array(positions, dtype=np.int64) if n_skipped else None,
        n_skipped=n_skipped,
    )


def _point_or_fault(row: Row, layout: Layout, options: ReadOptions) -> tuple[float, float] | str:
    width, found = len(layout.names), len(row.cells)
    if found < layout.least_width or (found > width and row.width > width):
        return f"expected {width} values but found {found}, in {' '.join(row.cells)[:60]!r}"
    x = layout.spelling.parse(row.cells[layout.axes.x])
    y = layout.spelling.parse(row.cells[layout.axes.y])
    if x is None or y is None:
        position = layout.axes.x if x is None else layout.axes.y
        return _cell_fault(row.cells[position], layout.names[position], layout)
    if options.key is not None and not row.cell(layout.attributes[options.key]):
        return f"the key {options.key!r} is missing"
    return x, y


def _cell_fault(cell: str, name: str, layout: Layout) -> str:
    if not cell:
        return f"column {name!r} is empty"
    if is_number(cell) and re.search("[.,]", cell) and "e" not in cell.lower():
        return (
            f"{cell!r} in column {name!r} does not fit the decimal mark "
            f"{layout.spelling.decimal!r}, which --decimal sets"
        )
    return f"{cell[:60]!r} in column {name!r} is not a finite number"


def _is_comment(row: Row, layout: Layout) -> bool:
    """Whether a row that is no point is a comment, and not a bad row with a label like #12."""
    return row.is_commented and (
        len(row.cells) != len(layout.names)
        or 0 in (layout.axes.x, layout.axes.y)
        or row.cells[0][1:2] in ("", " ")
    )
