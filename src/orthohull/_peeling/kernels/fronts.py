"""All the layers at one angle, in O(k n log n).

A staircase is a Pareto front: in the order of one height, the points that set a new low in the
next (see `_hull/kernels/staircases.py`). So each staircase gets a tree over that order, whose
nodes hold the lowest height below them. A walk through it skips every branch without a new low.
One walk through each tree gives a layer, whose points are then removed from all the trees.
"""

from typing import NamedTuple

import numpy as np

from orthohull._compiled.arithmetic import unit_vector
from orthohull._compiled.marking import helper, inline, kernel
from orthohull._compiled.memory import AHEAD, empty, prefetch
from orthohull._compiled.sorting import sorting_order
from orthohull._types import Floats, Indices

# Node i has the children _FAN * i + 1 to _FAN * i + _FAN.
_FAN = 8
_GONE = 2**31 - 1


class Trees(NamedTuple):
    """Opposite staircases share a sector's order of the points, which the second has reversed."""

    nodes: Indices  # a row for each staircase
    first_leaf: int
    orders: Indices  # (k, n): the point at each position
    positions: Indices  # (n, k): the position of each point


@helper
def _rank_heights(points: Floats, rounding: float, rays: Floats, turn: float) -> Indices:
    """(k + 1, n): the ranks of the heights across each ray. Points that line up share one."""
    cosine, sine = unit_vector(turn)
    ranks = empty((len(rays) // 2 + 1, len(points)), np.int32)
    heights = empty(len(points), np.float64)
    for ray in range(len(ranks) - 1):
        x = rays[ray, 0] * cosine - rays[ray, 1] * sine
        y = rays[ray, 0] * sine + rays[ray, 1] * cosine
        for point in range(len(points)):
            heights[point] = x * points[point, 1] - y * points[point, 0]
        order, rank = sorting_order(heights), 0
        for position in range(len(points)):
            if position and heights[position] - heights[position - 1] > rounding:
                rank += 1
            ranks[ray, order[position]] = rank
    for point in range(len(points)):  # Ray k is ray 0 reversed.
        ranks[-1, point] = len(points) - 1 - ranks[0, point]
    return ranks


@helper
def _plant_trees(ranks: Indices) -> Trees:
    k, n, first_leaf = len(ranks) - 1, ranks.shape[1], 0
    while (_FAN - 1) * first_leaf + 1 < n:
        first_leaf = _FAN * first_leaf + 1
    nodes = empty((2 * k, first_leaf + n + _FAN), np.int32)
    orders, positions, keys = empty((k, n), np.int32), empty((n, k), np.int32), empty(n, np.float64)
    nodes[:] = _GONE
    for sector in range(k):
        for point in range(n):
            keys[point] = float(ranks[sector, point]) * n + float(ranks[sector + 1, point])
        order = sorting_order(keys)
        for position in range(n):
            point = orders[sector, position] = order[position]
            positions[point, sector] = position
            nodes[sector, first_leaf + position] = ranks[sector + 1, point]
            nodes[sector + k, first_leaf + n - 1 - position] = -ranks[sector + 1, point]
    for staircase in range(2 * k):
        for node in range((first_leaf + n - 2) // _FAN, -1, -1):
            nodes[staircase, node] = _lowest_child(nodes[staircase], node)
    return Trees(nodes, first_leaf, orders, positions)


@inline
def _lowest_child(tree: Indices, node: int) -> int:
    lowest = _GONE
    for child in range(1, _FAN + 1):
        lowest = min(lowest, tree[np.uint32(_FAN * node + child)])
    return lowest


@inline
def _list_front(tree: Indices, first_leaf: int, front: Indices) -> int:
    """Put the leaves that set a new low, counted from the first, into `front`; return how many."""
    node, record, count = 0, _GONE, 0
    while True:
        if tree[np.uint32(node)] < record:
            if node < first_leaf:
                node = _FAN * node + 1
                continue
            front[count], record, count = node - first_leaf, tree[np.uint32(node)], count + 1
        while node % _FAN == 0:
            if node == 0:
                return count
            node = (node - 1) // _FAN
        node += 1


@inline
def _remove(tree: Indices, node: int) -> None:
    height, tree[np.uint32(node)] = tree[np.uint32(node)], _GONE
    while node and tree[np.uint32((node - 1) // _FAN)] == height:
        node = (node - 1) // _FAN
        tree[np.uint32(node)] = _lowest_child(tree, node)


@kernel(plain_us=lambda points, _, rays, *__: 15 * len(points) * len(rays))
def find_layers(points: Floats, rounding: float, rays: Floats, turn: float, most: int) -> Indices:
    """The layer of each arranged point, or `most` if that is less."""
    nodes, first_leaf, orders, positions = _plant_trees(_rank_heights(points, rounding, rays, turn))
    k, n = orders.shape
    layers, front, taken = empty(n, np.int32), empty(n, np.int32), empty(n, np.int32)
    layers[:] = most
    for layer in range(most):
        n_taken = 0
        for staircase in range(2 * k):
            for step in range(_list_front(nodes[staircase], first_leaf, front)):
                position = front[step] if staircase < k else n - 1 - front[step]
                point = orders[staircase % k, position]
                if layers[point] > layer:
                    layers[point], taken[n_taken], n_taken = layer, point, n_taken + 1
        if n_taken == 0:
            break
        for sector in range(k):
            tree, opposite = nodes[sector], nodes[sector + k]
            for row in range(n_taken):
                front[row] = positions[taken[row], sector]
            for row in range(n_taken):  # Without the prefetch, all takes 15 % longer.
                ahead = front[min(row + AHEAD, n_taken - 1)]
                prefetch(tree, first_leaf + ahead)
                prefetch(opposite, first_leaf + n - 1 - ahead)
                _remove(tree, first_leaf + front[row])
                _remove(opposite, first_leaf + n - 1 - front[row])
    return layers
