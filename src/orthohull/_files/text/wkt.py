"""Tables whose geometry is well-known text, as in POINT (1 2)."""

import re

from orthohull._errors import InputError
from orthohull._inputs.columns import find_axes

WKT_COLUMNS = ("wkt", "geometry", "geom", "the_geom", "wkt_geom")

_WKT = re.compile(
    r"(POINT|LINESTRING|POLYGON) ?Z?M? ?(EMPTY|\([( ]*[-+.\d][-+.\dE]* +[-+.\d])", re.IGNORECASE
)
# A cell that opens with a quote. The group is there if it also ends with one.
_QUOTED = re.compile(rb'(?<![^,;\t\r\n])"(?:[^"]++|"")*+("(?![^,;\t\r\n]))?')


def holds_wkt(text: str) -> bool:
    return bool(_WKT.search(text))


def is_wkt_table(start: str) -> bool:
    """Whether the first line names a column of WKT, and no x and y."""
    header = re.split(r"[\r\n]", start, maxsplit=1)[0]
    names = [name.strip('"').lower() for name in re.split(r"[,;\t]", header)]
    return any(name in WKT_COLUMNS for name in names) and holds_wkt(start) and not find_axes(names)


def check_quotes(data: bytes) -> None:
    """GDAL drops in silence the rows that a stray quote swallows."""
    for cell in _QUOTED.finditer(data):
        if cell[1] is None:
            line = len(data[: cell.start() + 1].splitlines())
            raise InputError(f"line {line}: a quote opens here and is not closed")
