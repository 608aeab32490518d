"""Where points lie beside the edges of their own shape. An edge is a row of x0, y0, x1, y1."""

import math

import numpy as np

from orthohull._compiled.marking import helper, inline, kernel
from orthohull._compiled.sorting import count_below
from orthohull._types import Floats, Ints


@inline
def square_to_edge(x: float, y: float, edges: Floats, edge: int) -> float:
    x, y = x - edges[edge, 0], y - edges[edge, 1]
    dx, dy = edges[edge, 2] - edges[edge, 0], edges[edge, 3] - edges[edge, 1]
    share = min(max((x * dx + y * dy) / (dx * dx + dy * dy + 1e-300), 0.0), 1.0)
    return float((x - share * dx) ** 2 + (y - share * dy) ** 2)


@helper
def _boxes_around(edges: Floats) -> Floats:
    """A binary tree: node k holds nodes 2k and 2k + 1, and the last half are the edges."""
    size = len(edges)
    boxes = np.empty((2 * size, 4), np.float64)
    for node in range(2 * size - 1, 0, -1):
        for axis in range(2):
            if node >= size:
                low, high = edges[node - size, axis], edges[node - size, axis + 2]
                boxes[node, axis], boxes[node, axis + 2] = min(low, high), max(low, high)
            else:
                boxes[node, axis] = min(boxes[2 * node, axis], boxes[2 * node + 1, axis])
                boxes[node, axis + 2] = max(
                    boxes[2 * node, axis + 2], boxes[2 * node + 1, axis + 2]
                )
    return boxes


@kernel(plain_us=lambda xy, *_: 50 * len(xy))
def nearest_edges(xy: Floats, owners: Ints, edges: Floats, starts: Ints) -> tuple[Floats, Ints]:
    """The distance and the edge. Shape s has edges[starts[s]:starts[s + 1]]; owners ascend.

    It is quickest if edges follow each other, and the points too.
    """
    distances, found = np.full(len(xy), math.inf), np.zeros(len(xy), np.int64)
    pending, own, boxes, nearest = np.empty(128, np.int64), edges, edges, 0
    for index in range(len(xy)):
        x, y, owner = xy[index, 0], xy[index, 1], owners[index]
        if index == 0 or owner != owners[index - 1]:
            own, nearest = edges[starts[owner] : starts[owner + 1]], 0
            boxes = _boxes_around(own)
        if len(own) == 0:
            continue
        least, pending[0], height = square_to_edge(x, y, own, nearest), 1, 1
        while height:
            height -= 1
            node = pending[height]
            dx = max(max(boxes[node, 0] - x, x - boxes[node, 2]), 0.0)
            dy = max(max(boxes[node, 1] - y, y - boxes[node, 3]), 0.0)
            if dx * dx + dy * dy >= least:
                continue
            if node < len(own):
                pending[height], pending[height + 1], height = 2 * node, 2 * node + 1, height + 2
            else:
                square = square_to_edge(x, y, own, node - len(own))
                if square < least:
                    least, nearest = square, node - len(own)
        distances[index], found[index] = math.sqrt(least), starts[owner] + nearest
    return distances, found


@kernel(plain_us=lambda points, *_: 5 * len(points))
def are_outside(
    points: Floats, firsts: Ints, stops: Ints, edges: Floats, starts: Ints
) -> tuple[Ints, Ints]:
    """The rows outside their shape, and that shape. Its points[first:stop] are sorted by x."""
    rows, owners, count = np.empty(len(points), np.int64), np.empty(len(points), np.int64), 0
    for shape in range(len(firsts)):
        own = points[firsts[shape] : stops[shape]]
        xs, is_inside = own[:, 0], np.zeros(len(own), np.bool_)
        for edge in range(starts[shape], starts[shape + 1]):
            x0, y0, x1, y1 = edges[edge, 0], edges[edge, 1], edges[edge, 2], edges[edge, 3]
            for index in range(count_below(xs, min(x0, x1)), count_below(xs, max(x0, x1))):
                point = np.uint32(index)
                side = (own[point, 0] - x0) * (y1 - y0) - (own[point, 1] - y0) * (x1 - x0)
                is_inside[point] ^= (side > 0) == (x1 > x0)
        for index in range(len(own)):
            if not is_inside[index]:
                rows[count], owners[count], count = firsts[shape] + index, shape, count + 1
    return rows[:count], owners[:count]
