"""Put points in the order of their groups, in linear time."""

import numpy as np

from orthohull._compiled.marking import kernel
from orthohull._compiled.memory import empty
from orthohull._types import Floats, Ints


@kernel(plain_us=lambda xy, *_: len(xy))
def deal_into_groups(xy: Floats, labels: Ints, slots: Ints) -> tuple[Floats, Ints]:
    """A copy in which group g starts at slots[g], in its old order. Uses up `slots`.

    Also returns the row that each came from.
    """
    dealt, rows = empty((len(xy), 2), np.float64), empty(len(xy), np.int64)
    for row in range(len(xy)):
        slot = slots[labels[row]]
        dealt[slot, 0], dealt[slot, 1], rows[slot] = xy[row, 0], xy[row, 1], row
        slots[labels[row]] = slot + 1
    return dealt, rows
