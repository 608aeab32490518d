"""Where two walls meet: at their crossing, by a bend in one, or by a step between them."""

import math
from typing import NamedTuple

from orthohull._compiled.arithmetic import unit_vector
from orthohull._compiled.marking import helper, inline
from orthohull._outline.fitting.kernels.placing import (
    cosine_between,
    crossing,
    height_of,
    joint_before,
    sine_between,
)
from orthohull._outline.fitting.kernels.records import CUT, FREE
from orthohull._outline.kernels.records import Record
from orthohull._types import Records

# Sines. Walls closer to parallel than the first never cross; from the second on, they always do.
PARALLEL, SQUARISH = 1e-6, 0.7
# A sharp corner is cut off if it would reach so many noises beyond the evidence, or take in so many
# squares of the noise. Random points leave that empty about once in 300 times.
_REACH, _EMPTY = 2.5, 2.0


class Joinery(NamedTuple):
    """A ring, and what its walls may do."""

    ring: Records
    lines: Records  # along which a step may run; none if any direction will do
    noise: float  # the least of its pieces
    is_inside: bool
    tolerance: float


@inline
def _last_piece(wall: Record, ring: Records) -> Record:
    piece: Record = ring[(wall["first"] + wall["size"] - 1) % len(ring)]
    return piece


@inline
def _between(wall: Record, after: Record, ring: Records) -> tuple[float, float, float]:
    """The middle of the gap between two walls' pieces, and its width."""
    last, first = _last_piece(wall, ring), ring[after["first"] % len(ring)]
    x, y = last["x"] + 0.5 * last["dx"], last["y"] + 0.5 * last["dy"]
    dx, dy = first["x"] - 0.5 * first["dx"] - x, first["y"] - 0.5 * first["dy"] - y
    return x + 0.5 * dx, y + 0.5 * dy, math.sqrt(dx * dx + dy * dy)


@helper
def cross_nearby(wall: Record, after: Record, joinery: Joinery) -> bool:
    """Whether two walls cross where the one's pieces end and the other's begin."""
    sine, ring = abs(sine_between(wall, after)), joinery.ring
    if sine < PARALLEL or sine >= SQUARISH:
        return sine >= SQUARISH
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
        last, first = _last_piece(wall, ring), ring[after["first"] % len(ring)]
        back_x, back_y = last["x"] - corner_x, last["y"] - corner_y
        twice = back_x * (first["y"] - corner_y) - back_y * (first["x"] - corner_x)
        if sine_between(wall, after) > 0 and abs(twice) > 2 * _EMPTY * noise * noise:
            return False
    return (corner_x - x) ** 2 + (corner_y - y) ** 2 <= reach * reach


@helper
def bend(wall: Record, after: Record, ring: Records) -> bool:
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
    is_turned = abs(dx * fixed["dy"] - dy * fixed["dx"]) > 1e3 * PARALLEL * length
    is_slight = dx * bent["dx"] + dy * bent["dy"] >= SQUARISH * length
    if bent["family"] == CUT or not (is_turned and is_slight):
        return False
    bent["family"], bent["degrees"] = FREE, math.degrees(math.atan2(dy, dx))
    bent["dx"], bent["dy"] = unit_vector(bent["degrees"])
    bent["level"] = height_of(x, y, bent)
    return True


@helper
def add_step(walls: Records, number: int, spare: int, joinery: Joinery) -> bool:
    """Put a wall without pieces after one, along the line that is squarest to it and the next."""
    wall, step, ring = walls[number], walls[spare], joinery.ring
    after = walls[wall["after"]]
    is_led = wall["family"] == CUT or (after["weight"] > wall["weight"] and after["family"] != CUT)
    leader = after if is_led else wall
    step["degrees"], step["family"] = leader["degrees"] + 90, max(leader["family"], FREE)
    most = abs(sine_between(wall, after)) + PARALLEL if len(joinery.lines) else -1.0
    is_found = most < 0
    for line in joinery.lines:
        sine = min(abs(sine_between(wall, line)), abs(sine_between(after, line)))
        if sine > most and line["family"] >= 0:
            step["degrees"], step["family"] = line["degrees"], line["family"]
            most, is_found = sine, True
    if not is_found:
        return False
    x, y, _ = _between(wall, after, ring)
    dx, dy = unit_vector(step["degrees"])
    # From the foot of the gap's middle on the one wall, to its foot on the other.
    off, other_off = wall["level"] - height_of(x, y, wall), after["level"] - height_of(x, y, after)
    ahead = other_off * height_of(dx, dy, after) - off * height_of(dx, dy, wall)
    step["dx"], step["dy"] = (dx, dy) if ahead >= 0 else (-dx, -dy)
    step["first"], step["size"], step["level"] = after["first"], 0, height_of(x, y, step)
    if joinery.is_inside:
        for index in (after["first"] - 1, after["first"]):
            piece = ring[index % len(ring)]
            step["level"] = max(step["level"], height_of(piece["x"], piece["y"], step))
    step["before"], step["after"], step["is_gone"] = number, wall["after"], False
    wall["after"] = after["before"] = spare
    return True
