"""Turn the wedges through the escapes: the events, and the counts between them.

A wedge must clear each end of an escape by its slack. So where points line up, everything that
depends on them is absent for a tiny range of angles, as it is from the hull at that very angle.

`wedges` is (n_wedges, 2): the rising directions in [0, 2π) at which they start, and their
apertures. Opposite wedges are half the table apart.
"""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled.arithmetic import plain_angle
from orthohull._compiled.marking import helper, inline, kernel
from orthohull._compiled.memory import empty
from orthohull._compiled.sorting import sort_together
from orthohull._sweep.kernels.escapes import find_escapes
from orthohull._types import Floats, Indices, Records

# The kinds of event.
IN, OUT, OVERLAP, RELEASE = range(4)
N_KINDS = 4
# The three counts.
STEPS, STAIRCASES, COMPONENTS = range(3)
# What exists at angle 0 has an event at this angle.
BEFORE_START = -1e-9
# A range of angles this narrow is one alignment, blurred by the rounding.
_ALIGNMENT = 1e-5
# For each escape: room enough with few directions.
_USUAL_EVENTS = 5


class Changes(NamedTuple):
    """The events within a period, in no order."""

    angles: Floats
    codes: Indices  # N_KINDS * wedge + kind, which is all that the counts need to have sorted
    escapes: Indices  # the row of the one that the wedge enters or leaves


class Counts(NamedTuple):
    starts: Floats  # the radians from 0 at which any count changes
    table: Indices  # (m, 3): the counts from there on


@inline
def _narrowest(wedges: Floats) -> float:
    narrowest = math.inf
    for wedge in range(len(wedges)):
        narrowest = min(narrowest, wedges[wedge, 1])
    return narrowest


@inline
def _first_wedge_after(wedges: Floats, direction: float) -> tuple[int, int]:
    """The number of full turns to it, and the wedge."""
    lap = math.floor(direction / math.tau)
    low, high = 0, len(wedges)
    while low < high:
        middle = (low + high) // 2
        if wedges[middle, 0] + lap * math.tau <= direction:
            low = middle + 1
        else:
            high = middle
    return (lap, low) if low < len(wedges) else (lap + 1, 0)


@inline
def _list_events(
    escapes: Records, n_points: int, wedges: Floats, period: float, changes: Changes
) -> int:
    """Count the events, and store as many as there is room for."""
    angles, codes, rows = changes
    narrowest, count = _narrowest(wedges), 0
    for row in range(len(escapes)):
        escape = escapes[row]
        start, end = escape["start"] + escape["start_slack"], escape["end"] - escape["end_slack"]
        is_divide = escape["owner"] >= n_points
        lap, wedge = _first_wedge_after(wedges, start - period)
        while wedges[wedge, 0] + lap * math.tau < end - narrowest:
            direction = wedges[wedge, 0] + lap * math.tau
            first, last = start - direction, end - direction - wedges[wedge, 1]
            # A divide is seen from both sides; count it for the first of two opposite wedges.
            if max(first, 0.0) < last and not (is_divide and 2 * wedge >= len(wedges)):
                for leaves in range(2 if last < period else 1):
                    if count < len(angles):
                        angles[count] = last if leaves else first if first > 0 else BEFORE_START
                        codes[count] = N_KINDS * wedge + (OVERLAP if is_divide else IN) + leaves
                        rows[count] = row
                    count += 1
            lap, wedge = (lap, wedge + 1) if wedge + 1 < len(wedges) else (lap + 1, 0)
    return count


@kernel(plain_us=lambda escapes, *_: 25 * len(escapes))
def turn_wedges(escapes: Records, n_points: int, wedges: Floats, period: float) -> Changes:
    room = _USUAL_EVENTS * len(escapes)
    while True:
        angles, codes, rows = empty(room, np.float64), empty(room, np.int32), empty(room, np.int32)
        count = _list_events(escapes, n_points, wedges, period, Changes(angles, codes, rows))
        if count <= room:
            return Changes(angles[:count], codes[:count], rows[:count])
        room = count


@kernel(plain_us=lambda angles, *_: 10 * len(angles))
def add_up_changes(angles: Floats, codes: Indices, n_wedges: int) -> Counts:
    """Sorts the two arrays of `Changes`."""
    sort_together(angles, codes)
    starts = empty(len(angles) + 1, np.float64)
    counts = empty((len(angles) + 1, 3), np.int32)
    sizes = empty(n_wedges, np.int32)
    sizes[:] = 0
    steps, staircases, components, piece = 0, 0, 1, 0
    starts[0], counts[0, STEPS], counts[0, STAIRCASES], counts[0, COMPONENTS] = 0.0, 0, 0, 1
    for row in range(len(angles)):
        wedge, kind = int(codes[row]) // N_KINDS, int(codes[row]) % N_KINDS
        change = 1 - 2 * (kind % 2)
        if kind >= OVERLAP:
            components += change
        else:
            larger = max(sizes[wedge], sizes[wedge] + change)
            steps += change * (larger >= 2)
            staircases += change * (larger == 2)
            sizes[wedge] += change
        if angles[row] > starts[piece]:
            piece += 1
            starts[piece] = angles[row]
        counts[piece, STEPS], counts[piece, STAIRCASES] = steps, staircases
        counts[piece, COMPONENTS] = components
    return Counts(starts[: piece + 1], counts[: piece + 1])


@inline
def _start(starts: Floats, piece: int, period: float) -> float:
    """Pieces are numbered on into the next period."""
    return float(starts[piece % len(starts)] + period * (piece // len(starts)))


@inline
def _total(table: Indices, count: int, piece: int) -> int:
    """The sum of the counts that tell an alignment. Components do only when they are the aim."""
    row = table[piece % len(table)]
    return int(row[STEPS] + row[STAIRCASES] + row[COMPONENTS] * (count == COMPONENTS))


@kernel(plain_us=lambda counts, *_: len(counts.starts))
def angle_of_fewest(counts: Counts, count: int, period: float) -> float:
    """The middle of the widest range in which a count is least; 0 if it never changes.

    `period` and the result are in degrees.
    """
    starts, table = counts
    size, full = len(starts), math.radians(period)
    least = table[0, count]
    for piece in range(size):
        least = min(least, table[piece, count])
    first, stop, widest = 0, 0, 0.0
    for piece in range(size):
        if table[piece, count] != least or table[piece - 1, count] == least:
            continue
        end = piece + 1
        while table[end % size, count] == least:
            end += 1
        width = _start(starts, end, full) - starts[piece]
        if width > widest:
            first, stop, widest = piece, end, width
    leeway = 1e-12
    if widest < _ALIGNMENT:  # Each pair of points has its own blur; they all share the innermost.
        for piece in range(first, stop):
            if _total(table, count, piece) < _total(table, count, first):
                first = piece
        stop = first + 1
        while stop < first + size and _total(table, count, stop) == _total(table, count, first):
            stop += 1
        leeway = 0.45 * (_start(starts, stop, full) - _start(starts, first, full))
    middle = 0.5 * (_start(starts, first, full) + _start(starts, stop, full))
    return plain_angle(middle % full, leeway, period) if widest else 0.0


@kernel(plain_us=lambda counts, *_: 0.3 * len(counts.starts))
def total_at(counts: Counts, count: int, degrees: float) -> int:
    """`_total` at an angle within the period."""
    piece = 0
    while piece + 1 < len(counts.starts) and counts.starts[piece + 1] <= math.radians(degrees):
        piece += 1
    return _total(counts.table, count, piece)


@helper
def count_profile(
    points: Floats, rounding: float, wedges: Floats, period: float, with_divides: bool
) -> Counts:
    """The counts of arranged points through `period` degrees. Only divides part the hull."""
    escapes = find_escapes(points, _narrowest(wedges), rounding, with_divides)
    changes = turn_wedges(escapes, len(points), wedges, math.radians(period))
    return add_up_changes(changes.angles, changes.codes, len(wedges))
