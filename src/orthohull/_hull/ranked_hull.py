"""The hull along the axes, of points whose detail one rounding for both axes would swallow.

Such a hull depends only on the order of the points in x and in y. So it is found on their ranks,
which no scale or stray disturbs, and its corners are then looked up.
"""

from functools import cached_property

import numpy as np

from orthohull._compiled.arithmetic import EPSILON
from orthohull._hull.geometry import Parts
from orthohull._hull.hull import Hull
from orthohull._hull.kernels.parts import list_parts
from orthohull._points.directions import Directions
from orthohull._points.stages import ArrangedPoints, SievedPoints
from orthohull._types import Floats

# Two numbers that differ by no more than this share of their own size have one rank.
_SAME = 8 * EPSILON


def hull_of_points(arranged: ArrangedPoints, directions: Directions, angle: float) -> Hull:
    if arranged.arrangement.is_blurred and directions.run_along_axes(angle):
        return RankedHull(arranged.sieved, directions, angle)
    return Hull(arranged, directions, angle)


class RankedHull(Hull):
    # For x and for y, the number that each rank stands for.
    _levels: list[Floats]

    def __init__(self, sieved: SievedPoints, directions: Directions, angle: float) -> None:
        vars(self).update(_levels=levels_of(sieved.xy))
        ranks = whole_ranks(self._levels, sieved.xy)
        super().__init__(ArrangedPoints.of(sieved._replace(xy=ranks)), directions, angle)
        vars(self).update(area=_area(ranks, *self._levels))

    def _looked_up(self, ranks: Floats) -> Floats:
        (xs, ys), whole = self._levels, np.rint(ranks).astype(np.int64)
        return np.stack([xs[whole[..., 0]], ys[whole[..., 1]]], axis=-1)

    def _from_plane(self, xy: Floats) -> Floats:
        return super()._from_plane(_ranks(self._levels, xy))

    def _to_plane(self, points: Floats) -> Floats:
        return self._looked_up(super()._to_plane(points))

    @cached_property
    def _parts(self) -> Parts:
        vertices = list_parts(self._boundary, self._arranged.arrangement)
        ranks = np.column_stack([vertices["x"], vertices["y"]])
        vertices["x"], vertices["y"] = self._looked_up(ranks).T
        return Parts(vertices, np.array([len(vertices)]))


def levels_of(xy: Floats) -> list[Floats]:
    return [_distinct(axis) for axis in xy.T]


def whole_ranks(levels: list[Floats], xy: Floats) -> Floats:
    """Of the points that the levels are from. A level is the least of the numbers that share it."""
    return np.floor(_ranks(levels, xy))


def _ranks(levels: list[Floats], xy: Floats) -> Floats:
    """A number between two levels gets the half between their ranks."""
    ranks = [
        np.searchsorted(own, axis - _SAME * np.abs(axis))
        + np.searchsorted(own, axis + _SAME * np.abs(axis), side="right")
        for own, axis in zip(levels, xy.T, strict=True)
    ]
    return np.asarray((np.column_stack(ranks) - 1) / 2)


def _distinct(numbers: Floats) -> Floats:
    """Sorted, with the least of those that count as the same."""
    numbers = np.unique(numbers)
    return numbers[np.diff(numbers, prepend=-np.inf) > _SAME * np.abs(numbers)]


def _area(ranks: Floats, xs: Floats, ys: Floats) -> float:
    """Between two columns, the hull spans the heights that the points on both sides span."""
    columns, heights = ranks[:, 0].astype(np.int64), ys[ranks[:, 1].astype(np.int64)]
    span = np.zeros(len(xs) - 1)
    for sign in 1, -1:
        furthest = np.full(len(xs), -np.inf)
        np.maximum.at(furthest, columns, sign * heights)
        left, right = np.maximum.accumulate(furthest), np.maximum.accumulate(furthest[::-1])[::-1]
        span += np.minimum(left[:-1], right[1:])
    return float(np.diff(xs) @ np.maximum(span, 0))
