"""From the rims of shapes to a few walls.

1. Split each rim into straight runs, in any direction (`splitting`). If the samples lie inside
   the walls, favour the outer ones (`weighing`) and split again.
2. Set the prices by the error that is left, and find the directions that runs share (`families`).
3. Split once more, now that a shared direction is cheaper than one of a run's own.
4. Join the runs into walls (`joining`).
"""

import math

import numpy as np

from orthohull._compiled.marking import inline, kernel
from orthohull._outline.kernels.families import aim, find_families, refit_family
from orthohull._outline.kernels.joining import join_runs
from orthohull._outline.kernels.placing import Rules
from orthohull._outline.kernels.records import (
    ANY_LINE,
    CUT,
    FREE,
    LINE,
    NO_LINE,
    RUN,
    SAMPLE,
    record_type,
)
from orthohull._outline.kernels.splitting import split_rim
from orthohull._outline.kernels.weighing import favour_outermost, load_rim
from orthohull._types import Floats, Ints, Records

# A shape has `n_rings` rims from `first_ring` on, and `n_cuts` cuts from `first_cut` on.
# `radians` is its angle: given, or NaN until it is found.
SHAPE = record_type(
    "noise tolerance disorder inset radians", "first_ring n_rings first_cut n_cuts is_oblique"
)
# Where an edge starts, and its direction. That of a wall along a cut is NaN.
EDGE = record_type("x y radians")

_WEIGHING, _FINDING, _FINAL = range(3)
# A wall must take away more error than a chance dent leaves: one unit deep and four wide.
_WALL_PRICE = 4.0
# That price is for a house of this many walls, and for this mean square error along them.
# It grows with the error, and with the logarithm of the walls: more have more chances of luck.
_PLAIN_WALLS, _PLAIN_VARIANCE = 6, 0.05
# A corner that is not square costs this share of a direction.
_BEND = 0.25
# A shape that is known to have an oblique wall likely has more: a direction costs so many
# walls less.
_DISCOUNT = 0.5
# Samples inside a wall lie about as far from it as they scatter.
_LEAN = 1.1
_MOST_FAMILIES = 8


@inline
def _variance(runs: Records) -> float:
    """The mean square error along the runs. Each hides some in its own level and direction."""
    error = length = 0.0
    for index in range(len(runs)):
        error, length = error + runs[index]["error"], length + runs[index]["weight"]
    return max(error / max(length - 4 * len(runs), 0.25 * length), _PLAIN_VARIANCE)


@inline
def _put_edges(walls: Records, first: int, lines: Records, edges: Records, filled: int) -> int:
    """Those of the ring of walls that holds `first`, if any. Returns how many are now filled."""
    index = first
    while index >= 0:
        wall, edge = walls[index], edges[filled]
        line = lines[wall["line"]]
        edge["x"], edge["y"] = wall["start_x"], wall["start_y"]
        edge["radians"] = math.nan if line["family"] == CUT else line["radians"]
        if line["family"] == FREE:
            edge["radians"] = math.atan2(wall["dy"], wall["dx"])
        filled += 1
        if wall["step_line"] != NO_LINE:
            step = edges[filled]
            step["x"], step["y"] = wall["end_x"], wall["end_y"]
            step["radians"] = lines[wall["step_line"]]["radians"]
            filled += 1
        index = -1 if wall["after"] == first else wall["after"]
    return filled


@kernel(plain_us=lambda xy, *_: 900 * len(xy))
def regularise_shapes(
    xy: Floats,
    starts: Ints,
    shapes: Records,
    cuts: Records,
    pattern: Records,
    is_auto: bool,
    is_inside: bool,
    edges: Records,
    sizes: Ints,
) -> None:
    """Fill `edges`, which has room for two for each sample, and count each ring's in `sizes`.

    Ring r is xy[starts[r]:starts[r + 1]]. One that collapses gets no edges.
    """
    rims, runs = np.empty(len(xy), SAMPLE), np.empty(len(xy), RUN)
    run_starts, filled = np.empty(len(starts), np.int64), 0
    for number in range(len(shapes)):
        shape = shapes[number]
        first, stop = shape["first_ring"], shape["first_ring"] + shape["n_rings"]
        if first == stop:
            continue
        x, y, noise = xy[starts[first], 0], xy[starts[first], 1], shape["noise"]
        for ring in range(first, stop):
            start, end = starts[ring], starts[ring + 1]
            load_rim(xy[start:end], x, y, noise, rims[start:end])

        n_lines = first_shared = 1 + shape["n_cuts"]
        lines = np.zeros(n_lines + (_MOST_FAMILIES if is_auto else 1) * len(pattern), LINE)
        free, price, bend, n_runs = lines[ANY_LINE], _WALL_PRICE, 0.0, 0
        free["family"], free["price"] = FREE, price
        for index in range(1, n_lines):
            line, cut = lines[index], cuts[shape["first_cut"] + index - 1]
            aim(line, cut["radians"])
            line["level"] = ((cut["x"] - x) * line["dy"] - (cut["y"] - y) * line["dx"]) / noise
            line["family"], line["price"] = CUT, 0.5 * price  # It has no level to choose.
        for stage in range(_WEIGHING if is_inside else _FINDING, _FINAL + 1):
            n_runs = 0
            for ring in range(first, stop):
                run_starts[ring], rim = n_runs, rims[starts[ring] : starts[ring + 1]]
                n_runs += split_rim(rim, lines[:n_lines], price, bend, runs[n_runs:])
                if stage == _WEIGHING:
                    favour_outermost(runs[run_starts[ring] : n_runs], rim)
            if stage == _FINDING:
                # Errors along a wall hang together: a row of the scan, or of pixels, can tilt all
                # of it. So another direction must also take away as much error as there is.
                slack = _variance(runs[:n_runs])
                price *= slack / _PLAIN_VARIANCE * math.log(max(n_runs, 4)) / math.log(_PLAIN_WALLS)
                # A lattice's gaps have a limit, but those among random points have none.
                own = price * (1 + shape["disorder"] - _DISCOUNT * shape["is_oblique"])
                angle, bend = shape["radians"], _BEND * own
                n_lines = find_families(runs[:n_runs], lines, n_lines, pattern, angle, own, slack)
                for index in range(first_shared, n_lines):
                    lines[index]["price"] = price
                free["price"], free["slack"] = price + own if is_auto else math.inf, slack
        run_starts[stop], lines = n_runs, lines[:n_lines]
        for family in range(0 if math.isnan(shape["radians"]) else 1, lines[-1]["family"] + 1):
            refit_family(runs[:n_runs], lines, family)
        shape["radians"] = lines[first_shared]["radians"] - pattern[0]["radians"]

        tolerance = shape["tolerance"] / noise
        # Points leave ragged detail, which grows with the price; and a cost is a length cubed.
        growth = max(price / _WALL_PRICE, 1.0) ** (1 / 3) if is_inside else 1.0
        rules = Rules(
            tolerance,
            tolerance * growth,
            _LEAN if is_inside else 0.0,
            shape["inset"] / noise,
            (free["price"] - price) / _WALL_PRICE if is_inside else math.inf,
        )
        for ring in range(first, stop):
            walls, before = runs[run_starts[ring] : run_starts[ring + 1]], filled
            rim = rims[starts[ring] : starts[ring + 1]]
            wall = join_runs(walls, rim, lines, rules)
            filled = _put_edges(walls, wall, lines, edges, filled)
            for index in range(before, filled):
                edge = edges[index]
                edge["x"], edge["y"] = x + edge["x"] * noise, y + edge["y"] * noise
            sizes[ring] = filled - before
