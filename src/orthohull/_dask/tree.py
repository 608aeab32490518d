"""Tree reduction."""

from collections.abc import Callable, Sequence
from typing import Any

from dask.delayed import delayed

# A task holds this many condensed parts at once. A million parts then take five levels.
FAN_IN = 16


def reduce_in_tree(parts: Sequence[Any], merge: Callable[[list[Any]], Any]) -> Any:
    """One delayed value from many, by merging neighbours. Their order is kept."""
    while len(parts) > 1:
        starts = range(0, len(parts), FAN_IN)
        parts = [delayed(merge)(list(parts[start : start + FAN_IN])) for start in starts]
    return parts[0]
