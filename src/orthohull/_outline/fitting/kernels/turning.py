"""Which angles are worth trying, judged by runs that were free to take any direction.

A `pattern` is the lines that walls may take, in degrees from the angle.
"""

import math

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._compiled.sorting import sorting_order
from orthohull._outline.fitting.kernels.records import CUT
from orthohull._outline.kernels.records import Record
from orthohull._types import Floats, Records

# Of the runs, so many of the stiffest propose an angle.
_PROPOSERS = 8
# Degrees. A run's say in the angle falls to half at 6° from its line, which a hand or a sparse scan
# may miss by, and to none at this: an oblique wall must not turn the square ones.
_NO_SAY = 11.0
_ROUNDS = 4
# Degrees. Measured walls seldom agree so closely by chance.
_EXACT = 1e-5
# Degrees. Angles that are closer lead to the same walls.
_SAME = 1.0


@inline
def _stiffness(run: Record) -> float:
    """Turning a run by δ from its own direction costs this times sin² δ."""
    return 0.0 if run["family"] == CUT else 2 * math.sqrt(run["stretch"] ** 2 + run["shear"] ** 2)


@inline
def apart(degrees: float, other: float, period: float) -> float:
    """The least turn from `other`."""
    return degrees - other - period * math.floor((degrees - other) / period + 0.5)


@helper
def own_directions(runs: Records) -> Floats:
    """For each run, the degrees that suit it best and its stiffness."""
    own = np.empty((len(runs), 2), np.float64)
    for number in range(len(runs)):
        run = runs[number]
        own[number, 0] = math.degrees(0.5 * math.atan2(run["shear"], run["stretch"]))
        own[number, 1] = _stiffness(run)
    return own


@inline
def _nearest_line(degrees: float, pattern: Records) -> tuple[float, float]:
    """How far some degrees are from it, and its price."""
    least, price = math.inf, 0.0
    for line in range(len(pattern)):
        error = apart(degrees, pattern[line]["degrees"], 180.0)
        if abs(error) < abs(least):
            least, price = error, pattern[line]["price"]
    return least, price


@inline
def turned_to_runs(own: Floats, degrees: float, pattern: Records) -> float:
    """The nearest angle at which most runs lie along the pattern."""
    n_exact, exact = 0, 0.0
    for run in range(len(own)):
        is_exact = (
            own[run, 1] > 0 and abs(_nearest_line(own[run, 0] - degrees, pattern)[0]) < _EXACT
        )
        n_exact, exact = n_exact + is_exact, exact + (own[run, 1] if is_exact else -own[run, 1])
    # Where most of the walls agree exactly, they were drawn so.
    for _ in range(0 if n_exact > 1 and exact > 0 else _ROUNDS):
        pull = total = 0.0
        for run in range(len(own)):
            error, _ = _nearest_line(own[run, 0] - degrees, pattern)
            say = own[run, 1] * max(1 - (error / _NO_SAY) ** 2, 0.0) ** 2
            pull, total = pull + say * error, total + say
        degrees += pull / total if total > 0 else 0.0
    return degrees


@inline
def cost_of_turning(own: Floats, run: int, degrees: float, pattern: Records) -> float:
    """What it costs a run to lie along the nearest line."""
    error, price = _nearest_line(own[run, 0] - degrees, pattern)
    return float(own[run, 1] * math.sin(math.radians(error)) ** 2 + price)


@helper
def proposed_angles(own: Floats, pattern: Records, period: float, given: float) -> Floats:
    """The given one, or for NaN those that lay a line of the pattern along a stiff run."""
    if not math.isnan(given):
        return np.full(1, given)
    keys = np.empty(len(own), np.float64)
    for run in range(len(own)):
        keys[run] = -own[run, 1]
    order, angles, count = sorting_order(keys), np.empty(_PROPOSERS * len(pattern), np.float64), 0
    for run in order[:_PROPOSERS]:
        for line in range(len(pattern)):
            degrees, is_new = own[run, 0] - pattern[line]["degrees"], True
            if pattern[line]["degrees"] - pattern[0]["degrees"] >= period - 1e-9:
                break
            for is_refined in (False, True):
                if is_new and is_refined:
                    degrees = turned_to_runs(own, degrees, pattern)
                for other in range(count):
                    is_new &= abs(apart(degrees, angles[other], period)) > _SAME
            angles[count] = degrees
            count += is_new
    return angles[:count]


@inline
def guessed_cost(own: Floats, degrees: float, pattern: Records) -> float:
    """What a pattern adds to the free runs' cost, where a run may become a flight of steps.

    k steps cost 2 (k - 1) corners and leave 1 / k² of the misfit.
    """
    total = 0.0
    for run in range(len(own)):
        cost = cost_of_turning(own, run, degrees, pattern)
        total += cost if cost < 1 else 3 * cost ** (1 / 3) - 2
    return total
