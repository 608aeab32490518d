"""Add up the sectors' profiles over one period, and find the extremes in closed form.

Sectors of one aperture share a profile, which spans half a turn, and each reads it from its own
bisector on. A tournament tree holds the sum of their current terms and the next angle at which
one of them changes, so no rounding builds up and nothing needs to be stored.
"""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled.arithmetic import EPSILON
from orthohull._compiled.marking import inline, kernel
from orthohull._compiled.memory import empty
from orthohull._compiled.trigonometry import cosine_and_sine
from orthohull._types import Floats, Ints, Records

# Its angle is where it ends while it is in the tree, and where it starts once it is stored.
PIECE = np.dtype([("angle", "f8"), ("constant", "f8"), ("cosine", "f8"), ("sine", "f8")])
# How a sector reads the profiles: its rows and the next one, and the shift from its angles to
# theirs, with the cosine and sine of twice that.
_READER = np.dtype(
    [("first", "i8"), ("stop", "i8"), ("row", "i8"), ("shift", "f8"), ("cos", "f8"), ("sin", "f8")]
)
# Areas this close, in a set of extent below 1, are a tie, and the smaller angle wins.
TIE = 4 * EPSILON


class Profiles(NamedTuple):
    """From each angle on, the TERMS that one sector adds to the convex hull's area."""

    angles: Floats
    terms: Records
    edges: Ints  # the rows at which the frames start and end
    convex_area: float


class Least(NamedTuple):
    value: float  # without the convex hull's area
    radians: float
    n_pieces: int


class _Sum(NamedTuple):
    """The terms of some sectors, and the first of them to change."""

    sector: int
    end: float
    constant: float
    cosine: float
    sine: float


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
def _replay(tree: Records, due: Ints, leaf: _Sum) -> _Sum:
    """Put a sector's piece in its leaf, and return what the root then holds."""
    sector, end, constant, cosine, sine = leaf
    node = len(tree) // 2 + sector
    while node > 1:
        own, other = tree[np.uint32(node)], tree[np.uint32(node ^ 1)]
        due[np.uint32(node)], own["angle"], own["constant"] = sector, end, constant
        own["cosine"], own["sine"] = cosine, sine
        # Arithmetic in place of a branch, which would be a coin toss.
        sector += (due[np.uint32(node ^ 1)] - sector) * (other["angle"] < end)
        end, constant = min(end, other["angle"]), constant + other["constant"]
        cosine, sine = cosine + other["cosine"], sine + other["sine"]
        node >>= 1
    return _Sum(sector, end, constant, cosine, sine)


@inline
def _read_next(profiles: Profiles, readers: Records, sector: int) -> _Sum:
    reader, angles = readers[np.uint32(sector)], profiles.angles
    first, stop, row = reader["first"], reader["stop"], reader["row"]
    if row == stop:
        row = first
        reader["shift"] -= math.pi
    reader["row"] = row + 1
    following = angles[np.uint32(row + 1)] if row + 1 < stop else angles[first] + math.pi
    terms = profiles.terms[np.uint32(row)]
    cosine = terms["cosine"] * reader["cos"] + terms["sine"] * reader["sin"]
    sine = terms["sine"] * reader["cos"] - terms["cosine"] * reader["sin"]
    return _Sum(sector, following - reader["shift"], terms["constant"], cosine, sine)


@kernel(plain_us=lambda profiles, *_: 15 * len(profiles.angles))
def combine(
    profiles: Profiles, sectors: Records, start: float, limit: float, sign: float, pieces: Records
) -> Least:
    """The least sign * area from `start` up to `limit`. Fills `pieces`, unless it is empty."""
    k = len(sectors)
    tree, due, readers = empty(2 * k, PIECE), empty(2 * k, np.int64), empty(k, _READER)
    for node in range(2 * k):
        piece = tree[node]
        piece["angle"] = piece["constant"] = piece["cosine"] = piece["sine"] = 0.0
    for sector in range(k):
        own, reader = sectors[sector], readers[sector]
        first, stop = profiles.edges[own["first_frame"]], profiles.edges[own["stop_frame"]]
        shift = own["bisector"]
        shift -= math.pi * math.floor((shift + start - profiles.angles[first]) / math.pi)
        reader["first"], reader["stop"], reader["shift"] = first, stop, shift
        reader["cos"], reader["sin"] = math.cos(2 * shift), math.sin(2 * shift)
        reader["row"] = _last_up_to(profiles.angles, first, stop, shift + start)
        root = _replay(tree, due, _Sum(sector, -1.0, 0.0, 0.0, 0.0))

    best_angle = start
    start_cos, start_sin = cosine_and_sine(2 * start)
    best, n_pieces = math.inf, 0
    while start < limit:
        end = min(root.end, limit)
        if end > start:
            if len(pieces):
                piece = pieces[n_pieces]
                piece["angle"], piece["constant"] = start, root.constant
                piece["cosine"], piece["sine"] = root.cosine, root.sine
            n_pieces += 1
            end_cos, end_sin = cosine_and_sine(2 * end)

            constant = sign * root.constant
            cosine, sine = sign * root.cosine, sign * root.sine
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

        root = _replay(tree, due, _read_next(profiles, readers, root.sector))
    return Least(best, best_angle, n_pieces)
