"""Several groups of shapes, for a kernel to loop over."""

from typing import NamedTuple

from orthohull._compiled.marking import helper
from orthohull._hull.kernels.shape_sides import Skeleton, plain_us_to_trace, skeleton_of
from orthohull._types import Bools, Floats, Ints


class ShapeBatch(NamedTuple):
    """Group g has the vertices xy[starts[g]:starts[g + 1]], as in `Paths`."""

    xy: Floats
    is_last: Bools
    starts: Ints


def plain_us_for_batch(batch: ShapeBatch, rays: Floats, *_: object) -> float:
    n_groups = max(len(batch.starts) - 1, 1)
    return n_groups * plain_us_to_trace(len(batch.xy) // n_groups, rays)


@helper
def skeleton_in(batch: ShapeBatch, group: int) -> Skeleton:
    first, stop = batch.starts[group], batch.starts[group + 1]
    return skeleton_of(batch.xy[first:stop], batch.is_last[first:stop])
