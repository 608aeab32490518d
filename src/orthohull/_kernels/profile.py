"""Add up the sectors' profiles over one period, and find the extremes in closed form.

Sectors of one aperture share a profile, which covers half a turn, and each reads it from its own
bisector on. A tournament tree holds the sum of their current terms and the next angle at which
one of them changes, so no rounding builds up and nothing needs to be stored.
"""

import math

import numpy as np

from orthohull._kernels.arithmetic import EPSILON
from orthohull._kernels.compiling import inline, kernel
from orthohull._types import Floats, Ints

# Columns of the tree; the first four are also those of a stored piece.
_ANGLE, _CONSTANT, _COSINE, _SINE, _SECTOR = range(5)
# Areas this close, in a set of extent below 1, are a tie, and the smaller angle wins.
_TIE = 4 * EPSILON
# Up to this angle, a short series gives sine and cosine to the last place.
_SMALL = 1e-3


@inline
def _last_up_to(angles: Floats, low: int, high: int, angle: float) -> int:
    while high - low > 1:
        middle = (low + high) // 2
        if angles[middle] <= angle:
            low = middle
        else:
            high = middle
    return low


@inline
def _replay(tree: Floats, node: int) -> None:
    """Bring the nodes above a changed one up to date."""
    while node > 1:
        node >>= 1
        parent, left, right = np.uint32(node), np.uint32(2 * node), np.uint32(2 * node + 1)
        winner = right if tree[right, _ANGLE] < tree[left, _ANGLE] else left
        tree[parent, _ANGLE], tree[parent, _SECTOR] = tree[winner, _ANGLE], tree[winner, _SECTOR]
        for column in range(_CONSTANT, _SINE + 1):
            tree[parent, column] = tree[left, column] + tree[right, column]


@kernel
def combine(
    angles: Floats,
    terms: Floats,
    spans: Ints,
    bisectors: Floats,
    period: float,
    sign: float,
    pieces: Floats,
) -> tuple[float, int]:
    """Return the angle in [0, period) at which sign * area is least, and the number of pieces.

    Sector s reads rows spans[s, 0] to spans[s, 1] of `angles` and `terms`. Unless `pieces` is
    empty, it receives each piece's start angle and three terms.
    """
    k = len(bisectors)
    tree = np.empty((2 * k, 5), np.float64)
    cursors = np.empty(k, np.int64)
    readers = np.empty((k, 3), np.float64)  # each sector's shift, and the cos and sin of twice it
    for node in range(2 * k):
        for column in range(5):
            tree[node, column] = 0.0
    for sector in range(k):
        first, stop, shift = spans[sector, 0], spans[sector, 1], bisectors[sector]
        shift -= math.pi * math.floor((shift - angles[first]) / math.pi)
        readers[sector, 0] = shift
        readers[sector, 1], readers[sector, 2] = math.cos(2 * shift), math.sin(2 * shift)
        cursors[sector] = _last_up_to(angles, first, stop, shift) - 1
        tree[k + sector, _ANGLE], tree[k + sector, _SECTOR] = -1.0, sector  # due at once
        _replay(tree, k + sector)

    start = best_angle = anchor = 0.0
    start_cos, start_sin, anchor_cos, anchor_sin = 1.0, 0.0, 1.0, 0.0  # of twice the angle
    best, n_pieces = math.inf, 0
    while start < period:
        end = min(tree[1, _ANGLE], period)
        if end > start:
            if len(pieces):
                pieces[n_pieces, _ANGLE] = start
                for column in range(_CONSTANT, _SINE + 1):
                    pieces[n_pieces, column] = tree[1, column]
            n_pieces += 1
            if end - anchor > _SMALL / 2:
                anchor, anchor_cos, anchor_sin = end, math.cos(2 * end), math.sin(2 * end)
            turn = 2 * (end - anchor)
            turn_cos = 1 - turn * turn * (1 / 2 - turn * turn * (1 / 24))
            turn_sin = turn * (1 - turn * turn * (1 / 6))
            end_cos = anchor_cos * turn_cos - anchor_sin * turn_sin
            end_sin = anchor_sin * turn_cos + anchor_cos * turn_sin

            constant = sign * tree[1, _CONSTANT]
            cosine, sine = sign * tree[1, _COSINE], sign * tree[1, _SINE]
            value = constant + cosine * start_cos + sine * start_sin
            if value < best - _TIE:
                best, best_angle = value, start
            # A piece spans a quarter turn at most, so a trough inside shows in the end slopes.
            if (sine * start_cos < cosine * start_sin) & (sine * end_cos > cosine * end_sin):
                value = constant - math.sqrt(cosine * cosine + sine * sine)
                if value < best - _TIE:
                    ahead = math.atan2(
                        cosine * start_sin - sine * start_cos,
                        -cosine * start_cos - sine * start_sin,
                    )
                    best, best_angle = value, min(start + 0.5 * abs(ahead), end)
            start, start_cos, start_sin = end, end_cos, end_sin

        sector = int(tree[1, _SECTOR])
        first, stop, row = spans[sector, 0], spans[sector, 1], cursors[sector] + 1
        if row == stop:
            row = first
            readers[sector, 0] -= math.pi
        cursors[sector] = row
        following = angles[row + 1] if row + 1 < stop else angles[first] + math.pi
        leaf, shift_cos, shift_sin = k + sector, readers[sector, 1], readers[sector, 2]
        tree[leaf, _ANGLE] = following - readers[sector, 0]
        tree[leaf, _CONSTANT] = terms[row, 0]
        tree[leaf, _COSINE] = terms[row, 1] * shift_cos + terms[row, 2] * shift_sin
        tree[leaf, _SINE] = terms[row, 2] * shift_cos - terms[row, 1] * shift_sin
        _replay(tree, leaf)
    return best_angle, n_pieces
