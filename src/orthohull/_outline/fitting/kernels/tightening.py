"""Turn walls to where they fit their points most tightly.

Points lie behind their wall, and only the outermost tell where it is. The area that a wall through
those adds is convex and piecewise linear in its slope, so crossing two tangents finds the least
exactly, in a few rounds. That is what traces a lattice to the last digit.
"""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._outline.fitting.kernels.placing import OUTSIDE, aim, height_of
from orthohull._outline.fitting.kernels.records import FREE
from orthohull._types import Floats, Ints, Records

# A slope of 22°. Least squares are not further off than that.
_MOST_SLOPE = 0.4
_MOST_ROUNDS, _MOST_ON_TOP = 12, 32
# A run leaves its axes if that saves an area of so many squares of its noise, and this share of
# what is left between it and its points. These were chosen with the prices in `searching`.
_LEAST_GAIN, _LEAST_SHARE = 1.1, 0.12
# The first to leave must be beyond doubt. It saves more than one row of a scan would, and rises by
# this share of the least step, which is more than lies between the rows of a square lattice.
_SURE_GAIN, _SURE_SHARE, _SURE_RISE = 3.0, 0.8, 0.85


class _Turn(NamedTuple):
    degrees: float
    gain: float  # the area that it saves
    # These two are for one run.
    left: float  # the area between the wall and the points after it
    rise: float  # how far one end moves beside the other


@inline
def _area_and_rise(places: Floats, starts: Ints, slope: float, top: Floats) -> tuple[float, float]:
    """The area under walls at the mean height of their outermost points, and its derivative.

    Rows of `places` are along and height, and `top` is room for such rows.
    """
    area = rise = 0.0
    for wall in range(len(starts) - 1):
        first, stop = starts[wall], starts[wall + 1]
        n_top, length = int(OUTSIDE * (stop - first)) + 1, places[stop - 1, 0] - places[first, 0]
        n_top = min(n_top, len(top))
        for rank in range(n_top):
            top[rank, 1] = -math.inf
        for index in range(first, stop):
            along, rank = places[index, 0], n_top - 1
            height = places[index, 1] - slope * along
            if height > top[rank, 1]:
                while rank and height > top[rank - 1, 1]:
                    top[rank, 0], top[rank, 1], rank = top[rank - 1, 0], top[rank - 1, 1], rank - 1
                top[rank, 0], top[rank, 1] = along, height
        for rank in range(n_top):
            area += abs(length) / n_top * top[rank, 1]
            rise -= abs(length) / n_top * top[rank, 0]
    return area, rise


@helper
def _places(runs: Records, family: int, pieces: Records, ring_starts: Ints) -> tuple[Floats, Ints]:
    """The pieces of a family's runs, each from its run's middle, and where each run starts."""
    n_pieces = count = 0
    for run in runs:
        n_pieces += run["size"]
    places, starts = np.empty((n_pieces, 2), np.float64), np.zeros(len(runs) + 1, np.int64)
    for run in runs:
        if run["family"] != family or run["size"] < 2:
            continue
        ring = pieces[ring_starts[run["ring"]] : ring_starts[run["ring"] + 1]]
        aim(run, ring)
        start, end = ring[run["first"]], ring[(run["first"] + run["size"] - 1) % len(ring)]
        middle_x, middle_y = 0.5 * (start["x"] + end["x"]), 0.5 * (start["y"] + end["y"])
        for index in range(run["size"]):
            piece = ring[(run["first"] + index) % len(ring)]
            x, y = piece["x"] - middle_x, piece["y"] - middle_y
            places[starts[count] + index, 0] = x * run["dx"] + y * run["dy"]
            places[starts[count] + index, 1] = height_of(x, y, run)
        starts[count + 1], count = starts[count] + run["size"], count + 1
    return places[: starts[count]], starts[: count + 1]


@helper
def _best_turn(runs: Records, family: int, pieces: Records, ring_starts: Ints) -> _Turn:
    """For the runs of a family."""
    (places, starts), top = (
        _places(runs, family, pieces, ring_starts),
        np.empty((_MOST_ON_TOP, 2), np.float64),
    )
    low, high, slope = -_MOST_SLOPE, _MOST_SLOPE, 0.0
    low_area, low_rise = _area_and_rise(places, starts, low, top)
    high_area, high_rise = _area_and_rise(places, starts, high, top)
    before = area = _area_and_rise(places, starts, slope, top)[0]
    for _ in range(_MOST_ROUNDS if low_rise < 0 < high_rise else 0):
        slope = (high_area - low_area + low_rise * low - high_rise * high) / (low_rise - high_rise)
        area, rise = _area_and_rise(places, starts, slope, top)
        if area <= low_area + low_rise * (slope - low) + 1e-15 or rise == 0:
            break
        if rise < 0:
            low, low_area, low_rise = slope, area, rise
        else:
            high, high_area, high_rise = slope, area, rise
    length, left = abs(places[-1, 0] - places[0, 0]) if len(places) else 0.0, area
    for index in range(len(places)):
        left -= length / len(places) * (places[index, 1] - slope * places[index, 0])
    return _Turn(-math.degrees(math.atan(slope)), before - area, left, abs(slope) * length)


@helper
def tighten(runs: Records, main: int, is_given: bool, pieces: Records, starts: Ints) -> float:
    """Turn each family, and each free run. Returns the degrees by which the main one turned."""
    n_families, main_turn = 0, 0.0
    for number in range(len(runs)):
        n_families = max(n_families, runs[number]["family"] + 1)
        if runs[number]["family"] == FREE:
            runs[number]["degrees"] += _best_turn(
                runs[number : number + 1], FREE, pieces, starts
            ).degrees
    for family in range(1 if is_given else 0, n_families):
        turn = _best_turn(runs, family, pieces, starts).degrees
        main_turn = turn if family == main else main_turn
        for run in runs:
            run["degrees"] += turn * (run["family"] == family)
    return main_turn


@helper
def free_tilted_runs(
    runs: Records, pieces: Records, starts: Ints, wobble: float, is_oblique: bool
) -> bool:
    """Free the runs whose points end in a tilted edge, which least squares see less well.

    Says if there were any. Two runs stay on their axes, which tells the result from a hand's work.
    """
    is_tilted, n_fixed = np.zeros(len(runs), np.bool_), 0
    for number in range(len(runs)):
        run = runs[number]
        n_fixed += run["family"] >= 0
        if run["family"] >= 0 and run["size"] > 2:
            turn = _best_turn(runs[number : number + 1], run["family"], pieces, starts)
            ring = pieces[starts[run["ring"]] : starts[run["ring"] + 1]]
            middle = ring[(run["first"] + run["size"] // 2) % len(ring)]
            noise = max(wobble, middle["noise"])
            if turn.gain > _LEAST_GAIN * noise * noise + _LEAST_SHARE * turn.left:
                is_tilted[number] = True
                least = max(_SURE_GAIN * noise * noise, _SURE_SHARE * turn.left)
                is_oblique |= turn.gain > least and turn.rise > max(
                    noise, _SURE_RISE * middle["least_step"]
                )
    n_freed = 0
    for number in range(len(runs) if is_oblique else 0):
        if is_tilted[number] and n_fixed - n_freed > 2:
            runs[number]["family"], n_freed = FREE, n_freed + 1
    return n_freed > 0
