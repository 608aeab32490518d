"""From sets to their outlines, and from those to a finished layer."""

import numpy as np

from orthohull._inputs.plane import Plane
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._outline import finishing, shapes
from orthohull._outline.areas.rows import trace_shapes
from orthohull._outline.settings import Settings
from orthohull._outline.surroundings import Surroundings
from orthohull._outline.traced import Traced
from orthohull._points.groups import Groups


def trace(groups: Groups | ShapeGroups, settings: Settings, around: Surroundings) -> Traced:
    """Each group's outline, without regard to the others."""
    if isinstance(groups, ShapeGroups):
        traced = trace_shapes(groups, settings, around)
        return traced._replace(area=np.where(groups.is_too_wide, np.nan, traced.area))

    def trace_some(rows: slice) -> Traced:
        starts = groups.starts_of(rows)
        return shapes.trace(groups.xy, starts, settings, around, groups.plane, rows.start)

    return Traced.joined(groups.in_batches(trace_some))


def finish(traced: Traced, plane: Plane, settings: Settings) -> tuple[Traced, Plane]:
    """Move and share the walls, if the settings ask for that. Neighbours then share a plane."""
    if not (settings.offset or settings.share_walls):
        return traced, plane
    done = finishing.finish(
        traced.shapes, plane, traced.spacing, settings.offset, settings.share_walls
    )
    area = np.where(np.isnan(traced.area), np.nan, done.area)
    return traced._replace(shapes=done.shapes, area=area, n_corners=done.n_corners), done.plane
