"""A stable sort for compiled loops, which cannot call NumPy's.

It deals keys into equal ranges, again within each crowded range, and finishes by insertion.
Each round shrinks a range at least `_SHORT` times, so a float's exponent bounds the rounds.
"""

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._compiled.memory import empty
from orthohull._types import Floats, Indices

_SHORT = 24
# A range that fits the cache gets two buckets a key; a longer one, as many as stream well.
_CACHED = 16384
_STREAMS = 256


@inline
def _insertion_sort(keys: Floats, items: Indices) -> None:
    for position in range(1, len(keys)):
        key = keys[position]
        if keys[position - 1] > key:
            item, hole = items[position], np.uint32(position)
            while hole > 0 and keys[np.uint32(hole - 1)] > key:
                before = np.uint32(hole - 1)
                keys[hole], items[hole], hole = keys[before], items[before], before
            keys[hole], items[hole] = key, item


@inline
def _deal(
    keys: Floats, items: Indices, spare_keys: Floats, spare_items: Indices, ends: Indices
) -> int:
    """Group the keys into buckets that stop at `ends`; return their number if any is crowded."""
    low = high = previous = keys[0]
    descents = 0
    for index in range(len(keys)):
        key = keys[index]
        low, high = min(low, key), max(high, key)
        descents, previous = descents + (key < previous), key
    if descents == 0:
        return 0
    n_buckets = 2 * len(keys) if len(keys) <= _CACHED else _STREAMS
    # Without the boost, the scale of a subnormal range would overflow.
    boost = 1e200 if high - low < 1e-200 else 1.0
    scale = (n_buckets - 0.5) / ((high - low) * boost)
    ends[:n_buckets] = 0
    for index in range(len(keys)):
        key = spare_keys[index] = keys[index]
        spare_items[index] = items[index]
        ends[np.uint32((key - low) * boost * scale)] += 1
    filled = fullest = 0
    for bucket in range(n_buckets):
        size, ends[bucket] = int(ends[bucket]), filled
        filled, fullest = filled + size, max(fullest, size)
    for index in range(len(keys)):
        key = spare_keys[index]
        target = np.uint32((key - low) * boost * scale)
        slot = np.uint32(ends[target])
        ends[target], keys[slot], items[slot] = slot + 1, key, spare_items[index]
    return n_buckets if fullest > _SHORT else 0


@inline
def _deal_until_short(keys: Floats, items: Indices, spare_keys: Floats, room: Indices) -> None:
    size = len(keys)
    spare_items, ends = room[:size], room[size : size + 2 * min(size, _CACHED)]
    crowded = room[size + len(ends) :]  # a stack of (start, stop)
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


@helper
def sort_together(keys: Floats, items: Indices) -> None:
    """Sort finite `keys` in place, and `items` with them. Equal keys keep their order."""
    size = len(keys)
    if size > _SHORT // 2:
        room = empty(size + 2 * min(size, _CACHED) + 2 * (size // _SHORT + 1), np.int32)
        _deal_until_short(keys, items, empty(size, np.float64), room)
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
