"""The hull at one angle."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import cast, overload

import numpy as np
from shapely import MultiPolygon
from shapely.geometry.base import BaseGeometry

from orthohull._errors import InputError
from orthohull._hull.geometry import Parts
from orthohull._hull.kernels.parts import list_parts
from orthohull._hull.kernels.sides import Measures, lie_between, measure, trace_sides
from orthohull._hull.kernels.staircases import (
    Boundary,
    Overlaps,
    find_boundary,
    find_overlaps,
    merging_reach,
)
from orthohull._inputs.accepted import Number, PointsLike
from orthohull._inputs.arrays import InputPoints
from orthohull._inputs.crs import crs_label, same_crs
from orthohull._inputs.plane import Plane
from orthohull._inputs.points import as_input_points
from orthohull._points.directions import Directions
from orthohull._points.sieving import check_usable
from orthohull._points.stages import ArrangedPoints
from orthohull._results.boxes import BoxedRegion
from orthohull._results.result import frozen, pictures
from orthohull._results.scene import Scene
from orthohull._types import Bools, Floats, Indices, Ints, Records


class Hull(BoxedRegion):
    """The hull of some points at one angle. `hull` and `best_hull` make it.

    Attributes
    ----------
    angle : float
        How far the directions are turned, in degrees counterclockwise.
    directions : tuple of float
        The lines before turning, sorted, in degrees within [0, 180).
    area : float
        Never negative; in square metres for geographic input.
    n_steps : int
        The number of steps in all staircases.
    n_staircases : int
        The number of staircases that have a step.
    n_components : int
        The number of connected pieces: one more than the overlaps, or 0 without points.
    n_points : int
        The number of input points, duplicates included.

    Notes
    -----
    The hull of lines and polygons is exact. Its rows, `n_points`, `n_steps` and `n_staircases` are
    those of samples along their edges, and are found when first asked for.
    """

    angle: float
    directions: tuple[float, ...]
    area: float
    n_steps: int
    n_staircases: int
    n_components: int
    n_points: int
    _arranged: ArrangedPoints
    _directions: Directions
    _boundary: Boundary
    _KEYWORDS = (*BoxedRegion._KEYWORDS, "overlaps", "directions")

    def __init__(self, arranged: ArrangedPoints, directions: Directions, angle: float) -> None:
        arrangement, turn = arranged.arrangement, directions.axes_turn(angle)
        boundary = find_boundary(arrangement.points, arrangement.rounding, directions.rays, turn)
        vars(self).update(
            zip(Measures._fields, measure(boundary, arrangement.scale), strict=True),
            angle=angle,
            directions=directions.degrees,
            n_points=arranged.sieved.n_points,
            _plane=arranged.sieved.plane,
            _arranged=arranged,
            _directions=directions,
            _boundary=boundary,
        )

    def __repr__(self) -> str:
        return (
            f"Hull(angle={self.angle:.6g}, area={self.area:.6g}, n_steps={self.n_steps}, "
            f"n_components={self.n_components})"
        )

    def _repr_svg_(self) -> str:
        return str(pictures("notebook").svg(self._scene()))

    @cached_property
    def staircases(self) -> tuple[Ints, ...]:
        """The input rows of each of the 2k staircases, counterclockwise around the hull.

        Here k is the number of directions. Staircase j belongs to the wedge that opens
        counterclockwise from direction j (from direction j − k reversed, for j ≥ k). By default
        they are the upper right, upper left, lower left and lower right, in that order.
        """
        traced = np.split(self._rows(self._boundary.members), self._boundary.starts[1:-1])
        numbers = self._directions.staircase_number(np.arange(len(traced)))
        return frozen(tuple(traced[position] for position in np.argsort(numbers)))

    @cached_property
    def vertices(self) -> Ints:
        """The input rows on any staircase, each once, counterclockwise from staircase 0."""
        rows = np.concatenate(self.staircases)
        return frozen(rows[np.sort(np.unique(rows, return_index=True)[1])])

    @cached_property
    def overlaps(self) -> Floats:
        """An (m, 4, 2) array of the overlaps' corners, counterclockwise, in order along the hull.

        Corners 0 and 2 touch the components that it parts; 1 and 3 are its two steps' apexes.
        """
        return frozen(self._plane.unproject(self._overlap_corners.reshape(-1, 2)).reshape(-1, 4, 2))

    @cached_property
    def overlap_rows(self) -> Ints:
        """An (m, 4) array of the input rows (p, q, r, s) of each overlap's two steps.

        p and r lie in one component, q and s in the next.
        """
        return frozen(self._rows(self._overlaps.steps))

    @cached_property
    def geometry(self) -> BaseGeometry:
        """The whole hull as a valid Shapely geometry, whiskers and lone points included."""
        return self._plane.restore_one(self._parts.exact(), keep_thin=True)

    @cached_property
    def polygons(self) -> MultiPolygon:
        """The part that has area, as a MultiPolygon, which may be empty."""
        return cast(MultiPolygon, self._plane.restore_one(self._parts.polygons()))

    @cached_property
    def connected(self) -> BaseGeometry:
        """The same area in one piece, joined by a line along two sides of each overlap."""
        return self._plane.restore_one(self._parts.connected(), keep_thin=True)

    @overload
    def contains(self, xy: Sequence[Number]) -> bool: ...  # type: ignore[overload-overlap]
    @overload
    def contains(self, xy: PointsLike) -> Bools: ...
    def contains(self, xy: Sequence[Number] | PointsLike) -> Bools | bool:
        """Whether points lie in the hull or on its boundary, up to the input's rounding.

        Parameters
        ----------
        xy : one point, or points in any form that `hull` takes
            In the coordinates of the input. Points in another CRS are refused.

        Returns
        -------
        bool for one (x, y) pair, else an array of them.
        """
        is_pair = isinstance(xy, tuple | list | np.ndarray) and len(xy) and np.isscalar(xy[0])
        inside = self._holds(queries_in(self._plane, as_input_points([xy] if is_pair else xy)))
        return bool(inside[0]) if is_pair else inside

    def _holds(self, xy: Floats) -> Bools:
        """`contains`, for points in the plane."""
        if self.n_components == 0:
            return np.zeros(len(xy), bool)
        boundary = self._boundary
        turned = _rotate(self._from_plane(xy), boundary.cosine, -boundary.sine)
        return lie_between(*self._sides, turned, merging_reach(boundary))

    def _scene(self) -> Scene:
        arranged, boundary = self._arranged, self._boundary
        turned = tuple(line + math.fmod(self.angle, 360) for line in self.directions)
        return Scene(
            repr(self),
            self._plane,
            self._parts.exact(),
            arranged.sieved.backdrop,
            vertices=self._to_plane(arranged.points[boundary.order[boundary.members]]),
            overlaps=self._overlap_corners,
            directions=turned if self.n_components else (),
        )

    def _outer_points(self) -> Floats:
        return self._to_plane(self._arranged.points)

    def _from_plane(self, xy: Floats) -> Floats:
        """To the units of the arranged points."""
        return (xy - self._arranged.centre) / self._arranged.scale

    def _to_plane(self, points: Floats) -> Floats:
        return self._arranged.place(points)

    def _rows(self, members: Indices) -> Ints:
        return self._arranged.rows(self._boundary.order[members])

    @cached_property
    def _sides(self) -> tuple[Records, Records]:
        return trace_sides(self._boundary)

    @cached_property
    def _overlaps(self) -> Overlaps:
        return find_overlaps(self._boundary)

    @cached_property
    def _overlap_corners(self) -> Floats:
        """`overlaps`, in the plane."""
        boundary, sector = self._boundary, self._overlaps.sector
        one, other = boundary.rays[sector : sector + 2]
        p, q, r, s = boundary.turned[self._overlaps.steps].transpose(1, 0, 2)
        # Each corner is where a line along one ray meets a line along the other.
        on_one, on_other = np.stack([r, r, q, q], axis=1), np.stack([p, s, s, p], axis=1)
        normal = np.array([-other[1], other[0]])
        corners = on_one + ((on_other - on_one) @ normal / (one @ normal))[..., None] * one
        return self._to_plane(_rotate(corners, boundary.cosine, boundary.sine))

    @cached_property
    def _parts(self) -> Parts:
        vertices = list_parts(self._boundary, self._arranged.arrangement)
        return Parts(vertices, np.array([len(vertices)]))


def queries_in(plane: Plane, queries: InputPoints) -> Floats:
    """Check the points that a hull is asked about, and take them to its plane."""
    if queries.has_edges:
        raise InputError("contains takes points; for lines and polygons, use geometry.covers")
    check_usable(queries.xy)
    if queries.crs is not None and plane.crs is not None and not same_crs(queries.crs, plane.crs):
        raise InputError(
            f"the hull is in {crs_label(plane.crs)}, but these points are in "
            f"{crs_label(queries.crs)}: reproject them"
        )
    return plane.project(queries.xy)


def _rotate(xy: Floats, cosine: float, sine: float) -> Floats:
    x, y = xy[..., 0], xy[..., 1]
    return np.stack([x * cosine - y * sine, x * sine + y * cosine], axis=-1)
