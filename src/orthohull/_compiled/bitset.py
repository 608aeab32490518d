"""Ordered sets of small integers, with neighbours in a few instructions.

Each row of the array is one set, a 64-ary heap of bits. With `base` half the bits of a row,
member i is bit base + i, and bit w says whether word w holds anything.
"""

import numpy as np

from orthohull._compiled.marking import helper, inline, intrinsic
from orthohull._compiled.memory import empty, prefetch
from orthohull._types import Ints


@intrinsic
def leading_zeros(word: int) -> int:
    return 0 if word < 0 else 64 - int(word).bit_length()


@intrinsic
def trailing_zeros(word: int) -> int:
    return (int(word) & -int(word)).bit_length() - 1


@helper
def empty_sets(n_sets: int, capacity: int) -> Ints:
    n_words = 2
    while 32 * n_words <= capacity:
        n_words *= 2
    sets = empty((n_sets, n_words), np.int64)
    sets[:] = 0
    return sets


@inline
def preset(sets: Ints, row: int, member: int, is_present: bool) -> None:
    """Fill empty sets without branching. They are ready once `settle` has run."""
    bit = 32 * sets.shape[1] + member
    sets[row, np.uint32(bit >> 6)] |= np.int64(is_present) << (bit & 63)


@inline
def settle(sets: Ints) -> None:
    for row in range(len(sets)):
        for word in range(sets.shape[1] - 1, 0, -1):
            sets[row, word >> 6] |= np.int64(sets[row, word] != 0) << (word & 63)


@inline
def toggle(sets: Ints, row: int, member: int) -> None:
    """Add a member that is absent, or remove one that is present."""
    bit = 32 * sets.shape[1] + int(member)
    while True:
        word, mask = np.uint32(bit >> 6), np.int64(1) << (bit & 63)
        sets[row, word] ^= mask
        if sets[row, word] & ~mask or bit < 64:
            return
        bit >>= 6


@inline
def expect(sets: Ints, row: int, member: int) -> None:
    """Start loading what a search near `member` will read first."""
    prefetch(sets[row], (32 * sets.shape[1] + member) >> 6)


@inline
def is_empty(sets: Ints, row: int) -> bool:
    return bool(sets[row, 0] == 0)


@inline
def after(sets: Ints, row: int, place: int) -> int:
    """The least member above `place`, or -1."""
    base = 32 * sets.shape[1]
    bit: int = base + int(place)
    while True:
        higher = sets[row, np.uint32(bit >> 6)] & (np.int64(-2) << (bit & 63))
        if higher:
            break
        if bit < 64:
            return -1
        bit >>= 6
    bit = (bit & -64) + trailing_zeros(higher)
    while bit < base:
        bit = 64 * bit + trailing_zeros(sets[row, bit])
    return int(bit - base)


@inline
def before(sets: Ints, row: int, place: int) -> int:
    """The greatest member below `place`, or -1."""
    base = 32 * sets.shape[1]
    bit: int = base + int(place)
    while True:
        lower = sets[row, np.uint32(bit >> 6)] & ~(np.int64(-1) << (bit & 63))
        if lower:
            break
        if bit < 64:
            return -1
        bit >>= 6
    bit = (bit | 63) - leading_zeros(lower)
    while bit < base:
        bit = 64 * bit + 63 - leading_zeros(sets[row, bit])
    return int(bit - base)
