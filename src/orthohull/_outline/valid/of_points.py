"""Make walls valid outlines that hold their points."""

import numpy as np
from shapely.geometry.base import BaseGeometry

from orthohull._outline.evidence.evidence import Cut
from orthohull._outline.evidence.points import TOLERANCE_IN_SPACINGS, Measured
from orthohull._outline.fitting.directions import axes_at, with_squarest_pair
from orthohull._outline.fitting.walls import Walls
from orthohull._outline.rings import Rings, largest_of
from orthohull._outline.valid.checking import are_sound, distances_to
from orthohull._outline.valid.kernels.distances import are_outside
from orthohull._outline.valid.mending import box_around, clip, mend, runs_along
from orthohull._points.directions import Directions
from orthohull._types import Floats, Ints

MOST_CORNERS = 16_384
# In spacings. Random points leave a wobble of 1.4, and a blur of half their spacing more than this.
_BLURRED = 1.5
# In spacings: two bands of this width lie behind the walls, and blur reaches only the first.
_BAND = 2.5
# A difference between two counts of so many standard deviations is no chance.
_SURE = 2.0


def left_out(rings: Rings, measured: Measured, groups: Ints) -> tuple[Floats, Ints]:
    """The points that lie further outside than the tolerance. Shape s is that of groups[s]."""
    points, owners = _outside(rings, measured, groups)
    reach = (measured.tolerance + measured.units.rounding)[groups]
    is_far = distances_to(rings, points, owners)[0] > reach[owners]
    return points[is_far], owners[is_far]


def _outside(rings: Rings, measured: Measured, groups: Ints) -> tuple[Floats, Ints]:
    firsts, stops = measured.table["first"][groups], measured.table["stop"][groups]
    rows, owners = are_outside(measured.points, firsts, stops, rings.edges, rings.shape_starts)
    return measured.points.take(rows, axis=0), owners


def without_blur(walls: Walls, measured: Measured, groups: Ints) -> Walls:
    """Noise throws the outermost points beyond the wall, which is where half the density is.

    So where the band behind the walls surely holds fewer points than the next, they move in.
    """
    rows = np.flatnonzero(walls.wobble > _BLURRED * measured.spacing[groups])
    if len(rows) == 0:
        return walls
    rings, groups = walls.rings.take(rows), groups[rows]
    band, is_free = _BAND * measured.spacing[groups], walls.is_free[walls.rings.vertices_of(rows)]
    inner, innermost = rings.grown(-band, is_free), rings.grown(-2 * band, is_free)
    n_outer = np.bincount(_outside(inner, measured, groups)[1], minlength=len(rows))
    n_inner = np.bincount(_outside(innermost, measured, groups)[1], minlength=len(rows)) - n_outer
    inner_area = np.where(inner.area > innermost.area, inner.area - innermost.area, np.inf)
    expected = np.maximum(n_inner * (rings.area - inner.area) / inner_area, 1)
    is_sure = (expected - n_outer > _SURE * np.sqrt(expected + n_outer)) & (innermost.area > 0)
    if not is_sure.any():
        return walls
    points, owners = _outside(rings, measured, groups)
    furthest = largest_of(distances_to(rings, points, owners)[0], owners, len(rows))
    room = np.maximum(measured.tolerance[groups] - furthest, 0) / np.sqrt(2)  # at a corner
    insets = np.zeros(len(walls.wobble))
    insets[rows] = is_sure * np.minimum(band * (1 - n_outer / expected), room)
    return walls._replace(rings=walls.rings.grown(-insets, walls.is_free))


def mended(
    walls: Walls, measured: Measured, group: int, cut: Cut | None, directions: Directions
) -> BaseGeometry:
    """In the plane, the first that is sound of: the walls with corridors, cells, and a box."""
    row, points, units = np.array([group]), measured.points_of(group), measured.units
    rings, axes = walls.rings.take(row), axes_at(walls.angle[group], directions)
    # Walls must stay apart when they are rounded to the plane.
    least = 64 * units.rounding[group] / abs(np.linalg.det(axes))
    width, rounding = (
        max(measured.spacing[group], least),
        units.rounding[group] * units.scales[group],
    )
    walls.directions[group] = with_squarest_pair(walls.directions[group], directions)
    degrees = walls.angle[group] % 360 + np.array(walls.directions[group])
    # A slightly different width avoids a coincidence. Cells so much wider nearly all hold a point.
    for kept, factor in (rings, 1), (rings, 1.1), (rings.take(row[:0]), TOLERANCE_IN_SPACINGS):
        whole = units.shape_in_plane(
            mend(kept, points, measured.tolerance[group], factor * width, axes), group
        )
        for shape in [clip(whole, cut, rounding), whole] if cut else [whole]:
            shapes = np.array([shape])
            own = units.take(row).rings(shapes)
            if (
                are_sound(shapes)[0]
                and len(own.xy) <= MOST_CORNERS
                and (cut or runs_along(own, degrees, units.rounding[group]))
                and len(left_out(own, measured, row)[0]) == 0
            ):
                return shape
    return units.shape_in_plane(box_around(points, least, axes), group)
