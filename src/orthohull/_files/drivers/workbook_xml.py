"""What calamine does not tell of a sheet: errors, formulas without a value, and long integers.

It gives the first two as blanks, so that their rows would vanish, and rounds the last.
"""

import io
import posixpath
import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

from orthohull._errors import InputError
from orthohull._files.text.numbers import Stored
from orthohull._files.text.row import Uncomputed

# calamine holds the whole rectangle from A1 to the last filled row and column, at 40 bytes a cell.
MAX_CELLS, MAX_EMPTY_CELLS = 100_000_000, 60_000_000

# Parsing is slow, so it waits for a sign: a formula, an error, 16 digits, or a cell far out.
_SIGNS = (rb"[<:]f[ >/]", rb"t=[\"']e[\"']", rb"v>-?\d{16,}<", rb" r=[\"']([A-Z]{2}|[A-Z]?\d{7})")
_LONG_INTEGER = re.compile(r"-?\d{16,}")


class Place(NamedTuple):
    """Counting from 0."""

    row: int
    column: int


class _Cell(NamedTuple):
    place: Place
    kind: str
    formula: str | None
    value: str | None


def lost_cells(archive: ZipFile, sheet: str) -> dict[Place, str]:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    xml = archive.read(_member(archive, book, sheet))
    if not any(re.search(sign, xml) for sign in _SIGNS):
        return {}
    lost: dict[Place, str] = {}
    formulas: list[_Cell] = []
    n_rows = n_columns = n_filled = 0
    for cell in _cells(xml):
        n_filled += 1
        n_rows, n_columns = max(n_rows, cell.place.row + 1), max(n_columns, cell.place.column + 1)
        if cell.kind == "e":
            lost[cell.place] = cell.value or "#N/A"
        elif cell.kind == "n" and _LONG_INTEGER.fullmatch(cell.value or ""):
            lost[cell.place] = Stored(cell.value)
        elif cell.formula is not None:
            formulas.append(cell)
    if n_rows * n_columns > min(MAX_CELLS, n_filled + MAX_EMPTY_CELLS):
        raise InputError(
            f"the sheet {sheet!r} spans {n_rows:,} rows and {n_columns:,} columns, and the limit "
            f"is {MAX_CELLS:,} cells, of which {MAX_EMPTY_CELLS:,} may be empty: clear any stray "
            "cell, or save it as CSV"
        )
    # A library that cannot compute writes 0 for every formula, and asks Excel to compute them.
    are_placeholders = all(cell.value in (None, "", "0") for cell in formulas) and any(
        settings.get("fullCalcOnLoad") in ("1", "true") for settings in book.iterfind("{*}calcPr")
    )
    for cell in formulas:
        if are_placeholders or cell.value is None or (cell.value == "" and cell.kind != "str"):
            lost[cell.place] = Uncomputed(f"={cell.formula}")
    return lost


def _member(archive: ZipFile, book: ElementTree.Element, sheet: str) -> str:
    entry = next(each for each in book.iterfind("{*}sheets/{*}sheet") if each.get("name") == sheet)
    link = next(value for name, value in entry.items() if name.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    wanted = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/").lower()
    return next(name for name in archive.namelist() if name.lower() == wanted)


def _cells(xml: bytes) -> Iterator[_Cell]:
    """Those that are not empty. A row or a cell that does not give its place follows the last."""
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if not element.tag.endswith("}row"):
            continue
        space = element.tag.removesuffix("row")
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            column = _column(cell.attrib["r"]) if "r" in cell.attrib else column + 1
            if len(cell):
                formula, value = cell.findtext(space + "f"), cell.findtext(space + "v")
                yield _Cell(Place(row, column), cell.get("t", "n"), formula, value)
        element.clear()


def _column(reference: str) -> int:
    number = 0
    for letter in reference.rstrip("0123456789").upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
