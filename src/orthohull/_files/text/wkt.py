"""Tables whose geometry is well-known text, as in POINT (1 2)."""

import re
from collections.abc import Sequence

from orthohull._errors import InputError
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


def holds_wkt(text: str) -> bool:
    return bool(_WKT.search(text))


def is_wkt_table(start: str) -> bool:
    """Whether a header names a column of WKT and no x and y, or there is nothing but WKT."""
    lines = start.splitlines()
    if holds_wkt(start) or _HEX.search(start):
        return find_wkt_header(lines) is not None or is_bare_wkt(lines)
    return len(lines) == 1 and find_wkt_header(lines) is not None


def is_bare_wkt(lines: Sequence[str]) -> bool:
    filled = (line.strip('" \t\r\n') for line in lines if not line.startswith(_COMMENT))
    first = next(filter(None, filled), "")
    is_alone = first.count("(") > first.count(")") or first.upper().endswith((")", "EMPTY"))
    return bool(OPENS_WKT.match(first)) and is_alone


def find_wkt_header(lines: Sequence[str]) -> int | None:
    """The position of the line that names the column: by a usual name, or else just above it."""
    last = None
    for position, line in enumerate(lines):
        if holds_wkt(line) or OPENS_WKT.match(line):
            return last
        names = [name.strip('" \r\n').lower() for name in re.split(f"[{DELIMITERS}]", line)]
        try:
            if find_axes(names):
                return None
        except InputError:
            return None
        if any(names) and not line.startswith(_COMMENT):
            if any(name in WKT_COLUMNS for name in names):
                return position
            # Below a row of numbers, WKT is a remark or a stray cell.
            last = None if any(map(is_number, names)) else position
    return None
