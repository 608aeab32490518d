"""From sets to their outlines."""

from functools import partial

import numpy as np
import shapely

from orthohull._compiled.foresight import foreseeing
from orthohull._inputs.plane import Plane
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._outline.evidence.kernels.bounding import find_boundaries
from orthohull._outline.evidence.surroundings import Surroundings
from orthohull._outline.fitting.kernels.fitting import fit_shapes
from orthohull._outline.of_points import trace_points
from orthohull._outline.of_shapes import trace_shapes
from orthohull._outline.settings import Settings, as_settings
from orthohull._outline.traced import Traced
from orthohull._outline.valid.covering import covering
from orthohull._points.groups import Groups
from orthohull._types import Ints

# The steps between the kernels take a millisecond or two for each batch, whatever its size.
_POINTS_AT_ONCE = 1 << 17


def trace(groups: Groups | ShapeGroups, settings: Settings, around: Surroundings) -> Traced:
    """Each group's outline, without regard to the others."""
    if isinstance(groups, ShapeGroups):
        traced = trace_shapes(groups, settings, around)
        if settings.cover:
            members = [
                shapely.union_all(shapely.make_valid(groups.shapes_of(group)))
                for group in range(len(groups.keys))
            ]
            traced = covering(traced, np.array(members, object), settings)
        traced.area[groups.is_too_wide] = np.nan
    else:
        traced = Traced.of_rows_alike(
            len(groups.keys), settings, partial(_trace_alike, groups, around)
        )
    traced.put_tolerance(settings)
    return traced


def _trace_alike(groups: Groups, around: Surroundings, rows: Ints, settings: Settings) -> Traced:
    if len(rows) < len(groups.keys):
        groups = groups.take(rows)
    return Traced.joined(
        groups.in_batches(partial(_trace_some, groups, settings, around), _POINTS_AT_ONCE)
    )


def _trace_some(groups: Groups, settings: Settings, around: Surroundings, rows: slice) -> Traced:
    plane = groups.plane.of_group(np.arange(rows.start, rows.stop))
    settings = settings.take(rows)
    with foreseeing(_rehearse, fit_shapes, find_boundaries):
        traced = trace_points(groups.xy, groups.starts_of(rows), settings, around, plane)
    if not settings.cover:
        return traced
    members = [
        shapely.multipoints(groups.points_of(group)) for group in range(rows.start, rows.stop)
    ]
    return covering(traced, np.array(members, object), settings)


def _rehearse() -> None:
    xy = np.random.default_rng(0).random((30, 2))
    trace_points(xy, np.array([0, len(xy)]), as_settings(), Surroundings(None, None), Plane())
