"""A polygon whose edges are already its walls keeps them: each turns onto the nearest direction."""

from typing import NamedTuple

import numpy as np

from orthohull._outline.areas.boundaries import Boundaries
from orthohull._outline.rings import cross
from orthohull._points.directions import Directions
from orthohull._types import Bools, Floats, Ints


class Snapped(NamedTuple):
    walls: Boundaries
    radians: Floats  # each shape's angle
    bend: Floats  # the most that an edge of each shape had to turn; infinite if it has no walls
    moved: Floats  # no part of a shape's boundary is further from its walls, or they from it


class _Aimed(NamedTuple):
    """For each edge, the nearest line and how far to the left of it the edge points."""

    lines: Ints
    errors: Floats


def snap(edges: Boundaries, directions: Directions, angle: float | None) -> Snapped:
    """Edges in a row that take the same direction become one wall."""
    lines = np.radians(directions.degrees)
    if angle is None:
        radians = _best_angles(edges, directions)
    else:
        radians = np.full(edges.n_shapes, np.radians(angle % 360))
    aimed = _aim(edges, lines, radians)
    is_first: Bools = aimed.lines != aimed.lines[edges.before]
    is_reversal = ~is_first & (np.abs(edges.turns) > np.pi / 2)
    n_walls = np.bincount(edges.ring_numbers, is_first, len(edges.rings.sizes))
    is_lost = edges.total(is_reversal | (n_walls < 3)[edges.ring_numbers]) > 0
    is_first |= is_lost[edges.owners]

    walls = edges.with_vertices(is_first)
    # The edges before a ring's first corner belong to its last wall.
    numbers = np.cumsum(is_first) - 1
    is_early = (numbers < 0) | (walls.ring_numbers[numbers] != edges.ring_numbers)
    numbers[is_early] = walls.before[numbers[is_early] + 1]
    heading = radians[walls.owners] + lines[aimed.lines[is_first]]
    ahead = np.column_stack([np.cos(heading), np.sin(heading)])
    middles = edges.xy - walls.xy[numbers] + edges.vectors / 2
    # How far to the left of its first vertex each wall lies.
    moments = np.bincount(numbers, edges.lengths * cross(ahead[numbers], middles))
    shifts = moments / np.bincount(numbers, edges.lengths)
    behind = ahead[walls.before]
    shifts_behind = shifts[walls.before] - cross(behind, walls.vectors[walls.before])
    sines = np.where(is_lost[walls.owners], np.inf, cross(behind, ahead))
    moves = (shifts_behind[:, None] * ahead - shifts[:, None] * behind) / sines[:, None]
    moved = walls.moved(walls.xy + moves)
    is_lost |= walls.total(np.sum(moved.vectors * walls.vectors, axis=1) <= 0) > 0
    moved = moved.with_area(edges.area, ~is_lost[walls.owners])
    is_lost |= walls.total(np.sum(moved.vectors * walls.vectors, axis=1) <= 0) > 0
    across = edges.largest(np.abs(cross(ahead[numbers], edges.xy - moved.xy[numbers])))
    at_corners = walls.largest(np.hypot(*(moved.xy - walls.xy).T))
    bend = np.where(is_lost, np.inf, edges.largest(np.abs(aimed.errors)))
    return Snapped(moved, radians, bend, np.hypot(across, at_corners))


def _aim(edges: Boundaries, lines: Floats, radians: Floats) -> _Aimed:
    around = np.concatenate([lines[-1:] - np.pi, lines, lines[:1] + np.pi])
    own = (edges.radians - radians[edges.owners]) % np.pi
    nearest = np.searchsorted((around[:-1] + around[1:]) / 2, own).clip(max=len(around) - 1)
    return _Aimed((nearest - 1) % len(lines), own - around[nearest])


def _best_angles(edges: Boundaries, directions: Directions) -> Floats:
    """Lay each line along the longest edge, and turn to where the corners move least."""
    lines = np.radians(directions.degrees)
    # Of edges that are as long but for rounding, the first.
    shares = edges.lengths / edges.largest(edges.lengths)[edges.owners]
    is_longest = shares >= 1 - 1e-6
    firsts = np.searchsorted(edges.owners[is_longest], np.arange(edges.n_shapes))
    longest, weights = edges.radians[is_longest][firsts], shares**3
    best, least = np.zeros(edges.n_shapes), np.full(edges.n_shapes, np.inf)
    for line in lines[: round(len(lines) * directions.period / 180)]:
        errors = _aim(edges, lines, longest - line).errors
        misfit = edges.total(edges.lengths * np.abs(errors))
        turned = longest - line + edges.total(weights * errors) / edges.total(weights)
        best, least = np.where(misfit < least, turned, best), np.minimum(misfit, least)
    return best
