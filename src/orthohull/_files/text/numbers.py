"""Numbers as people write them: 1234.5, 1234,5, 1,234.5, 1.234,5 and 1 234,5."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from orthohull._errors import InputError
from orthohull._files.text.degrees import parse_angle

_LOOKALIKES = str.maketrans("−－＋．，\u00a0\u202f\u2009’", "--+.,   '")
# More than the digits of any float, written out in full.
_LONGEST = 2000
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity)", re.IGNORECASE)
_PLAIN = {
    mark: re.compile(rf"[+-]?(\d+([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?") for mark in ".,"
}
_GROUPED = {
    mark: re.compile(rf"[+-]?(?!0)\d{{1,3}}([{other} '])\d{{3}}(\1\d{{3}})*([{mark}]\d*)?")
    for mark, other in (".,", ",.")
}


class Stored(str):
    """A cell that a workbook stores as a number, so that its spelling is not in doubt."""


class Spelling(NamedTuple):
    """A file's decimal mark, and whether the other mark is known to group thousands."""

    decimal: str = "."
    grouped: bool = False

    def parse(self, cell: str) -> float | None:
        """The cell's value, or None unless it is a finite number beyond doubt."""
        if isinstance(cell, Stored):
            return float(cell)
        text = cell if cell.isascii() else cell.translate(_LOOKALIKES)
        if not _PLAIN[self.decimal].fullmatch(text):
            match = _GROUPED[self.decimal].fullmatch(text)
            if match is None or (not self.grouped and _PLAIN[_other(self.decimal)].fullmatch(text)):
                return None
            text = text.replace(match[1], "")
        value = float(text.replace(",", "."))
        return value if math.isfinite(value) else None


def is_number(cell: str) -> bool:
    """Whether the cell is a number in any spelling. NaN, infinity and 52°30'N count."""
    if _marks(cell) or _NOT_FINITE.fullmatch(cell):
        return True
    angle = parse_angle(cell)
    return angle is not None and angle.is_evident


def is_whole(cell: str) -> bool:
    return bool(re.fullmatch(r"[+-]?\d+([.,]0*(?<!000))?", cell)) or (
        bool(_PLAIN["."].fullmatch(cell)) and float(cell).is_integer()
    )


def find_spelling(
    coordinates: Iterable[tuple[int, str]], others: Iterable[str], decimal: str | None
) -> Spelling:
    """Learn the spelling from cells of x and y, with their lines, or failing that from others."""
    if decimal is not None:
        return Spelling(decimal, grouped=True)
    cells = [(line, cell) for line, cell in coordinates if not isinstance(cell, Stored)]
    mark = evident_mark(cell for _, cell in cells)
    if mark is not None:
        doubtless = (cell for _, cell in cells if _marks(cell) == mark)
        return Spelling(mark, any(_other(mark) in cell for cell in doubtless))
    mark = evident_mark(cell for cell in others if not isinstance(cell, Stored))
    for line, cell in cells:
        if _marks(cell) == ".," and ("," if mark != "," else ".") in cell:
            raise _ambiguous(line, cell)
    return Spelling(mark or ".")


def evident_mark(cells: Iterable[str]) -> str | None:
    """The commoner mark among cells that can be read in only one way."""
    marks = [found for found in map(_marks, cells) if len(found) == 1]
    return max(".,", key=marks.count) if marks else None


def check_points_are_decimal(cells: Sequence[tuple[int, str]]) -> tuple[str, ...]:
    """A note or an error if every point in these cells, with their lines, could group thousands."""
    pointed = [(line, cell) for line, cell in cells if "." in cell]
    if not pointed or any(_marks(cell) != ".," for _, cell in pointed):
        return ()
    # A writer of three decimals would have given these three as well.
    if any(re.fullmatch(r"[+-]?\d{1,3}", cell) for _, cell in cells):
        raise _ambiguous(*pointed[0])
    return ("took points for decimal marks; if they group thousands, give --decimal ','",)


def _ambiguous(line: int, cell: str) -> InputError:
    return InputError(
        f"line {line}: {cell!r} could be {cell.replace(',', '.')} or {re.sub('[.,]', '', cell)}: "
        "say which mark is the decimal one with --decimal ',' or --decimal '.'"
    )


def _marks(cell: str) -> str:
    """The decimal marks under which the cell is a number."""
    if len(cell) > _LONGEST:
        return ""
    text = cell if cell.isascii() else cell.translate(_LOOKALIKES)
    return "".join(m for m in ".," if _PLAIN[m].fullmatch(text) or _GROUPED[m].fullmatch(text))


def _other(mark: str) -> str:
    return "," if mark == "." else "."
