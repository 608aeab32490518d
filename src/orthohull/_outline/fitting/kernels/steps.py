"""Remove the steps that are too small. The walls of a ring are a linked list."""

import math

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._outline.fitting.kernels.corners import (
    PARALLEL,
    SQUARISH,
    Joinery,
    bend,
    cross_nearby,
)
from orthohull._outline.fitting.kernels.placing import (
    cosine_between,
    crossing,
    height_of,
    place,
    sine_between,
)
from orthohull._outline.fitting.kernels.records import CUT
from orthohull._outline.kernels.records import Record
from orthohull._types import Records

# Lengths this close are equal.
_SAME = 1e-8
# Each pass removes every step that is the smallest among the walls that its removal may change.
_MOST_PASSES, _NEIGHBOURS = 64, 3
# As shares of the tolerance: a lower step can always go, and a wall may leave its pieces so far.
_NEEDLESS, _FURTHEST = 0.25, 0.85
# A step that stays is made this times the least, to leave no doubt.
_AMPLE = 1.01


@inline
def _least_step(wall: Record, ring: Records) -> float:
    piece = ring[(wall["first"] + wall["size"] // 2) % len(ring)]
    # It shrinks last, so that a second pass finds no step to remove.
    return float(piece["least_step"] * min(4 * piece["leeway"], 1.0))


@inline
def _unlink(walls: Records, number: int) -> None:
    wall = walls[number]
    walls[wall["before"]]["after"], walls[wall["after"]]["before"] = wall["after"], wall["before"]
    wall["is_gone"] = True


@inline
def _mean_level(wall: Record, other: Record) -> float:
    length, other_length = abs(wall["length"]) + _SAME, abs(other["length"]) + _SAME
    return float(
        wall["level"] + (other["level"] - wall["level"]) * other_length / (length + other_length)
    )


@helper
def _merge(walls: Records, number: int, other: int, joinery: Joinery) -> None:
    """Two walls that head the same way become one, in the direction of the weightier."""
    wall, after, size = walls[number], walls[other], len(joinery.ring)
    level, is_parallel = _mean_level(wall, after), abs(sine_between(wall, after)) < PARALLEL
    if after["family"] == CUT or (after["weight"] > wall["weight"] and wall["family"] != CUT):
        wall["family"], wall["degrees"] = after["family"], after["degrees"]
        wall["dx"], wall["dy"], wall["level"] = after["dx"], after["dy"], after["level"]
    wall["size"] = min((after["first"] - wall["first"]) % size + after["size"], size)
    wall["weight"] += after["weight"]
    _unlink(walls, other)
    wall["length"] = abs(wall["length"]) + abs(after["length"])
    if joinery.is_inside or not is_parallel:
        place(wall, joinery.ring, joinery.is_inside, joinery.tolerance)
    elif wall["family"] != CUT:  # A slot that was closed between the two has no say.
        wall["level"] = level


@inline
def _can_merge(walls: Records, before: Record, after: Record) -> bool:
    """Whichever direction wins, it must still cross the walls beyond."""
    one, other = walls[before["before"]], walls[after["after"]]
    return min(abs(sine_between(one, after)), abs(sine_between(before, other))) > PARALLEL


@inline
def _measure(walls: Records, number: int) -> float:
    """A wall's length, which is negative if its neighbours have crossed before they reach it."""
    wall = walls[number]
    before, after = walls[wall["before"]], walls[wall["after"]]
    (start_x, start_y), (end_x, end_y) = crossing(before, wall), crossing(wall, after)
    length = (end_x - start_x) * wall["dx"] + (end_y - start_y) * wall["dy"]
    is_step = cosine_between(before, after) > SQUARISH
    return float(
        abs(length) if is_step and abs(cosine_between(before, wall)) < SQUARISH else length
    )


@helper
def _remove(walls: Records, number: int, joinery: Joinery) -> bool:
    """Take a short wall out, if its neighbours can do without it."""
    wall = walls[number]
    before, after = walls[wall["before"]], walls[wall["after"]]
    is_parallel = abs(sine_between(before, after)) < PARALLEL
    if cross_nearby(before, after, joinery):
        _unlink(walls, number)
    elif cosine_between(before, after) > 0:
        if is_parallel or (len(joinery.lines) and wall["size"] == 0):
            if before["family"] == CUT == after["family"] or not _can_merge(walls, before, after):
                return False
            _unlink(walls, number)
            _merge(walls, wall["before"], wall["after"], joinery)
        elif len(joinery.lines) == 0 and bend(before, after, joinery.ring):
            _unlink(walls, number)
        else:
            return False
    else:  # The end of a slot or a spur goes, and the shorter side with it.
        is_first = before["length"] < after["length"] + _SAME
        shorter = before if is_first else after
        is_spur = sine_between(before, wall) > 0 and wall["length"] > 0
        is_wing = is_spur and shorter["length"] > _least_step(wall, joinery.ring)
        one = walls[before["before"]] if is_first else before
        other = after if is_first else walls[after["after"]]
        if is_wing or abs(sine_between(one, other)) < SQUARISH:
            return False
        _unlink(walls, wall["before"] if is_first else wall["after"])
        _unlink(walls, number)
    return True


@inline
def _is_needed(walls: Records, number: int, joinery: Joinery) -> bool:
    """Whether a polygon would lie beyond the tolerance of the walls that a step parts, as one."""
    wall, ring = walls[number], joinery.ring
    before, after = walls[wall["before"]], walls[wall["after"]]
    is_step = cosine_between(before, after) > 1 - PARALLEL
    is_step &= wall["length"] > _NEEDLESS * _least_step(wall, ring)
    if joinery.is_inside or not is_step or before["size"] + after["size"] == 0:
        return False
    if ring[wall["first"] % len(ring)]["leeway"] < 1:
        return True
    level, furthest = _mean_level(before, after), 0.0
    for side in (before, after):
        for index in range(side["first"], side["first"] + side["size"]):
            piece = ring[index % len(ring)]
            off = abs(height_of(piece["x"], piece["y"], side) - level)
            furthest = max(furthest, off + 0.5 * abs(height_of(piece["dx"], piece["dy"], side)))
    return furthest > _FURTHEST * joinery.tolerance


@inline
def _lengthen(walls: Records, number: int, length: float) -> None:
    """Move a step's neighbours apart. One that is needed must not look like one to be removed."""
    wall = walls[number]
    before, after = walls[wall["before"]], walls[wall["after"]]
    (start_x, start_y), (end_x, end_y) = crossing(before, wall), crossing(wall, after)
    share = 0.5 * (length / wall["length"] - 1)
    dx, dy = share * (end_x - start_x), share * (end_y - start_y)
    before["level"] -= height_of(dx, dy, before) * (before["family"] != CUT)
    after["level"] += height_of(dx, dy, after) * (after["family"] != CUT)


@inline
def all_cross(walls: Records) -> int:
    """The number of walls, or 0 if two in a row are parallel."""
    count = 0
    for wall in walls:
        if not wall["is_gone"]:
            if abs(sine_between(wall, walls[wall["after"]])) < PARALLEL:
                return 0
            count += 1
    return count


@helper
def remove_steps(walls: Records, joinery: Joinery) -> None:
    """Lowest first. A step that a polygon needs, to stay within the tolerance, is raised."""
    is_kept, passes = np.zeros(len(walls), np.bool_), np.zeros(len(walls), np.int64)
    for turn in range(1, _MOST_PASSES):
        n_left, n_short = all_cross(walls), 0
        if n_left < 3:
            return
        shortness = np.full(len(walls), math.inf)
        for number in range(len(walls)):
            wall = walls[number]
            if not wall["is_gone"]:
                wall["length"] = _measure(walls, number)
                # The ends of a ring of four walls are no steps.
                least = _least_step(wall, joinery.ring) + _SAME if n_left > 4 else 0.0
                if wall["length"] < least and not is_kept[number]:
                    shortness[number], n_short = wall["length"], n_short + 1
        if n_short == 0:
            return
        for number in range(len(walls)):
            if shortness[number] == math.inf or passes[number] == turn or walls[number]["is_gone"]:
                continue
            is_least, behind, ahead = True, number, number
            for _ in range(_NEIGHBOURS):
                behind, ahead = walls[behind]["before"], walls[ahead]["after"]
                is_least &= shortness[number] <= min(shortness[behind], shortness[ahead]) + _SAME
            if not is_least:
                continue
            behind = ahead = number
            for _ in range(_NEIGHBOURS):  # These will have changed, and wait a pass.
                behind, ahead = walls[behind]["before"], walls[ahead]["after"]
                passes[behind] = passes[ahead] = turn
            least = _least_step(walls[number], joinery.ring)
            if _is_needed(walls, number, joinery):
                _lengthen(walls, number, _AMPLE * least)
            else:
                is_kept[number] = not _remove(walls, number, joinery)
