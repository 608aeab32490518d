"""Search for the directions and the runs of least cost.

The prices were chosen together, on the buildings that docs/benchmarks.md names.
"""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled.arithmetic import unit_vector
from orthohull._compiled.marking import helper, inline
from orthohull._compiled.sorting import sorting_order
from orthohull._outline.fitting.kernels.records import CUT, FREE, LINE
from orthohull._outline.fitting.kernels.splitting import split_rings
from orthohull._outline.fitting.kernels.turning import (
    apart,
    cost_of_turning,
    guessed_cost,
    own_directions,
    proposed_angles,
    turned_to_runs,
)
from orthohull._types import Floats, Ints, Records

# For each pair of axes after the first, and for each wall that takes a direction of its own.
DIRECTION = 0.4
# For the first wall that is off the main axes, since most buildings have none. At this price chance
# tilts a wall in about one right-angled house in a hundred.
FIRST_OBLIQUE = 1.0
# That wall must leave the axes by this times the noise: more than the gap between two rows.
_SURE_RISE = 1.6
# Any handful of points is roughly a triangle, and hardly a building is.
_TRIANGLE = 2.0
# Axes are tried if their runs would save this share of a direction's price. A run saves all of it
# if it lies along them, and is stiff enough to notice a turn of this many radians.
_WORTH_SHARING, _NOTICED = 0.7, math.radians(4)
# These bound the time. An angle is tried if it is guessed to cost at most this times the best.
_MOST_AXES, _MOST_ANGLES, _WORTH_TRYING = 12, 3, 1.3
# Degrees. After a larger turn the runs may end elsewhere, so the rings are split again.
_SLIGHT_TURN = 1.0
# Costs this close are equal, and the first wins.
_TIE = 1e-6


class Problem(NamedTuple):
    """One shape, weighed."""

    sums: Records  # see `running_sums`
    starts: Ints  # of its rings among the pieces
    free: Records  # its runs where any direction is free
    pattern: Records  # the lines that walls may take, in degrees from the angle
    cuts: Records  # the lines along which the data ends
    degrees: float  # the angle, or NaN if it is to be found


class Solution(NamedTuple):
    runs: Records
    cost: float
    degrees: float
    main: int  # the family at those degrees


@helper
def lines_at(angles: Floats, pattern: Records, cuts: Records, free_price: float) -> Records:
    """The pattern at each angle, the edges of the data, and at a finite price any direction."""
    n_fixed = len(angles) * len(pattern)
    lines = np.zeros(n_fixed + len(cuts) + (free_price < math.inf), LINE)
    for number in range(len(lines)):
        line = lines[number]
        if number < n_fixed:
            family, given = number // len(pattern), pattern[number % len(pattern)]
            line["degrees"], line["family"] = angles[family] + given["degrees"], family
            line["dx"], line["dy"] = unit_vector(line["degrees"])
            line["price"], line["bend"] = given["price"], given["bend"]
            line["mate"] = given["mate"] + family * len(pattern) if given["mate"] >= 0 else -1
        elif number < n_fixed + len(cuts):
            lines[number] = cuts[number - n_fixed]
        else:
            line["family"], line["price"] = FREE, free_price
            line["mate"], line["bend"] = -1, pattern[0]["bend"] * (n_fixed > 0)
    return lines


@helper
def _turn_families(problem: Problem, runs: Records, angles: Floats) -> tuple[float, float]:
    """Turn each family to its own runs. Returns the largest turn, and the cost that is saved."""
    largest = saved = 0.0
    for family in range(0 if math.isnan(problem.degrees) else 1, len(angles)):
        own = own_directions(runs)
        for number in range(len(runs)):
            own[number, 1] *= runs[number]["family"] == family
        turn = turned_to_runs(own, angles[family], problem.pattern) - angles[family]
        for number in range(len(runs)):
            if runs[number]["family"] == family:
                before = math.radians(own[number, 0] - runs[number]["degrees"])
                after = before - math.radians(turn)
                saved += own[number, 1] * (math.sin(before) ** 2 - math.sin(after) ** 2)
                runs[number]["degrees"] += turn
        angles[family] += turn
        largest = max(largest, abs(turn))
    return largest, saved


@helper
def _split_and_turn(problem: Problem, angles: Floats, free_price: float) -> tuple[Records, float]:
    """The runs and their cost. The `angles` that were not given are refined."""
    for _ in range(2):
        lines = lines_at(angles, problem.pattern, problem.cuts, free_price)
        runs, cost = split_rings(problem.sums, problem.starts, lines)
        turn, saved = _turn_families(problem, runs, angles)
        if turn < _SLIGHT_TURN:
            break
    return runs, cost - saved


@helper
def best_along_pattern(problem: Problem, period: float) -> Solution:
    own, pattern = own_directions(problem.free), problem.pattern
    angles = proposed_angles(own, pattern, period, problem.degrees)
    guesses = np.empty(len(angles), np.float64)
    for number in range(len(angles)):
        guesses[number] = guessed_cost(own, angles[number], pattern)
    order, best = sorting_order(guesses), Solution(problem.free, math.inf, 0.0, 0)
    for rank in range(min(len(angles), _MOST_ANGLES)):
        if guesses[rank] > _WORTH_TRYING * guesses[0] + 1:
            break
        angle = angles[order[rank] : order[rank] + 1]
        runs, cost = _split_and_turn(problem, angle, math.inf)
        if cost < best.cost - _TIE:
            best = Solution(runs, cost, angle[0], 0)
    return best


@inline
def _saving(own: Floats, degrees: float, square: Records) -> float:
    """In prices of a direction, by the runs that take these axes."""
    total = 0.0
    for run in range(len(own)):
        sureness = min(own[run, 1] * _NOTICED**2 / DIRECTION, 1.0)
        total += sureness * max(1 - cost_of_turning(own, run, degrees, square) / DIRECTION, 0.0)
    return total


@helper
def _shared_axes(problem: Problem) -> Floats:
    """The angle that saves most, then that which saves the other runs most, and so on."""
    own, angles = own_directions(problem.free), np.empty(_MOST_AXES, np.float64)
    for count in range(_MOST_AXES):
        most, angles[count] = _WORTH_SHARING if count else -1.0, math.nan
        given = math.nan if count else problem.degrees
        for degrees in proposed_angles(own, problem.pattern, 90.0, given):
            saving = _saving(own, degrees, problem.pattern)
            if saving > most + _TIE:
                angles[count], most = degrees, saving
        if math.isnan(angles[count]):
            return angles[:count]
        for run in range(len(own)):
            own[run, 1] *= cost_of_turning(own, run, angles[count], problem.pattern) >= DIRECTION
    return angles


@inline
def _is_surely_oblique(runs: Records, degrees: float) -> bool:
    """The last row of a scan looks like a wall, which may lie anywhere in the gap to the next."""
    for run in runs:
        length = math.sqrt(24 * math.sqrt(run["stretch"] ** 2 + run["shear"] ** 2) / run["weight"])
        rise = length * abs(math.sin(math.radians(apart(run["degrees"], degrees, 90.0))))
        # A run's weight is its length over its noise cubed.
        if run["family"] != CUT and rise**3 * run["weight"] > _SURE_RISE**3 * length:
            return True
    return False


@helper
def best_with_own_directions(problem: Problem) -> Solution:
    """Walls share any number of right-angled patterns, or go their own way."""
    angles, is_given = _shared_axes(problem), not math.isnan(problem.degrees)
    runs, cost = _split_and_turn(problem, angles, DIRECTION)
    weights, main = np.zeros(len(angles), np.float64), 0
    for run in runs:
        if run["family"] >= 0:
            weights[run["family"]] += run["weight"]
    for family in range(len(angles)):
        main = family if weights[family] > weights[main] and not is_given else main
    for family in range(len(angles)):
        cost += DIRECTION * (family != main and weights[family] > 0)
    if not _is_surely_oblique(runs, angles[main]):
        cost = math.inf
    return Solution(runs, cost + FIRST_OBLIQUE + _TRIANGLE * (len(runs) < 4), angles[main], main)
