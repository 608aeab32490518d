"""Words and colours that all pictures share."""

import re

from orthohull._inputs.plane import Plane

# These show on white and on black.
BLUE, GREY, ORANGE = "#2f7fd1", "#8b919a", "#e8861a"
GREEN, RED = "#1fa06b", "#e0343c"

_UNPRINTABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

OPTIMA = {
    "min-area": "least area",
    "max-area": "greatest area",
    "min-steps": "fewest steps",
    "min-staircases": "fewest staircases",
    "min-components": "fewest components",
    "min-inside": "fewest inside",
}


def axis_label(axis: str, plane: Plane) -> str:
    if plane.units is None:
        return axis
    remark = "" if plane.centre is None else ", local projection"
    return f"{axis} ({'m' if plane.units == 'metre' else plane.units}{remark})"


def clean_title(title: str) -> str:
    """Control codes and the stray bytes of a file's name become a sign that any format can hold."""
    if not isinstance(title, str):
        raise TypeError(f"title must be a string, not {title!r}")
    return _UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", title)
