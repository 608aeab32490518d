"""Text with a geometry in each row, as WKT."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import shapely

from orthohull._errors import InputError
from orthohull._files.attributes import text_array
from orthohull._files.chunks import SKIP_HINT, Chunk
from orthohull._files.declarations import crs_beside, settle_crs
from orthohull._files.encodings import CODE_PAGE_NOTE, decode, is_ascii, is_utf8
from orthohull._files.options import ReadOptions
from orthohull._files.prj import as_prj
from orthohull._files.shapes.sampling import ShapeRows, chunks_of_shapes
from orthohull._files.shapes.well_known import from_text
from orthohull._files.tables import Layer, write_csv
from orthohull._files.text.blocks import read_blocks
from orthohull._files.text.comments import COMMENT_NOTE, find_marks
from orthohull._files.text.delimiters import split_rows
from orthohull._files.text.layout import SAMPLE_ROWS, UNIT
from orthohull._files.text.row import BadLineError, Row
from orthohull._files.text.rows import END_MARKS, TOTALS
from orthohull._files.text.wkt import DELIMITERS, OPENS_WKT, WKT_COLUMNS, find_wkt_header

READS_GZIP = True


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    data = b"".join(block.data for block in read_blocks(path, options.encoding))
    lines = [decode(line) for line in data.splitlines(keepends=True)]
    header = find_wkt_header(lines)
    if header is None:
        names, delimiter, body = ["WKT"], "\t", lines
    else:
        delimiter = options.delimiter or max(DELIMITERS, key=lines[header].count)
        names = next(split_rows(lines[header : header + 1], delimiter)).cells
        body = [""] * (header + 1) + lines[header + 1 :]
    if len(names) == 1:  # Here a row without a geometry would pass for a blank line.
        body = ["POINT EMPTY" if line.strip() == '""' else line for line in body]
    rows = list(split_rows(body, delimiter))
    if rows and rows[-1].cells in END_MARKS:
        rows.pop()
    column, notes = _geometry_column(names, rows[:SAMPLE_ROWS])
    if header is not None and rows[1:] and all(map(UNIT.fullmatch, filter(None, rows[0].cells))):
        notes += (f"took line {rows.pop(0).line} for a row of units",)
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
    settled = crs_beside(path, options) if srid is None else settle_crs(options, srid)
    attributes = {
        name: text_array([row.cell(position) for row in rows])
        for name, position in options.attributes(names, (column,)).items()
    }
    notes += settled.notes + (CODE_PAGE_NOTE,) * _is_guess(data, attributes)
    starts = np.array([row.line for row in rows], np.int64)
    table = ShapeRows(shapes, attributes, settled.crs, notes, lines=starts)
    yield from chunks_of_shapes(table, options)


def _geometry_column(names: list[str], rows: Sequence[Row]) -> tuple[int, tuple[str, ...]]:
    """The one with a usual name, or else the first that holds WKT, with a note."""
    folded = [name.lower() for name in names]
    if named := [folded.index(name) for name in WKT_COLUMNS if name in folded]:
        return named[0], ()
    filled = [i for i in range(len(names)) if any(OPENS_WKT.match(row.cell(i)) for row in rows)]
    if not filled:
        raise InputError("found geometry as WKT, but not in a column of its own; check --delimiter")
    return filled[0], (f"took {names[filled[0]]!r} as the geometry; to take another, name it WKT",)


def _refuse_totals(last: Row, column: int) -> None:
    """With --each, it would pass for a feature without a geometry."""
    if not last.cell(column) and any(map(TOTALS.fullmatch, last.cells)):
        raise BadLineError(last.line, f"this looks like a row of totals; {SKIP_HINT}")


def _is_guess(data: bytes, attributes: dict[str, pa.Array]) -> bool:
    return not is_utf8(data) and not all(map(is_ascii, attributes.values()))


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
        return row.cell(column)
    if options.skip_invalid:
        return None
    raise BadLineError(row.line, f"expected {len(names)} values but found {row.width}; {SKIP_HINT}")


def write(path: Path, layer: Layer) -> None:
    wkt = shapely.to_wkt(layer.geometry, rounding_precision=-1)
    write_csv(path, {**layer.columns, "WKT": wkt})
    if layer.crs is not None:
        # Where GDAL and QGIS look for a CSV's CRS.
        path.with_suffix(".prj").write_text(as_prj(layer), encoding="utf-8")
