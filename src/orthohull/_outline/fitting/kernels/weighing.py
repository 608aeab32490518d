"""A first split, in any directions. It measures the wobble, and finds a corner to start from."""

import math

import numpy as np

from orthohull._compiled.arithmetic import stagger, unit_vector
from orthohull._compiled.marking import helper, inline
from orthohull._compiled.sorting import sorting_order
from orthohull._outline.fitting.kernels.placing import joint_before
from orthohull._outline.fitting.kernels.splitting import running_sums, split_rings, spread_between
from orthohull._outline.kernels.records import Record
from orthohull._types import Floats, Ints, Records

# A wobble is this many times the median distance from the wall: from trough to crest, that holds
# 98 % of a normal scatter.
_WOBBLE = 7.0
# The search for it ends when it falls by less than a fifth.
_SETTLED, _MOST_ROUNDS = 0.8, 4
# With fewer pieces, a parabola would fit their wobble too.
_FEWEST_FOR_A_CURVE = 6
# Weights vary by this share from piece to piece, so that it is not rounding that breaks a tie.
_TIE_BREAK = 1e-4


@helper
def _start_at(ring: Records, first: int) -> None:
    before = np.empty(len(ring), ring.dtype)
    for index in range(len(ring)):
        before[index] = ring[index]
    for index in range(len(ring)):
        ring[index] = before[index + first - len(ring)]


@inline
def _furthest_joint(ring: Records) -> int:
    """From the ring's centre. That is nearly always at a corner."""
    centre_x = centre_y = length = most = 0.0
    for piece in ring:
        centre_x += piece["length"] * piece["x"]
        centre_y += piece["length"] * piece["y"]
        length += piece["length"]
    found = 0
    for index in range(len(ring)):
        x, y = joint_before(ring, index)
        square = (x - centre_x / length) ** 2 + (y - centre_y / length) ** 2
        if square > most * (1 + _TIE_BREAK**2):
            found, most = index, square
    return found


@inline
def _surest_corner(runs: Records) -> int:
    """The piece that begins the sharpest corner between two weighty runs."""
    found, most = 0, 0.0
    for number in range(len(runs)):
        run, before = runs[number], runs[number - 1]
        sine = math.sin(math.radians(run["degrees"] - before["degrees"]))
        sureness = sine * sine / (1 / run["weight"] + 1 / before["weight"])
        if sureness > most * (1 + _TIE_BREAK**2):
            found, most = run["first"], sureness
    return found


@inline
def end_of_ring(runs: Records, first: int) -> int:
    """Where the runs end that share a ring with this one."""
    stop = first
    while stop < len(runs) and runs[stop]["ring"] == runs[first]["ring"]:
        stop += 1
    return stop


@inline
def _off_the_curve(own: Records, x: float, y: float, degrees: float, distances: Floats) -> None:
    """How far a run's pieces lie from the parabola about its line, since a curve is no wobble."""
    (dx, dy), mean, square, moment = unit_vector(degrees), 0.0, 0.0, 0.0
    for index in range(len(own)):
        distances[index] = ((own[index]["x"] - x) * dx + (own[index]["y"] - y) * dy) ** 2
        mean += distances[index] / len(own)
    for index in range(len(own)):
        square += (distances[index] - mean) ** 2
        moment += (distances[index] - mean) * (
            (own[index]["x"] - x) * dy - (own[index]["y"] - y) * dx
        )
    bow = moment / square if len(own) >= _FEWEST_FOR_A_CURVE and square > 0 else 0.0
    for index in range(len(own)):
        height = (own[index]["x"] - x) * dy - (own[index]["y"] - y) * dx
        distances[index] = abs(height - bow * (distances[index] - mean))


@helper
def _median_distance(runs: Records, pieces: Records, starts: Ints, sums: Records) -> float:
    distances = np.empty(len(pieces), np.float64)
    for run in runs:
        first = starts[run["ring"]] + run["first"]
        stop = first + run["size"]
        spread = spread_between(sums[first], sums[stop])
        _off_the_curve(
            pieces[first:stop], spread.x, spread.y, run["degrees"], distances[first:stop]
        )
    sorting_order(distances)
    return float(distances[len(pieces) // 2])


@helper
def free_runs(pieces: Records, starts: Ints, shape: Record, lines: Records) -> Records:
    """The shape gets its wobble and the runs' cost, and each ring then starts at a corner.

    Too large a wobble leaves the boundary closer to the runs than such a wobble would. So it starts
    at the largest, and moves down to what is left. That of points is near their spacing, and is
    measured from there.
    """
    finest = math.inf
    for ring in range(len(starts) - 1):
        own = pieces[starts[ring] : starts[ring + 1]]
        _start_at(own, _furthest_joint(own))
        for index in range(len(own)):
            own[index]["length"] *= 1 + _TIE_BREAK * stagger(index * index)
            finest = min(finest, own[index]["noise"])
    shape["wobble"] = 0.0 if shape["is_inside"] else shape["most_wobble"]
    for turn in range(_MOST_ROUNDS):
        sums, before = running_sums(pieces, shape["wobble"]), max(shape["wobble"], finest)
        runs, shape["cost"] = split_rings(sums, starts, lines)
        most = shape["most_wobble"] if turn == 0 else shape["wobble"]
        if most > finest:
            shape["wobble"] = min(_WOBBLE * _median_distance(runs, pieces, starts, sums), most)
        if _SETTLED < max(shape["wobble"], finest) / before < 1 / _SETTLED:
            break
    first = 0
    while first < len(runs):
        ring, stop = runs[first]["ring"], end_of_ring(runs, first)
        _start_at(pieces[starts[ring] : starts[ring + 1]], _surest_corner(runs[first:stop]))
        first = stop
    return runs
