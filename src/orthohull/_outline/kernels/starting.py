"""The angle from which an outline starts: that of the hull with the fewest steps."""

import math

import numpy as np

from orthohull._compiled.marking import kernel
from orthohull._points.kernels.sieve import arrange_survivors
from orthohull._sweep.kernels.counts import angle_of_fewest, running_counts, turn_wedges
from orthohull._sweep.kernels.escapes import find_escapes
from orthohull._types import Floats, Ints


@kernel(plain_us=lambda xy, starts, *_: 40 * (starts[-1] - starts[0]))
def starting_angles(xy: Floats, starts: Ints, lines: Floats, wedges: Floats, steps: int) -> Floats:
    """Degrees for each group. Overlaps have no bearing on steps, and skipping them halves the work.

    `lines` and `wedges` are those of right angles, and `steps` is that count's column.
    """
    angles = np.empty(len(starts) - 1, np.float64)
    with_cuts = bool(np.False_)  # A literal would compile `find_escapes` a second time.
    for group in range(len(angles)):
        own = xy[starts[group] : starts[group + 1]]
        points, _, _, _, _, rounding = arrange_survivors(own, lines)
        escapes = find_escapes(points, math.pi / 2, rounding, with_cuts)
        turns, events = turn_wedges(escapes, len(points), wedges, math.pi / 2)
        changes, counts = running_counts(turns, events, len(wedges))
        angles[group] = angle_of_fewest(changes, counts, steps, 90.0)
    return angles
