"""Put points in the order of their groups, in linear time."""

import numpy as np

from orthohull._compiled.marking import kernel
from orthohull._compiled.memory import empty
from orthohull._types import Floats, Ints


@kernel(plain_us=lambda xy, *_: len(xy))
def deal_into_groups(xy: Floats, labels: Ints, starts: Ints) -> Floats:
    """A copy in which group g is rows starts[g] to starts[g + 1], in their old order."""
    dealt = empty((len(xy), 2), np.float64)
    slots = starts.copy()
    for row in range(len(xy)):
        slot = slots[labels[row]]
        dealt[slot, 0], dealt[slot, 1] = xy[row, 0], xy[row, 1]
        slots[labels[row]] = slot + 1
    return dealt
