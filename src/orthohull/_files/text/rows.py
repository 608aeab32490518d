"""Rows of cells to points, one row at a time. This decides what is valid, and says why not."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from orthohull._files.chunks import SKIP_HINT, Chunk
from orthohull._files.options import ReadOptions
from orthohull._files.text.comments import COMMENT_NOTE
from orthohull._files.text.degrees import EAST_WEST, NORTH_SOUTH, parse_angle
from orthohull._files.text.layout import Layout
from orthohull._files.text.numbers import is_number
from orthohull._files.text.row import BadLineError, Row, Uncomputed

TOTALS = re.compile(r"(grand |sub)?totals?:?|sum:?|summe:?|gesamt:?|totaal:?", re.IGNORECASE)
END_MARKS = (["EOF"], ["\x1a"], ["```"])


def parse_rows(rows: Sequence[Row], layout: Layout, options: ReadOptions, at_end: bool) -> Chunk:
    """Parse rows of data. `at_end` says that the file's last row is among them."""
    if at_end and rows and rows[-1].cells in END_MARKS:
        rows = rows[:-1]
    points: list[tuple[float, float]] = []
    kept, positions, n_skipped = [], [], 0
    notes: tuple[str, ...] = ()
    for row in rows:
        point = _point_or_fault(row, layout, options)
        if isinstance(point, str) and _is_comment(row, layout):
            continue
        if not isinstance(point, str) and layout.marks.comment_out(row):
            notes = (COMMENT_NOTE,)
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
        notes=notes,
        untyped=frozenset(layout.attributes),
    )


def _point_or_fault(row: Row, layout: Layout, options: ReadOptions) -> tuple[float, float] | str:
    width, found = len(layout.names), len(row.cells)
    if found < layout.least_width or (found > width and row.width > width):
        return f"expected {width} values but found {found}, in {' '.join(row.cells)[:60]!r}"
    x = _coordinate(row, layout.axes.x, EAST_WEST, layout)
    y = _coordinate(row, layout.axes.y, NORTH_SOUTH, layout)
    if x is None or y is None:
        position = layout.axes.x if x is None else layout.axes.y
        return _cell_fault(row.cells[position], layout.names[position], layout)
    if options.key is not None:
        key = row.cell(layout.attributes[options.key])
        if isinstance(key, Uncomputed):
            return _cell_fault(key, options.key, layout)
        if not key:
            return f"the key {options.key!r} is missing"
    return x, y


def _coordinate(row: Row, position: int, sides: tuple[str, str], layout: Layout) -> float | None:
    """`sides` are the hemispheres that this axis can have, the positive one first."""
    cell = row.cells[position]
    value = layout.spelling.parse(cell)
    if value is None and layout.axes.geographic:
        angle = parse_angle(cell)
        value = angle.degrees if angle and angle.hemisphere in ("", *sides) else None
    if value is None or not layout.has_hemispheres:
        return value
    side = row.cell(position + 1).upper()
    if side == sides[1]:
        return -abs(value)
    return value if side == sides[0] and value >= 0 else None


def _cell_fault(cell: str, name: str, layout: Layout) -> str:
    if isinstance(cell, Uncomputed):
        return (
            f"the formula {cell[:60]!r} in column {name!r} was never computed: "
            "open the workbook in a spreadsheet, and save it"
        )
    if cell and layout.has_hemispheres:
        return f"{cell[:60]!r} in column {name!r} and the hemisphere after it make no angle"
    if parse_angle(cell) is not None:
        return f"{cell!r} in column {name!r} is an angle that does not fit this column"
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
        or layout.marks.comment_out(row)
    )
