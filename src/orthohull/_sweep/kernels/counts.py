"""Turn the wedges through the escapes: the events, and the counts between them.

A wedge must clear each end of an escape by its slack. So where points line up, everything that
depends on them is absent for a tiny range of angles, as it is from the hull at that very angle.

`wedges` is (n_wedges, 2): the rising directions in [0, 2π) at which they start, and their
apertures. Opposite wedges are half the table apart.
"""

import math

import numpy as np

from orthohull._compiled.arithmetic import plain_angle
from orthohull._compiled.marking import inline, kernel
from orthohull._compiled.memory import empty
from orthohull._compiled.sorting import sorting_order
from orthohull._sweep.kernels.escapes import (
    END,
    END_SLACK,
    OWNER,
    START,
    START_SLACK,
    find_escapes,
)
from orthohull._types import Floats, Indices

# Columns of an event. Its kind is one of: in, out, overlap, release.
ESCAPE, WEDGE, KIND = range(3)
IN, OUT, OVERLAP, RELEASE = range(4)
# What exists at angle 0 has an event at this angle.
BEFORE_START = -1e-9
# A range of angles this narrow is one alignment, blurred by the rounding.
_ALIGNMENT = 1e-5


@inline
def _narrowest(wedges: Floats) -> float:
    narrowest = math.inf
    for wedge in range(len(wedges)):
        narrowest = min(narrowest, wedges[wedge, 1])
    return narrowest


@inline
def _first_wedge_after(wedges: Floats, direction: float) -> int:
    """Wedges are numbered on through the laps: wedge -1 is the last one, a full turn back."""
    lap = math.floor(direction / math.tau)
    low, high = 0, len(wedges)
    while low < high:
        middle = (low + high) // 2
        if wedges[middle, 0] + lap * math.tau <= direction:
            low = middle + 1
        else:
            high = middle
    return lap * len(wedges) + low


@inline
def _list_events(
    escapes: Floats, n_points: int, wedges: Floats, period: float, angles: Floats, events: Indices
) -> int:
    """Count the events, and store as many as there is room for."""
    narrowest, count = _narrowest(wedges), 0
    for escape in range(len(escapes)):
        start = escapes[escape, START] + escapes[escape, START_SLACK]
        end = escapes[escape, END] - escapes[escape, END_SLACK]
        is_cut = escapes[escape, OWNER] >= n_points
        lap, wedge = divmod(_first_wedge_after(wedges, start - period), len(wedges))
        while wedges[wedge, 0] + lap * math.tau < end - narrowest:
            direction = wedges[wedge, 0] + lap * math.tau
            first, last = start - direction, end - direction - wedges[wedge, 1]
            # A cut is seen from both sides; count it for the first of two opposite wedges.
            if max(first, 0.0) < last and not (is_cut and 2 * wedge >= len(wedges)):
                for leaves in range(2 if last < period else 1):
                    if count < len(angles):
                        angles[count] = last if leaves else first if first > 0 else BEFORE_START
                        events[count, ESCAPE], events[count, WEDGE] = escape, wedge
                        events[count, KIND] = 2 * is_cut + leaves
                    count += 1
            lap, wedge = (lap, wedge + 1) if wedge + 1 < len(wedges) else (lap + 1, 0)
    return count


@kernel(plain_us=lambda escapes, *_: 20 * len(escapes))
def turn_wedges(
    escapes: Floats, n_points: int, wedges: Floats, period: float
) -> tuple[Floats, Indices]:
    """The sorted angles below `period` at which anything changes, and their (m, 3) events."""
    angles, events = empty(0, np.float64), np.empty((0, 3), np.int32)
    count = _list_events(escapes, n_points, wedges, period, angles, events)
    angles, events = empty(count, np.float64), np.empty((count, 3), np.int32)
    _list_events(escapes, n_points, wedges, period, angles, events)
    order = sorting_order(angles)
    in_order = empty((count, 3), np.int32)
    for row in range(count):
        for column in range(3):
            in_order[row, column] = events[order[row], column]
    return angles, in_order


@kernel(plain_us=lambda angles, *_: 3 * len(angles))
def running_counts(angles: Floats, events: Indices, n_wedges: int) -> tuple[Floats, Indices]:
    """The angles from 0 at which counts change, and (m, 3) steps, staircases and components."""
    starts = empty(len(angles) + 1, np.float64)
    counts = empty((len(angles) + 1, 3), np.int32)
    sizes = empty(n_wedges, np.int32)
    for wedge in range(n_wedges):
        sizes[wedge] = 0
    steps, staircases, components, piece = 0, 0, 1, 0
    starts[0], counts[0, 0], counts[0, 1], counts[0, 2] = 0.0, steps, staircases, components
    for row in range(len(angles)):
        wedge, kind = events[row, WEDGE], events[row, KIND]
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
        counts[piece, 0], counts[piece, 1], counts[piece, 2] = steps, staircases, components
    return starts[: piece + 1], counts[: piece + 1]


@inline
def _start(starts: Floats, piece: int, period: float) -> float:
    """Pieces are numbered on into the next period."""
    return float(starts[piece % len(starts)] + period * (piece // len(starts)))


@inline
def _total(counts: Indices, piece: int) -> int:
    return int(counts[piece, 0] + counts[piece, 1] + counts[piece, 2])


@kernel(plain_us=lambda starts, *_: len(starts))
def angle_of_fewest(starts: Floats, counts: Indices, column: int, period: float) -> float:
    """The middle of the widest range in which a count is least; 0 if it never changes.

    `period` and the result are in degrees.
    """
    size, full = len(starts), math.radians(period)
    least = counts[0, column]
    for piece in range(size):
        least = min(least, counts[piece, column])
    first, stop, widest = 0, 0, 0.0
    for piece in range(size):
        if counts[piece, column] != least or counts[piece - 1, column] == least:
            continue
        end = piece + 1
        while counts[end % size, column] == least:
            end += 1
        width = _start(starts, end, full) - starts[piece]
        if width > widest:
            first, stop, widest = piece, end, width
    leeway = 1e-12
    if widest < _ALIGNMENT:  # Each pair of points has its own blur; they all share the innermost.
        for piece in range(first, stop):
            if _total(counts, piece % size) < _total(counts, first % size):
                first = piece
        stop = first + 1
        while stop < first + size and _total(counts, stop % size) == _total(counts, first % size):
            stop += 1
        leeway = 0.45 * (_start(starts, stop, full) - _start(starts, first, full))
    middle = 0.5 * (_start(starts, first, full) + _start(starts, stop, full))
    return plain_angle(middle % full, leeway, period) if widest else 0.0


@kernel(plain_us=lambda starts, *_: 0.2 * len(starts))
def total_at(starts: Floats, counts: Indices, degrees: float) -> int:
    """The sum of the three counts at an angle within the period."""
    piece = 0
    while piece + 1 < len(starts) and starts[piece + 1] <= math.radians(degrees):
        piece += 1
    return _total(counts, piece)


@kernel(plain_us=lambda points, *_: 200 * len(points))
def count_profile(
    arranged: Floats, rounding: float, wedges: Floats, period: float
) -> tuple[Floats, Indices]:
    """`running_counts` for arranged points, through `period` degrees."""
    escapes = find_escapes(arranged, _narrowest(wedges), rounding, len(arranged) > 1)
    angles, events = turn_wedges(escapes, len(arranged), wedges, math.radians(period))
    return running_counts(angles, events, len(wedges))
