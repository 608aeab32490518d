"""Where a wall lies, given its direction and the pieces of its ring."""

import numpy as np

from orthohull._compiled.arithmetic import unit_vector
from orthohull._compiled.marking import helper, inline
from orthohull._compiled.sorting import sorting_order
from orthohull._outline.fitting.kernels.records import CUT
from orthohull._outline.kernels.records import Record
from orthohull._types import Records

# The share of the outermost points that lie beyond their wall. With it, simulated roofs with a
# scanner's usual noise keep their area.
OUTSIDE = 0.125


@inline
def joint_before(ring: Records, index: int) -> tuple[float, float]:
    """Where a piece and the one before it meet, or the middle of the gap between them."""
    before, piece = ring[(index - 1) % len(ring)], ring[index % len(ring)]
    x = before["x"] + piece["x"] + 0.5 * (before["dx"] - piece["dx"])
    return 0.5 * x, 0.5 * (before["y"] + piece["y"] + 0.5 * (before["dy"] - piece["dy"]))


@inline
def height_of(x: float, y: float, wall: Record) -> float:
    """The level at which a wall would pass through a point."""
    return float(x * wall["dy"] - y * wall["dx"])


@inline
def aim(wall: Record, ring: Records) -> None:
    """Of the two ways along its line, head the one in which its pieces go."""
    dx, dy = unit_vector(wall["degrees"])
    start_x, start_y = joint_before(ring, wall["first"])
    end_x, end_y = joint_before(ring, wall["first"] + wall["size"])
    is_back = wall["family"] != CUT and (end_x - start_x) * dx + (end_y - start_y) * dy < 0
    wall["dx"], wall["dy"] = (-dx, -dy) if is_back else (dx, dy)


@inline
def _through_the_middle(wall: Record, ring: Records) -> float:
    """The level that leaves as much area outside as it takes in."""
    area = progress = moment = length = 0.0
    x, y = joint_before(ring, wall["first"])
    for index in range(wall["first"], wall["first"] + wall["size"]):
        piece, (next_x, next_y) = ring[index % len(ring)], joint_before(ring, index + 1)
        step = (next_x - x) * wall["dx"] + (next_y - y) * wall["dy"]
        height, x, y = height_of(piece["x"], piece["y"], wall), next_x, next_y
        area, progress = area + step * height, progress + step
        moment, length = moment + piece["length"] * height, length + piece["length"]
    # Out along a spur and back, pieces make no progress.
    return area / progress if 4 * progress > length else moment / length


@helper
def _through_the_outermost(wall: Record, ring: Records, tolerance: float) -> float:
    """The level of a point, with few further out."""
    heights, total = np.empty(wall["size"], np.float64), 0.0
    for place in range(len(heights)):
        piece = ring[(wall["first"] + place) % len(ring)]
        heights[place], total = height_of(piece["x"], piece["y"], wall), total + piece["length"]
    order, rank, outside = sorting_order(heights), len(heights), 0.0
    while outside <= OUTSIDE * total and rank:
        rank -= 1
        outside += ring[(wall["first"] + order[rank]) % len(ring)]["length"]
    # It moves out a little to hold them all. A point that is further out gets a corridor.
    needed, noise = (
        heights[-1] - 0.9 * tolerance,
        max(
            ring[wall["first"] % len(ring)]["noise"], ring[wall["first"] % len(ring)]["least_step"]
        ),
    )
    return float(needed if heights[rank] < needed < heights[rank] + noise else heights[rank])


@helper
def place(wall: Record, ring: Records, is_inside: bool, tolerance: float) -> None:
    if wall["family"] != CUT and wall["size"]:
        wall["level"] = (
            _through_the_outermost(wall, ring, tolerance)
            if is_inside
            else _through_the_middle(wall, ring)
        )


@inline
def sine_between(wall: Record, other: Record) -> float:
    return float(wall["dx"] * other["dy"] - wall["dy"] * other["dx"])


@inline
def cosine_between(wall: Record, other: Record) -> float:
    return float(wall["dx"] * other["dx"] + wall["dy"] * other["dy"])


@inline
def crossing(wall: Record, other: Record) -> tuple[float, float]:
    """Of two walls that are not parallel."""
    sine = sine_between(wall, other)
    x = (other["level"] * wall["dx"] - wall["level"] * other["dx"]) / sine
    return x, (other["level"] * wall["dy"] - wall["level"] * other["dy"]) / sine
