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
_GOLDEN = (math.sqrt(5) - 1) / 2
# Among random points, one per unit area, a cone is empty out to r with probability
# exp(-π r² / 6). This is the median r² of the emptiest of six.
_MEDIAN_SQUARE = -math.log(1 - 0.5 ** (1 / _CONES)) * _CONES / math.pi
# Points along walls alone have gaps as wide as the room: stop at this many mean spacings.
_WIDEST = 2.0


@inline
def _emptiest_cone(points: Floats, probe: int, nearest: Floats) -> float:
    """The squared distance to a point in every cone; infinite at the edge of the points."""
    widest = 0.0
    for step in (-1, 1):
        for cone in range(_CONES // 2):
            nearest[cone] = math.inf
        furthest, index = math.inf, probe + step
        while 0 <= index < len(points):
            dx, dy = points[index, 0] - points[probe, 0], points[index, 1] - points[probe, 1]
            if dx * dx >= furthest:
                break
            square = dx * dx + dy * dy
            if square < furthest:
                cone = 0 if 3 * dy * dy <= dx * dx else 1 if dy > 0 else 2
                nearest[cone] = min(nearest[cone], square)
                furthest = max(nearest[0], max(nearest[1], nearest[2]))
            index += step
        widest = max(widest, furthest)
    return widest


@helper
def estimate_spacing(points: Floats, box_area: float) -> float:
    """The side of the square that holds one point, were they random with gaps like theirs.

    `points` are distinct and sorted by x, and fit a rectangle of `box_area`.
    """
    n_probes = min(len(points), _PROBES)
    squares, nearest = np.empty(n_probes, np.float64), np.empty(_CONES // 2, np.float64)
    count = 0
    for number in range(n_probes):
        stagger = number * _GOLDEN - int(number * _GOLDEN)
        probe = int((number + stagger) * len(points) / n_probes)
        squares[count] = _emptiest_cone(points, probe, nearest)
        count += squares[count] < math.inf
    mean_spacing = math.sqrt(box_area / len(points))
    if count == 0:
        return mean_spacing
    sorting_order(squares[:count])
    return min(math.sqrt(squares[count // 2] / _MEDIAN_SQUARE), _WIDEST * mean_spacing)
