"""The steps that the samples of a shape would make, counted without making the samples.

Along an edge they are evenly spaced, so a walk down a staircase can take many in one stride: all
that come before the next sample of any other edge. A stride looks at every vertex, so this is for
shapes that have far fewer vertices than samples.
"""

import math

import numpy as np

from orthohull._compiled.arithmetic import unit_vector
from orthohull._compiled.marking import helper, inline, kernel
from orthohull._compiled.memory import empty
from orthohull._hull.kernels.shape_sides import Skeleton
from orthohull._types import Floats, Ints, Records

# From here on it is quicker to make the samples.
MOST_VERTICES = 128
UNKNOWN = -1
# Samples 0 to `last`, from heights (u, v) across the staircase's rays. A vertex is a row of one.
_ROW = np.dtype([("u", "f8"), ("v", "f8"), ("rise", "f8"), ("fall", "f8"), ("last", "f8")])


@inline
def _list_rows(rows: Records, skeleton: Skeleton, pieces: Ints) -> int:
    """`rows` starts with the vertices. Add the edges whose samples do not hide each other."""
    count, rounding = len(pieces), skeleton.vertices.rounding
    for vertex in range(len(pieces)):
        if skeleton.is_last[vertex]:
            continue
        start, end = rows[vertex], rows[vertex + 1]
        if start["u"] > end["u"]:
            start, end = end, start
        width, depth, last = end["u"] - start["u"], start["v"] - end["v"], pieces[vertex]
        if min(width, depth) > 2 * rounding * last:
            row, count = rows[count], count + 1
            row["u"], row["v"], row["last"] = start["u"], start["v"], last
            row["rise"], row["fall"] = width / last, depth / last
        elif min(width, depth) > rounding / 2:  # So nearly along a ray that some samples merge.
            return UNKNOWN
    return count


@inline
def _first_below(row: np.void, v: float) -> float:
    """The number of a row's first sample that is lower than v; above `last` if none is."""
    return 0.0 if row["v"] < v else float(np.floor((row["v"] - v) / row["fall"])) + 1.0


@inline
def _count_members(rows: Records, rounding: float) -> int:
    count, record = 0.0, math.inf
    while True:
        best, least, second = 0, math.inf, math.inf
        for number in range(len(rows)):
            sample = _first_below(rows[number], record - rounding)
            if sample <= rows[number]["last"]:
                u = rows[number]["u"] + sample * rows[number]["rise"]
                best = number if u < least else best
                least, second = min(least, u), min(second, max(least, u))
        if least == math.inf:
            return int(count)
        below = record - rounding
        if second - least > rounding:
            row = rows[best]
            first = _first_below(row, below)
            last = max(
                min(np.floor((second - rounding - row["u"]) / row["rise"]), row["last"]), first
            )
            count, record = count + last - first + 1, row["v"] - last * row["fall"]
        else:  # Of samples in line, the lowest hides the others.
            count += 1
            for number in range(len(rows)):
                row = rows[number]
                sample = _first_below(row, below)
                if sample <= row["last"] and row["u"] + sample * row["rise"] - least <= rounding:
                    record = min(record, row["v"] - sample * row["fall"])


@helper
def _heights(points: Floats, rays: Floats, staircase: int, turn: float) -> Records:
    cosine, sine = unit_vector(turn)
    rows = empty(2 * len(points), _ROW)
    for vertex in range(len(points)):
        x = points[vertex, 0] * cosine + points[vertex, 1] * sine
        y = points[vertex, 1] * cosine - points[vertex, 0] * sine
        row = rows[vertex]
        row["u"] = rays[staircase, 0] * y - rays[staircase, 1] * x
        row["v"] = rays[staircase + 1, 0] * y - rays[staircase + 1, 1] * x
        row["rise"], row["fall"], row["last"] = 1.0, 1.0, 0.0
    return rows


def plain_us_to_count(n_vertices: float, rays: Floats) -> float:
    return 6 * min(n_vertices, MOST_VERTICES) ** 2 * len(rays)


@kernel(plain_us=lambda skeleton, pieces, rays, _: plain_us_to_count(len(pieces), rays))
def count_sample_steps(
    skeleton: Skeleton, pieces: Ints, rays: Floats, turn: float
) -> tuple[int, int]:
    """The steps and the staircases that have one, or UNKNOWN. Each edge falls into `pieces`."""
    if len(pieces) > MOST_VERTICES:
        return UNKNOWN, UNKNOWN
    n_steps = n_staircases = 0
    for staircase in range(len(rays) - 1):
        rows = _heights(skeleton.vertices.points, rays, staircase, turn)
        count = _list_rows(rows, skeleton, pieces)
        if count == UNKNOWN:
            return UNKNOWN, UNKNOWN
        steps = max(_count_members(rows[:count], skeleton.vertices.rounding) - 1, 0)
        n_steps, n_staircases = n_steps + steps, n_staircases + int(steps > 0)
    return n_steps, n_staircases
