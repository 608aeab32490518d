"""Tree reduction."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from dask.delayed import Delayed, delayed

Part = TypeVar("Part")

# A task holds this many condensed parts at once. A million parts then take five levels.
FAN_IN = 16


def reduce_in_tree(parts: Sequence[Delayed], merge: Callable[[list[Part]], Part]) -> Delayed:
    """One delayed value from many, by merging neighbours. Their order is kept."""
    while len(parts) > 1:
        starts = range(0, len(parts), FAN_IN)
        parts = [delayed(merge)(list(parts[start : start + FAN_IN])) for start in starts]
    return parts[0]


def compute_in_tree(parts: Sequence[Delayed], merge: Callable[[list[Part]], Part]) -> Part:
    whole: Part = reduce_in_tree(parts, merge).compute()  # type: ignore[no-untyped-call]
    return whole
