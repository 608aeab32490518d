"""Split a rim into the runs that describe it most cheaply, by dynamic programming.

A run costs its squared distances from its line, and a price. So a corner or a direction
appears only where it takes away more error than noise would.
"""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._outline.kernels.placing import NEAR_A_CUT
from orthohull._outline.kernels.records import CUT, FREE, Record, record_type
from orthohull._types import Records

_SUMS = record_type("weight x y xx xy yy")
# The cheapest way to `enter` a line at a sample, and where the best run that ends there `began`.
_STATE = record_type("enter", "came_from began")
_OPENING = record_type("cost", "first")
# Along a straight wall any sample might yet prove to be a corner. Keeping only the likeliest
# makes the time linear.
_MOST_OPENINGS = 12


class _Spread(NamedTuple):
    """Samples' weight and centre, and their squared distances from it along an axis."""

    weight: float
    x: float
    y: float
    mean: float  # over all axes
    stretch: float  # the excess along x
    shear: float  # the excess along the diagonal


@inline
def _spread(low: Record, high: Record) -> _Spread:
    """Of the samples between two running sums."""
    weight = high["weight"] - low["weight"]
    share = 1 / weight
    x, y = (high["x"] - low["x"]) * share, (high["y"] - low["y"]) * share
    xx = high["xx"] - low["xx"] - weight * x * x
    yy = high["yy"] - low["yy"] - weight * y * y
    xy = high["xy"] - low["xy"] - weight * x * y
    return _Spread(weight, x, y, 0.5 * (xx + yy), 0.5 * (xx - yy), xy)


@inline
def along_line(stretch: float, shear: float, line: Record) -> float:
    """How much more of a run's spread lies along a line than on average."""
    dx, dy = line["dx"], line["dy"]
    along: float = stretch * (dx * dx - dy * dy) + shear * 2 * dx * dy
    return along


@inline
def _run_cost(low: Record, high: Record, line: Record) -> float:
    spread = _spread(low, high)
    cost: float = spread.mean + line["slack"] * spread.weight
    if line["family"] == FREE:
        return cost - math.sqrt(spread.stretch**2 + spread.shear**2)
    if line["family"] == CUT:
        offset = abs(spread.x * line["dy"] - spread.y * line["dx"] - line["level"])
        cost += spread.weight * max(offset - NEAR_A_CUT, 0.0) ** 2
    return cost - along_line(spread.stretch, spread.shear, line)


@inline
def _turn_price(lines: Records, before: int, after: int, step: float, bend: float) -> float:
    """Parallel walls need a step between them, and a corner that is not square must be earned."""
    if before == after and lines[after]["family"] != FREE:
        return step
    is_cut = lines[before]["family"] == CUT or lines[after]["family"] == CUT
    return 0.0 if is_cut or (lines[before]["mate"] == after and before != after) else bend


@helper
def split_rim(rim: Records, lines: Records, step: float, bend: float, runs: Records) -> int:
    """Put the runs in `runs`, last first, and count them. The rim should start at a corner."""
    size, n_lines = len(rim), len(lines)
    sums = np.zeros(size + 1, _SUMS)
    for index in range(size):
        x, y, weight = rim[index]["x"], rim[index]["y"], rim[index]["weight"]
        low, high = sums[index], sums[index + 1]
        high["weight"] = low["weight"] + weight
        high["x"], high["y"] = low["x"] + weight * x, low["y"] + weight * y
        high["xx"], high["yy"] = low["xx"] + weight * x * x, low["yy"] + weight * y * y
        high["xy"] = low["xy"] + weight * x * y

    states = np.zeros((size + 1) * n_lines, _STATE)
    openings = np.zeros(n_lines * _MOST_OPENINGS, _OPENING)
    counts, totals = np.zeros(n_lines, np.int64), np.zeros(n_lines, np.float64)
    for stop in range(size + 1):
        for line in range(n_lines if stop else 0):
            totals[line] = math.inf
            for slot in range(line * _MOST_OPENINGS, line * _MOST_OPENINGS + counts[line]):
                first = openings[slot]["first"]
                cost = states[first * n_lines + line]["enter"]
                cost += _run_cost(sums[first], sums[stop], lines[line])
                openings[slot]["cost"] = cost
                if cost < totals[line]:
                    totals[line], states[stop * n_lines + line]["began"] = cost, first
        for line in range(n_lines):
            state, enter = states[stop * n_lines + line], math.inf if stop else 0.0
            for before in range(n_lines):
                cost = totals[before] + _turn_price(lines, before, line, step, bend)
                if cost < enter:
                    enter, state["came_from"] = cost, before
            state["enter"] = enter + lines[line]["price"]
            # A run that costs more than starting afresh here will never catch up.
            base = kept = worst = line * _MOST_OPENINGS
            for slot in range(base, base + counts[line]):
                if openings[slot]["cost"] < state["enter"]:
                    openings[kept] = openings[slot]
                    worst = kept if openings[kept]["cost"] > openings[worst]["cost"] else worst
                    kept += 1
            openings[kept if kept - base < _MOST_OPENINGS else worst]["first"] = stop
            counts[line] = min(kept - base + 1, _MOST_OPENINGS)

    line = count = 0
    for other in range(n_lines):
        line = other if totals[other] < totals[line] else line
    while size:
        run, first = runs[count], states[size * n_lines + line]["began"]
        run["first"], run["stop"], run["line"] = first, size, line
        spread = _spread(sums[first], sums[size])
        run["weight"], run["stretch"], run["shear"] = spread.weight, spread.stretch, spread.shear
        run["error"] = spread.mean - math.sqrt(spread.stretch**2 + spread.shear**2)
        size, line, count = first, states[first * n_lines + line]["came_from"], count + 1
    return count
