"""From the rings of each shape to its corners: weigh, search, tighten and join."""

import math

import numpy as np

from orthohull._compiled.arithmetic import plain_angle
from orthohull._compiled.growing import with_room_for
from orthohull._compiled.marking import helper, inline, kernel
from orthohull._outline.fitting.kernels.boxes import (
    angle_of_least_box,
    area_of,
    area_within,
    box_walls,
)
from orthohull._outline.fitting.kernels.corners import Joinery
from orthohull._outline.fitting.kernels.joining import join_runs
from orthohull._outline.fitting.kernels.placing import crossing
from orthohull._outline.fitting.kernels.records import CORNER, CUT
from orthohull._outline.fitting.kernels.searching import (
    FIRST_OBLIQUE,
    Problem,
    best_along_pattern,
    best_with_own_directions,
    lines_at,
)
from orthohull._outline.fitting.kernels.splitting import running_sums
from orthohull._outline.fitting.kernels.tightening import free_tilted_runs, tighten
from orthohull._outline.fitting.kernels.turning import apart
from orthohull._outline.fitting.kernels.weighing import end_of_ring, free_runs
from orthohull._outline.kernels.records import Record
from orthohull._types import Ints, Records

# In radians: what rounding leaves in an angle that comes from sums of squares.
_ROUNDING = 1e-12
# Walls that enclose less or more than this times their ring's area have not followed it.
_LEAST_AREA, _MOST_AREA = 0.5, 3.0


@inline
def _set_angle(shape: Record, degrees: float, runs: Records, pattern: Records) -> None:
    """Walls at 30° get exactly that, and those along the pattern exactly their line."""
    shape["degrees"] = plain_angle(math.radians(degrees % 180), _ROUNDING, 180.0)
    for run in runs:
        for line in pattern:
            error = apart(run["degrees"], degrees + line["degrees"], 180.0)
            if run["family"] >= 0 and abs(error) < 1e3 * _ROUNDING:
                run["degrees"] = shape["degrees"] + line["degrees"]


@helper
def _joinery(ring: Records, lines: Records, shape: Record) -> Joinery:
    noise = math.inf
    for piece in ring:
        noise = min(noise, max(piece["noise"], shape["wobble"]))
    return Joinery(ring, lines, noise, shape["is_inside"] > 0, shape["tolerance"])


@helper
def _without_steps(
    runs: Records, pieces: Records, starts: Ints, shape: Record, lines: Records
) -> Records:
    """The runs that are left once they have been joined. They replace those given."""
    first = count = 0
    for ring in range(len(starts) - 1):
        stop = end_of_ring(runs, first)
        joinery = _joinery(pieces[starts[ring] : starts[ring + 1]], lines, shape)
        walls = join_runs(runs[first:stop], joinery)
        for wall in walls if len(walls) else runs[first:stop]:
            if wall["size"]:
                runs[count], count = wall, count + 1
        first = stop
    return runs[:count]


@helper
def _best_runs(
    pieces: Records,
    starts: Ints,
    shape: Record,
    cuts: Records,
    pattern: Records,
    period: float,
    is_auto: bool,
) -> Records:
    """The shape gets their angle and cost."""
    free = free_runs(pieces, starts, shape, lines_at(np.empty(0, np.float64), pattern, cuts, 0.0))
    sums, is_given = running_sums(pieces, shape["wobble"]), not math.isnan(shape["degrees"])
    problem = Problem(sums, starts, free, pattern, cuts, shape["degrees"])
    best, is_oblique = best_along_pattern(problem, period), False
    # No directions cost less than free ones.
    if is_auto and best.cost > shape["cost"] + FIRST_OBLIQUE:
        other = best_with_own_directions(problem)
        is_oblique = other.cost < best.cost
        best = other if is_oblique else best
    runs, shape["cost"], degrees, main = best
    if shape["is_inside"]:
        # The rows of a scan look like a flight of low steps, at an angle of their own.
        runs = _without_steps(
            runs,
            pieces,
            starts,
            shape,
            lines_at(np.full(1 - is_auto, degrees), pattern, cuts[:0], math.inf),
        )
        degrees += tighten(runs, main, is_given, pieces, starts)
        if is_auto and free_tilted_runs(runs, pieces, starts, shape["wobble"], is_oblique):
            degrees += tighten(runs, main, is_given, pieces, starts)
    if not is_given:
        _set_angle(shape, degrees, runs, pattern)
    return runs


@kernel(plain_us=lambda pieces, *_: 500 * len(pieces))
def fit_shapes(
    pieces: Records,
    starts: Ints,
    shapes: Records,
    cuts: Records,
    pattern: Records,
    period: float,
    pair: tuple[float, float],
    is_auto: bool,
) -> Records:
    """Each CORNER of each ring. Ring r is pieces[starts[r]:starts[r + 1]], which get reordered.

    With `is_auto` the pattern is right angles, and further directions may be bought. A ring that
    is too small for walls gets a box along the `pair` of lines.
    """
    corners, count = np.empty(8 * len(starts), CORNER), 0
    for shape in shapes:
        first_ring, n_rings = shape["first_ring"], shape["stop_ring"] - shape["first_ring"]
        if n_rings == 0:
            continue
        own, own_starts = (
            pieces[starts[first_ring] : starts[first_ring + n_rings]],
            np.empty(n_rings + 1, np.int64),
        )
        for number in range(n_rings + 1):
            own_starts[number] = starts[first_ring + number] - starts[first_ring]
        is_given, is_inside = not math.isnan(shape["degrees"]), shape["is_inside"] > 0
        own_cuts = cuts[shape["first_cut"] : shape["stop_cut"]]
        runs, first = _best_runs(own, own_starts, shape, own_cuts, pattern, period, is_auto), 0
        lines = lines_at(np.full(1 - is_auto, shape["degrees"]), pattern, cuts[:0], math.inf)
        for number in range(n_rings):
            ring, stop = own[own_starts[number] : own_starts[number + 1]], end_of_ring(runs, first)
            joinery = _joinery(ring, lines, shape)
            walls, area, first = join_runs(runs[first:stop], joinery), area_within(ring), stop
            is_followed = _LEAST_AREA * area**2 < area_of(walls) * area < _MOST_AREA * area**2
            if shape["is_boxed"] or not is_followed:
                if n_rings == 1 and not is_given:
                    _set_angle(shape, angle_of_least_box(ring, pair), runs[:0], pattern)
                walls = box_walls(ring, shape["degrees"], pair, is_inside)
            corners = with_room_for(corners, count, len(walls))
            for side in range(len(walls)):
                corner, wall = corners[count + side], walls[side]
                corner["x"], corner["y"] = crossing(walls[side - 1], wall)
                corner["degrees"] = math.nan if wall["family"] == CUT else wall["degrees"]
                corner["ring"] = first_ring + number
            count += len(walls)
    return corners[:count]
