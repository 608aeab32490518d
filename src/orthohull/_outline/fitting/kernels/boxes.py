"""Four walls for a ring that is too small, or too ragged, to have any of its own."""

import math

import numpy as np

from orthohull._compiled.arithmetic import unit_vector
from orthohull._compiled.marking import helper, inline
from orthohull._outline.fitting.kernels.placing import crossing, height_of, joint_before
from orthohull._outline.fitting.kernels.records import RUN
from orthohull._types import Records

# So many angles are tried at most, which keeps the time linear.
_MOST_TRIES = 64


@inline
def area_within(ring: Records) -> float:
    """Negative for a hole."""
    area, (x, y) = 0.0, joint_before(ring, 0)
    for index in range(len(ring)):
        piece, (next_x, next_y) = ring[index], joint_before(ring, index + 1)
        area += 0.5 * (piece["x"] * (next_y - y) - piece["y"] * (next_x - x))
        x, y = next_x, next_y
    return area


@inline
def area_of(walls: Records) -> float:
    area = 0.0
    for number in range(len(walls)):
        x, y = crossing(walls[number - 2], walls[number - 1])
        next_x, next_y = crossing(walls[number - 1], walls[number])
        area += 0.5 * (x * next_y - y * next_x)
    return area


@helper
def box_walls(ring: Records, degrees: float, pair: tuple[float, float], is_inside: bool) -> Records:
    """Along a pair of lines, around a ring. Unless it holds points, they shrink to its area."""
    walls, area = np.zeros(4, RUN), area_within(ring)
    for side in range(4):
        wall = walls[side if area >= 0 else 3 - side]
        wall["degrees"] = degrees + pair[side % 2] + 180 * (side // 2)
        wall["dx"], wall["dy"] = unit_vector(wall["degrees"])
        wall["level"] = -math.inf
        for piece in ring:
            reach = 0.5 * abs(height_of(piece["dx"], piece["dy"], wall))
            wall["level"] = max(wall["level"], height_of(piece["x"], piece["y"], wall) + reach)
    if area < 0 or not is_inside:
        share = 0.5 * (1 - math.sqrt(min(abs(area) / max(abs(area_of(walls)), 1e-300), 1.0)))
        for side in range(2):
            inset = share * (walls[side]["level"] + walls[side + 2]["level"])
            walls[side]["level"] -= inset
            walls[side + 2]["level"] -= inset
    return walls


@helper
def angle_of_least_box(ring: Records, pair: tuple[float, float]) -> float:
    """Among those that lay a wall along the way from one piece to the next."""
    best, least = 0.0, math.inf
    for index in range(0, len(ring), len(ring) // _MOST_TRIES + 1):
        dx, dy = ring[index]["x"] - ring[index - 1]["x"], ring[index]["y"] - ring[index - 1]["y"]
        for line in pair:
            degrees = math.degrees(math.atan2(dy, dx)) - line
            area = abs(area_of(box_walls(ring, degrees, pair, True)))
            if area < least * (1 - 1e-9):
                best, least = degrees, area
    return best
