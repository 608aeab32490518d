"""Make walls of a rim's runs: place them, join them at corners, and remove what is detail.

Two walls meet where their lines cross, if that is near the rim. Otherwise a step joins them.
"""

import math

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._outline.kernels.records import CUT, FREE, NO_LINE, RUN, Record, Records

# A rim cuts across corners, so they may lie this far from it.
_REACH = 4.5
# Lines that pass this close at the end of a run make a bend, even if they cross further off.
_LEAST_STEP = 2.0
# Walls within 25° of each other may merge.
_ALIKE = 0.9
_PARALLEL = 1e-6
# Samples this far from a wall's median are dents or strays, and do not place it.
_BAND = 1.0
# The outermost points lie up to a row of the scan inside a cut.
NEAR_A_CUT = 1.5
# A wall lies this far beyond its cut, so that clipping puts it there exactly.
_OVERHANG = 0.01


@inline
def height(wall: Record, x: float, y: float) -> float:
    """How far outside a wall's line a point lies."""
    outside: float = x * wall["dy"] - y * wall["dx"] - wall["level"]
    return outside


@inline
def _along(wall: Record, x: float, y: float) -> float:
    along: float = x * wall["dx"] + y * wall["dy"]
    return along


@inline
def distance_to_edge(x: float, y: float, x0: float, y0: float, x1: float, y1: float) -> float:
    x, y, dx, dy = x - x0, y - y0, x1 - x0, y1 - y0
    share = min(max((x * dx + y * dy) / max(dx * dx + dy * dy, 1e-300), 0.0), 1.0)
    return math.sqrt((x - share * dx) ** 2 + (y - share * dy) ** 2)


@inline
def _size(first: int, stop: int, rim: Records) -> int:
    """Merged runs may pass the rim's end."""
    return stop - first if stop > first else stop - first + len(rim)


@inline
def _sample(rim: Records, index: int) -> Record:
    sample: Record = rim[index if index < len(rim) else index - len(rim)]
    return sample


@inline
def _place(wall: Record, rim: Records, lean: float, tolerance: float) -> bool:
    """Set a wall `lean` deviations outside most of its samples. Returns whether all are near."""
    first = wall["first"]
    stop = first + _size(first, wall["stop"], rim)
    wall["level"], bottom, top = 0.0, math.inf, -math.inf
    for index in range(first, stop):
        level = height(wall, _sample(rim, index)["x"], _sample(rim, index)["y"])
        bottom, top = min(bottom, level), max(top, level)
    low, high = bottom, top
    while high - low > 0.25 * _BAND:
        middle, excess = 0.5 * (low + high), 0.0
        for index in range(first, stop):
            sample = _sample(rim, index)
            is_above = height(wall, sample["x"], sample["y"]) > middle
            excess += sample["weight"] if is_above else -sample["weight"]
        low, high = (middle, high) if excess > -1e-9 else (low, middle)
    middle, total, mean, square = 0.5 * (low + high), 1e-300, 0.0, 0.0
    for index in range(first, stop):
        sample = _sample(rim, index)
        rise = height(wall, sample["x"], sample["y"]) - middle
        weight = sample["weight"] if abs(rise) <= _BAND else 0.0
        total, mean, square = total + weight, mean + weight * rise, square + weight * rise * rise
    mean /= total
    level = middle + mean + lean * math.sqrt(max(square / total - mean * mean, 0.0))
    wall["level"] = max(level, top - 0.9 * tolerance)
    return bool(wall["level"] - level <= _BAND and wall["level"] - bottom <= 2 * tolerance)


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


@inline
def _join(wall: Record, after: Record, rim: Records, lines: Records) -> float:
    """Set where a wall ends and the next starts. Returns the length of the step between them."""
    last, first = rim[wall["stop"] - 1], rim[after["first"]]
    x, y = 0.5 * (last["x"] + first["x"]), 0.5 * (last["y"] + first["y"])
    cosine = _along(wall, after["dx"], after["dy"])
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
def _length(wall: Record) -> float:
    return _along(wall, wall["end_x"] - wall["start_x"], wall["end_y"] - wall["start_y"])


@inline
def _holds_gap(wall: Record, after: Record, rim: Records, tolerance: float) -> bool:
    """Whether the samples between two walls that meet at a corner are close to one of them."""
    for index in range(wall["stop"], wall["stop"] + (after["first"] - wall["stop"]) % len(rim)):
        x, y = _sample(rim, index)["x"], _sample(rim, index)["y"]
        x0, y0 = wall["end_x"], wall["end_y"]
        one = distance_to_edge(x, y, wall["start_x"], wall["start_y"], x0, y0)
        if min(one, distance_to_edge(x, y, x0, y0, after["end_x"], after["end_y"])) > tolerance:
            return False
    return True


@inline
def _face(wall: Record, rim: Records, lines: Records) -> None:
    """Point a wall along its line, the way that its samples run."""
    line = lines[wall["line"]]
    wall["dx"], wall["dy"], wall["level"] = line["dx"], line["dy"], line["level"]
    if line["family"] == FREE:
        radians = 0.5 * math.atan2(wall["shear"], wall["stretch"])
        wall["dx"], wall["dy"] = math.cos(radians), math.sin(radians)
    first, last = rim[wall["first"]], rim[wall["stop"] - 1]
    if wall["stop"] - wall["first"] == 1:
        first, last = rim[wall["first"] - 1], _sample(rim, wall["stop"])
    if _along(wall, last["x"] - first["x"], last["y"] - first["y"]) < 0:
        wall["dx"], wall["dy"], wall["level"] = -wall["dx"], -wall["dy"], -wall["level"]
    wall["level"] += _OVERHANG


@helper
def join_runs(walls: Records, rim: Records, lines: Records, lean: float, tolerance: float) -> int:
    """Make a ring of walls from runs, which come last first. Returns one of them, or -1."""
    count, current = len(walls), 0
    for index in range(count):
        wall = walls[index]
        wall["before"], wall["after"] = (index + 1) % count, (index + count - 1) % count
        _face(wall, rim, lines)
        if lines[wall["line"]]["family"] != CUT:
            _place(wall, rim, lean, tolerance)
    for index in range(count):
        _join(walls[index], walls[walls[index]["after"]], rim, lines)

    trial = np.empty(2, RUN)
    for third in range(4):  # The smallest detail goes first, and before it walls turned round.
        limit, n_unchanged = third * tolerance / 3, 0
        while n_unchanged < count:
            current, n_unchanged = walls[current]["after"], n_unchanged + 1
            middle = walls[walls[current]["after"]]
            is_reversed = _length(middle) <= 1e-6
            if count < 3:
                if is_reversed or count < 2:
                    return -1
                continue
            is_short = is_reversed or (_length(middle) < limit and count > 3)
            if not is_short and walls[current]["step_line"] == NO_LINE:
                continue
            target = middle["after"] if is_short else walls[current]["after"]
            trial[0], trial[1] = walls[current], walls[target]
            wall, after = trial[0], trial[1]
            step = _join(wall, after, rim, lines)
            is_corner = wall["step_line"] == NO_LINE
            if is_reversed or (is_corner and _holds_gap(wall, after, rim, tolerance)):
                if not is_short:
                    continue
                wall["after"], after["before"] = target, current
                walls[current], walls[target] = wall, after
                count, n_unchanged = count - 1, 0
                continue
            narrowest = min(step, _length(walls[current]), _length(walls[target]))
            if is_corner or narrowest >= limit or count - is_short < 4:
                continue
            if _along(wall, after["dx"], after["dy"]) < _ALIKE:
                continue
            if CUT in (lines[wall["line"]]["family"], lines[after["line"]]["family"]):
                continue
            if after["weight"] > wall["weight"]:
                wall["line"], wall["dx"], wall["dy"] = after["line"], after["dx"], after["dy"]
            wall["stop"], wall["after"] = after["stop"], after["after"]
            wall["weight"] += after["weight"]
            if not _place(wall, rim, lean, tolerance):
                continue
            walls[current] = wall
            walls[wall["after"]]["before"] = current
            for index in (wall["before"], current):
                _join(walls[index], walls[walls[index]["after"]], rim, lines)
            count, n_unchanged = count - 1 - is_short, 0
    return current
