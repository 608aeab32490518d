"""A house between oblique party walls takes the axes of its block, and not those of the walls."""

import numpy as np
import shapely

from orthohull._outline.fitting.directions import period_of
from orthohull._outline.neighbours.facing import SLIP
from orthohull._outline.of_polygons import trace_polygons
from orthohull._outline.offsetting import offset_walls
from orthohull._outline.settings import Settings, is_given
from orthohull._outline.traced import Traced
from orthohull._types import Floats, Shapes

# Degrees. Angles that are closer become one when the walls are turned.
_TURNABLE = 6.0


def on_block_axes(traced: Traced, settings: Settings) -> Traced:
    """Fit polygons again at the angle of their union, where that keeps them more within it."""
    period = period_of(settings.lines)
    is_plain = (shapely.get_type_id(traced.given) == shapely.GeometryType.POLYGON) & ~traced.is_cut
    is_plain &= ~is_given(settings.angle, len(is_plain))
    if not is_plain.any() or _apart(traced.angle, traced.angle[0], period).max() < _TURNABLE:
        return traced
    grown = offset_walls(traced.given, SLIP * traced.sliver)
    parts = shapely.get_parts(whole := shapely.union_all(grown))
    of_largest = settings.take(shapely.area(traced.shapes).argmax(axis=0, keepdims=True))
    angle = _outlined(parts[[shapely.area(parts).argmax()]], of_largest._replace(angle=None)).angle[
        0
    ]
    if len(rows := np.flatnonzero(is_plain & (_apart(traced.angle, angle, period) >= _TURNABLE))):
        again = _outlined(traced.given[rows], settings.take(rows)._replace(angle=float(angle)))
        before, after = (
            shapely.area(shapely.difference(shapes, whole))
            for shapes in (traced.shapes[rows], again.shapes)
        )
        for name in "shapes", "angle", "fit", "misfit", "tolerance":
            getattr(traced, name)[rows[after < before]] = getattr(again, name)[after < before]
    traced.put_tolerance(settings)
    return traced


def _apart(angles: Floats, other: float, period: float) -> Floats:
    return np.abs((angles - other + period / 2) % period - period / 2)


def _outlined(polygons: Shapes, settings: Settings) -> Traced:
    return trace_polygons(polygons, np.zeros(len(polygons)), np.full(len(polygons), None), settings)
