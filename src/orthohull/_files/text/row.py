"""A row of a text file or a sheet."""

import re
from typing import NamedTuple

from orthohull._errors import InputError
from orthohull._files.text.numbers import is_number

COMMENT = re.compile(r"(#|//|%)+\s*")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0_]+[!?])|#{3,}")


class Uncomputed(str):
    """A workbook's formula that no spreadsheet has given a value."""


class Row(NamedTuple):
    """A row that is not blank: its line, from 1, and its trimmed cells."""

    line: int
    cells: list[str]
    starts_quoted: bool = False

    @property
    def width(self) -> int:
        """The number of cells up to the last that is filled."""
        return max(i + 1 for i, cell in enumerate(self.cells) if cell)

    @property
    def n_numbers(self) -> int:
        return sum(map(is_number, self.cells))

    @property
    def is_commented(self) -> bool:
        first = self.cells[0]
        return bool(COMMENT.match(first)) and not (
            _SPREADSHEET_ERROR.fullmatch(first) and len(self.cells) > 1
        )

    @property
    def is_count(self) -> bool:
        """Whether it is one whole number, as scanners' programs write above the points."""
        return len(self.cells) == 1 and self.cells[0].isdecimal()

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


class BadLineError(InputError):
    """A fault in a line. Blocks are parsed apart, so the reader adds the lines before the block."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(line, cause)
        self.line, self.cause = line, cause

    def __str__(self) -> str:
        return f"line {self.line}: {self.cause}"
