"""Excel workbooks. A sheet is read by the same rules as a text file."""

import datetime
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from python_calamine import CalamineWorkbook, SheetTypeEnum

from orthohull._errors import InputError
from orthohull._files.chunks import Chunk
from orthohull._files.declarations import settle_crs
from orthohull._files.options import ReadOptions
from orthohull._files.readers.workbook_xml import Place, lost_cells
from orthohull._files.text.delimiters import PADDING
from orthohull._files.text.layout import SAMPLE_ROWS, find_header, find_layout
from orthohull._files.text.numbers import Stored
from orthohull._files.text.row import Row
from orthohull._files.text.rows import parse_rows
from orthohull._inputs.columns import listing


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    sheets = _read_sheets(path, options.layer)
    name = _choose_sheet(sheets, options)
    layout = find_layout(sheets[name][:SAMPLE_ROWS], options)
    rows = [row for row in sheets[name] if row.line > layout.preamble]
    chosen = (f"read the sheet {name!r}; --layer picks another",) if len(sheets) > 1 else ()
    crs, notes = settle_crs(options, lon_lat=layout.axes.geographic)
    chunk = parse_rows(rows, layout, options, at_end=True)
    yield replace(chunk, crs=crs, notes=chosen + notes + layout.notes + chunk.notes)


def _read_sheets(path: Path, only: str | None) -> dict[str, list[Row]]:
    """The rows of each sheet that has any."""
    # An open file, since calamine judges a path by its extension.
    with path.open("rb") as file, zipfile.ZipFile(path) as archive:
        book = CalamineWorkbook.from_filelike(file)
        names = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        if only is not None and only not in names:
            raise InputError(f"there is no sheet {only!r}; the sheets are {listing(names)}")
        sheets = {
            name: _rows(book, name, lost_cells(archive, name))
            for name in names
            if only in (None, name)
        }
    return {name: rows for name, rows in sheets.items() if rows}


def _rows(book: CalamineWorkbook, name: str, lost: dict[Place, str]) -> list[Row]:
    values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    table = {
        row: [*map(_text, cells)] for row, cells in enumerate(values) if any(c != "" for c in cells)
    }
    for place, text in lost.items():
        cells = table.setdefault(place.row, [])
        cells += [""] * (place.column + 1 - len(cells))
        cells[place.column] = text
    width = max(map(len, table.values()), default=0)
    return [
        Row(row + 1, cells + [""] * (width - len(cells)))
        for row, cells in sorted(table.items())
        if any(cells)
    ]


def _text(value: object) -> str:
    if type(value) is float or type(value) is int:
        return Stored(int(value) if abs(value) < 2**53 and value % 1 == 0 else value)
    if type(value) is datetime.date:  # So that midnight is spelled like the other hours.
        value = datetime.datetime.combine(value, datetime.time())
    return str(value).strip(PADDING)


def _choose_sheet(sheets: dict[str, list[Row]], options: ReadOptions) -> str:
    if not sheets:
        raise InputError("the workbook is empty" if options.layer is None else "the sheet is empty")
    named = [
        name
        for name, rows in sheets.items()
        if find_header(rows[:SAMPLE_ROWS], options, by_spaces=False) is not None
    ]
    candidates = named or list(sheets)
    if len(candidates) > 1:
        raise InputError(f"choose one of the sheets {listing(candidates)} with --layer")
    return candidates[0]
