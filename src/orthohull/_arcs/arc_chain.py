"""The chain of arcs, and the region that stays inside the hull at every angle."""

import math
from functools import cached_property
from typing import cast

import numpy as np
import shapely
from shapely import MultiPolygon
from shapely.geometry.base import BaseGeometry

from orthohull._arcs.curves import Curve, as_pairs
from orthohull._arcs.regions import thinned, with_points, wound_polygons
from orthohull._arcs.tracing import Chain, trace_chain
from orthohull._errors import InputError
from orthohull._inputs.accepted import PointsLike
from orthohull._inputs.arguments import finite_number
from orthohull._points.directions import as_aperture, sieve_lines
from orthohull._points.stages import ArrangedPoints, as_arranged
from orthohull._results.columns import Columns
from orthohull._results.result import Region
from orthohull._results.scene import Scene
from orthohull._types import Bools, Floats, Ints

# Of the diagonal of the points' bounding box.
_DEFAULT_TOLERANCE = 1e-5
# Where points line up, rounding leaves arcs far shorter than this share of the extent.
_SHORTEST_ARC = 1e-9
# The walk's grid can leave a point this share of the extent off the border.
_ROUNDING = 2e-12


class Arcs(Columns):
    """The arcs, counterclockwise around the points from the leftmost one.

    Attributes
    ----------
    centre : (m, 2) float
        NaN at an aperture of 180°, where arcs are straight.
    radius : (m,) float
        Infinite at 180°.
    rows : (m, 2) int
        The two supporting points: on the wedge's first side, and on its second.
    start, end : (m,) float
        The tracing interval: degrees of the wedge's first side, from which it opens
        counterclockwise. `start` is in [0, 360). As the wedge turns, its apex runs clockwise.
    link : (m,) int
        The arc's row in `ArcChain.links`.
    """

    centre: Floats
    radius: Floats
    rows: Ints
    start: Floats
    end: Floats
    link: Ints


class Links(Columns):
    """The parts of the chain between two input points, counterclockwise.

    Attributes
    ----------
    rows : (m, 2) int
        The points at which a link starts and ends.
    edge : (m, 2) int
        The ends, counterclockwise, of the convex hull's edge through which its wedges leave.
    upper : (m,) bool
        Whether that edge is on the convex hull's upper chain, or else on its lower one. A
        vertical edge on the left counts as upper.
    """

    rows: Ints
    edge: Ints
    upper: Bools


class ArcChain(Region):
    """The curve traced by the apexes of empty wedges that rest on two points. `arc_chain` makes it.

    Attributes
    ----------
    aperture : float
        The wedges' degrees.
    tolerance : float
        How far the edges of `geometry` may lie from the arcs.
    """

    aperture: float
    tolerance: float
    _arranged: ArrangedPoints
    _chain: Chain

    def __init__(
        self, arranged: ArrangedPoints, aperture: float, tolerance: float | None = None
    ) -> None:
        diagonal = math.hypot(*np.ptp(arranged.points, axis=0)) if len(arranged.points) else 0.0
        vars(self).update(
            aperture=aperture,
            tolerance=tolerance or _DEFAULT_TOLERANCE * diagonal * arranged.scale,
            _plane=arranged.sieved.plane,
            _arranged=arranged,
            _chain=trace_chain(arranged, aperture),
        )

    def __repr__(self) -> str:
        return (
            f"ArcChain(aperture={self.aperture:g}, n_arcs={len(self.arcs)}, "
            f"n_links={len(self.links)})"
        )

    @cached_property
    def arcs(self) -> Arcs:
        """Every arc that is longer than rounding, in order."""
        chain, arranged = self._chain, self._arranged
        lengths = chain.curve.lengths
        link = np.searchsorted(chain.link_starts, np.arange(len(lengths)), side="right") - 1
        longest = np.maximum.reduceat(lengths, chain.link_starts)[link]
        listed = lengths >= np.minimum(_SHORTEST_ARC + 64 * arranged.rounding, longest)
        first, second = (arranged.points[chain.supports[listed]] @ np.array([1, 1j])).T
        if self.aperture == 180:
            centre, radius = np.full((len(first), 2), np.nan), np.full(len(first), np.inf)
        else:
            aperture = math.radians(self.aperture)
            to_centre = (second - first) / 2 * (1 + 1j / math.tan(aperture))
            centre = self._plane.unproject(arranged.place(as_pairs(first + to_centre)))
            radius = np.abs(to_centre) * arranged.scale
        degrees = np.degrees(chain.intervals[listed])
        degrees[degrees[:, 0] < 0] += 360
        degrees[degrees[:, 0] >= 360] -= 360
        rows, (start, end) = arranged.rows(chain.supports[listed]), degrees.T
        return Arcs(
            centre=centre, radius=radius, rows=rows, start=start, end=end, link=link[listed]
        )

    @cached_property
    def links(self) -> Links:
        """Every link, in order."""
        points, starts_edge = self._chain.link_points, self._chain.starts_edge
        corners = points[starts_edge]
        edge = np.column_stack([corners, np.roll(corners, -1)])[np.cumsum(starts_edge) - 1]
        x, y = (self._arranged.points[edge[:, 1]] - self._arranged.points[edge[:, 0]]).T
        return Links(
            rows=self._arranged.rows(np.column_stack([points, np.roll(points, -1)])),
            edge=self._arranged.rows(edge),
            upper=(x < 0) | ((x == 0) & (y < 0)),
        )

    @cached_property
    def area(self) -> float:
        """The exact area of the region that is inside the hull at every angle."""
        return max(self._border.area(), 0.0) * self._arranged.scale * self._arranged.scale

    @cached_property
    def geometry(self) -> BaseGeometry:
        """The region as a valid Shapely geometry, with any input points that lie outside it."""
        return self._plane.restore_one(np.array([self._flat_geometry]), keep_thin=True)

    @cached_property
    def polygons(self) -> MultiPolygon:
        """The part that has area, as a MultiPolygon, which may be empty."""
        parts = shapely.get_parts(self._flat_geometry)
        flat = np.array([MultiPolygon(list(parts[shapely.get_dimensions(parts) == 2]))])
        return cast(MultiPolygon, self._plane.restore_one(flat))

    @cached_property
    def _flat_geometry(self) -> BaseGeometry:
        arranged = self._arranged
        # Shapely works on the plane's own coordinates, but scaled clear of underflow.
        shift = arranged.centre / arranged.scale
        points = arranged.points + shift
        if self.aperture == 180 or len(self._chain.link_points) == 0:
            corners = self._chain.link_points[self._chain.starts_edge]
            scaled = shapely.MultiPoint(points[corners] if len(corners) else points).convex_hull
        else:
            segments, _ = self._border.segments(self.tolerance / arranged.scale)
            segments = thinned(segments, self.tolerance / arranged.scale) + shift
            scaled = with_points(wound_polygons(segments), points, _ROUNDING + arranged.rounding)
        return shapely.transform(scaled, lambda xy: xy * arranged.scale)

    @cached_property
    def _border(self) -> Curve:
        return self._chain.curve.border()

    @property
    def _path(self) -> Floats:
        """The whole chain as one line in the plane."""
        segments, _ = self._chain.curve.segments(self.tolerance / self._arranged.scale)
        return self._arranged.place(np.concatenate([segments[:, 0], segments[:1, 0]]))

    def _scene(self) -> Scene:
        # Where the chain crosses itself, it bounds no region and is drawn all the same.
        shapes, backdrop = np.array([self._flat_geometry]), self._arranged.sieved.backdrop
        return Scene(repr(self), self._plane, shapes, backdrop, path=self._path)


def path_of_arcs(points: Floats, aperture: float) -> Floats:
    """The chain as one line, without the work of finding its region."""
    return arc_chain(points, aperture)._path


def arc_chain(points: PointsLike, aperture: float = 90, tolerance: float | None = None) -> ArcChain:
    """The region that is inside the hull at every angle, and the circular arcs that bound it.

    It is a concave outline that does not depend on any orientation.

    Parameters
    ----------
    points
        As for `hull`.
    aperture : float
        How wide the empty wedges are, from 1 to 180 degrees. Narrower wedges dig deeper, and 180
        gives the convex hull.
    tolerance : float, optional
        How far the edges of `geometry` may lie from the arcs. By default, 1e-5 of the diagonal
        of the points' bounding box. `area` and the arcs do not depend on it.

    Returns
    -------
    ArcChain

    Examples
    --------
    >>> chain = oh.arc_chain([(0, 0), (2, 0), (2, 2), (0, 2)], aperture=135)
    >>> chain
    ArcChain(aperture=135, n_arcs=4, n_links=4)
    >>> round(chain.area, 9) == round(8 - 2 * np.pi, 9)
    True
    >>> oh.arc_chain([]).geometry.is_empty
    True
    """
    degrees = as_aperture(aperture)
    if tolerance is not None and (tolerance := finite_number(tolerance, "tolerance")) <= 0:
        raise InputError(f"tolerance must be above 0, not {tolerance:g}")
    return ArcChain(as_arranged(points, sieve_lines(degrees)), degrees, tolerance)
