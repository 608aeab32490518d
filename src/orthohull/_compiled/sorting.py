"""A stable sort for compiled loops, which cannot call NumPy's.

It deals keys into equal ranges, again within each crowded range, and finishes by insertion.
Each round shrinks a range at least `_SHORT` times, so a float's exponent bounds the rounds.
"""

import numpy as np

from orthohull._compiled.marking import helper, inline, kernel
from orthohull._compiled.memory import empty
from orthohull._types import Floats, Indices

_SHORT = 24
# A range that fits the cache gets two buckets a key; a longer one, as many as stream well.
_CACHED = 16384
_STREAMS = 256


@inline
def _insertion_sort(keys: Floats, items: Indices) -> None:
    for position in range(1, len(keys)):
        key, item = keys[position], items[position]
        hole = position
        while hole > 0 and keys[hole - 1] > key:
            keys[hole], items[hole] = keys[hole - 1], items[hole - 1]
            hole -= 1
        keys[hole], items[hole] = key, item


@inline
def _deal(
    keys: Floats, items: Indices, spare_keys: Floats, spare_items: Indices, ends: Indices
) -> int:
    """Group the keys into buckets that stop at `ends`; return their number, or 0 if sorted."""
    low = high = keys[0]
    descents = 0
    for index in range(1, len(keys)):
        low, high = min(low, keys[index]), max(high, keys[index])
        descents += keys[index] < keys[index - 1]
    if descents == 0:
        return 0
    n_buckets = 2 * len(keys) if len(keys) <= _CACHED else _STREAMS
    # Without the boost, the scale of a subnormal range would overflow.
    boost = 1e200 if high - low < 1e-200 else 1.0
    scale = (n_buckets - 0.5) / ((high - low) * boost)
    ends[:n_buckets] = 0
    for index in range(len(keys)):
        spare_keys[index], spare_items[index] = keys[index], items[index]
        ends[np.uint32((keys[index] - low) * boost * scale)] += 1
    filled = 0
    for bucket in range(n_buckets):
        filled, ends[bucket] = filled + ends[bucket], filled
    for index in range(len(keys)):
        target = np.uint32((spare_keys[index] - low) * boost * scale)
        slot = np.uint32(ends[target])
        ends[target] += 1
        keys[slot], items[slot] = spare_keys[index], spare_items[index]
    return n_buckets


@kernel(plain_us=lambda keys, *_: 4 * len(keys))
def sort_together(keys: Floats, items: Indices) -> None:
    """Sort finite `keys` in place, and `items` with them. Equal keys keep their order."""
    size = len(keys)
    if size > _SHORT // 2:
        spare_keys = empty(size, np.float64)
        spare_items = empty(size, np.int32)
        ends = empty(2 * min(size, _CACHED), np.int32)
        crowded = empty(2 * (size // _SHORT + 1), np.int32)  # a stack of (start, stop)
        crowded[0], crowded[1], height = 0, size, 2
        while height:
            height -= 2
            start, stop = crowded[height], crowded[height + 1]
            n_buckets = _deal(keys[start:stop], items[start:stop], spare_keys, spare_items, ends)
            previous = 0
            for bucket in range(n_buckets):
                if ends[bucket] - previous > _SHORT:
                    crowded[height], crowded[height + 1] = start + previous, start + ends[bucket]
                    height += 2
                previous = ends[bucket]
    _insertion_sort(keys, items)


@helper
def sorting_order(keys: Floats) -> Indices:
    """Sort `keys` in place and return where each one came from."""
    order = empty(len(keys), np.int32)
    for index in range(len(keys)):
        order[index] = index
    sort_together(keys, order)
    return order


@inline
def count_below(keys: Floats, key: float) -> int:
    """Among sorted keys. `np.searchsorted` is slow to compile."""
    low, high = 0, len(keys)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return low
