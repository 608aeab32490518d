"""The directions that walls may take, and those that they took."""

from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from orthohull._compiled.arithmetic import unit_vector
from orthohull._outline.fitting.kernels.records import LINE
from orthohull._outline.rings import sines_off
from orthohull._outline.settings import SQUARE
from orthohull._points.directions import Directions
from orthohull._types import Floats, Ints, Records

# Of degrees: the rest is rounding.
_DECIMALS = 9
# The price of a corner that is not square, where a square one could be had. With it, a short wall
# takes the axes of its neighbours, and not those of a far wing that happen to suit it.
_BEND = 0.55
# The price of a wall off the main pair of the given lines, so that the angle names the main walls.
_SIDE_LINE = 0.3


@cache
def pattern_of(directions: Directions) -> Records:
    """Each LINE. A corner is square if it joins mates, and the main pair is the cheapest."""
    pattern = np.zeros(len(directions.degrees), LINE)
    pattern["degrees"] = degrees = np.array(directions.degrees)
    is_square = np.abs(np.abs(degrees - degrees[:, None]) - 90) < 10.0**-_DECIMALS
    has_mate = is_square.any(axis=1)
    pattern["mate"] = np.where(has_mate, is_square.argmax(axis=1), -1)
    if has_mate.any():
        pattern["bend"] = _BEND
        pattern["price"] = _SIDE_LINE * ~np.isin(degrees, squarest_pair(directions))
    return pattern


@cache
def squarest_pair(directions: Directions) -> tuple[float, float]:
    """The two lines that serve where any two will do."""
    radians = np.radians(directions.degrees)
    squareness = np.abs(np.sin(radians - radians[:, None])).round(9)
    one, other = divmod(int(squareness.argmax()), len(radians))
    return directions.degrees[one], directions.degrees[other]


@cache
def is_symmetric(directions: Directions) -> bool:
    """Whether the lines are their own mirror image."""
    return bool(
        sines_off(-np.radians(directions.degrees), np.zeros(1), directions.degrees).max() < 1e-12
    )


def axes_at(degrees: float, directions: Directions) -> Floats:
    """Its rows are the unit vectors along the squarest pair of lines."""
    return np.array([unit_vector(degrees % 360 + line) for line in squarest_pair(directions)])


def with_squarest_pair(lines: tuple[float, ...], directions: Directions) -> tuple[float, ...]:
    """The lines of an outline that has corridors."""
    return tuple(sorted({*lines, *squarest_pair(directions)}))


def period_of(directions: Directions) -> float:
    """That of an outline's angle: 90° wherever a quarter turn leaves the directions as they are."""
    n_periods = 90 / directions.period
    return 90.0 if abs(n_periods - round(n_periods)) < 1e-9 else directions.period


def plain_degrees(degrees: Floats, period: float) -> Floats:
    """Within [0, period), and whole where only rounding says otherwise."""
    whole = np.round(degrees)
    return np.where(np.abs(degrees - whole) < 10.0**-_DECIMALS, whole, degrees) % period


def lines_in_use(degrees: Floats, owners: Ints, angles: Floats) -> NDArray[np.object_]:
    """For each shape, a tuple of the distinct `degrees` of its edges, counted from its angle."""
    is_known = ~np.isnan(degrees)
    owners, turns = owners[is_known], plain_degrees((degrees - angles[owners] % 360)[is_known], 180)
    order = np.lexsort([turns, owners])
    owners, turns = owners[order], turns[order]
    is_new = (np.diff(turns, prepend=-1) > 10.0**-_DECIMALS) | (np.diff(owners, prepend=-1) > 0)
    starts, listed = (
        np.searchsorted(owners[is_new], np.arange(len(angles) + 1)),
        turns[is_new].tolist(),
    )
    lines = (
        tuple(listed[first:stop]) or SQUARE.degrees for first, stop in pairwise(starts.tolist())
    )
    return np.fromiter(lines, object, len(angles))
