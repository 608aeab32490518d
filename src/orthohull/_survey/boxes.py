"""Boxes as (west, south, east, north), and the area that a survey's boxes cover."""

from collections.abc import Sequence

import numpy as np
import shapely

from orthohull._types import Bools, Floats, Ints

Extent = shapely.Polygon | shapely.MultiPolygon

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


def boxes_of_runs(xy: Floats, starts: Ints) -> Floats:
    """A box for each run of points. `starts` holds where each begins."""
    return np.hstack([np.minimum.reduceat(xy, starts), np.maximum.reduceat(xy, starts)])


def grown(boxes: Floats, margin: float) -> Floats:
    return np.asarray(boxes + margin * _OUTWARDS)


def is_inside(xy: Floats, box: Floats) -> Bools:
    (x, y), (west, south, east, north) = xy.T, box
    inside: Bools = (x >= west) & (x <= east) & (y >= south) & (y <= north)
    return inside


def is_inside_any(xy: Floats, boxes: Floats) -> Bools:
    inside = np.zeros(len(xy), bool)
    for box in boxes[are_touching(boxes, box_around(xy))]:
        inside |= is_inside(xy, box)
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


def extent_of(boxes: Floats, has_ground: Bools, whole: Floats, hairline: float) -> Extent | None:
    """The area that some tiles cover, of a survey that lies in the box `whole`.

    Points stop a little short of their tile's edge. So a side within a hairline of that of `whole`
    moves onto it, and a hairline between tiles is closed. A file without ground may hold roofs
    alone, and its box is then no edge of the data: it is moved out of their reach.
    """
    if not has_ground.any():
        return None
    boxes = np.where(np.abs(boxes - whole) <= hairline, whole, boxes)
    boxes = np.where(has_ground[:, None], boxes, grown(boxes, 2 * hairline))
    boxes = boxes[~np.isnan(boxes[:, 0])]
    one, other = boxes[BoxIndex(boxes).pairs(grown(boxes, hairline))]
    # Where the two overlap once grown, but no further out than they reach together.
    wide, other_wide = grown(one, hairline), grown(other, hairline)
    low = np.maximum(np.maximum(wide, other_wide), np.minimum(one, other))[:, :2]
    high = np.minimum(np.minimum(wide, other_wide), np.maximum(one, other))[:, 2:]
    bridges = shapely.box(*low.T, *high.T)
    area = shapely.simplify(shapely.union_all(bridges[shapely.area(bridges) > 0]), 0)
    return area if isinstance(area, Extent) and not area.is_empty else None
