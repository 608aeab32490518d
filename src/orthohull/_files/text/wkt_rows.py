"""Rows of cells, from text or from a sheet, with a geometry in each."""

from collections.abc import Sequence

import numpy as np

from orthohull._errors import InputError
from orthohull._files.attributes import text_array
from orthohull._files.chunks import SKIP_HINT
from orthohull._files.options import ReadOptions
from orthohull._files.shapes.sampling import ShapeRows
from orthohull._files.shapes.well_known import from_text
from orthohull._files.text.comments import COMMENT_NOTE, find_marks
from orthohull._files.text.layout import SAMPLE_ROWS, UNIT
from orthohull._files.text.row import BadLineError, Row
from orthohull._files.text.rows import TOTALS
from orthohull._files.text.wkt import OPENS_WKT, WKT_COLUMNS, holds_shape, note_on_shapes
from orthohull._inputs.columns import find_column


def shapes_of_rows(
    names: list[str], rows: list[Row], delimiter: str, options: ReadOptions
) -> tuple[ShapeRows, str | None]:
    """The rows below the header, as yet without a CRS, and the CRS that their geometries name."""
    column, notes = _geometry_column(names, rows[:SAMPLE_ROWS], options)
    if rows[1:] and all(map(UNIT.fullmatch, filter(None, rows[0].cells))):
        notes += (f"took line {rows[0].line} for a row of units",)
        rows = rows[1:]
    if len(names) == 1:
        rows = _joined(rows)
    rows = [_with_whole_wkt(row, column, delimiter) for row in rows]

    marks = find_marks(rows[:SAMPLE_ROWS])
    notes += marks.notes
    is_comment = [
        marks.comment_out(row) or (row.is_commented and not OPENS_WKT.match(row.cell(column)))
        for row in rows
    ]
    if any(c and OPENS_WKT.match(r.cell(column)) for r, c in zip(rows, is_comment, strict=True)):
        notes += (COMMENT_NOTE,)
    rows = [row for row, comment in zip(rows, is_comment, strict=True) if not comment]
    if rows and not options.skip_invalid:
        _refuse_totals(rows[-1], column)
    shapes, srid = from_text([_geometry_cell(row, column, names, options) for row in rows])
    attributes = {
        name: text_array([row.cell(position) for row in rows])
        for name, position in options.attributes(names, (column,)).items()
    }
    starts = np.array([row.line for row in rows], np.int64)
    return ShapeRows(shapes, attributes, None, notes, lines=starts), srid


def _geometry_column(
    names: list[str], rows: Sequence[Row], options: ReadOptions
) -> tuple[int, tuple[str, ...]]:
    """The one asked for or with a usual name, or else the first that holds WKT, with a note."""
    if options.geometry is not None:
        return find_column(names, options.geometry), ()
    folded, columns = [name.lower() for name in names], range(len(names))
    if named := [folded.index(name) for name in WKT_COLUMNS if name in folded]:
        shaped = [i for i in columns if any(holds_shape(row.cell(i)) for row in rows)]
        if shaped and named[0] not in shaped and all(r.width <= len(names) for r in rows):
            if options.prefers_geometry:
                return shaped[0], (f"took {names[shaped[0]]!r} as the geometry",)
            return named[0], (note_on_shapes(names[shaped[0]], repr(names[named[0]])),)
        return named[0], ()
    filled = [i for i in columns if any(OPENS_WKT.match(row.cell(i)) for row in rows)]
    if not filled:
        raise InputError("found geometry as WKT, but not in a column of its own; check --delimiter")
    return filled[0], (f"took {names[filled[0]]!r} as the geometry; --geometry picks another",)


def _refuse_totals(last: Row, column: int) -> None:
    """With --each, it would pass for a feature without a geometry."""
    if not last.cell(column) and any(map(TOTALS.fullmatch, last.cells)):
        raise BadLineError(last.line, f"this looks like a row of totals; {SKIP_HINT}")


def _joined(rows: Sequence[Row]) -> list[Row]:
    """Join the lines of a geometry that is laid out over several."""
    starts: list[int] = []
    depth, is_unfinished = 0, False
    for position, row in enumerate(rows):
        text = "".join(row.cells)
        if depth <= 0 or (OPENS_WKT.match(text) and not is_unfinished):
            starts.append(position)
            depth = 0
        depth += text.count("(") - text.count(")")
        is_unfinished = text.endswith((",", "("))
    return [
        Row(rows[start].line, [" ".join(cell for row in rows[start:end] for cell in row.cells)])
        for start, end in zip(starts, [*starts[1:], len(rows)], strict=False)
    ]


def _with_whole_wkt(row: Row, column: int, delimiter: str) -> Row:
    """Without quotes, a geometry falls apart at its commas, or at the semicolon after its SRID."""
    end = column + 1 + (delimiter == ";" and row.cell(column).upper().startswith("SRID="))
    if end > column + 1 and ";" in row.cell(column):
        end -= 1
    depth = sum(cell.count("(") - cell.count(")") for cell in row.cells[column:end])
    while depth > 0 and end < len(row.cells):
        depth += row.cells[end].count("(") - row.cells[end].count(")")
        end += 1
    if end == column + 1:
        return row
    whole = delimiter.join(row.cells[column:end])
    return row._replace(cells=[*row.cells[:column], whole, *row.cells[end:]])


def _geometry_cell(row: Row, column: int, names: list[str], options: ReadOptions) -> str | None:
    if row.width <= len(names):
        return "" if row.cell(column) == "NA" else row.cell(column)  # R's word for a gap.
    if options.skip_invalid:
        return None
    raise BadLineError(row.line, f"expected {len(names)} values but found {row.width}; {SKIP_HINT}")
