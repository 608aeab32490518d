"""How far apart the points lie, judged by the gaps between them.

The nearest neighbour says little: along a scan line, or on a facade, it is far closer than the
gaps are wide. So a probe looks for the nearest point in each of six cones, and takes the furthest.
"""

import math

import numpy as np

from orthohull._compiled.arithmetic import stagger
from orthohull._compiled.marking import helper, inline, kernel
from orthohull._compiled.sorting import sorting_order
from orthohull._types import Floats

# The median of this many is good to about 4 %.
_PROBES = 64
_CONES = 6
_CONE_SLOPE = math.tan(math.pi / _CONES)
# Among random points, one per unit area, a cone is empty out to r with probability
# exp(-π r² / 6). These are the quartiles of r² for the emptiest of six.
_LOWER, MEDIAN_SQUARE, _UPPER = (
    -math.log(1 - share ** (1 / _CONES)) * _CONES / math.pi for share in (0.25, 0.5, 0.75)
)
# Points along walls alone have gaps as wide as the room: stop at this many mean spacings.
_WIDEST = 2.0


@inline
def _emptiest_cone(points: Floats, probe: int) -> float:
    """The squared distance to a point in every cone; infinite at the edge of the points."""
    widest = 0.0
    # The nearer end first: if a cone is empty there, the long way is spared.
    step = -1 if 2 * probe < len(points) else 1
    for _ in range(2):
        level = above = below = furthest = math.inf
        index = probe + step
        while 0 <= index < len(points):
            other = np.uint32(index)
            dx, dy = points[other, 0] - points[probe, 0], points[other, 1] - points[probe, 1]
            if dx * dx >= furthest:
                break
            square, edge = dx * dx + dy * dy, abs(dx) * _CONE_SLOPE
            level = min(level, square if abs(dy) <= edge else math.inf)
            above = min(above, square if dy > edge else math.inf)
            below = min(below, square if dy < -edge else math.inf)
            furthest = max(level, max(above, below))
            index += step
        widest, step = max(widest, furthest), -step
        if widest == math.inf:
            break
    return widest


@kernel(plain_us=lambda points, n_probes: 10 * n_probes * math.sqrt(len(points)))
def probe_gaps(points: Floats, n_probes: int) -> Floats:
    """The squared gaps that some evenly spread probes find. Those at the edge find none."""
    squares, count = np.empty(n_probes, np.float64), 0
    for number in range(n_probes):
        probe = int((number + stagger(number)) * len(points) / n_probes)
        squares[count] = _emptiest_cone(points, probe)
        count += squares[count] < math.inf
    return squares[:count]


@helper
def estimate_spacing(points: Floats, box_area: float) -> tuple[float, float]:
    """The side of the square that holds one point, were they random with gaps like theirs.

    Also returns their disorder: how much the gaps vary, from 0 in a lattice to 1 at random.
    `points` are distinct and sorted by x, and fit a rectangle of `box_area`.
    """
    squares = probe_gaps(points, min(len(points), _PROBES))
    count = len(squares)
    mean_spacing = math.sqrt(box_area / len(points))
    if count == 0:
        return mean_spacing, 1.0
    sorting_order(squares)
    spacing = min(math.sqrt(squares[count // 2] / MEDIAN_SQUARE), _WIDEST * mean_spacing)
    spread = (squares[3 * count // 4] / squares[count // 4] - 1) / (_UPPER / _LOWER - 1)
    # Random points seldom spread less than half as much as expected; a jittered lattice does.
    return spacing, min(max(2 * spread - 1, 0.0), 1.0)
