"""Remove the tiny edges and needle corners that patches and ragged points leave.

A few edges in a row are dropped, and their two neighbours drawn on until they meet. So no new
direction appears.
"""

import cmath
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Polygon

from orthohull._outline.rings import Rings
from orthohull._types import Bools, Floats, Shapes

_TINY = 0.5  # of the tolerance
# Turns at a corner.
_NEEDLE, _ABOUT_SQUARE = math.radians(135), math.radians(105)
# A spur with a step beside it.
_MOST_DROPPED = 5
# A polygon with more faults than this was not drawn around a solid shape.
_MOST_FAULTS = 48
# An edge that grows by more than this would show the rounding of its ends.
_MOST_GROWTH = 16

_Ring = list[complex]


class _Shortcut(NamedTuple):
    cost: float  # the area that changes sides, for each corner saved
    ring: int
    first: int
    n_edges: int
    corner: complex


def is_untidy(polygons: Shapes, tolerances: Floats) -> Bools:
    rings = Rings.of(polygons)
    owners = rings.vertex_owners
    return np.bincount(owners, _is_faulty(rings, tolerances[owners]), len(polygons)) > 0


def _is_faulty(rings: Rings, tolerances: Floats | float) -> Bools:
    """For each edge, whether it is tiny or ends in a needle."""
    following = rings.following
    edges = (rings.xy[following] - rings.xy) @ np.array([1, 1j])
    turns = np.angle(edges[following] * edges.conj())
    is_faulty: Bools = (np.abs(edges) < _TINY * tolerances) | (np.abs(turns) > _NEEDLE)
    return is_faulty


def tidy(polygon: Polygon, xy: Floats, tolerance: float) -> Polygon:
    """A valid polygon stays valid, and within the tolerance of the points `xy`.

    A corner goes if it is worth less than a square of the tolerance, the cheapest first.
    """
    loops = map(shapely.get_coordinates, [polygon.exterior, *polygon.interiors])
    rings: list[_Ring] = [(loop[:-1] @ np.array([1, 1j])).tolist() for loop in loops]
    while True:
        for shortcut in sorted(set(_shortcuts(rings, tolerance)), key=lambda cut: cut[:-1]):
            ring = rings[shortcut.ring]
            ring = ring[shortcut.first :] + ring[: shortcut.first]
            changed = rings.copy()
            changed[shortcut.ring] = [shortcut.corner, *ring[shortcut.n_edges + 1 :]]
            outer, *holes = map(_coordinates, changed)
            trial = Polygon(outer, holes)
            moved = [shortcut.corner, *ring[: shortcut.n_edges + 1]]
            if trial.is_valid and _holds(trial, xy, moved, tolerance):
                polygon, rings = trial, changed
                break
        else:
            return polygon


def _coordinates(ring: _Ring) -> Floats:
    return np.array(ring).view(np.float64).reshape(-1, 2)


def _shortcuts(rings: list[_Ring], tolerance: float) -> Iterator[_Shortcut]:
    for number, ring in enumerate(rings):
        alone = Rings(_coordinates(ring), np.array([len(ring)]), np.zeros(1, np.int64), 1)
        faults = np.flatnonzero(_is_faulty(alone, tolerance)).tolist()
        if len(faults) > _MOST_FAULTS:
            continue
        for n_edges in range(1, min(_MOST_DROPPED, len(ring) - 4) + 1):
            for first in {fault - back for fault in faults for back in range(-1, n_edges)}:
                path = [ring[(first + step) % len(ring)] for step in range(-1, n_edges + 2)]
                if (corner := _meeting(path)) is None:
                    continue
                most = n_edges * tolerance * tolerance
                if (area := _area_between([corner, *path[1:-1]], most)) < most:
                    yield _Shortcut(area / n_edges, number, first % len(ring), n_edges, corner)


def _area_between(loop: _Ring, most: float) -> float:
    """That of all lobes of a loop, or a lower bound if that is over `most` already."""
    spokes = [vertex - loop[0] for vertex in loop[1:]]
    net = 0.5 * abs(sum((one.conjugate() * other).imag for one, other in pairwise(spokes)))
    if net >= most or len(loop) == 3:
        return net
    return shapely.make_valid(Polygon(_coordinates(loop)), method="structure").area


def _meeting(path: _Ring) -> complex | None:
    """Where its first and last edge meet, unless one is turned round or the corner is sharp."""
    one, other, between = path[1] - path[0], path[-1] - path[-2], path[-1] - path[0]
    turn = one.conjugate() * other
    if not 1e-6 < abs(cmath.phase(turn)) <= _ABOUT_SQUARE:
        return None
    onward = (between.conjugate() * other).imag / turn.imag
    back = (one.conjugate() * between).imag / turn.imag
    is_fair = all(1 / _MOST_GROWTH < share < _MOST_GROWTH for share in (onward, back))
    return path[0] + onward * one if is_fair else None


def _holds(polygon: Polygon, xy: Floats, moved: _Ring, tolerance: float) -> bool:
    """Whether the points around the `moved` corners are still close enough."""
    corners = _coordinates(moved)
    (left, bottom), (right, top) = corners.min(0) - tolerance, corners.max(0) + tolerance
    x, y = xy.T
    near = xy[(x >= left) & (x <= right) & (y >= bottom) & (y <= top)]
    strays = shapely.points(near[~shapely.intersects_xy(polygon, *near.T)])
    return bool(np.all(shapely.dwithin(polygon, strays, tolerance)))
