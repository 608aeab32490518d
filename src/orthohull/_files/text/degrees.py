"""Longitude and latitude as people write them: 52°30'15"N, N 52 30.25, 52.5042 S."""

import re
from typing import NamedTuple

_MARKS = str.maketrans("º˚′’‘´″”“−,\u00a0\u202f", "°°''''\"\"\"-.  ")
_NUMBER = r"\d{1,3}(?:\.\d+)?"
_DEGREES = re.compile(
    rf"""(?P<before>[-+NSEWnsew]?)\s?(?P<degrees>{_NUMBER})(?P<mark>\s?(?:°|deg|d))?
    (?:(?(mark)\s*|[\s:-]\s*)(?P<minutes>{_NUMBER})(?P<tick>\s?'|m)?
    (?:(?(tick)\s*|[\s:-]\s*)(?P<seconds>{_NUMBER})(?:\s?"|\s?''|(?<=\d)s(?=\s?[NSEW]?$))?)?)?
    \s*(?P<after>[NSEWnsew]?)""",
    re.VERBOSE,
)
_LONGEST = 50
EAST_WEST, NORTH_SOUTH = ("E", "W"), ("N", "S")


class Angle(NamedTuple):
    degrees: float
    # N, S, E, W or nothing.
    hemisphere: str
    # Whether it can be nothing else, as the label N5, the time 12:30 and the temperature 20° can.
    is_evident: bool


def parse_angle(cell: str) -> Angle | None:
    match = _DEGREES.fullmatch(cell.translate(_MARKS)) if len(cell) <= _LONGEST else None
    if match is None or (match["before"] and match["after"]):
        return None
    parts = [part for part in match.group("degrees", "minutes", "seconds") if part]
    whole, *sixtieths = map(float, parts)
    if any("." in part for part in parts[:-1]) or any(part > 60 for part in sixtieths):
        return None
    sign = (match["before"] or match["after"]).upper()
    if cell.endswith("s") and match["seconds"] and not match["after"] and match["tick"] != "m":
        if sign:
            return None
        sign = "S"  # The s of 52 30 15s is not that of 52d30m15s.
    hemisphere = sign if sign.isalpha() else ""
    degrees = whole + sum(part / 60**power for power, part in enumerate(sixtieths, start=1))
    if degrees > (90 if hemisphere in NORTH_SOUTH else 360):
        return None
    if not (hemisphere or match["mark"] or match["seconds"] or (sixtieths and ":" in cell)):
        return None
    is_evident = bool(
        (hemisphere and (match["mark"] or sixtieths or "." in parts[0]))
        or (match["mark"] and sixtieths)
    )
    return Angle(-degrees if sign in ("-", "S", "W") else degrees, hemisphere, is_evident)
