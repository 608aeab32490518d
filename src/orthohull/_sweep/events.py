"""The events of a sweep."""

import math

import numpy as np
from numpy.typing import NDArray

from orthohull._points.directions import Directions
from orthohull._points.stages import ArrangedPoints
from orthohull._results.columns import Columns
from orthohull._sweep.escapes import escapes_of
from orthohull._sweep.kernels.counts import N_KINDS, OUT, RELEASE, Changes, turn_wedges
from orthohull._types import Floats, Ints, Records

_KINDS = np.array(["in", "out", "overlap", "release"])


class Events(Columns):
    """Every change to the staircases and overlaps within one period, in order.

    Attributes
    ----------
    angle : (m,) float
        Degrees. Points that line up count as absent, so at an alignment the "out" and "release"
        events come a rounding error early, and the others as much late.
    kind : (m,) str
        A point comes "in" to a staircase or goes "out"; an "overlap" opens or has its "release".
    staircase : (m,) int
        As in `Hull.staircases`. An overlap lies between this staircase and the opposite one.
    rows : (m, 2) int
        The two input rows that line up with a direction: the point that comes or goes and the one
        that hides it, or the point on either side of the overlap that makes it infinitely thin.
        These lie on its two steps, so they tell which overlap is meant.

    Examples
    --------
    Applied to the hull at 0°, the events lead to the staircases at any other angle.

    >>> turning = oh.sweep(np.random.default_rng(0).random((50, 2)))
    >>> events, front = turning.events, set(turning.hull(0).staircases[0])
    >>> due = (events.angle <= 40) & (events.staircase == 0) & np.isin(events.kind, ["in", "out"])
    >>> for row in events.rows[due, 0]:
    ...     front ^= {row}
    >>> front == set(turning.hull(40).staircases[0])
    True
    """

    angle: Floats
    kind: NDArray[np.str_]
    staircase: Ints
    rows: Ints


def find_changes(
    arranged: ArrangedPoints, directions: Directions, with_divides: bool
) -> tuple[Changes, Records]:
    """The changes, and the escapes that they refer to."""
    aperture, period = math.radians(directions.narrowest_wedge), math.radians(directions.period)
    escapes = escapes_of(arranged.points, aperture, arranged.rounding, with_divides)
    return turn_wedges(escapes, len(arranged.points), directions.wedges, period), escapes


def list_events(arranged: ArrangedPoints, directions: Directions) -> Events:
    changes, escapes = find_changes(arranged, directions, with_divides=True)
    order = np.argsort(changes.angles, kind="stable")
    order = order[changes.angles[order] > 0]
    angles, (wedges, kinds) = changes.angles[order], np.divmod(changes.codes[order], N_KINDS)
    escapes, leaves = escapes[changes.escapes[order]], np.isin(kinds, (OUT, RELEASE))
    pairs = [
        np.where(leaves, escapes[f"end_{end}"], escapes[f"start_{end}"]) for end in ("from", "to")
    ]
    return Events(
        angle=np.minimum(np.degrees(angles), np.nextafter(directions.period, 0)),
        kind=_KINDS[kinds],
        staircase=wedges.astype(np.int64),
        rows=arranged.rows(np.column_stack(pairs)),
    )
