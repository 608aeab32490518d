"""The angles at which a hull holds none of some other points."""

import math
import os
from typing import TYPE_CHECKING, overload

import numpy as np
import shapely

from orthohull._errors import InputError, note
from orthohull._hull.hull import Hull, queries_in
from orthohull._inputs.accepted import ArrayOfAngles, DirectionsLike, Number, PointsLike
from orthohull._inputs.crs import crs_label, full_turn, on_globe
from orthohull._inputs.edges import Paths
from orthohull._inputs.points import as_input_points
from orthohull._points.directions import Directions
from orthohull._points.kernels.arranging import Arrangement
from orthohull._points.stages import arranged_with_places, backdrop_of
from orthohull._results.result import Result, pictures
from orthohull._results.scene import Scene
from orthohull._sweep.areas import check_work
from orthohull._sweep.doors import sweep
from orthohull._sweep.escapes import clear_widths, escapes_of_others
from orthohull._sweep.kernels.counts import STEPS, Counts, angle_of_fewest, turn_wedges
from orthohull._sweep.kernels.others import count_outside
from orthohull._sweep.shape_sweep import ShapeSweep
from orthohull._sweep.sweep import Others, Sweep, SweepScene, ranges_where
from orthohull._types import Bools, Floats, Ints, Records

if TYPE_CHECKING:
    from pyproj import CRS


class Separation(Result):
    """How many other points a hull holds, at every angle. `separation` makes it.

    Attributes
    ----------
    directions, period, n_points
        As in `Sweep`.
    n_others : int
        The number of other points, duplicates included.
    intervals : (m, 2) array
        The ranges of degrees within [0, period] where the hull holds none of them. A range that
        runs through 0 is listed as two.
    """

    directions: tuple[float, ...]
    period: float
    n_points: int
    n_others: int
    intervals: Floats
    _sweep: Sweep
    _others: Others
    _KEYWORDS = Hull._KEYWORDS

    def __init__(self, turning: Sweep, others: Floats) -> None:
        """`others` lie in the sweep's plane."""
        paths = turning._figure.paths if isinstance(turning, ShapeSweep) else None
        own = turning._arranged.sieved.xy if paths is None else paths.xy
        # Far points are never inside. They would coarsen the rounding, and dwarf a picture.
        near = _near(own, others, 0.0)
        shown = backdrop_of(_near(own, others, 1.0))
        starts, n_inside = _count_inside(own, near, turning._directions, paths)
        table = np.zeros((len(starts), 3), np.int32)
        table[:, STEPS] = n_inside  # The one count by which `angle_of_fewest` then goes.
        best_angle = angle_of_fewest(Counts(starts, table), STEPS, turning.period)
        vars(self).update(
            directions=turning.directions,
            period=turning.period,
            n_points=turning.n_points,
            n_others=len(others),
            intervals=ranges_where(n_inside == 0, starts, turning.period),
            _plane=turning._plane,
            _sweep=turning,
            _others=Others(len(others), shown, starts, n_inside, best_angle),
        )

    def __repr__(self) -> str:
        return (
            f"Separation(n_points={self.n_points}, n_others={self.n_others}, "
            f"n_intervals={len(self.intervals)})"
        )

    @overload
    def n_inside(self, angles: Number) -> int: ...
    @overload
    def n_inside(self, angles: ArrayOfAngles) -> Ints: ...
    def n_inside(self, angles: Number | ArrayOfAngles) -> int | Ints:
        """How many of the others the hull contains, at an angle in degrees or an array of them."""
        return self._sweep._look_up(angles, self._others.starts, self._others.n_inside)

    def best(self) -> Hull:
        """The hull in the middle of the widest range with the fewest inside; at 0 if all tie."""
        return self._sweep.hull(self._others.best_angle)

    def to_html(self, path: str | os.PathLike[str] | None = None, title: str = "Separation") -> str:
        """The page of `Sweep.to_html`, with the others and their count."""
        scene: SweepScene = self._sweep._scene()._replace(others=self._others)
        return str(pictures("page").to_html(scene, path, title))

    def _scene(self) -> Scene:
        hull, others = self.best(), self._others.backdrop
        is_inside = hull._holds(others)
        return hull._scene()._replace(
            title=repr(self), others_inside=others[is_inside], others_outside=others[~is_inside]
        )


def separation(
    points: PointsLike, others: PointsLike, directions: DirectionsLike = 2
) -> Separation:
    """The angles at which the hull of `points` holds none of `others`, in O(n log n) time.

    Parameters
    ----------
    points, directions
        As for `hull`.
    others : points
        As for `hull`, but no lines or polygons. One on the hull's boundary is inside. Points in
        another CRS are refused.

    Returns
    -------
    Separation

    Examples
    --------
    >>> square = [(0, 0), (4, 0), (4, 4), (0, 4)]
    >>> found = oh.separation(square, [(2, 1)])
    >>> found.intervals.round(3)
    array([[26.565, 63.435]])
    >>> found.n_inside([0, 45]), found.best().angle
    (array([1, 0]), 45.0)
    """
    turning, given = sweep(points, directions), as_input_points(others)
    if given.has_edges:
        raise InputError("others must be points, not lines or polygons")
    xy = queries_in(turning._plane, given)
    globe = None if turning._plane.centre is None else turning.crs
    if globe is not None and not on_globe(given.xy, full_turn(globe)).all():
        raise InputError("the points are longitudes and latitudes, but not all the others can be")
    if len(xy) and (given.crs is None) != (turning.crs is None):
        note(
            f"the points have {_label(turning.crs)} and the others {_label(given.crs)}: "
            "took them to be the same",
            stacklevel=2,
        )
    return Separation(turning, xy)


def _label(crs: "CRS | None") -> str:
    return "no CRS" if crs is None else crs_label(crs)


def _count_inside(
    own: Floats, near: Floats, directions: Directions, paths: Paths | None
) -> tuple[Floats, Ints]:
    """The radians from 0 at which the count may change, and the count from there on."""
    if len(near) == 0:
        return np.zeros(1), np.zeros(1, np.int64)
    arranged, places = arranged_with_places(np.concatenate([own, near]))
    n_distinct = len(arranged.points)
    check_work(n_distinct, len(directions.frames))
    is_own = np.bincount(places[: len(own)], minlength=n_distinct) > 0
    weights = np.bincount(places[len(own) :], minlength=n_distinct)

    aperture, period = math.radians(directions.narrowest_wedge), math.radians(directions.period)
    escapes = escapes_of_others(arranged.points, is_own, aperture, arranged.rounding)
    if paths is not None:
        escapes = escapes[~_are_crossed(escapes, arranged, paths)]
    # A wedge fits in so wide an escape at every angle, so it needs no events.
    is_wide = clear_widths(escapes) > aperture + period
    weights[escapes["owner"][is_wide]] = 0
    escapes = escapes.compress(weights[escapes["owner"]] > 0)
    changes = turn_wedges(escapes, n_distinct, directions.wedges, period)
    starts, n_outside = count_outside(changes, escapes["owner"].copy(), weights)
    return starts, weights.sum() - n_outside


def _near(own: Floats, others: Floats, share: float) -> Floats:
    """Those in the box of `own`, grown by a share of its size and by far more than the rounding."""
    if len(own) == 0:
        return own
    (left, right), (bottom, top) = ((axis.min(), axis.max()) for axis in own.T)
    margin = share * max(right - left, top - bottom) + 1e-9 * max(-left, right, -bottom, top)
    x, y = others.T
    is_near = (left - margin <= x) & (x <= right + margin)
    return others.compress(is_near & (bottom - margin <= y) & (y <= top + margin), axis=0)


def _are_crossed(escapes: Records, arranged: Arrangement, paths: Paths) -> Bools:
    """An edge that enters an escape among the vertices has no end in it, so it blocks all of it."""
    vertices = (paths.xy - (arranged.centre_x, arranged.centre_y)) / arranged.scale
    firsts = np.flatnonzero(~paths.is_last)
    ends = np.stack([vertices[firsts], vertices[firsts + 1]], axis=1)
    edges = shapely.multilinestrings(np.asarray(shapely.linestrings(ends)))
    shapely.prepare(edges)
    apexes, middles = arranged.points[escapes["owner"]], (escapes["start"] + escapes["end"]) / 2
    beyond = apexes + 2 * np.column_stack([np.cos(middles), np.sin(middles)])
    rays = shapely.linestrings(np.stack([apexes, beyond], axis=1))
    return np.asarray(shapely.dwithin(edges, rays, arranged.rounding))
