"""Lay one wall along its run of samples."""

import math
from typing import NamedTuple

from orthohull._compiled.marking import helper, inline
from orthohull._outline.kernels.records import FREE, Record
from orthohull._outline.kernels.weighing import SCATTER
from orthohull._types import Records

# Samples this far from a wall's median are dents or strays, and do not place it.
_BAND = 1.0
# The outermost points lie up to a row of the scan inside a cut.
NEAR_A_CUT = 1.5
# A wall lies this far beyond its cut, so that clipping puts it there exactly.
_OVERHANG = 0.01
# A wall may tilt by up to 12°, in this many steps each way.
_STEEPEST, _N_SLOPES = 0.21, 24
# It does so if that takes away the area of this many points, which luck does once in 50 tries,
# and if the slope is over 2.3°, for less is within the error of its family.
_LEAST_GAIN, _LEAST_SLOPE = 4.0, 0.04
# An edge is crisp if its samples lie closer behind it than the outermost of random points do.
_CRISP = 0.75 * SCATTER


class Rules(NamedTuple):
    """How one shape's runs become walls."""

    tolerance: float  # no sample lies further outside
    detail: float  # shorter walls and lower steps are removed where that allows
    lean: float  # walls lie this many standard deviations outside their samples,
    inset: float  # less this
    caution: float  # multiplies what a wall must gain by tilting; infinite if none may


@inline
def height(wall: Record, x: float, y: float) -> float:
    """How far outside a wall's line a point lies."""
    outside: float = x * wall["dy"] - y * wall["dx"] - wall["level"]
    return outside


@inline
def along(wall: Record, x: float, y: float) -> float:
    along: float = x * wall["dx"] + y * wall["dy"]
    return along


@inline
def distance_to_edge(x: float, y: float, x0: float, y0: float, x1: float, y1: float) -> float:
    x, y, dx, dy = x - x0, y - y0, x1 - x0, y1 - y0
    share = min(max((x * dx + y * dy) / max(dx * dx + dy * dy, 1e-300), 0.0), 1.0)
    return math.sqrt((x - share * dx) ** 2 + (y - share * dy) ** 2)


@inline
def n_samples(first: int, stop: int, rim: Records) -> int:
    """Merged runs may pass the rim's end."""
    return stop - first if stop > first else stop - first + len(rim)


@inline
def sample_at(rim: Records, index: int) -> Record:
    sample: Record = rim[index if index < len(rim) else index - len(rim)]
    return sample


@helper
def place(wall: Record, rim: Records, rules: Rules) -> bool:
    """Set a wall's level by most of its samples. Returns whether all are near."""
    first = wall["first"]
    stop = first + n_samples(first, wall["stop"], rim)
    wall["level"], bottom, top = 0.0, math.inf, -math.inf
    for index in range(first, stop):
        level = height(wall, sample_at(rim, index)["x"], sample_at(rim, index)["y"])
        bottom, top = min(bottom, level), max(top, level)
    low, high = bottom, top
    while high - low > 0.25 * _BAND:
        middle, excess = 0.5 * (low + high), 0.0
        for index in range(first, stop):
            sample = sample_at(rim, index)
            is_above = height(wall, sample["x"], sample["y"]) > middle
            excess += sample["weight"] if is_above else -sample["weight"]
        low, high = (middle, high) if excess > -1e-9 else (low, middle)
    middle, total, mean, square = 0.5 * (low + high), 1e-300, 0.0, 0.0
    for index in range(first, stop):
        sample = sample_at(rim, index)
        rise = height(wall, sample["x"], sample["y"]) - middle
        weight = sample["weight"] if abs(rise) <= _BAND else 0.0
        total, mean, square = total + weight, mean + weight * rise, square + weight * rise * rise
    mean /= total
    level = middle + mean + rules.lean * math.sqrt(max(square / total - mean * mean, 0.0))
    level -= rules.inset
    wall["level"] = max(level, top - 0.9 * rules.tolerance)
    return bool(wall["level"] - level <= _BAND and wall["level"] - bottom <= 2 * rules.tolerance)


@inline
def wall_length(wall: Record) -> float:
    return along(wall, wall["end_x"] - wall["start_x"], wall["end_y"] - wall["start_y"])


@inline
def face(wall: Record, rim: Records, lines: Records) -> None:
    """Point a wall along its line, the way that its samples run."""
    line = lines[wall["line"]]
    wall["dx"], wall["dy"], wall["level"] = line["dx"], line["dy"], line["level"]
    if line["family"] == FREE:
        radians = 0.5 * math.atan2(wall["shear"], wall["stretch"])
        wall["dx"], wall["dy"] = math.cos(radians), math.sin(radians)
    first, last = rim[wall["first"]], rim[wall["stop"] - 1]
    if wall["stop"] - wall["first"] == 1:
        first, last = rim[wall["first"] - 1], sample_at(rim, wall["stop"])
    if along(wall, last["x"] - first["x"], last["y"] - first["y"]) < 0:
        wall["dx"], wall["dy"], wall["level"] = -wall["dx"], -wall["dy"], -wall["level"]
    wall["level"] += _OVERHANG


@helper
def crisp_slope(wall: Record, rim: Records, caution: float) -> float:
    """The slope of a crisp edge that leaves a wall's direction; 0 if there is none.

    Least squares miss a slight skew in a short wall. But where points end sharply, the line that
    rests on them and leaves the least room is far more exact.
    """
    size, first = wall_length(wall), wall["first"]
    middle = along(wall, wall["start_x"], wall["start_y"]) + 0.5 * size
    stop = first + n_samples(first, wall["stop"], rim)
    best, least, upright = 0.0, math.inf, 0.0
    for step in range(-_N_SLOPES, _N_SLOPES + 1):
        slope, top = step * (_STEEPEST / _N_SLOPES), -math.inf
        for index in range(first, stop):
            x, y = sample_at(rim, index)["x"], sample_at(rim, index)["y"]
            top = max(top, height(wall, x, y) - slope * (along(wall, x, y) - middle))
        best, least = (slope, top) if top < least else (best, least)
        upright = top if step == 0 else upright
    if (
        size * (upright - least) < caution * _LEAST_GAIN
        or not _LEAST_SLOPE < abs(best) < 0.99 * _STEEPEST
    ):
        return 0.0
    depth = weight = 0.0
    for index in range(first, stop):
        sample = sample_at(rim, index)
        x, y = sample["x"], sample["y"]
        depth += sample["weight"] * (
            least - height(wall, x, y) + best * (along(wall, x, y) - middle)
        )
        weight += sample["weight"]
    return best if depth < _CRISP * weight else 0.0
