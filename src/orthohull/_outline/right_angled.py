"""Outlines with only right angles: try a few starting angles, and keep the best drawing."""

from typing import NamedTuple

import numpy as np

from orthohull._outline.kernels.drawing import DRAWING, draw_groups
from orthohull._outline.kernels.records import Records
from orthohull._outline.measured import Measured
from orthohull._outline.rings import Rings, Shapes, ranges
from orthohull._types import Floats, Ints

# Straight walls reach this fit. Below it they may run another way, so other starts are tried,
# from which refinements reach every angle.
_POOR_FIT = 0.8
_OTHER_STARTS = (30.0, 60.0)


class Drawn(NamedTuple):
    polygons: Shapes
    angle: Floats
    area: Floats
    fit: Floats
    misfit: Floats


def draw_right_angled(measured: Measured, groups: Ints, angles: Floats, refine: bool) -> Drawn:
    """The outlines of some groups with area, at their `angles` or, to `refine`, at better ones."""
    parts: list[Floats] = []

    def draw(rows: Ints, angles: Floats, refine: bool) -> Records:
        drawings = np.zeros(len(rows), DRAWING)
        drawings["group"], drawings["angle"] = groups[rows], angles
        drawings["tolerance"] = measured.tolerance[groups[rows]]
        corners = draw_groups(measured.points, measured.table, drawings, refine)
        for field in "first", "stop":
            drawings[field] += sum(map(len, parts))
        parts.append(corners)
        return drawings

    best, table = draw(np.arange(len(groups)), angles, refine), measured.table[groups]
    if refine and len(poor := np.flatnonzero(best["fit"] < _POOR_FIT)):
        angles = best["angle"][poor]
        for ahead in _OTHER_STARTS:
            other = draw(poor, (angles + ahead) % 90, refine)
            wins = (other["cost"] < best["cost"][poor]) & (other["fit"] > best["fit"][poor])
            best[poor[wins]] = other[wins]
    # A few points in a thin strip can have their fewest steps at any angle.
    if refine and len(vast := np.flatnonzero(best["area"] > table["strip_area"])):
        other = draw(vast, table["lengthwise"][vast], False)
        wins = other["cost"] < best["cost"][vast]
        best[vast[wins]] = other[wins]

    corners = np.concatenate(parts)[ranges(best["first"], best["stop"])]
    is_break = np.isnan(corners[:, 0])
    breaks = np.flatnonzero(is_break)
    owners = np.searchsorted(np.cumsum(best["stop"] - best["first"]), breaks)
    rings = Rings(corners[~is_break], np.diff(breaks, prepend=-1) - 1, owners, len(groups))
    area = best["area"] * table["scale"] * table["scale"]
    misfit = np.minimum(best["misplaced"] / best["area"], 1)
    return Drawn(measured.polygons(rings, groups), best["angle"], area, best["fit"], misfit)
