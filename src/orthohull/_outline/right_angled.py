"""Outlines with only right angles: try a few starting angles, and keep the best drawing."""

import math

import numpy as np
import shapely

from orthohull._compiled.arithmetic import unit_vector
from orthohull._outline.kernels.drawing import DRAWING, draw_groups
from orthohull._outline.measured import Drawn, Measured
from orthohull._outline.rings import ranges, starts_of
from orthohull._types import Floats, Ints, Records, Shapes

# Straight walls reach this fit. Below it they may run another way, so other starts are tried,
# from which refinements reach every angle.
_POOR_FIT = 0.8
_OTHER_STARTS = (30.0, 60.0)


def draw_right_angled(measured: Measured, groups: Ints, angles: Floats, refine: bool) -> Drawn:
    """The outlines of some groups with area, at their `angles` or, to `refine`, at better ones."""
    parts: list[Records] = []

    def draw(rows: Ints, angles: Floats, refine: bool) -> Records:
        drawings = np.zeros(len(rows), DRAWING)
        drawings["group"], drawings["angle"] = groups[rows], angles
        drawings["tolerance"] = measured.tolerance[groups[rows]]
        corners = draw_groups(measured.points, measured.table, drawings, refine)
        for field in ("first", "stop") if parts else ():
            drawings[field] += sum(map(len, parts))
        parts.append(corners)
        return drawings

    best, table = draw(np.arange(len(groups)), angles, refine), measured.table[groups]
    if refine and len(poor := (best["fit"] < _POOR_FIT).nonzero()[0]):
        angles = best["angle"][poor]
        for ahead in _OTHER_STARTS:
            other = draw(poor, (angles + ahead) % 90, refine)
            wins = (other["cost"] < best["cost"][poor]) & (other["fit"] > best["fit"][poor])
            best[poor[wins]] = other[wins]
    # A few points in a thin strip can have their fewest steps at any angle.
    if refine and len(vast := (best["area"] > table["strip_area"]).nonzero()[0]):
        other = draw(vast, table["lengthwise"][vast] % 90, False)
        wins = other["cost"] < best["cost"][vast]
        best[vast[wins]] = other[wins]

    corners = parts[0]
    if len(parts) > 1:
        corners = np.concatenate(parts)[ranges(best["first"], best["stop"])]
    area = best["area"] * table["scale"] * table["scale"]
    misfit = np.minimum(best["misplaced"] / best["area"], 1)
    polygons = _polygons(corners, best["stop"] - best["first"])
    return Drawn(polygons, best["angle"], area, best["fit"], misfit)


def _polygons(corners: Records, sizes: Ints) -> Shapes:
    xy = np.empty((len(corners), 2))
    xy[:, 0], xy[:, 1] = corners["x"], corners["y"]
    ring_starts = np.concatenate([[0], corners["is_last"].nonzero()[0] + 1])
    offsets = ring_starts, ring_starts.searchsorted(starts_of(sizes))
    return np.asarray(shapely.from_ragged_array(shapely.GeometryType.POLYGON, xy, offsets))


def draw_sheared(measured: Measured, group: int, angle: float, pair: tuple[float, float]) -> Drawn:
    """One group's outline with right angles in axes along a `pair` of lines from the angle."""
    xy = measured.to_plane(measured.points_of(group), group)
    axes = np.array([unit_vector(angle % 360 + line) for line in pair])
    # Shearing back stretches no distance by more than √2.
    tolerance = measured.tolerance[group] * measured.table["scale"][group] / math.sqrt(2)
    along = (xy - xy[0]) @ np.linalg.inv(axes)
    sheared = Measured.of(along, np.array([0, len(xy)]), np.zeros(1), tolerance)
    # Walls must stay apart when they are rounded to the plane.
    floor = 128 * np.spacing(np.abs(xy).max()) / abs(np.linalg.det(axes)) / sheared.table["scale"]
    for field in "spacing", "strip_width", "diagonal":
        sheared.table[field] = np.maximum(sheared.table[field], floor)
    drawn = draw_right_angled(sheared, np.array([0]), np.zeros(1), refine=False)
    polygons = shapely.transform(drawn.polygons, lambda corners: xy[0] + corners @ axes)
    polygons = shapely.orient_polygons(polygons)
    return drawn._replace(polygons=polygons, angle=np.array([angle]), area=shapely.area(polygons))
