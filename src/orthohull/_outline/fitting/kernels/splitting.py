"""Split a ring of pieces into the runs of least cost, by dynamic programming.

A run costs its misfit, one corner, and the price of its line. So a corner or a direction appears
only where it takes away more misfit than noise would.
"""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._outline.fitting.kernels.records import CUT, FREE, RUN
from orthohull._outline.kernels.records import Record, record_type
from orthohull._types import Ints, Records

_SUMS = record_type("weight x y xx xy yy")
# For a line at a piece: where the best run that ends there `began`, and the line that one which
# begins there should follow `after`.
_STATE = record_type("", "began after")
# A run that may yet be the best: what it cost to `enter` at piece `first`, and its `cost` so far.
_OPENING = record_type("enter cost", "first")
# Along a straight wall any piece might yet prove to be a corner. Keeping only the likeliest makes
# the time linear.
MOST_OPENINGS = 10
# Costs this close are equal, and the first wins.
_TIE = 1e-7


class _Spread(NamedTuple):
    """Pieces' weight and centre, and their squared distances from it along an axis."""

    weight: float
    x: float
    y: float
    mean: float  # over all axes
    stretch: float  # the excess along x
    shear: float  # the excess along the diagonal


@helper
def running_sums(pieces: Records, wobble: float) -> Records:
    """Of the weights and their moments. A piece's weight is its length over its noise cubed."""
    sums = np.zeros(len(pieces) + 1, _SUMS)
    for index in range(len(pieces)):
        piece, low, high = pieces[index], sums[index], sums[index + 1]
        x, y, dx, dy = piece["x"], piece["y"], piece["dx"], piece["dy"]
        noise = max(piece["noise"], wobble) * piece["leeway"]
        weight = piece["length"] / (noise * noise * noise)
        high["weight"] = low["weight"] + weight
        high["x"], high["y"] = low["x"] + weight * x, low["y"] + weight * y
        high["xx"] = low["xx"] + weight * (x * x + dx * dx / 12)
        high["yy"] = low["yy"] + weight * (y * y + dy * dy / 12)
        high["xy"] = low["xy"] + weight * (x * y + dx * dy / 12)
    return sums


@inline
def spread_between(low: Record, high: Record) -> _Spread:
    weight = high["weight"] - low["weight"]
    share = 1 / weight
    x, y = (high["x"] - low["x"]) * share, (high["y"] - low["y"]) * share
    xx = high["xx"] - low["xx"] - weight * x * x
    yy = high["yy"] - low["yy"] - weight * y * y
    xy = high["xy"] - low["xy"] - weight * x * y
    return _Spread(weight, x, y, 0.5 * (xx + yy), 0.5 * (xx - yy), xy)


@inline
def along_line(stretch: float, shear: float, dx: float, dy: float) -> float:
    """How much more of a run's spread lies along a line than on average."""
    return stretch * (dx * dx - dy * dy) + shear * 2 * dx * dy


@inline
def _misfit(low: Record, high: Record, line: Record) -> float:
    spread = spread_between(low, high)
    if line["family"] == FREE:
        return spread.mean - math.sqrt(spread.stretch**2 + spread.shear**2)
    misfit = spread.mean - along_line(spread.stretch, spread.shear, line["dx"], line["dy"])
    if line["family"] == CUT:
        offset = abs(spread.x * line["dy"] - spread.y * line["dx"] - line["level"])
        misfit += spread.weight * max(offset - line["reach"], 0.0) ** 2
    return misfit


@helper
def _cheapest_states(sums: Records, lines: Records, states: Records) -> tuple[float, int]:
    """Fill in the states of one ring. Returns its least cost, and the line of its last run."""
    n_lines, least, best = len(lines), 0.0, -1
    openings, counts = np.empty(n_lines * MOST_OPENINGS, _OPENING), np.zeros(n_lines, np.int64)
    totals = np.empty(n_lines, np.float64)
    for stop in range(len(sums)):
        least = second_least = math.inf if stop else 0.0
        best = second = -1
        for line in range(n_lines):
            total, base = math.inf, line * MOST_OPENINGS
            for slot in range(base, base + counts[line]):
                opening = openings[slot]
                cost = opening["enter"] + _misfit(sums[opening["first"]], sums[stop], lines[line])
                opening["cost"] = cost
                if cost < total - _TIE:
                    total, states[stop * n_lines + line]["began"] = cost, opening["first"]
            totals[line] = total
            if total < least - _TIE:
                second_least, second, least, best = least, best, total, line
            elif total < second_least - _TIE:
                second_least, second = total, line
        for line in range(n_lines):
            # Two walls along one line cannot meet.
            is_parallel = line == best and lines[line]["family"] != FREE
            enter, after = (second_least, second) if is_parallel else (least, best)
            enter, mate = enter + lines[line]["bend"] * (stop > 0), lines[line]["mate"]
            if mate >= 0 and totals[mate] <= enter + _TIE:
                enter, after = totals[mate], mate
            enter += 1 + lines[line]["price"]
            states[stop * n_lines + line]["after"] = after
            # A run that costs more than starting afresh here will never catch up.
            base = kept = worst = line * MOST_OPENINGS
            for slot in range(base, base + counts[line]):
                if openings[slot]["cost"] < enter - _TIE:
                    openings[kept] = openings[slot]
                    worst = (
                        kept if openings[kept]["cost"] > openings[worst]["cost"] + _TIE else worst
                    )
                    kept += 1
            opening = openings[kept if kept - base < MOST_OPENINGS else worst]
            opening["first"], opening["enter"] = stop, enter
            counts[line] = min(kept - base + 1, MOST_OPENINGS)
    return least, best


@helper
def split_rings(sums: Records, starts: Ints, lines: Records) -> tuple[Records, float]:
    """Each RUN of each ring, and the cost of all. A ring's first piece begins a run."""
    runs, total = np.zeros(len(sums), RUN), 0.0
    first_run = len(runs)
    for ring in range(len(starts) - 2, -1, -1):
        own = sums[starts[ring] : starts[ring + 1] + 1]
        states, stop = np.zeros(len(own) * len(lines), _STATE), len(own) - 1
        cost, number = _cheapest_states(own, lines, states)
        total += cost
        while stop:
            first_run -= 1
            run, line, first = (
                runs[first_run],
                lines[number],
                states[stop * len(lines) + number]["began"],
            )
            spread = spread_between(own[first], own[stop])
            run["first"], run["size"], run["ring"] = first, stop - first, ring
            run["weight"], run["stretch"], run["shear"] = (
                spread.weight,
                spread.stretch,
                spread.shear,
            )
            run["error"] = spread.mean - math.sqrt(spread.stretch**2 + spread.shear**2)
            run["family"], run["degrees"], run["level"] = (
                line["family"],
                line["degrees"],
                line["level"],
            )
            if line["family"] == FREE:
                run["degrees"] = math.degrees(0.5 * math.atan2(spread.shear, spread.stretch))
            stop, number = first, states[first * len(lines) + number]["after"]
    return runs[first_run:], total
