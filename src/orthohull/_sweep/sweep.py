"""The hull at every angle, and at the best one."""

import math
import os
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, overload

import numpy as np

from orthohull._hull.hull import Hull
from orthohull._hull.ranked_hull import hull_of_points
from orthohull._inputs.accepted import ArrayOfAngles, Number
from orthohull._inputs.arguments import finite_number, finite_numbers
from orthohull._inputs.plane import Plane
from orthohull._points.directions import Directions
from orthohull._points.stages import ArrangedPoints
from orthohull._results.result import Result, frozen, pictures
from orthohull._sweep.areas import Areas, check_work, sweep_areas
from orthohull._sweep.events import Events, list_events
from orthohull._sweep.fewest import counts_of, hull_of_fewest
from orthohull._sweep.kernels.counts import COMPONENTS, STAIRCASES, STEPS, Counts
from orthohull._sweep.kernels.frame_area import TERMS
from orthohull._sweep.objectives import Goal, Objective, as_goal
from orthohull._sweep.profile import Profile, areas_in
from orthohull._sweep.window import angle_of_least_in_window
from orthohull._types import Bools, Floats, Indices, Ints


class Sweep(Result):
    """The hull at every angle. `sweep` makes it; each part is computed when first asked for.

    Attributes
    ----------
    directions : tuple of float
        The lines before turning, sorted, in degrees within [0, 180).
    period : float
        The least turn, in degrees, that maps the directions onto themselves.
    n_points : int
        The number of input points, duplicates included.

    Notes
    -----
    For lines and polygons, `hull`, `best` and `area` are exact. All else comes from samples.
    """

    directions: tuple[float, ...]
    period: float
    n_points: int
    _arranged: ArrangedPoints
    _directions: Directions
    _KEYWORDS = ("color", "label")

    def __init__(self, arranged: ArrangedPoints, directions: Directions) -> None:
        check_work(len(arranged.points), len(directions.frames))
        vars(self).update(
            directions=directions.degrees,
            period=directions.period,
            n_points=arranged.sieved.n_points,
            _plane=arranged.sieved.plane,
            _arranged=arranged,
            _directions=directions,
        )

    def __repr__(self) -> str:
        return (
            f"Sweep(n_points={self.n_points}, n_directions={len(self.directions)}, "
            f"period={self.period:g})"
        )

    def hull(self, angle: float) -> Hull:
        """The hull at an angle in degrees."""
        return hull_of_points(self._arranged, self._directions, finite_number(angle, "angle"))

    def best(self, objective: Objective = "min-area") -> Hull:
        """The hull at the best angle; see `best_hull`."""
        return self._best(as_goal(objective))

    @overload
    def area(self, angles: Number) -> float: ...
    @overload
    def area(self, angles: ArrayOfAngles) -> Floats: ...
    def area(self, angles: Number | ArrayOfAngles) -> float | Floats:
        """The area at an angle in degrees, or at an array of them."""
        areas = self._areas_at(np.asarray(self._within_period(angles)))
        return areas if areas.ndim else float(areas)

    @overload
    def n_steps(self, angles: Number) -> int: ...
    @overload
    def n_steps(self, angles: ArrayOfAngles) -> Ints: ...
    def n_steps(self, angles: Number | ArrayOfAngles) -> int | Ints:
        """The number of steps at an angle in degrees, or at an array of them."""
        return self._count(angles, STEPS)

    @overload
    def n_staircases(self, angles: Number) -> int: ...
    @overload
    def n_staircases(self, angles: ArrayOfAngles) -> Ints: ...
    def n_staircases(self, angles: Number | ArrayOfAngles) -> int | Ints:
        """The number of staircases with a step, at an angle or at an array of them."""
        return self._count(angles, STAIRCASES)

    @overload
    def n_components(self, angles: Number) -> int: ...
    @overload
    def n_components(self, angles: ArrayOfAngles) -> Ints: ...
    def n_components(self, angles: Number | ArrayOfAngles) -> int | Ints:
        """The number of connected pieces, at an angle or at an array of them."""
        return self._count(angles, COMPONENTS)

    @cached_property
    def profile(self) -> Profile:
        """The area as a formula for each range of angles."""
        pieces, scale = self._areas.pieces(), self._arranged.scale
        edges = np.append(np.minimum(np.degrees(pieces["angle"]), self.period), self.period)
        has_width = np.diff(edges) > 0
        terms = {name: pieces[name][has_width] * scale * scale for name in TERMS.names or ()}
        return Profile(start=edges[:-1][has_width], end=edges[1:][has_width], **terms)

    @cached_property
    def events(self) -> Events:
        """Every change within [0, period), to be applied to ``hull(0)``."""
        return list_events(self._arranged, self._directions)

    @cached_property
    def connected_intervals(self) -> Floats:
        """An (m, 2) array of the ranges of degrees in [0, period] where the hull is in one piece.

        A range that runs through 0 is listed as two. One alignment is a range of almost no width.
        """
        starts, counts = self._counts
        return ranges_where(counts[:, COMPONENTS] == 1, starts, self.period)

    def to_html(self, path: str | os.PathLike[str] | None = None, title: str = "Sweep") -> str:
        """One self-contained page to turn the hull by hand; written to `path` if that is given."""
        return str(pictures("page").to_html(self._scene(), path, title))

    def _best(self, goal: Goal, is_alone: bool = False) -> Hull:
        """If nothing else will be asked, only what the goal needs is found, and soon freed."""
        arranged, directions, count = self._arranged, self._directions, goal.count
        if count is None:
            angle = angle_of_least_in_window(arranged.points, directions) if goal.sign > 0 else None
            if angle is None:
                areas = sweep_areas(arranged, directions) if is_alone else self._areas
                angle = areas.best_angle(goal.sign)
                del areas
            return self.hull(angle)
        counts = counts_of(arranged, directions, count == COMPONENTS) if is_alone else self._counts
        return hull_of_fewest(arranged, directions, counts, count)

    def _scene(self) -> "SweepScene":
        return scene_of(self)

    @cached_property
    def _areas(self) -> Areas:
        return sweep_areas(self._arranged, self._directions)

    @cached_property
    def _counts(self) -> Counts:
        return counts_of(self._arranged, self._directions, with_divides=True)

    def _areas_at(self, degrees: Floats) -> Floats:
        return areas_in(self.profile, degrees)

    def _within_period(self, angles: object) -> Floats:
        return np.mod(finite_numbers(angles, "angles"), self.period)

    def _count(self, angles: object, count: int) -> int | Ints:
        starts, counts = self._counts
        return self._look_up(angles, starts, counts[:, count])

    def _look_up(self, angles: object, starts: Floats, counts: Ints | Indices) -> int | Ints:
        radians = self._within_period(angles) * (math.pi / 180)
        piece = np.searchsorted(starts, radians, side="right") - 1
        found: Ints = counts[piece].astype(np.int64)
        return found if found.ndim else int(found)


def ranges_where(holds: Bools, starts: Floats, period: float) -> Floats:
    """(m, 2) degrees, from pieces of a period that start at these radians."""
    switches = np.diff(holds, prepend=False, append=False)
    return frozen(np.append(np.degrees(starts), period).compress(switches).reshape(-1, 2))


class Others(NamedTuple):
    """The points that a hull is to be separated from."""

    n_points: int
    backdrop: Floats  # those near the hull, or an even sample of them
    starts: Floats  # radians
    n_inside: Ints  # from each start on
    best_angle: float


class SweepScene(NamedTuple):
    """All that a picture of a sweep is drawn from, beside the sweep's public members."""

    sweep: Sweep
    plane: Plane
    points: Floats  # the distinct ones near the boundary, in the order of their `rows`
    rows: Ints
    backdrop: Floats  # the input, or an even sample of it
    counts: Callable[[], Counts]
    negligible_area: float  # A smaller one is rounding, and would draw as wild noise.
    others: Others | None = None


def scene_of(sweep: Sweep) -> SweepScene:
    arranged = sweep._arranged
    rows = arranged.rows(np.arange(len(arranged.points)))
    order, scale = np.argsort(rows), arranged.scale
    return SweepScene(
        sweep,
        sweep._plane,
        arranged.place(arranged.points[order]),
        rows[order],
        arranged.sieved.backdrop,
        lambda: sweep._counts,
        max(1e-13, arranged.rounding) * scale * scale,
    )
