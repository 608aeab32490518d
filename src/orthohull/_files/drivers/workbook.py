"""Excel workbooks. A sheet is read by the same rules as a text file."""

import datetime
import zipfile
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum

from orthohull._errors import InputError
from orthohull._files.attributes import text_array
from orthohull._files.chunks import Chunk
from orthohull._files.declarations import settle_crs
from orthohull._files.drivers.workbook_xml import Place, lost_cells
from orthohull._files.options import ReadOptions
from orthohull._files.text.delimiters import PADDING
from orthohull._files.text.layout import SAMPLE_ROWS, Layout, find_header, find_layout
from orthohull._files.text.numbers import Stored
from orthohull._files.text.row import COMMENT, Row, Uncomputed
from orthohull._files.text.rows import TOTALS, parse_rows
from orthohull._files.text.wkt import find_wkt_header, is_wkt_table
from orthohull._inputs.columns import listing


class _Sheet(NamedTuple):
    """The rows that hold something, with their lines. All are equally wide."""

    lines: list[int]
    values: list[list[Any]]

    def rows(self) -> Iterator[Row]:
        rows = (Row(line, [*map(_text, cells)]) for line, cells in zip(*self, strict=True))
        return (row for row in rows if any(row.cells))

    def sample(self) -> list[Row]:
        return list(islice(self.rows(), SAMPLE_ROWS))

    def as_lines(self) -> list[str]:
        """The sample, as a text file would have it."""
        return ["\t".join(" ".join(cell.split()) for cell in row.cells) for row in self.sample()]

    def has_wkt(self, options: ReadOptions) -> bool:
        return is_wkt_table("\n".join(self.as_lines()), options)

    def after(self, line: int) -> "_Sheet":
        start = bisect_right(self.lines, line)
        return _Sheet(self.lines[start:], self.values[start:])


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    sheets = _read_sheets(path, options.layer)
    name = _choose_sheet(sheets, options)
    chosen = (f"read the sheet {name!r}; --layer picks another",) if len(sheets) > 1 else ()
    if sheets[name].has_wkt(options):
        yield from _read_shapes(sheets[name], chosen, options)
        return
    layout = find_layout(sheets[name].sample(), options)
    body = sheets[name].after(layout.preamble)
    crs, notes = settle_crs(options, lon_lat=layout.axes.geographic)
    chunk = _by_columns(body, layout, options)
    if chunk is None:
        chunk = parse_rows(list(body.rows()), layout, options, at_end=True)
    yield replace(chunk, crs=crs, notes=chosen + notes + layout.notes + chunk.notes)


def _read_shapes(sheet: _Sheet, notes: tuple[str, ...], options: ReadOptions) -> Iterator[Chunk]:
    from orthohull._files.shapes.sampling import chunks_of_shapes
    from orthohull._files.text.wkt_rows import shapes_of_rows

    header, rows = find_wkt_header(sheet.as_lines(), options), list(sheet.rows())
    first = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
    rows = [Row(row.line, [*map(str, row.cells[first:])]) for row in rows]
    names, body = (["WKT"], rows) if header is None else (rows[header].cells, rows[header + 1 :])
    names = [name or str(position + 1) for position, name in enumerate(names)]
    table, srid = shapes_of_rows(names, body, "\t", options)
    crs, crs_notes = settle_crs(options, srid)
    notes += table.notes + crs_notes
    yield from chunks_of_shapes(replace(table, crs=crs, notes=notes), options)


def _by_columns(body: _Sheet, layout: Layout, options: ReadOptions) -> Chunk | None:
    """What `parse_rows` would give, if every row is plainly a point."""
    if not body.values or layout.has_hemispheres or len(body.values[0]) != len(layout.names):
        return None

    def column(position: int) -> list[Any]:
        return [cells[position] for cells in body.values]

    x, y = column(layout.axes.x), column(layout.axes.y)
    if not {*map(type, x), *map(type, y)} <= {float, int}:
        return None
    if any(map(TOTALS.fullmatch, map(_text, body.values[-1]))):
        return None
    if any(COMMENT.match(_text(cell)) for cell in column(0) if isinstance(cell, str)):
        return None
    texts = {name: [*map(_text, column(place))] for name, place in layout.attributes.items()}
    keys = [] if options.key is None else texts[options.key]
    if any(not key or isinstance(key, Uncomputed) for key in keys):
        return None
    xy = np.column_stack([np.array(x, np.float64), np.array(y, np.float64)])
    attributes = {name: text_array(cells) for name, cells in texts.items()}
    return Chunk(xy, len(xy), attributes, untyped=frozenset(attributes))


def _read_sheets(path: Path, only: str | None) -> dict[str, _Sheet]:
    """Each sheet that has any rows."""
    # An open file, since calamine judges a path by its extension.
    with path.open("rb") as file, zipfile.ZipFile(path) as archive:
        book = CalamineWorkbook.from_filelike(file)
        names = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        if only is not None and only not in names:
            raise InputError(f"there is no sheet {only!r}; the sheets are {listing(names)}")
        sheets = {
            name: _sheet(book, name, lost_cells(archive, name))
            for name in names
            if only in (None, name)
        }
    return {name: sheet for name, sheet in sheets.items() if any(sheet.rows())}


def _sheet(book: CalamineWorkbook, name: str, lost: dict[Place, str]) -> _Sheet:
    values: list[list[Any]] = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    table = {row: cells for row, cells in enumerate(values) if cells.count("") < len(cells)}
    for place, text in lost.items():
        cells = table.setdefault(place.row, [])
        cells += [""] * (place.column + 1 - len(cells))
        cells[place.column] = text
    if lost:
        width = max(map(len, table.values()))
        table = {row: table[row] + [""] * (width - len(table[row])) for row in sorted(table)}
    return _Sheet([row + 1 for row in table], list(table.values()))


def _text(value: object) -> str:
    if type(value) is float or type(value) is int:
        return Stored(int(value) if abs(value) < 2**53 and value % 1 == 0 else value)
    if isinstance(value, Stored | Uncomputed):
        return value
    if type(value) is datetime.date:  # So that midnight is spelled like the other hours.
        value = datetime.datetime.combine(value, datetime.time())
    return str(value).strip(PADDING)


def _choose_sheet(sheets: dict[str, _Sheet], options: ReadOptions) -> str:
    if not sheets:
        raise InputError("the workbook is empty" if options.layer is None else "the sheet is empty")
    named = [
        name
        for name, sheet in sheets.items()
        if find_header(sheet.sample(), options, by_spaces=False) is not None
    ]
    with_wkt = [
        name
        for name, sheet in sheets.items()
        if find_wkt_header(sheet.as_lines(), options) is not None
    ]
    named = (with_wkt or named) if options.prefers_geometry else (named or with_wkt)
    candidates = named or list(sheets)
    if len(candidates) > 1:
        raise InputError(f"choose one of the sheets {listing(candidates)} with --layer")
    return candidates[0]
