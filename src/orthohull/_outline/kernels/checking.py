"""Hold any polygon against its points."""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled.marking import inline, kernel
from orthohull._compiled.sorting import count_below
from orthohull._outline.kernels.fitting import BEFORE, BEHIND, STRETCH
from orthohull._outline.kernels.placing import distance_to_edge
from orthohull._types import Bools, Floats


class Verdict(NamedTuple):
    fit: float  # the share of the perimeter along which the points end within a spacing
    misplaced: float  # the area between the edges and where the points end
    inset: float  # how much further in the points reach half their density, if they surely do


@inline
def _inset(n_outer: int, n_inner: int, band: float) -> float:
    """From the points in two bands behind the edges: how much of the outer one they leave empty."""
    is_sure = n_inner - n_outer > 3 * math.sqrt(n_inner + n_outer)
    return band * (1 - n_outer / n_inner) if is_sure else 0.0


@kernel(plain_us=lambda points, *_: 15 * len(points))
def check_edges(
    points: Floats, edges: Floats, spacing: float, tolerance: float, is_held: Bools
) -> Verdict:
    """Mark the points that are inside or within the tolerance, and measure how well they agree.

    `points` are sorted by x, and `is_held` starts false. Rows of `edges` are x0, y0, x1, y1.
    """
    xs = points[:, 0]
    for edge in range(len(edges)):
        x0, y0, x1, y1 = edges[edge, 0], edges[edge, 1], edges[edge, 2], edges[edge, 3]
        for index in range(count_below(xs, min(x0, x1)), count_below(xs, max(x0, x1))):
            side = (points[index, 0] - x0) * (y1 - y0) - (points[index, 1] - y0) * (x1 - x0)
            is_held[index] ^= (side > 0) == (x1 > x0)

    followed = misplaced = perimeter = 0.0
    n_outer, n_inner, band = 0, 0, 0.5 * BEHIND * spacing
    reach, outermost = max(tolerance, BEHIND * spacing), np.empty(len(points), np.float64)
    for edge in range(len(edges)):
        x0, y0, x1, y1 = edges[edge, 0], edges[edge, 1], edges[edge, 2], edges[edge, 3]
        size = math.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2)
        if size == 0:
            continue
        dx, dy = (x1 - x0) / size, (y1 - y0) / size
        n_stretches = max(int(min(size / (STRETCH * spacing) + 0.5, len(points))), 1)
        outermost[:n_stretches] = -BEHIND * spacing
        first = count_below(xs, min(x0, x1) - reach)
        for index in range(first, count_below(xs, max(x0, x1) + reach + spacing)):
            x, y = points[index, 0], points[index, 1]
            height = (x - x0) * dy - (y - y0) * dx
            if abs(height) > reach:
                continue
            if not is_held[index]:
                is_held[index] = distance_to_edge(x, y, x0, y0, x1, y1) <= tolerance
            along = (x - x0) * dx + (y - y0) * dy
            if 0 <= along < size and height <= BEFORE * spacing:
                stretch = min(int(along / size * n_stretches), n_stretches - 1)
                outermost[stretch] = max(outermost[stretch], height)
                n_outer += height > -band
                n_inner += -2 * band < height <= -band
        n_close = 0
        for stretch in range(n_stretches):
            n_close += abs(outermost[stretch]) <= spacing
            misplaced += abs(outermost[stretch]) * size / n_stretches
        followed, perimeter = followed + size * (n_close / n_stretches), perimeter + size
    return Verdict(followed / perimeter, misplaced, _inset(n_outer, n_inner, band))
