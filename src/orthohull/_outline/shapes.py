"""Run the outline kernels, and turn their vertices into geometry."""

import math
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._errors import InputError
from orthohull._inputs.arguments import distance, finite_number
from orthohull._outline.kernels import pipeline
from orthohull._outline.kernels.starting import starting_angles
from orthohull._points.directions import Directions, as_directions
from orthohull._sweep.objectives import COUNT_OBJECTIVES
from orthohull._types import Floats, Ints

_LEAST_CORNERS = 4


class Settings(NamedTuple):
    """None leaves the choice to each point set."""

    tolerance: float | None
    angle: float | None
    directions: Directions | None
    min_hole: float


class Traced(NamedTuple):
    """Outlines as plain arrays: a summary for each, and all their vertices."""

    summaries: Floats
    vertices: Floats

    def columns(self) -> dict[str, NDArray[Any]]:
        """The public attributes, with an entry for each outline."""
        return {
            "angle": self.summaries[:, pipeline.ANGLE].copy(),
            "area": self.summaries[:, pipeline.AREA].copy(),
            "n_corners": np.where(self._sizes >= _LEAST_CORNERS, self._sizes, 0),
            "fit": self.summaries[:, pipeline.FIT].copy(),
            "tolerance": self.summaries[:, pipeline.TOLERANCE].copy(),
            "is_cut": np.zeros(len(self.summaries), bool),
            "directions": np.fromiter(((0.0, 90.0) for _ in self.summaries), object),
        }

    def geometries(self) -> NDArray[Any]:
        """A Polygon for each outline; a LineString or a Point for one without area."""
        sizes = self._sizes
        shapes = np.full(len(sizes), shapely.Polygon(), object)
        owners = np.repeat(np.arange(len(sizes)), sizes)
        xy, kinds = self.vertices[:, :2], sizes[owners]
        shapes[sizes == 1] = shapely.points(xy[kinds == 1])
        shapes[sizes == 2] = shapely.linestrings(xy[kinds == 2].reshape(-1, 2, 2))
        is_corner = kinds >= _LEAST_CORNERS
        if is_corner.any():
            owners, rings = owners[is_corner], self.vertices[is_corner, pipeline.RING]
            opens = (np.diff(owners, prepend=-1) != 0) | (np.diff(rings, prepend=-1) != 0)
            loops = shapely.linearrings(xy[is_corner], indices=np.cumsum(opens) - 1)
            shapely.polygons(loops, indices=owners[opens], out=shapes)
        return shapes

    @property
    def _sizes(self) -> Ints:
        return self.summaries[:, pipeline.N_VERTICES].astype(np.int64)


def as_settings(tolerance: Any, angle: Any, directions: Any, min_hole: Any) -> Settings:
    if isinstance(directions, str) and directions != "auto":
        raise InputError(
            f'directions must be "auto", a number of lines or a list of degrees, not {directions!r}'
        )
    return Settings(
        None if tolerance is None else distance(tolerance, "tolerance"),
        None if angle is None else finite_number(angle, "angle"),
        None if isinstance(directions, str) else as_directions(directions),
        0.0 if min_hole is None else distance(min_hole, "min_hole"),
    )


def trace(xy: Floats, starts: Ints, settings: Settings) -> Traced:
    """The outline of each xy[starts[g]:starts[g + 1]]."""
    angles = np.full(len(starts) - 1, math.fmod(settings.angle or 0.0, 360))
    if settings.angle is None and len(xy):
        square, steps = as_directions(2), COUNT_OBJECTIVES.index("min-steps")
        angles = starting_angles(xy, starts, square.sieve_lines(), square.wedges, steps)
    tolerance = -1.0 if settings.tolerance is None else settings.tolerance
    summaries, vertices = pipeline.outline_groups(
        xy, starts, angles, settings.angle is None, tolerance
    )
    if settings.angle is not None:
        summaries[:, pipeline.ANGLE] = settings.angle
    return Traced(summaries, vertices)
