"""Exact single linkage, in O(n log n) time and linear memory.

Points are cut into strips by x, and each strip into boxes by y, so small that all points of a box
link. A strip or a box starts at a point, not on a grid, so no ratio of extent to gap overflows.
Each box is then tried against the few that are near it.
"""

import math

import numpy as np

from orthohull._compiled.forest import find_root
from orthohull._compiled.marking import helper, inline, kernel
from orthohull._compiled.sorting import sort_together, sorting_order
from orthohull._types import Floats, Indices, Ints

# A box's side, in gaps: below 1 / √2, and so wide that only the next two strips are in reach.
_SIDE = 0.7
_STRIPS_IN_REACH = 2
# With this few points in one of two boxes, trying every pair is quickest.
_FEW = 16


@inline
def _links(dx: float, dy: float, gap: float, zoom: float) -> bool:
    """`zoom`, a power of two near 1 / gap, keeps the squares from underflow."""
    return math.sqrt((dx * zoom) ** 2 + (dy * zoom) ** 2) <= gap * zoom


@inline
def _run_end(values: Floats, start: int, stop: int, width: float) -> int:
    end = start + 1
    while end < stop and values[end] - values[start] <= width:
        end += 1
    return end


@helper
def _sorted_along(along: Floats, across: Floats) -> tuple[Floats, Floats]:
    keys, others = np.empty(len(along), np.float64), np.empty(len(along), np.float64)
    for index in range(len(along)):
        keys[index] = along[index]
    order = sorting_order(keys)
    for index in range(len(along)):
        others[index] = across[order[index]]
    return keys, others


@helper
def _crowds_link(
    near: tuple[Floats, Floats], far: tuple[Floats, Floats], gap: float, zoom: float
) -> bool:
    """Whether any pair links, of two sets that a line separates: (along, across) that line.

    Draw a disc around each near point. The disc that reaches furthest across moves on as one
    moves along, so the answer for the middle far point splits the discs between the two halves.
    """
    along, across = near
    far_along, far_across = far
    pending = np.empty((64, 4), np.int64)  # ranges of far points, each with its range of discs
    pending[0, 0], pending[0, 1], pending[0, 2], pending[0, 3] = 0, len(far_along), 0, len(along)
    height = 1
    while height:
        height -= 1
        low, high = pending[height, 0], pending[height, 1]
        first, last = pending[height, 2], pending[height, 3]
        if low == high or first == last:
            continue
        middle = (low + high) // 2
        furthest, lower_end, upper_start = -math.inf, first, first
        for disc in range(first, last):
            aside, ahead = along[disc] - far_along[middle], far_across[middle] - across[disc]
            if _links(aside, ahead, gap, zoom):
                return True
            if aside < -gap:
                lower_end = upper_start = disc + 1
            elif aside <= gap:
                reach = math.sqrt((gap * zoom) ** 2 - (aside * zoom) ** 2) - ahead * zoom
                if reach > furthest:
                    furthest, lower_end, upper_start = reach, disc + 1, disc
        pending[height, 1], pending[height, 3] = middle, lower_end
        pending[height + 1, 0], pending[height + 1, 1] = middle + 1, high
        pending[height + 1, 2], pending[height + 1, 3] = upper_start, last
        height += 2
    return False


@helper
def _boxes_link(
    x: Floats, y: Floats, starts: Indices, box: int, other: int, stacked: bool, gap: float
) -> bool:
    """`other` lies above `box` if they are `stacked` in one strip, and else to its right."""
    zoom = math.ldexp(1.0, min(-math.frexp(gap)[1], 1000) if gap else 1000)
    start, stop, far_start, far_stop = (
        starts[box],
        starts[box + 1],
        starts[other],
        starts[other + 1],
    )
    if min(stop - start, far_stop - far_start) > _FEW:
        along, across = (x, y) if stacked else (y, x)
        near = _sorted_along(along[start:stop], across[start:stop])
        far = _sorted_along(along[far_start:far_stop], across[far_start:far_stop])
        return _crowds_link(near, far, gap, zoom)
    for one in range(start, stop):
        for two in range(far_start, far_stop):
            if _links(x[two] - x[one], y[two] - y[one], gap, zoom):
                return True
    return False


@helper
def _cut_into_boxes(xy: Floats, gap: float) -> tuple[Floats, Floats, Indices, Indices, Indices]:
    """The x, y and row of the points box by box, each box's start, and each strip's first box."""
    size = len(xy)
    x, y = np.empty(size, np.float64), np.empty(size, np.float64)
    for row in range(size):
        x[row] = xy[row, 0]
    rows = sorting_order(x)
    starts, strips = np.empty(size + 1, np.int32), np.empty(size + 1, np.int32)
    start = n_boxes = n_strips = 0
    while start < size:
        stop = _run_end(x, start, size, _SIDE * gap)
        for index in range(start, stop):
            y[index] = xy[rows[index], 1]
        sort_together(y[start:stop], rows[start:stop])
        for index in range(start, stop):
            x[index] = xy[rows[index], 0]
        strips[n_strips] = n_boxes
        n_strips += 1
        while start < stop:
            starts[n_boxes] = start
            n_boxes += 1
            start = _run_end(y, start, stop, _SIDE * gap)
    starts[n_boxes], strips[n_strips] = size, n_boxes
    return x, y, rows, starts[: n_boxes + 1], strips[: n_strips + 1]


@kernel(plain_us=lambda xy, _: 19 * len(xy))
def link_points(xy: Floats, gap: float) -> Ints:
    """A label for each row, counting from 0 in order of first appearance."""
    x, y, rows, starts, strips = _cut_into_boxes(xy, gap)
    n_boxes, n_strips = len(starts) - 1, len(strips) - 1
    parents, numbers = np.empty(n_boxes, np.int32), np.empty(n_boxes, np.int32)
    for box in range(n_boxes):
        parents[box], numbers[box] = box, -1
    # Nearest strips first: most further boxes are then joined already, and need no test.
    for step in range(_STRIPS_IN_REACH + 1):
        for strip in range(n_strips - step):
            first, last = strips[strip + step], strips[strip + step + 1]
            for box in range(strips[strip], strips[strip + 1]):
                bottom, top = y[starts[box]], y[starts[box + 1] - 1]
                while first < last and (first <= box or bottom - y[starts[first + 1] - 1] > gap):
                    first += 1
                for other in range(first, last):
                    if y[starts[other]] - top > gap:
                        break
                    root, far_root = find_root(parents, box), find_root(parents, other)
                    if root != far_root and _boxes_link(x, y, starts, box, other, step == 0, gap):
                        parents[max(root, far_root)] = min(root, far_root)

    labels = np.empty(len(rows), np.int64)
    for box in range(n_boxes):
        for index in range(starts[box], starts[box + 1]):
            labels[rows[index]] = find_root(parents, box)
    count = 0
    for row in range(len(rows)):
        if numbers[labels[row]] < 0:
            numbers[labels[row]] = count
            count += 1
        labels[row] = numbers[labels[row]]
    return labels
