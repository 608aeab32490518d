r"""Turn one wedge through a full circle, and follow the apex of each of its steps.

             q       b      While b and q are neighbours on the staircase, the apex of their
              \     /       step moves clockwise on an arc. A point that enters splits the step:
               \   /        the half beside q carries on, and the half beside b starts a link
                apex        at the new point. A point that leaves ends the link that reaches it.

The staircase holds escapes, not points, since a point can enter several times. The open ends of
the staircase count as steps too, with -1 for the missing neighbour, which spares every case.
"""

import math

import numpy as np

from orthohull._compiled import bitset
from orthohull._compiled.marking import helper, inline, kernel
from orthohull._compiled.sorting import sorting_order
from orthohull._types import Floats, Indices

# Columns of an arc: the directions of the wedge's first side between which it is traced; the
# escapes on that side and on the other; and the escape at which it ends its link, or -1.
FROM, TO, FIRST, SECOND, REACHES = range(5)
# The arc traced just before, or for the first arc of a link -1 minus its escape.
_BEFORE = 5
_NONE = -1


@inline
def _open(arcs: Floats, arc: int, angle: float, first: int, second: int, before: int) -> None:
    arcs[arc, FROM], arcs[arc, FIRST], arcs[arc, SECOND] = angle, first, second
    arcs[arc, REACHES], arcs[arc, _BEFORE] = _NONE, before


@helper
def _rank(apexes: Floats, spans: Floats, start: float, stop: float, up: float) -> Indices:
    """The escapes in use between two directions, counterclockwise along a wedge that holds `up`."""
    keys, members = np.empty(len(spans), np.float64), np.empty(len(spans), np.int32)
    cosine, sine, count = math.cos(up), math.sin(up), 0
    for escape in range(len(spans)):
        enters, leaves = spans[escape, 0], spans[escape, 1]
        keys[count], members[count] = cosine * apexes[escape, 1] - sine * apexes[escape, 0], escape
        if enters <= leaves:
            count += enters <= stop and leaves >= start
        else:
            count += enters <= stop or leaves >= start
    order = sorting_order(keys[:count])
    for position in range(count):
        order[position] = members[order[position]]
    return order


@helper
def _trace(apexes: Floats, spans: Floats, aperture: float, arcs: Floats) -> int:
    """Fill `arcs` in the order of their starts, and return their number."""
    angles = spans.copy().ravel()
    events = sorting_order(angles)
    ranks = np.empty(len(spans), np.int32)
    # The open arc of the step that ends at each escape; the last is that of the open end.
    carried = np.full(len(spans) + 1, _NONE, np.int32)
    n_frames = math.ceil(2 * math.tau / aperture)
    count = n_initial = event = 0
    for frame in range(n_frames):
        start, stop = math.tau * frame / n_frames, math.tau * (frame + 1) / n_frames
        stop = math.inf if frame == n_frames - 1 else stop
        members = _rank(apexes, spans, start, stop, start + math.pi / n_frames + aperture / 2)
        present, previous = bitset.empty_sets(1, len(members)), _NONE
        for rank in range(len(members)):
            escape = members[rank]
            ranks[escape] = rank
            if frame == 0 and spans[escape, 0] > spans[escape, 1]:
                _open(arcs, count, 0.0, previous, escape, _NONE)
                carried[escape], previous, count = count, escape, count + 1
            if carried[escape] != _NONE:
                bitset.toggle(present, 0, rank)
        if frame == 0:
            _open(arcs, count, 0.0, previous, _NONE, _NONE)
            carried[_NONE], count, n_initial = count, count + 1, count + 1

        while event < len(events) and angles[event] <= stop:
            angle, escape, leaves = angles[event], events[event] // 2, events[event] % 2
            following = bitset.after(present, 0, ranks[escape])
            following = members[following] if following >= 0 else _NONE
            ended = carried[following]
            arcs[ended, TO] = angle
            bitset.toggle(present, 0, ranks[escape])
            if leaves:
                own, carried[escape] = carried[escape], _NONE
                arcs[ended, REACHES], arcs[own, TO] = escape, angle
                _open(arcs, count, angle, int(arcs[own, FIRST]), following, own)
            else:
                _open(arcs, count, angle, int(arcs[ended, FIRST]), escape, -1 - escape)
                carried[escape], count = count, count + 1
                _open(arcs, count, angle, escape, following, ended)
            carried[following], count, event = count, count + 1, event + 1

    for arc in range(n_initial):  # Each began as an arc that is still open after the full turn.
        twin = carried[int(arcs[arc, SECOND])]
        arcs[arc, FROM], arcs[arc, _BEFORE] = arcs[twin, FROM] - math.tau, arcs[twin, _BEFORE]
        arcs[twin, FIRST] = _NONE
    return count


@kernel(plain_us=lambda apexes, *_: 40 * len(apexes))
def walk_arcs(apexes: Floats, spans: Floats, aperture: float, first_escape: int) -> Floats:
    """The (m, 5) arcs, counterclockwise from the point of `first_escape`.

    For each escape, `apexes` has its point, and `spans` the two directions in [0, 2π] at which
    it enters and leaves the staircase.
    """
    arcs = np.empty((4 * len(spans) + 1, _BEFORE + 1), np.float64)
    count = _trace(apexes, spans, aperture, arcs)
    reaching = np.empty(len(spans), np.int32)
    for arc in range(count):
        if arcs[arc, REACHES] != _NONE:
            reaching[int(arcs[arc, REACHES])] = arc
    in_order = np.empty((count, _BEFORE), np.float64)
    arc, length = int(reaching[first_escape]), 0
    while True:
        for column in range(_BEFORE):
            in_order[length, column] = arcs[arc, column]
        length += min(arcs[arc, FIRST], arcs[arc, SECOND]) != _NONE
        arc = int(arcs[arc, _BEFORE])
        arc = arc if arc >= 0 else reaching[-1 - arc]
        if arc == reaching[first_escape]:
            return in_order[:length]
