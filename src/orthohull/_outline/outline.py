"""The outline of one object."""

from functools import cached_property
from typing import Literal

import numpy as np
import shapely
from shapely import MultiPolygon, Polygon
from shapely.geometry.base import BaseGeometry

from orthohull._inputs.accepted import DirectionsLike, PointsLike
from orthohull._inputs.objects import taken_in
from orthohull._inputs.plane import Plane
from orthohull._inputs.points import as_points
from orthohull._inputs.shape_groups import ShapeGroups, as_one_shape
from orthohull._outline.evidence.surroundings import as_surroundings
from orthohull._outline.settings import as_settings
from orthohull._outline.traced import Traced
from orthohull._outline.tracing import trace
from orthohull._points.groups import Groups
from orthohull._points.sieving import check_usable
from orthohull._points.stages import backdrop_of, warn_of_blur
from orthohull._results.boxes import BoxedRegion
from orthohull._results.result import pictures
from orthohull._results.scene import Scene
from orthohull._types import Floats


class Outline(BoxedRegion):
    """A polygon with few corners, and walls in few directions. `outline` makes it.

    Attributes
    ----------
    angle : float
        The direction of the main walls, in degrees counterclockwise. Unless given, it is within
        [0, 90), or else less than the turn after which the given directions repeat.
    area : float
        In square metres for geographic input.
    n_corners : int
        The number of corners, including those of holes. It is 0 if there is no area.
    fit : float
        The share of the perimeter, from 0 to 1, along which the points end within a spacing of
        the wall. Flights of small steps, which curved and oblique walls become, do not count.
        It is 0 if there is no area.
    misfit : float
        The area between the walls and where the points end, as a share of `area`, up to 1.
        Above 0.1, look at the outline. It is 1 if there is no area.
    tolerance : float
        The tolerance that was given or chosen. No point lies further outside than this.
    n_points : int
        The number of input points, duplicates included.
    directions : tuple of float
        The lines that walls run along, in degrees from `angle`, within [0, 180).
    is_cut : bool
        Whether the edge of `extent` cuts the object.
    """

    angle: float
    area: float
    n_corners: int
    fit: float
    misfit: float
    tolerance: float
    n_points: int
    directions: tuple[float, ...]
    is_cut: bool
    _traced: Traced
    _backdrop: Floats

    def __init__(self, traced: Traced, xy: Floats, plane: Plane, n_points: int) -> None:
        vars(self).update(
            {name: column.item() for name, column in traced.columns().items()},
            n_points=n_points,
            _plane=plane,
            _traced=traced,
            _backdrop=backdrop_of(xy),
        )

    @classmethod
    def _of_shapes(cls, traced: Traced, groups: ShapeGroups, group: int) -> "Outline":
        own = groups.features.take(groups.rows[groups.starts[group] : groups.starts[group + 1]])
        xy, plane = shapely.get_coordinates(groups.shapes_of(group)), groups.plane.of_group(group)
        return cls(traced.row(group), xy, plane, int(own.n_samples.sum()))

    def __repr__(self) -> str:
        return (
            f"Outline(angle={self.angle:.6g}, area={self.area:.6g}, n_corners={self.n_corners}, "
            f"fit={self.fit:.2f})"
        )

    def _repr_svg_(self) -> str:
        return str(pictures("notebook").svg(self._scene()))

    @cached_property
    def geometry(self) -> BaseGeometry:
        """One valid Shapely Polygon; a LineString for points on a line, a Point for one point.

        Polygons that lie apart give a MultiPolygon.
        """
        return self._plane.restore_one(np.array([self._flat_geometry]))

    def _outer_points(self) -> Floats:
        return shapely.get_coordinates(self._flat_geometry)

    def _scene(self) -> Scene:
        return Scene(repr(self), self._plane, np.array([self._flat_geometry]), self._backdrop)

    @cached_property
    def _flat_geometry(self) -> BaseGeometry:
        shape: BaseGeometry = self._traced.shapes[0]
        return shape


def outline(
    points: PointsLike,
    tolerance: float | None = None,
    angle: float | None = None,
    directions: DirectionsLike | Literal["auto"] = 2,
    *,
    min_hole: float | None = None,
    ground: PointsLike | None = None,
    extent: Polygon | MultiPolygon | None = None,
    cover: bool = False,
) -> Outline:
    """A tidy polygon around points that fill a shape, such as a roof; right-angled by default.

    Unlike a hull, it follows bays and courtyards, and passes over gaps in the sampling.
    A polygon counts as filled, and keeps its area and its real holes.

    Parameters
    ----------
    points
        As for `hull`. Their order and duplicates change nothing.
    tolerance : float, optional
        Steps smaller than this are removed, and no point lies further outside. In the units of
        the points, or in metres for geographic input. By default it is three times the usual
        distance between points, and steps of twice that distance are kept. For a polygon, the
        default depends on how rough its boundary is.
    angle : float, optional
        The direction of the walls, in degrees counterclockwise. By default it is estimated.
    directions : int, sequence of float or "auto"
        Up to 36 lines for walls to run along, counted from `angle` as for `hull`: 2 gives right
        angles and 4 adds diagonals. "auto" finds the object's own.
    min_hole : float, optional
        Holes of less area are filled.
    ground : points, optional
        Where the scanner saw the ground, in the coordinates of `points`. A hole or a slot without
        any is a scan shadow, and is filled.
    extent : Polygon or MultiPolygon, optional
        The area that the data covers, in the coordinates of `points`. Where its edge cuts the
        object, the outline follows it, whatever the directions. It and `ground` matter only within
        the points' bounding box, grown by three spacings.
    cover : bool
        Move the walls out until no point lies outside. With "auto" the result is never larger
        than the convex hull.

    Returns
    -------
    Outline

    Examples
    --------
    >>> mask = np.ones((31, 41), bool)
    >>> mask[11:, 11:30] = False
    >>> oh.outline(mask)
    Outline(angle=0, area=800, n_corners=8, fit=1.00)
    >>> oh.outline([(0, 0), (1, 1), (3, 3)]).geometry.wkt
    'LINESTRING (0 0, 3 3)'
    >>> oh.outline([]).geometry.is_empty
    True
    """
    settings = as_settings(tolerance, angle, directions, min_hole, cover=cover)
    points = taken_in(points)
    if (shapes := as_one_shape(points)) is not None:
        around = as_surroundings(ground, extent, shapes.plane)
        return _warned(Outline._of_shapes(trace(shapes, settings, around), shapes, 0))
    xy, plane = as_points(points)
    check_usable(xy)
    around = as_surroundings(ground, extent, plane)
    sizes = np.array([len(xy)])
    alone = Groups(xy.copy(), np.array([0, len(xy)]), np.zeros(1), sizes, plane)
    traced = trace(alone, settings, around)
    return _warned(Outline(traced, xy, plane, len(xy)))


def _warned(found: Outline) -> Outline:
    if found._traced.is_blurred[0]:
        warn_of_blur("points")
    return found
