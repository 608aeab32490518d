"""The angle from which an outline starts: that of the hull with the fewest steps."""

import numpy as np

from orthohull._compiled.marking import kernel
from orthohull._points.kernels.sieve import arrange_survivors
from orthohull._sweep.kernels.counts import angle_of_fewest, count_profile
from orthohull._types import Floats, Ints


@kernel(plain_us=lambda xy, starts, *_: 100 * (starts[-1] - starts[0]) + 10_000 * len(starts))
def starting_angles(xy: Floats, starts: Ints, lines: Floats, wedges: Floats, steps: int) -> Floats:
    """Degrees for each group. Overlaps have no bearing on steps, and skipping them halves the work.

    `lines` and `wedges` are those of right angles, and `steps` is that count's column.
    """
    angles = np.empty(len(starts) - 1, np.float64)
    for group in range(len(angles)):
        arranged = arrange_survivors(xy[starts[group] : starts[group + 1]], lines)
        counts = count_profile(arranged.points, arranged.rounding, wedges, 90.0, False)
        angles[group] = angle_of_fewest(counts, steps, 90.0)
    return angles
