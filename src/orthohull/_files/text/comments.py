"""Which rows are commented out, where a label such as #12 or #ff0000 starts the same way."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from orthohull._files.text.numbers import is_number
from orthohull._files.text.row import Row

COMMENT_NOTE = "left out rows that start with #, // or %; in quotes, such a cell is a label"
LABEL_NOTE = "most rows start with #, so took that for part of a label and not for a comment"

_STARTS_A_LINE = re.compile(rb"[\r\n][ \t]*(#|//|%)")
_NUMBERED = re.compile(r"#\d\w*")


class Marks(NamedTuple):
    """What the first rows of a table show about the marks of comments in its first column."""

    are_labels: bool = False
    # Among plain numbers, #12 is the row 12 commented out.
    is_numeric: bool = False

    @property
    def notes(self) -> tuple[str, ...]:
        return (LABEL_NOTE,) * self.are_labels

    def comment_out(self, row: Row) -> bool:
        """Whether a row that could be data is a comment."""
        if self.are_labels or row.starts_quoted or not row.is_commented:
            return False
        return self.is_numeric or not _NUMBERED.fullmatch(row.cells[0])

    def may_be_in(self, data: bytes) -> bool:
        # One byte is found many times quicker than two.
        has_mark = b"#" in data or b"%" in data or (b"/" in data and b"//" in data)
        if self.are_labels or not has_mark:
            return False
        return bool(_STARTS_A_LINE.search(b"\n" + data))


def find_marks(rows: Sequence[Row]) -> Marks:
    """Judge by rows of data, those with a mark included."""
    plain = [row.cells[0] for row in rows if not row.is_commented]
    tight = sum(bool(re.match(r"#\w+$", row.cells[0])) and len(row.cells) > 1 for row in rows)
    is_numeric = bool(plain) and all(map(is_number, plain))
    return Marks(tight > len(plain) and not is_numeric, is_numeric)
