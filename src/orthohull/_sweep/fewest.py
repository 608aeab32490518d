"""The hull that really has the least count.

The sweep lets each point hide its neighbour, so it finds a row of points aligned within a range
of angles as wide as the rounding over their spacing. A hull measures along the whole row. Where
that leaves it with steps that the sweep did not count, the row itself gives the better angle.
"""

import math

import numpy as np

from orthohull._compiled.arithmetic import ANGLE_ROUNDING, plain_angle
from orthohull._hull.hull import Hull
from orthohull._hull.ranked_hull import hull_of_points
from orthohull._points.directions import Directions
from orthohull._points.stages import ArrangedPoints
from orthohull._sweep.areas import check_work
from orthohull._sweep.events import find_changes
from orthohull._sweep.kernels.counts import (
    COMPONENTS,
    Counts,
    add_up_changes,
    angle_of_fewest,
    total_at,
)
from orthohull._sweep.kernels.rows import tilt_of_longest_row


def counts_of(arranged: ArrangedPoints, directions: Directions, with_divides: bool) -> Counts:
    """Only components depend on divides, which are half of the work."""
    points = arranged.points
    check_work(len(points), len(directions.frames))
    if len(points) == 0:
        return Counts(np.zeros(1), np.zeros((1, 3), np.int32))
    angles, codes, _ = find_changes(arranged, directions, with_divides)[0]
    return add_up_changes(angles, codes, len(directions.wedges))


def hull_of_fewest(
    arranged: ArrangedPoints, directions: Directions, counts: Counts, count: int
) -> Hull:
    period = directions.period
    hull = hull_of_points(arranged, directions, angle_of_fewest(counts, count, period))
    if _total(hull, count) <= total_at(counts, count, hull.angle):
        return hull
    radians = math.radians(hull.angle) + tilt_of_longest_row(hull._boundary)
    angle = plain_angle(radians % math.radians(period), ANGLE_ROUNDING, period)
    candidates = hull, hull_of_points(arranged, directions, angle)
    return min(candidates, key=lambda each: (_counts(each)[count], _total(each, count)))


def _total(hull: Hull, count: int) -> int:
    """What `total_at` sums."""
    return hull.n_steps + hull.n_staircases + hull.n_components * (count == COMPONENTS)


def _counts(hull: Hull) -> tuple[int, int, int]:
    return hull.n_steps, hull.n_staircases, hull.n_components
