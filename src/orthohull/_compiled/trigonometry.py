"""Angles to the last place from a table and a short series. They trim a small sweep by a sixth."""

import math

import numpy as np

from orthohull._compiled.marking import inline

_LEAST_FLOAT = math.ulp(0.0)
_STEPS = 64  # of a table, to a unit
_ARCTANGENTS = np.array([math.atan(step / _STEPS) for step in range(-_STEPS, _STEPS + 1)])
_COSINES, _SINES = (
    np.array([wave(step / _STEPS) for step in range(math.ceil(math.tau * _STEPS) + 1)])
    for wave in (math.cos, math.sin)
)


@inline
def arctangent(slope: float) -> float:
    """For a slope from -1 to 1."""
    step = int(slope * _STEPS + (_STEPS + 0.5))
    anchor = (step - _STEPS) / _STEPS
    rest = (slope - anchor) / (1 + slope * anchor)
    square = rest * rest
    rest -= rest * square * (1 / 3 - square * (1 / 5 - square * (1 / 7)))
    return float(_ARCTANGENTS[np.uint32(step)] + rest)


@inline
def slope_angle(x: float, y: float) -> float:
    """`atan2(y, x)` for an x that is not negative."""
    is_steep = abs(y) > x
    flat = arctangent((x if is_steep else y) / (y if is_steep else max(x, _LEAST_FLOAT)))
    return math.copysign(math.pi / 2, y) - flat if is_steep else flat


@inline
def cosine_and_sine(radians: float) -> tuple[float, float]:
    """For an angle from 0 to 2π."""
    step = int(radians * _STEPS + 0.5)
    rest = radians - step / _STEPS
    square = rest * rest
    fall = square * (1 / 2 - square * (1 / 24 - square * (1 / 720)))
    rest -= rest * square * (1 / 6 - square * (1 / 120))
    cosine, sine = _COSINES[np.uint32(step)], _SINES[np.uint32(step)]
    return cosine - (cosine * fall + sine * rest), sine - (sine * fall - cosine * rest)
