"""Which columns of a table hold x and y. Files and data frames share these rules."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from orthohull._errors import InputError

# Pairs of spellings, in order of preference.
_PLAIN = ({"x"}, {"y"})
_GRID = (
    {"easting", "eastings", "east", "rechtswert", "ostwert"},
    {"northing", "northings", "north", "hochwert", "nordwert"},
)
_GEOGRAPHIC = (
    {"lon", "long", "lng", "longitude", "longitud", "longitudine"},
    {"lat", "latitude", "latitud", "latitudine"},
)
_INITIALS = ({"e"}, {"n"})
_PAIRS = (_PLAIN, _GRID, _GEOGRAPHIC, _INITIALS)
_HEIGHTS = ({"z"}, {"elevation", "elev", "altitude"})

# Words that may stand beside a spelling, as in POINT_X, xcoord, decimalLatitude or easting_m.
_BEFORE = "point|pos|position|coord|coordinate|centroid|center|centre|utm|gps|geo|decimal|location"
_AFTER = "coord|coords|coordinate|pos|position|utm|m|cm|mm|km|ft|px|dd|deg|degrees|wgs84"
_DECORATED = re.compile(f"(?:{_BEFORE})?(.+?)(?:{_AFTER})?")
_LONGEST_NAME = 200


class Axes(NamedTuple):
    """The positions of the x and y columns, and what their names say."""

    x: int
    y: int
    geographic: bool = False
    # Names of another pair of columns that could have served.
    passed_over: tuple[str, str] | None = None


def find_axes(names: Sequence[str], x: str | None = None, y: str | None = None) -> Axes | None:
    """The columns that `x` and `y` name, or else those with the usual names, or else None."""
    if x is not None and y is not None:
        return _named_axes(names, x, y)
    found: list[Axes] = []
    for pair in _PAIRS:
        xs, ys = (_matches(names, spellings) for spellings in pair)
        if xs and ys and not found and len(xs) + len(ys) > 2:
            rivals = listing([names[i] for i in sorted(xs + ys)])
            raise InputError(f"the columns {rivals} could all be x or y: choose with --x and --y")
        if xs and ys:
            found.append(Axes(xs[0], ys[0], pair is _GEOGRAPHIC))
    if len(found) > 1:
        return found[0]._replace(passed_over=(names[found[1].x], names[found[1].y]))
    return found[0] if found else None


def table_axes(names: Sequence[str], x: str | None, y: str | None, remedy: str) -> Axes:
    """As `find_axes`, but a table of just two columns, or of unnamed ones, counts as an array."""
    axes = find_axes(names, x, y)
    if axes is not None:
        return axes
    unnamed = [name.removeprefix("column_") for name in names] == ["0", "1", "2"]
    if not (unnamed or len(names) == 2) or any(map(names_an_axis, names)):
        raise InputError(f"found no x and y among the columns {listing(names)}: {remedy}")
    return Axes(0, 1)


def find_column(names: Sequence[str], wanted: str) -> int:
    """The position of a column given by its name, in any case, or by its number from 1."""
    exact = [i for i, name in enumerate(names) if name == wanted]
    found = exact or [i for i, name in enumerate(names) if _folded(name) == _folded(wanted)]
    if len(found) > 1:
        raise InputError(f"{len(found)} columns are called {wanted!r}: give its number, from 1")
    if found:
        return found[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise InputError(f"there is no column {wanted!r}; the columns are {listing(names)}")


def find_z(names: Sequence[str], used: Sequence[int]) -> int | None:
    """The column of heights, if there is just one. `used` holds the coordinates."""
    if tuple(used) == (0, 1) and len(names) == 3 and names[2].removeprefix("column_").isdecimal():
        return 2
    found = next(filter(None, (_matches(names, spellings) for spellings in _HEIGHTS)), [])
    return found[0] if len(found) == 1 and found[0] not in used else None


def names_an_axis(name: str) -> bool:
    """Whether this is a usual name of x or of y."""
    return any(_matches([name], xs | ys) for xs, ys in _PAIRS if (xs, ys) != _INITIALS)


def listing(names: Sequence[object], most: int = 20) -> str:
    shown = ", ".join(repr(name) for name in names[:most]) or "none"
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


def _named_axes(names: Sequence[str], x: str, y: str) -> Axes:
    first, second = find_column(names, x), find_column(names, y)
    if first == second:
        raise InputError(f"--x and --y both name the column {names[first]!r}")
    lon, lat = _GEOGRAPHIC
    words = [
        set(re.split(r"[\W_]+", _folded(names[i]))) | {_stem(names[i])} for i in (first, second)
    ]
    if words[0] & lat and words[1] & lon:
        raise InputError(f"--x {x} --y {y} is the wrong way round: x is the longitude")
    return Axes(first, second, bool(words[0] & lon and words[1] & lat))


def _matches(names: Sequence[str], spellings: set[str]) -> list[int]:
    """Columns with one of the spellings: bare ones if there are any, or else decorated ones."""
    bare = [i for i, name in enumerate(names) if _letters(name) in spellings]
    return bare or [i for i, name in enumerate(names) if _stem(name) in spellings]


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()


def _letters(name: str) -> str:
    """A name without its case, punctuation, and unit in brackets."""
    return re.sub(r"(?<=.)[(\[].*[)\]]|[\W_]", "", _folded(name[:_LONGEST_NAME]))


def _stem(name: str) -> str:
    match = _DECORATED.fullmatch(_letters(name))
    return match[1] if match else ""
