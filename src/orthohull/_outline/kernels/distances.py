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
    walked = np.zeros(len(edges) + 1, np.float64)
    for edge in range(len(edges)):
        step = abs(edges[edge, 2] - edges[edge, 0]) + abs(edges[edge, 3] - edges[edge, 1])
        gap = abs(edges[edge, 0] - edges[edge - 1, 2]) + abs(edges[edge, 1] - edges[edge - 1, 3])
        walked[edge + 1] = walked[edge] + step + gap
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
                clear, stride = walked[edge + 1] + distance - least, 1
                while edge + 2 * stride < end and walked[edge + 2 * stride] < clear:
                    stride *= 2
                edge += stride
            edge = first
        distances[index] = least
    return distances
