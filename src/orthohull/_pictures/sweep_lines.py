"""A sweep's area and steps as polylines that are short, yet keep every peak and dip."""

import numpy as np

from orthohull._sweep.sweep import Sweep
from orthohull._types import Floats

_COLUMNS = 1200
# Of the squared extent. A smaller area is rounding, and would draw as wild noise.
_NEGLIGIBLE = 1e-13
# Of the area. An axis spans at least this much, so that seven digits tell its ticks apart.
LEAST_AREA_SPAN = 1e-5


def negligible_area(sweep: Sweep) -> float:
    arranged = sweep._arranged
    return max(_NEGLIGIBLE, arranged.rounding) * arranged.scale * arranged.scale


def area_curve(sweep: Sweep, through: list[float]) -> Floats:
    """(m, 2) degrees and areas. The angles `through` are among those sampled."""
    even = np.linspace(0, sweep.period, _COLUMNS + 1)
    angles = np.sort(np.concatenate([even, sweep.profile.start, through]), kind="stable")
    areas = sweep.area(angles)
    return _envelope(angles, np.where(areas > negligible_area(sweep), areas, 0.0), sweep.period)


def steps_curve(sweep: Sweep) -> Floats:
    """(m, 2) degrees and steps. An alignment shows as a spike."""
    starts, counts = sweep._counts
    edges = np.append(np.degrees(starts), sweep.period)
    return _envelope(np.repeat(edges, 2)[1:-1], np.repeat(counts[:, 0], 2), sweep.period)


def _envelope(angles: Floats, values: Floats, period: float) -> Floats:
    """Keep the first, lowest, highest and last vertex of each narrow column of the picture."""
    is_first = np.diff((angles * (_COLUMNS / period)).astype(np.int64), prepend=-1) != 0
    firsts, column = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    kept = is_first | np.roll(is_first, -1)
    for extreme in (np.minimum, np.maximum):
        ties = np.flatnonzero(values == extreme.reduceat(values, firsts)[column])
        kept[ties[np.diff(column[ties], prepend=-1) != 0]] = True
    return np.column_stack([angles[kept], values[kept]])
