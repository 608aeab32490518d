"""Boxes as (west, south, east, north)."""

from collections.abc import Sequence

import numpy as np
import shapely

from orthohull._types import Bools, Floats, Ints

_OUTWARDS = np.array([-1.0, -1.0, 1.0, 1.0])


def box_around(xy: Floats) -> Floats:
    """NaN if there are no points."""
    if len(xy) == 0:
        return np.full(4, np.nan)
    x, y = xy.T
    return np.array([x.min(), y.min(), x.max(), y.max()])


def box_of_boxes(boxes: Floats | Sequence[Floats]) -> Floats:
    corners = np.reshape(boxes, (-1, 2))
    return box_around(corners[~np.isnan(corners[:, 0])])


def boxes_of_sets(xy: Floats, labels: Ints, n_sets: int) -> Floats:
    sides = np.repeat(-np.inf * _OUTWARDS[:, None], n_sets, axis=1)
    for axis in 0, 1:
        np.minimum.at(sides[axis], labels, xy[:, axis])
        np.maximum.at(sides[axis + 2], labels, xy[:, axis])
    return sides.T


def joined_boxes(boxes: Floats, numbers: Ints) -> Floats:
    """The box around the boxes of each number."""
    joined = np.full((numbers.max(initial=-1) + 1, 4), np.nan)
    np.fmin.at(joined[:, :2], numbers, boxes[:, :2])
    np.fmax.at(joined[:, 2:], numbers, boxes[:, 2:])
    return joined


def grown(boxes: Floats, margin: float | Floats) -> Floats:
    return np.asarray(boxes + margin * _OUTWARDS)


def is_inside(xy: Floats, box: Floats) -> Bools:
    (x, y), (west, south, east, north) = xy.T, box
    inside: Bools = (x >= west) & (x <= east) & (y >= south) & (y <= north)
    return inside


def are_touching(boxes: Floats, box: Floats) -> Bools:
    """Which of some boxes touch another. One that is NaN, or inside out, touches none."""
    low, high = np.maximum(boxes[:, :2], box[:2]), np.minimum(boxes[:, 2:], box[2:])
    return np.asarray((low <= high).all(axis=1))


def points_in_boxes(xy: Floats, boxes: Floats) -> list[Ints]:
    """The positions of the points in each box. Each box looks at only a strip of them."""
    order = np.argsort(xy[:, 0])
    x, y = xy[order, 0], xy[order, 1]
    found = []
    for west, south, east, north in boxes:
        strip = slice(np.searchsorted(x, west), np.searchsorted(x, east, side="right"))
        found.append(order[strip][(y[strip] >= south) & (y[strip] <= north)])
    return found


class BoxIndex:
    """Finds the boxes that touch another. Those that are NaN touch none."""

    def __init__(self, boxes: Floats) -> None:
        self._tree = shapely.STRtree(np.asarray(shapely.box(*boxes.T)))

    def touching(self, box: Floats) -> list[int]:
        return sorted(self._tree.query(shapely.box(*box)).tolist())

    def pairs(self, boxes: Floats) -> Ints:
        """Two rows: a position in `boxes`, and one of the index's boxes that touches it."""
        return np.asarray(self._tree.query(shapely.box(*boxes.T)), np.int64)
