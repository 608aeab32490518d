"""Make walls of a rim's runs: place them, join them at corners, and remove what is detail.

Two walls meet where their lines cross, if that is near the rim. Otherwise a step joins them.
"""

import math

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._outline.kernels.placing import (
    Rules,
    along,
    crisp_slope,
    distance_to_edge,
    face,
    height,
    place,
    sample_at,
    wall_length,
)
from orthohull._outline.kernels.records import ANY_LINE, CUT, NO_LINE, RUN, Record
from orthohull._types import Records

# A rim cuts across corners, so they may lie this far from it.
_REACH = 4.5
# Lines that pass this close at the end of a run make a bend, even if they cross further off.
_LEAST_STEP = 2.0
# Walls within 25° of each other may merge.
_ALIKE = 0.9
_PARALLEL = 1e-6


@inline
def _step_line(wall: Record, after: Record, lines: Records) -> int:
    """The line most nearly square to two walls, rather a mate of theirs, if any crosses both."""
    step, best = NO_LINE, 10 * _PARALLEL
    for index in range(1, len(lines)):
        dx, dy = lines[index]["dx"], lines[index]["dy"]
        squareness = min(
            abs(dx * wall["dy"] - dy * wall["dx"]), abs(dx * after["dy"] - dy * after["dx"])
        )
        if index == lines[wall["line"]]["mate"] or index == lines[after["line"]]["mate"]:
            squareness *= 2
        if lines[index]["family"] != CUT and squareness > best + 1e-9:
            step, best = index, squareness
    return step


@helper
def _join(wall: Record, after: Record, rim: Records, lines: Records) -> float:
    """Set where a wall ends and the next starts. Returns the length of the step between them."""
    last, first = rim[wall["stop"] - 1], rim[after["first"]]
    x, y = 0.5 * (last["x"] + first["x"]), 0.5 * (last["y"] + first["y"])
    cosine = along(wall, after["dx"], after["dy"])
    sine = wall["dx"] * after["dy"] - wall["dy"] * after["dx"]
    here, there = height(wall, x, y), height(after, x, y)
    step = _step_line(wall, after, lines)
    if abs(sine) > _PARALLEL:
        ahead = (there - cosine * here) / -sine
        room = 0.5 * (after["weight"] if ahead > 0 else wall["weight"])
        is_bend = cosine > 0 and abs(here - there) < _LEAST_STEP and abs(ahead) < room
        is_near = abs(sine) > _ALIKE or ahead * ahead + here * here < _REACH * _REACH
        if is_bend or is_near or step == NO_LINE:
            wall["end_x"] = after["start_x"] = x + ahead * wall["dx"] - here * wall["dy"]
            wall["end_y"] = after["start_y"] = y + ahead * wall["dy"] + here * wall["dx"]
            wall["step_line"] = NO_LINE
            return 0.0
    # The rim holds on to a step's convex corner, and cuts across the other.
    if cosine > 0:
        corner = last if here < there else first
        x, y = corner["x"], corner["y"]
    wall["step_line"], dx, dy = step, lines[step]["dx"], lines[step]["dy"]
    back = height(wall, x, y) / (dx * wall["dy"] - dy * wall["dx"])
    onward = height(after, x, y) / (dx * after["dy"] - dy * after["dx"])
    wall["end_x"], wall["end_y"] = x - back * dx, y - back * dy
    after["start_x"], after["start_y"] = x - onward * dx, y - onward * dy
    return float(abs(back - onward))


@inline
def _holds_gap(wall: Record, after: Record, rim: Records, tolerance: float) -> bool:
    """Whether the samples between two walls that meet at a corner are close to one of them."""
    for index in range(wall["stop"], wall["stop"] + (after["first"] - wall["stop"]) % len(rim)):
        x, y = sample_at(rim, index)["x"], sample_at(rim, index)["y"]
        x0, y0 = wall["end_x"], wall["end_y"]
        one = distance_to_edge(x, y, wall["start_x"], wall["start_y"], x0, y0)
        if min(one, distance_to_edge(x, y, x0, y0, after["end_x"], after["end_y"])) > tolerance:
            return False
    return True


@inline
def _rejoin(walls: Records, index: int, rim: Records, lines: Records) -> None:
    for one in (walls[index]["before"], index):
        _join(walls[one], walls[walls[one]["after"]], rim, lines)


@inline
def _merge(wall: Record, after: Record, rim: Records, lines: Records, rules: Rules) -> bool:
    """Make a wall stand for the next one too, in the direction of the longer, if it can."""
    is_cut = lines[wall["line"]]["family"] == CUT or lines[after["line"]]["family"] == CUT
    if is_cut or along(wall, after["dx"], after["dy"]) < _ALIKE:
        return False
    if after["weight"] > wall["weight"]:
        wall["line"], wall["dx"], wall["dy"] = after["line"], after["dx"], after["dy"]
    wall["stop"], wall["after"] = after["stop"], after["after"]
    wall["weight"] += after["weight"]
    return place(wall, rim, rules)


@helper
def _remove_detail(
    walls: Records,
    current: int,
    rim: Records,
    lines: Records,
    rules: Rules,
    limit: float,
) -> int:
    """Remove walls and steps shorter than `limit`, and walls that their corners have turned round.

    Takes any wall of the ring and returns one, or -1 if the ring collapses.
    """
    count, index = 1, walls[current]["after"]
    while index != current:
        count, index = count + 1, walls[index]["after"]
    trial, n_unchanged = np.empty(2, RUN), 0
    while n_unchanged < count:
        current, n_unchanged = walls[current]["after"], n_unchanged + 1
        middle = walls[walls[current]["after"]]
        is_reversed = wall_length(middle) <= _PARALLEL
        if count < (3 if is_reversed else 2):
            return -1
        is_short = is_reversed or (wall_length(middle) < limit and count > 3)
        if not is_short and walls[current]["step_line"] == NO_LINE:
            continue
        target = middle["after"] if is_short else walls[current]["after"]
        trial[0], trial[1] = walls[current], walls[target]
        wall, after = trial[0], trial[1]
        step = _join(wall, after, rim, lines)
        narrowest = min(step, wall_length(walls[current]), wall_length(walls[target]))
        if is_reversed or wall["step_line"] == NO_LINE:
            if is_reversed or _holds_gap(wall, after, rim, rules.tolerance):
                wall["after"], after["before"] = target, current
                walls[current], walls[target] = wall, after
                count, n_unchanged = count - 1, 0
            continue
        is_detail = narrowest < limit and count - is_short > 3
        if is_detail and _merge(wall, after, rim, lines, rules):
            walls[current], walls[wall["after"]]["before"] = wall, current
            _rejoin(walls, current, rim, lines)
            count, n_unchanged = count - 1 - is_short, 0
    return current


@inline
def _close_step(wall: Record, after: Record, tolerance: float) -> None:
    """Swing a wall that has its own direction, to meet its neighbour without a low step."""
    step = math.hypot(after["start_x"] - wall["end_x"], after["start_y"] - wall["end_y"])
    swung = wall if wall["line"] == ANY_LINE else after
    is_low = step < min(tolerance, 0.25 * wall_length(swung))
    if swung["line"] == ANY_LINE and is_low and along(wall, after["dx"], after["dy"]) > 0:
        if wall["line"] == ANY_LINE:
            wall["end_x"], wall["end_y"] = after["start_x"], after["start_y"]
        after["start_x"], after["start_y"] = wall["end_x"], wall["end_y"]
        dx, dy = swung["end_x"] - swung["start_x"], swung["end_y"] - swung["start_y"]
        swung["dx"], swung["dy"] = dx / math.hypot(dx, dy), dy / math.hypot(dx, dy)
        wall["step_line"] = NO_LINE


@helper
def join_runs(walls: Records, rim: Records, lines: Records, rules: Rules) -> int:
    """Make a ring of walls from runs, which come last first. Returns one of them, or -1."""
    count, first = len(walls), 0
    for index in range(count):
        wall = walls[index]
        wall["before"], wall["after"] = (index + 1) % count, (index + count - 1) % count
        face(wall, rim, lines)
        if lines[wall["line"]]["family"] != CUT:
            place(wall, rim, rules)
    for index in range(count):
        _join(walls[index], walls[walls[index]["after"]], rim, lines)
    for third in range(4):  # The smallest detail goes first.
        first = _remove_detail(walls, first, rim, lines, rules, third * rules.detail / 3)
        if first < 0:
            return first

    index = first if rules.caution < math.inf else -1
    while index >= 0:
        wall = walls[index]
        is_cut = lines[wall["line"]]["family"] == CUT
        slope = 0.0 if is_cut else crisp_slope(wall, rim, rules.caution)
        if slope != 0:
            dx, dy = wall["dx"] + slope * wall["dy"], wall["dy"] - slope * wall["dx"]
            wall["line"] = ANY_LINE
            wall["dx"], wall["dy"] = dx / math.hypot(dx, dy), dy / math.hypot(dx, dy)
            place(wall, rim, rules)
            _rejoin(walls, index, rim, lines)
        index = -1 if wall["after"] == first else wall["after"]

    index = first = _remove_detail(walls, first, rim, lines, rules, rules.detail)
    while index >= 0:
        wall = walls[index]
        if wall["step_line"] != NO_LINE:
            _close_step(wall, walls[wall["after"]], rules.tolerance)
        index = -1 if wall["after"] == first else wall["after"]
    return first
