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
from orthohull._compiled.memory import empty
from orthohull._compiled.sorting import sorting_order
from orthohull._types import Floats, Indices, Records

ARC = np.dtype(
    [
        ("start", "f8"),  # It is traced while the wedge's first side turns from here to `end`.
        ("end", "f8"),
        ("first", "i4"),  # the escape on that side
        ("second", "i4"),
        ("reaches", "i4"),  # the escape at which it ends its link, or -1
        ("before", "i4"),  # the arc traced just before; for a link's first, -1 minus its escape
    ]
)
_NONE = -1


@inline
def _open(arcs: Records, row: int, angle: float, first: int, second: int, before: int) -> None:
    arc = arcs[row]
    arc["start"], arc["first"], arc["second"] = angle, first, second
    arc["reaches"], arc["before"] = _NONE, before


@helper
def _rank(apexes: Floats, spans: Floats, start: float, stop: float, up: float) -> Indices:
    """The escapes in use between two directions, counterclockwise along a wedge that holds `up`."""
    keys, members = empty(len(spans), np.float64), empty(len(spans), np.int32)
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
def _trace(apexes: Floats, spans: Floats, aperture: float, arcs: Records) -> int:
    """Fill `arcs` in the order of their starts, and return their number."""
    angles = empty(2 * len(spans), np.float64)
    # The open arc of the step that ends at each escape; the last is that of the open end.
    ranks, carried = empty(len(spans), np.int32), empty(len(spans) + 1, np.int32)
    for escape in range(len(spans)):
        angles[2 * escape], angles[2 * escape + 1] = spans[escape, 0], spans[escape, 1]
        carried[escape] = _NONE
    events = sorting_order(angles)
    n_spells = math.ceil(2 * math.tau / aperture)
    count = n_initial = event = 0
    for spell in range(n_spells):
        start, stop = math.tau * spell / n_spells, math.tau * (spell + 1) / n_spells
        stop = math.inf if spell == n_spells - 1 else stop
        members = _rank(apexes, spans, start, stop, start + math.pi / n_spells + aperture / 2)
        present, previous = bitset.empty_sets(1, len(members)), _NONE
        for rank in range(len(members)):
            escape = members[rank]
            ranks[escape] = rank
            if spell == 0 and spans[escape, 0] > spans[escape, 1]:
                _open(arcs, count, 0.0, previous, escape, _NONE)
                carried[escape], previous, count = count, escape, count + 1
            if carried[escape] != _NONE:
                bitset.toggle(present, 0, rank)
        if spell == 0:
            _open(arcs, count, 0.0, previous, _NONE, _NONE)
            carried[_NONE], count, n_initial = count, count + 1, count + 1

        while event < len(events) and angles[event] <= stop:
            angle, (escape, leaves) = angles[event], divmod(events[event], 2)
            following = bitset.after(present, 0, ranks[escape])
            following = members[following] if following >= 0 else _NONE
            ended = carried[following]
            arcs[ended]["end"] = angle
            bitset.toggle(present, 0, ranks[escape])
            if leaves:
                own, carried[escape] = carried[escape], _NONE
                arcs[ended]["reaches"], arcs[own]["end"] = escape, angle
                _open(arcs, count, angle, arcs[own]["first"], following, own)
            else:
                _open(arcs, count, angle, arcs[ended]["first"], escape, -1 - escape)
                carried[escape], count = count, count + 1
                _open(arcs, count, angle, escape, following, ended)
            carried[following], count, event = count, count + 1, event + 1

    for row in range(n_initial):  # Each began as an arc that is still open after the full turn.
        arc = arcs[row]
        twin = arcs[carried[arc["second"]]]
        arc["start"], arc["before"] = twin["start"] - math.tau, twin["before"]
        twin["first"] = _NONE
    return count


@kernel(plain_us=lambda apexes, *_: 40 * len(apexes))
def walk_arcs(apexes: Floats, spans: Floats, aperture: float, first_escape: int) -> Records:
    """Each ARC, counterclockwise from the point of `first_escape`.

    For each escape, `apexes` has its point, and `spans` the two directions in [0, 2π] at which
    it enters and leaves the staircase.
    """
    arcs = empty(4 * len(spans) + 1, ARC)
    count = _trace(apexes, spans, aperture, arcs)
    reaching = empty(len(spans), np.int32)
    for row in range(count):
        if arcs[row]["reaches"] != _NONE:
            reaching[arcs[row]["reaches"]] = row
    in_order, row, length = empty(count, ARC), reaching[first_escape], 0
    while True:
        arc = in_order[length] = arcs[row]
        length += min(arc["first"], arc["second"]) != _NONE
        row = arc["before"] if arc["before"] >= 0 else reaching[-1 - arc["before"]]
        if row == reaching[first_escape]:
            return in_order[:length]
