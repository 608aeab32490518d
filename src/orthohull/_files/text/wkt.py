"""Tables whose geometry is well-known text, as in POINT (1 2)."""

import csv
import re
from collections.abc import Sequence

from orthohull._errors import InputError
from orthohull._files.options import ReadOptions
from orthohull._files.text.numbers import is_number
from orthohull._inputs.columns import find_axes

WKT_COLUMNS = ("wkt", "geometry", "geom", "the_geom", "wkt_geom", "wkb_geometry")
DELIMITERS = "\t;,|"

_WKT = re.compile(
    r"(POINT|STRING|POLYGON|TRIANGLE|TIN|CURVE|SURFACE|COLLECTION) ?Z?M? ?"
    r"(EMPTY|\([(\s]*[-+.\d][-+.\dE]* +[-+.\d])",
    re.IGNORECASE,
)
# PostGIS writes geometry to CSV as hexadecimal WKB.
_HEX = re.compile(r"\b(\\x)?0[01]0[0-9a-f]{7}[0-9a-f]{32}", re.IGNORECASE)
OPENS_WKT = re.compile(
    r"(SRID=-?\d+;\s*)?(MULTI|GEOMETRYC|POINT|LINES|POLY|CIRCULARS|COMPOUNDC|CURVEP|TRIANGLE|TIN)"
    r"[A-Z]* ?Z?M? ?(\(|EMPTY)",
    re.IGNORECASE,
)
_COMMENT = ("#", "//", "%", "--")
NO_GEOMETRY = re.compile(r"|null|none|nan?|n/a|\\n|-", re.IGNORECASE)


def holds_wkt(text: str) -> bool:
    return bool(_WKT.search(text))


def holds_shape(cell: str) -> bool:
    """Whether a cell has a geometry that is more than a point."""
    if _HEX.match(cell):
        code = cell.removeprefix("\\x")[:10]
        kind = int.from_bytes(bytes.fromhex(code[2:]), "little" if code[1] == "1" else "big")
        return (kind & 0xFFFF) % 1000 != 1
    if cell.startswith("{"):
        return bool(re.search(r'"type":\s*"(Multi\w+|Polygon|LineString)"', cell))
    opening = OPENS_WKT.match(cell)
    return opening is not None and opening[2].upper() != "POINT" and holds_wkt(cell)


def note_on_shapes(column: str, taken: str = "x and y") -> str:
    return f"took {taken}, not the shapes in {column!r}; for those, give --geometry {column!r}"


def is_wkt_table(start: str, options: ReadOptions) -> bool:
    """Whether a header names a column of WKT and no x and y, or there is nothing but WKT."""
    if options.x is not None or options.geometry is not None:
        return options.x is None
    lines = start.splitlines()
    if holds_wkt(start) or _HEX.search(start):
        return find_wkt_header(lines, options) is not None or is_bare_wkt(lines)
    return len(lines) == 1 and find_wkt_header(lines, options) is not None


def is_bare_wkt(lines: Sequence[str]) -> bool:
    filled = (line.strip('" \t\r\n') for line in lines if not line.startswith(_COMMENT))
    first = next(filter(None, filled), "")
    is_alone = first.count("(") > first.count(")") or first.upper().endswith((")", "EMPTY"))
    return bool(OPENS_WKT.match(first)) and is_alone


def find_wkt_header(lines: Sequence[str], options: ReadOptions) -> int | None:
    """The position of the line that names the column: by a usual name, or else just above it."""
    above: list[int] = []
    is_named = options.geometry is not None and not options.geometry.isdecimal()
    usual = [str(options.geometry).lower()] if is_named else WKT_COLUMNS
    for position, line in enumerate(lines):
        if holds_wkt(line) or OPENS_WKT.match(line):
            named = (row for row in reversed(above) if not _lacks_geometry(lines[row], line))
            header = next(named, None)
            # Below a row of numbers, WKT is a remark or a stray cell.
            return None if header is None or any(map(is_number, _words(lines[header]))) else header
        names = _words(line)
        if not options.prefers_geometry and _names_axes(names):
            return None
        if any(names) and not line.startswith(_COMMENT):
            if any(name in usual for name in names):
                return position
            above.append(position)
    return None


def _names_axes(names: Sequence[str]) -> bool:
    try:
        return find_axes(names) is not None
    except InputError:  # Too many do.
        return True


def _words(line: str) -> list[str]:
    return [cell.strip('" \r\n').lower() for cell in re.split(f"[{DELIMITERS}]", line)]


def _lacks_geometry(line: str, below: str) -> bool:
    """Whether a line has a gap where the one below has WKT: it is then a row, and no header."""
    delimiter = max(DELIMITERS, key=line.count)
    limit = csv.field_size_limit()
    ours, theirs = (
        next(csv.reader([text[:limit]], delimiter=delimiter, skipinitialspace=True))
        for text in (line, below)
    )
    column = next((i for i, cell in enumerate(theirs) if OPENS_WKT.match(cell)), len(ours))
    return column < len(ours) and bool(NO_GEOMETRY.fullmatch(ours[column].strip()))
