"""Polygons divided among plots, in time that follows the vertices of both."""

from typing import NamedTuple

import numpy as np
import shapely

from orthohull._sets.boxes import box_of_boxes, grown
from orthohull._types import Floats, Ints, Shapes

# Vertices times partners, above which a polygon is halved before it meets them.
_WORTH_HALVING = 2000
# A shared wall leaves a line, or a sliver as thin as the rounding. So small a share is nothing.
_NEGLIGIBLE = 1e-9


class Overlay(NamedTuple):
    """A MultiPolygon for each part of a shape and each plot that it meets."""

    pieces: Shapes
    shapes: Ints
    plots: Ints
    share_outside: float


def pieces_in_plots(shapes: Shapes, plots: Shapes) -> Overlay:
    """Where plots overlap, the first has the area."""
    if len(shapes) == 0:
        return Overlay(shapes, np.empty(0, np.int64), np.empty(0, np.int64), 0.0)
    parts, wholes = _polygons_in(shapely.make_valid(shapes))
    part, plot = shapely.STRtree(plots).query(parts)
    order = np.lexsort([plot, part])
    part, plot = part[order], plot[order]
    used, position = np.unique(plot, return_inverse=True)
    ground = _without_overlaps(shapely.make_valid(plots[used]))

    near_plot = _near(parts, part, shapely.bounds(ground)[position])
    near_part = _near(ground, position, shapely.bounds(parts)[part])
    polygons, pairs = _polygons_in(shapely.intersection(near_plot, near_part))
    smaller = np.minimum(shapely.area(parts)[part], shapely.area(ground)[position])
    is_kept = shapely.area(polygons) > _NEGLIGIBLE * smaller[pairs]
    kept, numbers = np.unique(pairs[is_kept], return_inverse=True)
    pieces = np.empty(len(kept), object)
    if len(kept):
        shapely.multipolygons(polygons[is_kept], indices=numbers, out=pieces)
    outside = 1 - shapely.area(pieces).sum() / shapely.area(parts).sum() if len(kept) else 1.0
    return Overlay(pieces, wholes[part[kept]], plot[kept], outside * (outside > 100 * _NEGLIGIBLE))


def _polygons_in(shapes: Shapes) -> tuple[Shapes, Ints]:
    """And the position of each one's shape."""
    parts, owners = shapely.get_parts(shapes, return_index=True)
    parts, positions = shapely.get_parts(parts, return_index=True)
    has_area = shapely.area(parts) > 0
    return parts[has_area], owners[positions][has_area]


def _without_overlaps(plots: Shapes) -> Shapes:
    later, earlier = shapely.STRtree(plots).query(plots)
    later, earlier = later[later > earlier], earlier[later > earlier]
    ones = _near(plots, later, shapely.bounds(plots)[earlier])
    others = _near(plots, earlier, shapely.bounds(plots)[later])
    do_overlap = shapely.relate_pattern(ones, others, "2********")
    later, others, plots = later[do_overlap], others[do_overlap], plots.copy()
    for pairs in _runs(later):
        plots[later[pairs[0]]] -= shapely.union_all(others[pairs])
    return plots


def _near(polygons: Shapes, owners: Ints, boxes: Floats) -> Shapes:
    """For each box, no less of its owner than lies in it, and of a detailed one not much more."""
    near = polygons[owners]
    work = np.bincount(owners, minlength=len(polygons)) * shapely.get_num_coordinates(polygons)
    costly = np.flatnonzero((work[owners] > _WORTH_HALVING) & ~np.isnan(boxes[:, 0]))
    to_halve = [(near[costly[run[0]]], costly[run]) for run in _runs(owners[costly])]
    while to_halve:
        polygon, positions = to_halve.pop()
        n_vertices = shapely.get_num_coordinates(polygon)
        if len(positions) <= 2 or n_vertices <= 16 or n_vertices * len(positions) <= _WORTH_HALVING:
            near[positions] = polygon
            continue
        middles = boxes[positions, :2] + boxes[positions, 2:]
        order = np.argsort(middles[:, np.ptp(middles, axis=0).argmax()], kind="stable")
        for half in np.array_split(positions[order], 2):
            box = box_of_boxes(boxes[half])
            # With a margin, no side of the window becomes a side of a piece.
            window = shapely.box(*grown(box, 0.01 * (box[2:] - box[:2]).max()))
            inside, _ = _polygons_in(np.array([polygon.intersection(window)]))
            to_halve.append((shapely.MultiPolygon(list(inside)), half))
    return near


def _runs(numbers: Ints) -> list[Ints]:
    """The positions of each number."""
    order = np.argsort(numbers, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1) if len(order) else []
