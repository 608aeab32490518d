"""Lines of text to rows of cells."""

import csv
import re
from collections.abc import Iterator, Sequence

from orthohull._files.options import ReadOptions
from orthohull._files.text.layout import find_header
from orthohull._files.text.numbers import is_number
from orthohull._files.text.row import BadLineError, Row
from orthohull._files.text.wkt import holds_wkt

# Stands for any run of spaces and tabs.
SPACES = " "
_CANDIDATES = ("\t", ";", ",", "|", SPACES)
PADDING = " \t\r\n\0\ufeff\u00a0\u202f\u3000"
# As many as a spreadsheet has.
MAX_COLUMNS = 16_384
MAX_LINE_BYTES = 1 << 24


class TooWideError(BadLineError):
    pass


def split_rows(lines: Sequence[str], delimiter: str, strict: bool = True) -> Iterator[Row]:
    """The rows that are not blank. Unless `strict`, a quote that never closes is a mere letter."""
    position = 0
    while position < len(lines):
        line, end = lines[position], position + 1
        if '"' not in line:
            cells = line.split(None if delimiter == SPACES else delimiter)
        else:
            try:
                cells, end = _quoted_row(lines, position, delimiter)
            except csv.Error as error:
                cells = line.split(delimiter)
                if strict and not Row(end, cells).is_commented:
                    raise BadLineError(end, "a quote opens here and is not closed") from error
        # The commas of a geometry that lacks its quotes are no columns.
        if len(cells) > MAX_COLUMNS and not holds_wkt(line):
            cause = f"there are {len(cells):,} columns, and the limit is {MAX_COLUMNS:,}"
            raise TooWideError(end, f"{cause}; each point needs a row of its own")
        cells = [cell.strip(PADDING) for cell in cells]
        if any(cells):
            yield Row(position + 1, cells, line.startswith('"'))
        position = end


def find_delimiter(lines: Sequence[str], options: ReadOptions) -> str:
    """The delimiter under which the lines look most like a table of numbers."""
    if options.delimiter is not None:
        return options.delimiter
    if declared := re.fullmatch(r'"?sep=([ -~\t])"?\s*', lines[0]):
        return declared[1]
    tables: dict[str, list[Row]] = {}
    refusals = []
    for delimiter in _CANDIDATES:
        try:
            if delimiter == SPACES or any(delimiter in line for line in lines):
                tables[delimiter] = list(split_rows(lines, delimiter, strict=False))
        except TooWideError as error:
            refusals.append(error)
    # A long text has many words, which do not count if another delimiter makes a table.
    if refusals and not any(row.n_numbers >= 2 for rows in tables.values() for row in rows):
        raise refusals[0]
    data = {
        delimiter: [row for row in rows if row.n_numbers >= 2 and not row.is_commented]
        for delimiter, rows in tables.items()
    }

    def merit(delimiter: str) -> tuple[bool, bool, int]:
        # 1,5;2,5 has two numbers between commas too, but fewer of its characters are in them.
        return (
            2 * len(data[delimiter]) >= max(map(len, data.values())),
            find_header(tables[delimiter], options, delimiter == SPACES) is not None,
            sum(len(cell) for row in data[delimiter] for cell in row.cells if is_number(cell)),
        )

    best = max(tables, key=merit)
    # Splitting at spaces would break up a cell such as "Gate 12", or lose an empty one.
    if best == SPACES:
        for delimiter in tables:
            widths = {len(row.cells) for row in data[delimiter]}
            if delimiter != "," and len(widths) == 1 and merit(delimiter)[:2] == merit(best)[:2]:
                return delimiter
    return best


def _with_quotes_doubled(line: str) -> str:
    """R puts a backslash before a quote in a cell. A folder's name may end in one too."""
    if '\\"' not in line or re.fullmatch(r'(("([^"]|"")*"|[^" ]+)( +|$))*+', line):
        return line
    return line.replace('\\"', '""')


def _quoted_row(lines: Sequence[str], start: int, delimiter: str) -> tuple[list[str], int]:
    """The cells of the row that starts at a line, and the line after its last."""

    if csv.field_size_limit() < MAX_LINE_BYTES:
        csv.field_size_limit(MAX_LINE_BYTES)

    def parse(strict: bool) -> tuple[list[str], int]:
        rest = (lines[i] for i in range(start, len(lines)))
        if delimiter == SPACES:
            rest = (_with_quotes_doubled(line.replace("\t", " ").strip()) + "\n" for line in rest)
        # The extra line shows a quote that is still open at the end.
        padded = (line for part in (rest, ["\n"]) for line in part)
        reader = csv.reader(padded, delimiter=delimiter, skipinitialspace=True, strict=strict)
        return next(reader), start + reader.line_num

    cells, end = parse(strict=False)
    # A stray quote would swallow the rows below it, so a row of several lines must be well formed.
    return (cells, end) if end == start + 1 else parse(strict=True)
