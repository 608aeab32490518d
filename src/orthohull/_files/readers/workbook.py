"""Excel workbooks. A sheet is read by the same rules as a text file."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import openpyxl

from orthohull._errors import InputError
from orthohull._files.chunks import Chunk, settle_crs
from orthohull._files.options import ReadOptions
from orthohull._files.text.delimiters import PADDING
from orthohull._files.text.layout import SAMPLE_ROWS, Row, find_header, find_layout
from orthohull._files.text.numbers import Stored
from orthohull._files.text.rows import parse_rows
from orthohull._inputs.columns import listing


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    sheets = _read_sheets(path, options.layer)
    name = _choose_sheet(sheets, options)
    layout = find_layout(sheets[name][:SAMPLE_ROWS], options)
    rows = [row for row in sheets[name] if row.line > layout.preamble]
    chosen = (f"read the sheet {name!r}; --layer picks another",) if len(sheets) > 1 else ()
    yield replace(
        parse_rows(rows, layout, options, at_end=True),
        crs=settle_crs(options, lon_lat=layout.axes.geographic),
        notes=chosen + layout.notes,
        untyped=True,
    )


def _read_sheets(path: Path, only: str | None) -> dict[str, list[Row]]:
    """The rows of each sheet that has any."""
    # An open file, since openpyxl judges a path by its extension.
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # They concern styles.
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        if only is not None and only not in book.sheetnames:
            raise InputError(
                f"there is no sheet {only!r}; the sheets are {listing(book.sheetnames)}"
            )
        sheets = {s.title: _rows(s) for s in book.worksheets if only in (None, s.title)}
    return {name: rows for name, rows in sheets.items() if rows}


def _rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # Some programs record a wrong size, which would cut rows off.
    table = [[_text(value) for value in row] for row in sheet.iter_rows(values_only=True)]
    width = max(map(len, table), default=0)
    return [
        Row(line, cells + [""] * (width - len(cells)))
        for line, cells in enumerate(table, start=1)
        if any(cells)
    ]


def _text(value: object) -> str:
    if type(value) in (int, float):
        return Stored(value)
    return "" if value is None else str(value).strip(PADDING)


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
