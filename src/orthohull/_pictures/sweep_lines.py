"""A sweep's area and steps as polylines that are short, yet keep every peak and dip."""

import numpy as np

from orthohull._sweep.kernels.counts import STEPS
from orthohull._sweep.profile import areas_in
from orthohull._sweep.sweep import SweepScene
from orthohull._types import Floats, Indices, Ints

_COLUMNS = 1200
# Of the area. An axis spans at least this much, so that seven digits tell its ticks apart.
LEAST_AREA_SPAN = 1e-5


def area_curve(scene: SweepScene, through: list[float]) -> Floats:
    """(m, 2) degrees and areas. The angles `through` are among those sampled."""
    sweep = scene.sweep
    even = np.linspace(0, sweep.period, _COLUMNS + 1)
    angles = np.sort(np.concatenate([even, sweep.profile.start, through]), kind="stable")
    areas = areas_in(sweep.profile, angles % sweep.period)
    return _envelope(angles, np.where(areas > scene.negligible_area, areas, 0.0), sweep.period)


def steps_curve(scene: SweepScene) -> Floats:
    """(m, 2) degrees and steps. An alignment shows as a spike."""
    starts, table = scene.counts()
    return count_curve(starts, table[:, STEPS], scene.sweep.period)


def count_curve(starts: Floats, counts: Ints | Indices, period: float) -> Floats:
    """(m, 2) degrees and counts, which hold from some radians on."""
    edges = np.append(np.degrees(starts), period)
    return _envelope(np.repeat(edges, 2)[1:-1], np.repeat(counts, 2).astype(float), period)


def _envelope(angles: Floats, values: Floats, period: float) -> Floats:
    """Keep the first, lowest, highest and last vertex of each narrow column of the picture."""
    is_first = np.diff((angles * (_COLUMNS / period)).astype(np.int64), prepend=-1) != 0
    firsts, column = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    kept = is_first | np.roll(is_first, -1)
    for extreme in (np.minimum, np.maximum):
        ties = np.flatnonzero(values == extreme.reduceat(values, firsts)[column])
        kept[ties[np.diff(column[ties], prepend=-1) != 0]] = True
    return np.column_stack([angles[kept], values[kept]])
