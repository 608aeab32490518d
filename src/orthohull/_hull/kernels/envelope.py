"""The lower envelope of segments, by merging envelopes in pairs.

That of n segments has O(n α(n)) pieces, where α is the inverse of Ackermann's function, so all the
rounds take O(n α(n) log n) time, however the segments cross.
"""

import math

import numpy as np

from orthohull._compiled.arithmetic import EPSILON
from orthohull._compiled.marking import helper, inline
from orthohull._compiled.memory import empty
from orthohull._types import Ints, Records

# From the point `start` at (u, v), to the point `end` at (end_u, end_v). u rises.
SEGMENT = np.dtype(
    [("u", "f8"), ("v", "f8"), ("end_u", "f8"), ("end_v", "f8"), ("start", "i8"), ("end", "i8")]
)
# A segment is the lowest from u = left to u = right.
PIECE = np.dtype([("segment", "i8"), ("left", "f8"), ("right", "f8")])
# Segments of one line differ by this much, and must not seem to cross again and again.
_NOISE = 8 * EPSILON


@inline
def share_at(segment: np.void, u: float) -> float:
    return float((u - segment["u"]) / (segment["end_u"] - segment["u"]))


@inline
def v_at(segment: np.void, u: float) -> float:
    return float(segment["v"] + share_at(segment, u) * (segment["end_v"] - segment["v"]))


@inline
def _put_piece(pieces: Records, count: int, segment: int, left: float, right: float) -> int:
    if right <= left:
        return count
    if count and pieces[count - 1]["segment"] == segment:
        pieces[count - 1]["right"] = right
        return count
    piece = pieces[count]
    piece["segment"], piece["left"], piece["right"] = segment, left, right
    return count + 1


@inline
def _merge(segments: Records, one: Records, other: Records, merged: Records) -> int:
    """Fill `merged` with the envelope of two, and return its length. `one` wins ties."""
    count = i = j = 0
    left = -math.inf
    while i < len(one) or j < len(other):
        one_left = max(one[i]["left"], left) if i < len(one) else math.inf
        other_left = max(other[j]["left"], left) if j < len(other) else math.inf
        left = min(one_left, other_left)
        if one_left != other_left:
            piece = one[i] if one_left < other_left else other[j]
            right = min(piece["right"], max(one_left, other_left))
            count = _put_piece(merged, count, piece["segment"], left, right)
        else:
            right = min(one[i]["right"], other[j]["right"])
            first, second = one[i]["segment"], other[j]["segment"]
            early = v_at(segments[first], left) - v_at(segments[second], left)
            late = v_at(segments[first], right) - v_at(segments[second], right)
            middle = right
            if min(early, late) < -_NOISE and max(early, late) > _NOISE:
                middle = min(left + (right - left) * (early / (early - late)), right)
                first, second = (first, second) if early < 0 else (second, first)
            elif max(early, late) > _NOISE:
                first = second
            count = _put_piece(merged, count, first, left, middle)
            count = _put_piece(merged, count, second, middle, right)
        left = right
        i += int(i < len(one) and one[i]["right"] <= right)
        j += int(j < len(other) and other[j]["right"] <= right)
    return count


@helper
def lower_envelope(segments: Records) -> Records:
    """Each PIECE, from left to right. Segments that follow each other in u start as one run."""
    pieces = empty(len(segments), PIECE)
    starts: Ints = empty(len(segments) + 2, np.int64)
    n_runs = 0
    for number in range(len(segments)):
        segment, piece = segments[number], pieces[number]
        piece["segment"], piece["left"], piece["right"] = number, segment["u"], segment["end_u"]
        if number == 0 or segment["u"] < segments[number - 1]["end_u"]:
            starts[n_runs], n_runs = number, n_runs + 1
    starts[n_runs] = len(segments)
    while n_runs > 1:
        # Each piece has two ends, and between two neighbouring ends there is one crossing at most.
        merged, count = empty(4 * starts[n_runs], PIECE), 0
        starts[n_runs + 1] = starts[n_runs]
        for run in range(0, n_runs, 2):
            first, middle, stop = starts[run], starts[run + 1], starts[run + 2]
            starts[run // 2] = count
            count += _merge(segments, pieces[first:middle], pieces[middle:stop], merged[count:])
        pieces, n_runs = merged, (n_runs + 1) // 2
        starts[n_runs] = count
    return pieces[: starts[n_runs]]
