"""How far samples lie from the edges of their own shape."""

import math

import numpy as np

from orthohull._compiled.marking import kernel
from orthohull._outline.kernels.placing import distance_to_edge
from orthohull._types import Floats, Ints


@kernel(plain_us=lambda xy, *_: 40 * len(xy))
def nearest_edges(xy: Floats, owners: Ints, edges: Floats, starts: Ints) -> Floats:
    """Shape s has the rows starts[s]:starts[s + 1] of x0, y0, x1, y1. Without any, it is far.

    Edges follow each other, so none within some length of a far edge can be near. Those are
    skipped, which is quickest if the samples follow each other too.
    """
    walked = np.zeros(len(edges), np.float64)  # at most, from the end of the shape's first edge
    for shape in range(len(starts) - 1):
        for edge in range(starts[shape] + 1, starts[shape + 1]):
            x, y = edges[edge, 0], edges[edge, 1]
            gap = abs(x - edges[edge - 1, 2]) + abs(y - edges[edge - 1, 3])
            walked[edge] = (
                walked[edge - 1] + gap + abs(edges[edge, 2] - x) + abs(edges[edge, 3] - y)
            )
    distances, nearest = np.full(len(xy), math.inf), 0
    for index in range(len(xy)):
        x, y, least = xy[index, 0], xy[index, 1], math.inf
        first, stop = starts[owners[index]], starts[owners[index] + 1]
        edge = middle = nearest if first <= nearest < stop else first
        for end in (stop, middle):
            while edge < end:
                distance = distance_to_edge(
                    x, y, edges[edge, 0], edges[edge, 1], edges[edge, 2], edges[edge, 3]
                )
                if distance < least:
                    least, nearest = distance, edge
                clear, stride = walked[edge] + distance - least, 1
                while edge + 2 * stride <= end and walked[edge + 2 * stride - 1] < clear:
                    stride *= 2
                edge += stride
            edge = first
        distances[index] = least
    return distances
