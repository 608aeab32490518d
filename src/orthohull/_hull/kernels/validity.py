"""Whether a hull's polygons are still valid once their vertices are rounded to the plane.

Shapely takes some microseconds a vertex to tell, for a staircase. Here both sides of each polygon
are known to be in order of x, so only the few edges at about one x need comparing.
"""

import numpy as np

from orthohull._compiled.arithmetic import EPSILON
from orthohull._compiled.marking import helper, inline
from orthohull._compiled.memory import empty
from orthohull._hull.kernels.pieces import OPENS
from orthohull._types import Floats, Records

# From one row of the vertices to another, with the first row of its ring, and its greatest x.
_EDGE = np.dtype([("start", "u4"), ("end", "u4"), ("ring", "i8"), ("right", "f8")])
# With more edges than this at about one x, the hull is worth merging further.
_MOST_OPEN = 256


@inline
def _side_of(xy: Floats, start: int, end: int, other: int) -> int:
    """1 or -1 if a vertex is surely to the left or right of a line, and else 0."""
    one = (xy[end, 0] - xy[start, 0]) * (xy[other, 1] - xy[start, 1])
    two = (xy[end, 1] - xy[start, 1]) * (xy[other, 0] - xy[start, 0])
    if abs(one - two) <= 4 * EPSILON * (abs(one) + abs(two)):
        return 0
    return 1 if one > two else -1


@inline
def _may_cross(xy: Floats, one: np.void, other: np.void) -> bool:
    p, q, r, s = one["start"], one["end"], other["start"], other["end"]
    if p == s or q == r:
        return False
    for axis in range(2):
        low = max(min(xy[p, axis], xy[q, axis]), min(xy[r, axis], xy[s, axis]))
        if low > min(max(xy[p, axis], xy[q, axis]), max(xy[r, axis], xy[s, axis])):
            return False
    if one["ring"] != other["ring"]:  # Two polygons may share a corner.
        for own, far, foreign, beyond in ((p, q, r, s), (p, q, s, r), (q, p, r, s), (q, p, s, r)):
            if xy[own, 0] == xy[foreign, 0] and xy[own, 1] == xy[foreign, 1]:
                ahead = (xy[far, 0] - xy[own, 0]) * (xy[beyond, 0] - xy[own, 0])
                ahead += (xy[far, 1] - xy[own, 1]) * (xy[beyond, 1] - xy[own, 1])
                return ahead > 0 and _side_of(xy, own, far, beyond) == 0
    return (
        _side_of(xy, p, q, r) * _side_of(xy, p, q, s) <= 0
        and _side_of(xy, r, s, p) * _side_of(xy, r, s, q) <= 0
    )


@helper
def are_valid(vertices: Records, xy: Floats, reach: float) -> bool:
    """`vertices` are the turned polygons, and `xy` their coordinates, none beyond `reach` of them.

    It errs only by refusing what comes within a last place of touching.
    """
    edges, n_open, first = empty(_MOST_OPEN, _EDGE), 0, 0
    while first < len(vertices):
        stop = first + 1
        while stop < len(vertices) and vertices[stop]["role"] != OPENS:
            stop += 1
        if stop - first < 3 or (
            stop - first == 3 and _side_of(xy, first, first + 1, stop - 1) == 0
        ):
            return False
        # Two walks start at the leftmost vertex, and the one that is behind takes a step.
        below, above, behind = first, first, stop - 1
        for _ in range(stop - first):
            left = min(vertices[below]["x"], vertices[above]["x"])
            kept = 0
            for slot in range(n_open):
                # Field by field: copying a whole record that was just written stalls.
                old, new = edges[slot], edges[np.uint32(kept)]
                kept += old["right"] >= left - 2 * reach
                new["start"], new["end"] = old["start"], old["end"]
                new["ring"], new["right"] = old["ring"], old["right"]
            if kept == _MOST_OPEN:
                return False
            edge, n_open = edges[kept], kept + 1
            if vertices[below]["x"] == left and below < behind:
                start, end, below = below, below + 1, below + 1
            else:
                start, end, above, behind = behind, above, behind, behind - 1
            edge["start"], edge["end"], edge["ring"] = start, end, first
            edge["right"] = max(vertices[start]["x"], vertices[end]["x"])
            for slot in range(kept):
                if _may_cross(xy, edges[slot], edge):
                    return False
        first = stop
    return True
