"""The exact hull of lines and polygons at one angle."""

import math
from functools import cached_property

import numpy as np
import shapely

from orthohull._hull.geometry import Parts
from orthohull._hull.hull import Hull
from orthohull._hull.kernels.sample_steps import MOST_VERTICES, UNKNOWN, count_sample_steps
from orthohull._hull.kernels.shape_batch import ShapeBatch
from orthohull._hull.kernels.shape_sides import (
    ShapeSides,
    Skeleton,
    list_shape_parts,
    skeleton_of,
    trace_shape,
)
from orthohull._hull.kernels.sides import APEX
from orthohull._hull.kernels.staircases import Overlaps
from orthohull._inputs.edges import Paths, paths_of
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._points.directions import Directions
from orthohull._points.shape_samples import backdrop_along, pieces_of, sieved_samples
from orthohull._points.sieving import check_usable, read_only
from orthohull._points.stages import ArrangedPoints, SievedPoints, as_arranged, warn_of_blur
from orthohull._results.result import Immutable
from orthohull._results.scene import Scene
from orthohull._types import Floats, Indices, Ints, Records


def batch_of(groups: ShapeGroups) -> ShapeBatch:
    paths = paths_of(groups.shapes)
    starts = np.searchsorted(paths.owners, groups.starts)
    return ShapeBatch(read_only(paths.xy), paths.is_last, starts)


class Figure(Immutable):
    """One group of shapes, in the forms that its hulls start from."""

    shapes: ShapeGroups
    paths: Paths
    skeleton: Skeleton
    _lines: Floats

    def __init__(self, shapes: ShapeGroups, lines: Floats) -> None:
        """`lines` sieve its samples."""
        paths = paths_of(shapes.shapes)
        check_usable(paths.xy, shapes.rows[paths.owners])
        skeleton = skeleton_of(read_only(paths.xy), paths.is_last.copy())
        if skeleton.vertices.is_blurred:
            warn_of_blur("shapes")
        vars(self).update(shapes=shapes, paths=paths, skeleton=skeleton, _lines=lines)

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)  # Read-only arrays would have the kernels compiled again.

    @cached_property
    def samples(self) -> ArrangedPoints:
        return as_arranged(sieved_samples(self.shapes, self._lines), self._lines)

    @cached_property
    def pieces(self) -> Ints | None:
        """Into how many each edge is sampled, if that lets the steps be counted by formula."""
        if len(self.paths.xy) > MOST_VERTICES:
            return None
        counts, is_bent = pieces_of(self.shapes, self.paths)
        return None if is_bent.any() else counts


class ShapeHull(Hull):
    """The `Hull` of shapes. Its rows and its counts of steps are those of their samples."""

    _figure: Figure
    _traced: ShapeSides

    def __init__(self, figure: Figure, directions: Directions, angle: float) -> None:
        vertices, xy, plane = figure.skeleton.vertices, figure.paths.xy, figure.shapes.plane
        traced = trace_shape(figure.skeleton, directions.rays, directions.axes_turn(angle))
        area = traced.area * vertices.scale * vertices.scale
        vars(self).update(
            angle=angle,
            directions=directions.degrees,
            area=math.nan if figure.shapes.is_too_wide.any() else area,
            n_components=len(traced.overlaps.steps) + (len(xy) > 0),
            _plane=plane,
            _arranged=ArrangedPoints(vertices, SievedPoints(xy, figure.paths.owners, 0, xy, plane)),
            _directions=directions,
            _boundary=traced.boundary,
            _figure=figure,
            _traced=traced,
        )

    @cached_property
    def n_points(self) -> int:  # type: ignore[override]
        return int(self._figure.shapes.sizes.sum())

    @cached_property
    def n_steps(self) -> int:  # type: ignore[override]
        n_steps, _ = self._counted
        return self._of_samples.n_steps if n_steps == UNKNOWN else n_steps

    @cached_property
    def n_staircases(self) -> int:  # type: ignore[override]
        _, n_staircases = self._counted
        return self._of_samples.n_staircases if n_staircases == UNKNOWN else n_staircases

    @cached_property
    def staircases(self) -> tuple[Ints, ...]:
        return self._of_samples.staircases

    def _scene(self) -> Scene:
        sources = np.concatenate([side["source"] for side in self._sides])
        resting = self._figure.paths.xy[self._boundary.order[np.unique(sources[sources != APEX])]]
        backdrop = backdrop_along(self._figure.shapes.shapes)
        return super()._scene()._replace(backdrop=backdrop, vertices=resting)

    def _rows(self, members: Indices) -> Ints:
        """Those of the samples at these vertices."""
        if members.size == 0:
            return members.astype(np.int64)
        samples, xy = self._figure.samples, self._figure.paths.xy[self._boundary.order[members]]
        tree = shapely.STRtree(np.asarray(shapely.points(samples.place(samples.points))))
        nearest = tree.nearest(np.asarray(shapely.points(xy.reshape(-1, 2))))
        return samples.rows(nearest).reshape(members.shape)

    @cached_property
    def _counted(self) -> tuple[int, int]:
        figure, directions = self._figure, self._directions
        if figure.pieces is None:
            return UNKNOWN, UNKNOWN
        turn = directions.axes_turn(self.angle)
        return count_sample_steps(figure.skeleton, figure.pieces, directions.rays, turn)

    @cached_property
    def _of_samples(self) -> Hull:
        return Hull(self._figure.samples, self._directions, self.angle)

    @cached_property
    def _sides(self) -> tuple[Records, Records]:
        return self._traced.lower, self._traced.upper

    @cached_property
    def _overlaps(self) -> Overlaps:
        return self._traced.overlaps

    @cached_property
    def _parts(self) -> Parts:
        vertices = list_shape_parts(self._traced, self._figure.skeleton)
        return Parts(vertices, np.array([len(vertices)]))
