"""From arranged points to their chain of arcs, in the arranged points' units."""

import math
from typing import NamedTuple

import numpy as np

from orthohull._arcs.curves import Complexes, Curve
from orthohull._arcs.kernels.arc_walk import walk_arcs
from orthohull._arcs.maxima import escapes_at_points
from orthohull._compiled.arithmetic import EPSILON
from orthohull._points.stages import ArrangedPoints
from orthohull._types import Bools, Floats, Ints, Records

# The walk must know the order of any two points along any direction, so it takes them on a grid
# well above rounding. That moves them by less than 1e-12 of their extent.
_GRID = 2.0**-41
# At 180° a step would last no time at all, so the walk takes a wedge this many radians narrower.
_NEARLY_FLAT = 1e-9


class Chain(NamedTuple):
    """Arcs and links, counterclockwise. Points are positions among the arranged points."""

    curve: Curve
    supports: Ints  # (n_arcs, 2): on the wedge's first side, and on its second
    intervals: Floats  # (n_arcs, 2): radians of the wedge's first side
    link_starts: Ints  # (n_links,): each link's first arc
    link_points: Ints  # (n_links,): the point at which it starts
    starts_edge: Bools  # (n_links,): whether that is a corner of the convex hull


def trace_chain(arranged: ArrangedPoints, degrees: float) -> Chain:
    exact = arranged.points @ np.array([1, 1j])
    snapped, sources = np.unique(np.round(exact / _GRID) * _GRID, return_index=True)
    if len(snapped) < 2:
        no_pairs, none = np.empty((0, 2), np.int64), np.empty(0, np.int64)
        nothing = Curve(exact[:0], exact[:0], np.empty(0))
        return Chain(nothing, no_pairs, np.empty((0, 2)), none, none, none > 0)
    aperture = min(math.radians(degrees), math.pi - _NEARLY_FLAT)
    points = snapped.view(np.float64).reshape(-1, 2)
    escapes = escapes_at_points(points, aperture, 64 * EPSILON)
    escapes = escapes[escapes["end"] - aperture > escapes["start"] + 16 * EPSILON]
    owners = escapes["owner"]
    is_corner = _is_corner(escapes, max(arranged.rounding, _GRID) / (64 * EPSILON))
    first = np.flatnonzero(is_corner)[owners[is_corner].argmin()]
    spans = np.column_stack([escapes["start"], escapes["end"] - aperture]) % math.tau
    arcs = walk_arcs(points[owners], spans, aperture, int(first))

    supports = owners[np.column_stack([arcs["first"], arcs["second"]])]
    link_starts = np.flatnonzero(arcs["reaches"] >= 0)
    reached = arcs["reaches"][link_starts]
    joints = _apexes(snapped[supports[:, 0]], snapped[supports[:, 1]], arcs["end"], aperture)
    joints[link_starts] = exact[sources[owners[reached]]]
    bends = (arcs["end"] - arcs["start"]) * (0.0 if degrees == 180 else 2.0)
    return Chain(
        Curve(joints, np.roll(joints, -1), bends),
        sources[supports],
        np.column_stack([arcs["start"], arcs["end"]]),
        link_starts,
        sources[owners[reached]],
        is_corner[reached],
    )


def _is_corner(escapes: Records, slack_factor: float) -> Bools:
    """Whether each escape is wider than a straight angle by more than rounding."""
    slack = slack_factor * (escapes["start_slack"] + escapes["end_slack"])
    # The corners' turns add up to a full one, so this cap leaves at least two.
    cap = min(1e-6, 1 / len(escapes))
    return np.asarray(escapes["end"] - escapes["start"] - math.pi > np.minimum(slack, cap))


def _apexes(first: Complexes, second: Complexes, sides: Floats, aperture: float) -> Complexes:
    """The apexes of wedges whose first side has a given direction, each side through a point."""
    depth = ((second - first) * np.exp(-1j * (sides + aperture))).imag / math.sin(aperture)
    return np.asarray(first - depth * np.exp(1j * sides))
