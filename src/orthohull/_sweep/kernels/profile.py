"""Add up the sectors' profiles over one period, and find the extremes in closed form.

Sectors of one aperture share a profile, which covers half a turn, and each reads it from its own
bisector on. A tournament tree holds the sum of their current terms and the next angle at which
one of them changes, so no rounding builds up and nothing needs to be stored.
"""

import math

import numpy as np

from orthohull._compiled.arithmetic import EPSILON
from orthohull._compiled.marking import inline, kernel
from orthohull._types import Floats, Ints

Piece = tuple[float, float, float, float]

# Columns of a piece. Its angle is where it ends in the tree, and where it starts when stored.
_ANGLE, _CONSTANT, _COSINE, _SINE = range(4)
# Areas this close, in a set of extent below 1, are a tie, and the smaller angle wins.
TIE = 4 * EPSILON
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
def _replay(tree: Floats, due: Ints, node: int, sector: int, piece: Piece) -> tuple[int, Piece]:
    """Put a sector's piece in its leaf, and return what the root then holds."""
    end, constant, cosine, sine = piece
    while node > 1:
        own, other = np.uint32(node), np.uint32(node ^ 1)
        due[own], tree[own, _ANGLE], tree[own, _CONSTANT] = sector, end, constant
        tree[own, _COSINE], tree[own, _SINE] = cosine, sine
        # Arithmetic in place of a branch, which would be a coin toss.
        sector += (due[other] - sector) * (tree[other, _ANGLE] < end)
        end, constant = min(end, tree[other, _ANGLE]), constant + tree[other, _CONSTANT]
        cosine, sine = cosine + tree[other, _COSINE], sine + tree[other, _SINE]
        node >>= 1
    return sector, (end, constant, cosine, sine)


@kernel(plain_us=lambda angles, *_: 10 * len(angles))
def combine(
    angles: Floats,
    terms: Floats,
    spans: Ints,
    bisectors: Floats,
    start: float,
    limit: float,
    sign: float,
    pieces: Floats,
) -> tuple[float, float, int]:
    """Return the least sign * area from `start` up to `limit`, its angle and the number of pieces.

    Sector s reads rows spans[s, 0] to spans[s, 1] of `angles` and `terms`. Unless `pieces` is
    empty, it receives each piece's start angle and three terms.
    """
    k = len(bisectors)
    tree, due = np.empty((2 * k, 4), np.float64), np.empty(2 * k, np.int64)
    cursors = np.empty(k, np.int64)
    readers = np.empty((k, 3), np.float64)  # each sector's shift, and the cos and sin of twice it
    for node in range(2 * k):
        for column in range(4):
            tree[node, column] = 0.0
    for sector in range(k):
        first, stop, shift = spans[sector, 0], spans[sector, 1], bisectors[sector]
        shift -= math.pi * math.floor((shift + start - angles[first]) / math.pi)
        readers[sector, 0] = shift
        readers[sector, 1], readers[sector, 2] = math.cos(2 * shift), math.sin(2 * shift)
        cursors[sector] = _last_up_to(angles, first, stop, shift + start)
        next_due, root = _replay(tree, due, k + sector, sector, (-1.0, 0.0, 0.0, 0.0))

    best_angle = anchor = start
    start_cos = anchor_cos = math.cos(2 * start)
    start_sin = anchor_sin = math.sin(2 * start)
    best, n_pieces = math.inf, 0
    while start < limit:
        end = min(root[_ANGLE], limit)
        if end > start:
            if len(pieces):
                pieces[n_pieces, _ANGLE], pieces[n_pieces, _CONSTANT] = start, root[_CONSTANT]
                pieces[n_pieces, _COSINE], pieces[n_pieces, _SINE] = root[_COSINE], root[_SINE]
            n_pieces += 1
            if end - anchor > _SMALL / 2:
                anchor, anchor_cos, anchor_sin = end, math.cos(2 * end), math.sin(2 * end)
            turn = 2 * (end - anchor)
            turn_cos = 1 - turn * turn * (1 / 2 - turn * turn * (1 / 24))
            turn_sin = turn * (1 - turn * turn * (1 / 6))
            end_cos = anchor_cos * turn_cos - anchor_sin * turn_sin
            end_sin = anchor_sin * turn_cos + anchor_cos * turn_sin

            constant = sign * root[_CONSTANT]
            cosine, sine = sign * root[_COSINE], sign * root[_SINE]
            value = constant + cosine * start_cos + sine * start_sin
            if value < best - TIE:
                best, best_angle = value, start
            # A piece spans a quarter turn at most, so a trough inside shows in the end slopes.
            if (sine * start_cos < cosine * start_sin) & (sine * end_cos > cosine * end_sin):
                value = constant - math.sqrt(cosine * cosine + sine * sine)
                if value < best - TIE:
                    ahead = math.atan2(
                        cosine * start_sin - sine * start_cos,
                        -cosine * start_cos - sine * start_sin,
                    )
                    best, best_angle = value, min(start + 0.5 * abs(ahead), end)
            start, start_cos, start_sin = end, end_cos, end_sin

        own = np.uint32(next_due)
        first, stop, row = spans[own, 0], spans[own, 1], np.uint32(cursors[own])
        if row == stop:
            row = np.uint32(first)
            readers[own, 0] -= math.pi
        cursors[own] = row + 1
        following = angles[row + 1] if row + 1 < stop else angles[first] + math.pi
        shift_cos, shift_sin = readers[own, 1], readers[own, 2]
        piece = (
            following - readers[own, 0],
            terms[row, 0],
            terms[row, 1] * shift_cos + terms[row, 2] * shift_sin,
            terms[row, 2] * shift_cos - terms[row, 1] * shift_sin,
        )
        next_due, root = _replay(tree, due, k + next_due, next_due, piece)
    return best, best_angle, n_pieces
