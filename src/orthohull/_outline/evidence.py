"""Whether the points bear out that a building is not right-angled.

Each wall is chosen on its own merits, so among many, chance or a scan shadow tilts one. But most
houses are right-angled: it takes one wall that is beyond doubt to show that a house is not.
"""

from bisect import bisect
from functools import cache
from typing import NamedTuple

import numpy as np

from orthohull._outline.kernels.fitting import BEFORE, BEHIND, STRETCH
from orthohull._outline.measured import Measured
from orthohull._outline.rings import Rings
from orthohull._types import Bools, Floats, Ints

_SHARP = np.radians(120)
# Of a shape's walls, the most promising. Trying all would take quadratic time on speckle.
_MOST_TRIES = 16
# Noise closes the gaps between a scan's rows, but their rhythm stays. It is looked for at these
# distances in spacings, and found if it has this strength: twice what an even band of points has.
_PITCHES, _IN_ROWS = 1 / np.linspace(0.35, 1.2, 18), 0.44


class _Backing(NamedTuple):
    """What the points say about a wall."""

    share: float  # of its length, along which they end within a spacing of it
    # The radians by which it could turn unseen. The last row of a scan looks like a wall, which
    # may lie anywhere in the gap to the next row.
    play: float


def is_surely_oblique(
    rings: Rings, radians: Floats, angle: float | None, measured: Measured, groups: Ints
) -> Bools:
    """For each of the `groups`, whose `rings` are in their own units.

    `radians` is each edge's direction, or NaN along the edge of the data. A wall's evidence is the
    wedge, counted in points, between it and the axes of the `angle` or else of the longest wall.
    """
    owners, following = rings.vertex_owners, rings.following
    spacings = measured.table["spacing"][groups][owners]
    dx, dy = (rings.xy[following] - rings.xy).T / spacings
    lengths = np.where(np.isnan(radians), 0, np.hypot(dx, dy))
    longest = np.lexsort([lengths, owners])[np.searchsorted(owners, owners, "right") - 1]
    axes = radians[longest] if angle is None else np.radians(angle % 90)
    turns = np.abs((radians - axes + np.pi / 4) % (np.pi / 2) - np.pi / 4)
    wedges = 0.25 * lengths**2 * np.sin(2 * turns)

    # Gaps and shadows make dents, and a rim cuts across inside corners: each doubles the price.
    # So does a sharp corner, which reaches far beyond the points.
    bends = np.angle((dx + 1j * dy)[following] * (dx - 1j * dy))
    factors = np.where((bends < 0) | (bends > _SHARP), 2, 1)
    factors[following] *= factors.copy()
    # A lattice's gaps have a limit, but those among random points have none.
    chances = (1 + measured.table["disorder"][groups]) * np.log(2 * measured.sizes[groups])
    prices = factors * chances[owners]

    @cache
    def backing(edge: int) -> _Backing:
        points, spacing = measured.points_of(groups[owners[edge]]), spacings[edge]
        x, reach = rings.xy[[edge, following[edge]], 0], BEHIND * spacing
        first, stop = bisect(points[:, 0], x.min() - reach), bisect(points[:, 0], x.max() + reach)
        return _backing(points[first:stop] - rings.xy[edge], dx[edge], dy[edge], spacing)

    is_sure, n_tried = np.zeros(len(groups), bool), np.zeros(len(groups), np.int64)
    edges = np.flatnonzero(wedges > prices)
    for edge in edges[np.argsort((prices / np.maximum(wedges, prices))[edges], kind="stable")]:
        if is_sure[owner := owners[edge]] or n_tried[owner] == _MOST_TRIES:
            continue
        own = backing(edge)
        play = own.play + (backing(longest[edge]).play if angle is None else 0)
        seen = own.share * max(1 - play / turns[edge], 0)
        is_sure[owner] = wedges[edge] * seen**2 > prices[edge]
        n_tried[owner] += 1
    return is_sure


def _backing(points: Floats, dx: float, dy: float, spacing: float) -> _Backing:
    """Of the wall from the origin to (dx, dy), which are in spacings."""
    length = float(np.hypot(dx, dy))
    along, height = np.array([[dx, dy], [dy, -dx]]) / (length * spacing) @ points.T
    is_near = (along > 0) & (along < length) & (height > -BEHIND) & (height < BEFORE)
    along, height = along[is_near], height[is_near]
    if len(height) < 2:
        return _Backing(0.0, np.inf)
    outermost = np.full(max(round(length / STRETCH), 1), -np.inf)
    stretches = np.minimum(along / length * len(outermost), len(outermost) - 1).astype(np.int64)
    np.maximum.at(outermost, stretches, height)
    rhythms = np.abs(np.exp(2j * np.pi * height / _PITCHES[:, None]).mean(axis=1))
    pitch = _PITCHES[rhythms.argmax()] if rhythms.max() > _IN_ROWS else 0.0
    gap = max(pitch, np.diff(np.sort(height)).max())
    return _Backing(float(np.mean(np.abs(outermost) <= 1)), float(gap / length))
