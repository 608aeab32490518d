"""How far apart the points lie, judged by the gaps between them.

The nearest neighbour says little: along a scan line, or on a facade, it is far closer than the
gaps are wide. So a probe looks for the nearest point in each of six cones, and takes the furthest.
"""

import math

import numpy as np

from orthohull._kernels.compiling import helper, inline
from orthohull._kernels.sorting import sorting_order
from orthohull._types import Floats

# The median of this many is good to about 4 %.
_PROBES = 64
_CONES = 6
_CONE_SLOPE = math.tan(math.pi / _CONES)
_GOLDEN = (math.sqrt(5) - 1) / 2
# Among random points, one per unit area, a cone is empty out to r with probability
# exp(-π r² / 6). This is the median r² of the emptiest of six.
_MEDIAN_SQUARE = -math.log(1 - 0.5 ** (1 / _CONES)) * _CONES / math.pi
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


@helper
def estimate_spacing(points: Floats, box_area: float) -> float:
    """The side of the square that holds one point, were they random with gaps like theirs.

    `points` are distinct and sorted by x, and fit a rectangle of `box_area`.
    """
    n_probes = min(len(points), _PROBES)
    squares = np.empty(n_probes, np.float64)
    count = 0
    for number in range(n_probes):
        stagger = number * _GOLDEN - int(number * _GOLDEN)
        probe = int((number + stagger) * len(points) / n_probes)
        squares[count] = _emptiest_cone(points, probe)
        count += squares[count] < math.inf
    mean_spacing = math.sqrt(box_area / len(points))
    if count == 0:
        return mean_spacing
    sorting_order(squares[:count])
    return min(math.sqrt(squares[count // 2] / _MEDIAN_SQUARE), _WIDEST * mean_spacing)
