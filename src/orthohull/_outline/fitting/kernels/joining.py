"""Join a ring's runs into walls that meet at corners, and remove the steps that are too small."""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled.arithmetic import unit_vector
from orthohull._compiled.marking import helper, inline
from orthohull._outline.fitting.kernels.placing import (
    aim,
    cosine_between,
    crossing,
    height_of,
    joint_before,
    place,
    sine_between,
)
from orthohull._outline.fitting.kernels.records import CUT, FREE, RUN
from orthohull._outline.kernels.records import Record
from orthohull._types import Records

# Sines. Walls closer to parallel than the first never cross; from the second on, they always do.
_PARALLEL, _SQUARISH = 1e-6, 0.7
# A sharp corner is cut off if it would reach so many noises beyond the evidence, or take in so many
# squares of the noise. Random points leave that empty about once in 300 times.
_REACH, _EMPTY = 2.5, 2.0
# Lengths this close are equal.
_SAME = 1e-8
# Each pass removes every step that is the smallest among its neighbours.
_MOST_PASSES = 64


class Joinery(NamedTuple):
    """A ring, and what its walls may do."""

    ring: Records
    lines: Records  # along which a step may run; none if any direction will do
    noise: float  # the least of its pieces
    is_inside: bool
    tolerance: float


@inline
def _between(wall: Record, after: Record, ring: Records) -> tuple[float, float, float]:
    """The middle of the gap between two walls' pieces, and its width."""
    last, first = (
        ring[(wall["first"] + wall["size"] - 1) % len(ring)],
        ring[after["first"] % len(ring)],
    )
    x, y = last["x"] + 0.5 * last["dx"], last["y"] + 0.5 * last["dy"]
    dx, dy = first["x"] - 0.5 * first["dx"] - x, first["y"] - 0.5 * first["dy"] - y
    return x + 0.5 * dx, y + 0.5 * dy, math.sqrt(dx * dx + dy * dy)


@inline
def _least_step(wall: Record, ring: Records) -> float:
    piece = ring[(wall["first"] + wall["size"] // 2) % len(ring)]
    # It shrinks last, so that a second pass finds no step to remove.
    return float(piece["least_step"] * min(4 * piece["leeway"], 1.0))


@helper
def _cross_nearby(wall: Record, after: Record, joinery: Joinery) -> bool:
    """Whether two walls cross where the one's pieces end and the other's begin."""
    sine, ring = abs(sine_between(wall, after)), joinery.ring
    if sine < _PARALLEL or sine >= _SQUARISH:
        return sine >= _SQUARISH
    (x, y, gap), (corner_x, corner_y) = _between(wall, after, ring), crossing(wall, after)
    noise = joinery.noise
    reach = gap + _REACH * noise
    if cosine_between(wall, after) > 0:  # At a slight bend, any place along the two will do.
        start_x, start_y = joint_before(ring, wall["first"])
        end_x, end_y = joint_before(ring, after["first"] + after["size"])
        is_back = (corner_x - x) * wall["dx"] + (corner_y - y) * wall["dy"] < 0
        far_x, far_y = (start_x, start_y) if is_back else (end_x, end_y)
        reach = max(reach, 0.5 * math.sqrt((far_x - x) ** 2 + (far_y - y) ** 2))
    elif joinery.is_inside:
        last, first = (
            ring[(wall["first"] + wall["size"] - 1) % len(ring)],
            ring[after["first"] % len(ring)],
        )
        twice = (last["x"] - corner_x) * (first["y"] - corner_y) - (last["y"] - corner_y) * (
            first["x"] - corner_x
        )
        if sine_between(wall, after) > 0 and abs(twice) > 2 * _EMPTY * noise * noise:
            return False
    return (corner_x - x) ** 2 + (corner_y - y) ** 2 <= reach * reach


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
    level, is_parallel = _mean_level(wall, after), abs(sine_between(wall, after)) < _PARALLEL
    if after["family"] == CUT or (after["weight"] > wall["weight"] and wall["family"] != CUT):
        wall["family"], wall["degrees"], wall["level"] = (
            after["family"],
            after["degrees"],
            after["level"],
        )
        wall["dx"], wall["dy"] = after["dx"], after["dy"]
    wall["size"] = min((after["first"] - wall["first"]) % size + after["size"], size)
    wall["weight"] += after["weight"]
    _unlink(walls, other)
    wall["length"] = abs(wall["length"]) + abs(after["length"])
    if joinery.is_inside or not is_parallel:
        place(wall, joinery.ring, joinery.is_inside, joinery.tolerance)
    elif wall["family"] != CUT:  # A slot that was closed between the two has no say.
        wall["level"] = level


@helper
def _bend(wall: Record, after: Record, ring: Records) -> bool:
    """Turn one of two walls about its far end until they meet. A free one, or else the lighter."""
    is_first = wall["weight"] < after["weight"]
    if (wall["family"] == FREE) != (after["family"] == FREE):
        is_first = wall["family"] == FREE
    bent, fixed = (wall, after) if is_first else (after, wall)
    x, y, _ = _between(wall, after, ring)
    off = fixed["level"] - height_of(x, y, fixed)
    x, y = x + off * fixed["dy"], y - off * fixed["dx"]
    far_x, far_y = joint_before(ring, wall["first"] if is_first else after["first"] + after["size"])
    off = bent["level"] - height_of(far_x, far_y, bent)
    dx, dy = x - far_x - off * bent["dy"], y - far_y + off * bent["dx"]
    dx, dy = (dx, dy) if is_first else (-dx, -dy)
    length = math.sqrt(dx * dx + dy * dy)
    is_turned = abs(dx * fixed["dy"] - dy * fixed["dx"]) > 1e3 * _PARALLEL * length
    if (
        bent["family"] == CUT
        or not is_turned
        or dx * bent["dx"] + dy * bent["dy"] < _SQUARISH * length
    ):
        return False
    bent["family"], bent["degrees"] = FREE, math.degrees(math.atan2(dy, dx))
    bent["dx"], bent["dy"] = unit_vector(bent["degrees"])
    bent["level"] = height_of(x, y, bent)
    return True


@helper
def _add_step(walls: Records, number: int, spare: int, joinery: Joinery) -> bool:
    """Put a wall without pieces after one, along the line that is squarest to it and the next."""
    wall, step, ring = walls[number], walls[spare], joinery.ring
    after = walls[wall["after"]]
    leader = (
        after
        if wall["family"] == CUT or (after["weight"] > wall["weight"] and after["family"] != CUT)
        else wall
    )
    step["degrees"], step["family"] = leader["degrees"] + 90, max(leader["family"], FREE)
    most = abs(sine_between(wall, after)) + _PARALLEL if len(joinery.lines) else -1.0
    is_found = most < 0
    for line in joinery.lines:
        sine = min(abs(sine_between(wall, line)), abs(sine_between(after, line)))
        if sine > most and line["family"] >= 0:
            step["degrees"], step["family"], most, is_found = (
                line["degrees"],
                line["family"],
                sine,
                True,
            )
    if not is_found:
        return False
    x, y, _ = _between(wall, after, ring)
    dx, dy = unit_vector(step["degrees"])
    # From the foot of the gap's middle on the one wall, to its foot on the other.
    off, other_off = wall["level"] - height_of(x, y, wall), after["level"] - height_of(x, y, after)
    ahead = other_off * (after["dy"] * dx - after["dx"] * dy) - off * (
        wall["dy"] * dx - wall["dx"] * dy
    )
    step["dx"], step["dy"] = (dx, dy) if ahead >= 0 else (-dx, -dy)
    step["first"], step["size"], step["level"] = after["first"], 0, height_of(x, y, step)
    if joinery.is_inside:
        for index in (after["first"] - 1, after["first"]):
            piece = ring[index % len(ring)]
            step["level"] = max(step["level"], height_of(piece["x"], piece["y"], step))
    step["before"], step["after"], step["is_gone"] = number, wall["after"], False
    wall["after"] = after["before"] = spare
    return True


@inline
def _measure(walls: Records, number: int) -> float:
    """A wall's length, which is negative if its neighbours have crossed before they reach it."""
    wall = walls[number]
    before, after = walls[wall["before"]], walls[wall["after"]]
    (start_x, start_y), (end_x, end_y) = crossing(before, wall), crossing(wall, after)
    length = (end_x - start_x) * wall["dx"] + (end_y - start_y) * wall["dy"]
    is_step = cosine_between(before, after) > _SQUARISH
    return float(
        abs(length) if is_step and abs(cosine_between(before, wall)) < _SQUARISH else length
    )


@helper
def _remove(walls: Records, number: int, joinery: Joinery) -> bool:
    """Take a short wall out, if its neighbours can do without it."""
    wall = walls[number]
    before, after = walls[wall["before"]], walls[wall["after"]]
    is_parallel = abs(sine_between(before, after)) < _PARALLEL
    if _cross_nearby(before, after, joinery):
        _unlink(walls, number)
    elif cosine_between(before, after) > 0:
        if is_parallel or (len(joinery.lines) and wall["size"] == 0):
            if before["family"] == CUT == after["family"] or not _can_merge(walls, before, after):
                return False
            _unlink(walls, number)
            _merge(walls, wall["before"], wall["after"], joinery)
        elif len(joinery.lines) == 0 and _bend(before, after, joinery.ring):
            _unlink(walls, number)
        else:
            return False
    else:  # The end of a slot or a spur goes, and the shorter side with it.
        is_first = before["length"] < after["length"] + _SAME
        shorter = before if is_first else after
        is_spur = sine_between(before, wall) > 0 and wall["length"] > 0
        one, other = (
            (walls[before["before"]], after) if is_first else (before, walls[after["after"]])
        )
        if (is_spur and shorter["length"] > _least_step(wall, joinery.ring)) or abs(
            sine_between(one, other)
        ) < _SQUARISH:
            return False
        _unlink(walls, wall["before"] if is_first else wall["after"])
        _unlink(walls, number)
    return True


@inline
def _is_needed(walls: Records, number: int, joinery: Joinery) -> bool:
    """Whether a polygon would lie beyond the tolerance of the walls that a step parts, as one."""
    wall, ring = walls[number], joinery.ring
    before, after = walls[wall["before"]], walls[wall["after"]]
    is_step = cosine_between(before, after) > 1 - _PARALLEL and wall["length"] > 0.25 * _least_step(
        wall, ring
    )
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
    return furthest > 0.85 * joinery.tolerance


@inline
def _lengthen(walls: Records, number: int, length: float) -> None:
    """Move a step's neighbours apart. One that is needed must not look like one to be removed."""
    wall = walls[number]
    before, after = walls[wall["before"]], walls[wall["after"]]
    (start_x, start_y), (end_x, end_y) = crossing(before, wall), crossing(wall, after)
    share = 0.5 * (length / wall["length"] - 1)
    before["level"] -= (
        share * height_of(end_x - start_x, end_y - start_y, before) * (before["family"] != CUT)
    )
    after["level"] += (
        share * height_of(end_x - start_x, end_y - start_y, after) * (after["family"] != CUT)
    )


@inline
def _can_merge(walls: Records, before: Record, after: Record) -> bool:
    """Whichever direction wins, it must still cross the walls beyond."""
    one, other = walls[before["before"]], walls[after["after"]]
    return min(abs(sine_between(one, after)), abs(sine_between(before, other))) > _PARALLEL


@inline
def _all_cross(walls: Records) -> int:
    """The number of walls, or 0 if two in a row are parallel."""
    count = 0
    for wall in walls:
        if not wall["is_gone"]:
            if abs(sine_between(wall, walls[wall["after"]])) < _PARALLEL:
                return 0
            count += 1
    return count


@helper
def _remove_steps(walls: Records, joinery: Joinery) -> None:
    is_kept, passes = np.zeros(len(walls), np.bool_), np.zeros(len(walls), np.int64)
    for turn in range(1, _MOST_PASSES):
        n_left, n_short = _all_cross(walls), 0
        if n_left < 3:
            return
        shortness = np.full(len(walls), math.inf)
        for number in range(len(walls)):
            wall = walls[number]
            if not wall["is_gone"]:
                wall["length"] = _measure(walls, number)
                least = _least_step(wall, joinery.ring)
                if (
                    wall["length"] < least + _SAME
                    and not is_kept[number]
                    and (n_left > 4 or wall["length"] <= 0)
                ):
                    shortness[number], n_short = wall["length"], n_short + 1
        if n_short == 0:
            return
        for number in range(len(walls)):
            if shortness[number] == math.inf or passes[number] == turn or walls[number]["is_gone"]:
                continue
            is_least, behind, ahead = True, number, number
            for _ in range(3):
                behind, ahead = walls[behind]["before"], walls[ahead]["after"]
                is_least &= shortness[number] <= min(shortness[behind], shortness[ahead]) + _SAME
            if not is_least:
                continue
            behind = ahead = number
            for _ in range(3):  # These have changed, or will, so they wait for the next pass.
                behind, ahead = walls[behind]["before"], walls[ahead]["after"]
                passes[behind] = passes[ahead] = turn
            least = _least_step(walls[number], joinery.ring)
            if _is_needed(walls, number, joinery):
                _lengthen(walls, number, 1.01 * least)
            else:
                is_kept[number] = not _remove(walls, number, joinery)


@helper
def join_runs(runs: Records, joinery: Joinery) -> Records:
    """The walls in order, each crossing the next. None are left if the ring has collapsed."""
    size, ring = len(runs), joinery.ring
    walls = np.zeros(2 * size, RUN)
    for number in range(size):
        walls[2 * number], walls[2 * number + 1]["is_gone"] = runs[number], True
        wall = walls[2 * number]
        wall["before"], wall["after"] = 2 * ((number - 1) % size), 2 * ((number + 1) % size)
        aim(wall, ring)
        place(wall, ring, joinery.is_inside, joinery.tolerance)
    for number in range(0, 2 * size if size > 1 else 0, 2):
        if not _cross_nearby(walls[number], walls[walls[number]["after"]], joinery):
            _add_step(walls, number, number + 1, joinery)
    _remove_steps(walls, joinery)
    count = 0
    if _all_cross(walls) >= 3:
        for number in range(len(walls)):
            walls[count] = walls[number]
            count += not walls[number]["is_gone"]
    return walls[:count]
