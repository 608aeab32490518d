"""The hull of lines and polygons at every angle, and at the best one."""

from functools import cached_property

import numpy as np

from orthohull._compiled.running import expecting
from orthohull._hull.hull import Hull
from orthohull._hull.kernels.shape_sides import trace_shape
from orthohull._hull.shape_hull import Figure, ShapeHull
from orthohull._inputs.arguments import finite_number
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._points.directions import Directions
from orthohull._points.stages import ArrangedPoints
from orthohull._sweep.objectives import Goal
from orthohull._sweep.shape_angles import best_angles
from orthohull._sweep.sweep import Sweep
from orthohull._types import Bools, Floats


class ShapeSweep(Sweep):
    """The `Sweep` of shapes. Its hulls and `area` are exact; the rest is that of their samples."""

    _figure: Figure

    def __init__(self, shapes: ShapeGroups, directions: Directions) -> None:
        vars(self).update(
            directions=directions.degrees,
            period=directions.period,
            _plane=shapes.plane,
            _figure=Figure(shapes, directions.sieve_lines()),
            _directions=directions,
        )

    @cached_property
    def n_points(self) -> int:  # type: ignore[override]
        return int(self._figure.shapes.sizes.sum())

    def hull(self, angle: float) -> Hull:
        return ShapeHull(self._figure, self._directions, finite_number(angle, "angle"))

    def _best(self, goal: Goal, is_alone: bool = False) -> Hull:
        def of_samples(_: Bools) -> Floats:
            return np.array([Sweep._best(self, goal, is_alone).angle])

        return self.hull(
            best_angles(self._figure.shapes, self._directions, goal, of_samples).item()
        )

    def _areas_at(self, degrees: Floats) -> Floats:
        skeleton, rays = self._figure.skeleton, self._directions.rays
        turns = self._directions.axes_turn(degrees.ravel()).tolist()
        with expecting(len(turns)):
            areas = np.array([trace_shape(skeleton, rays, turn).area for turn in turns])
        scale = skeleton.vertices.scale
        return np.reshape(areas * scale * scale, degrees.shape)

    @cached_property
    def _arranged(self) -> ArrangedPoints:  # type: ignore[override]
        return self._figure.samples
