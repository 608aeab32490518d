"""Walls of neighbours that face each other are put on one line, so that both stay straight."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from orthohull._outline.rings import Rings, cross
from orthohull._types import Floats, Ints, Shapes

# Walls further from parallel than this meet at a corner.
_LEAST_COSINE = math.cos(math.radians(20))


class _Walls(NamedTuple):
    starts: Floats
    ends: Floats
    lengths: Floats
    # Unit vectors from start to end.
    ahead: Floats


class _Pair(NamedTuple):
    one: int
    other: int
    # How far they run side by side; negative if they only come end to end.
    shared: float


def align_party_walls(shapes: Shapes, slivers: Floats, offset: float) -> Shapes:
    """Join walls that were less than a sliver apart before they were moved out by `offset`."""
    parts, wholes = shapely.get_parts(shapes, return_index=True)
    rings = Rings.of(parts)
    owners = wholes[rings.vertex_owners]
    ends = rings.xy[rings.following]
    lengths = np.hypot(*(ends - rings.xy).T)
    ahead = (ends - rings.xy) / np.where(lengths > 0, lengths, 1)[:, None]
    walls, widths = _Walls(rings.xy, ends, lengths, ahead), slivers[owners]

    anchors, directions = rings.xy.copy(), ahead.copy()
    is_moved = np.zeros(len(ends), bool)
    reach = widths + abs(offset)
    for party in _parties(walls, _facing(walls, owners, widths, offset), reach):
        anchors[party], directions[party] = _common_line(walls, party)
        is_moved[party] = True

    # A corner moves to where its two walls now cross, or straight onto the line if that is far.
    before = np.argsort(rings.following)
    sines = cross(directions[before], directions)
    along = cross(directions[before], anchors[before] - anchors) / np.where(sines, sines, 1)
    crossings = anchors + along[:, None] * directions
    line = np.where(is_moved, np.arange(len(ends)), before)
    along = np.sum((rings.xy - anchors[line]) * directions[line], axis=1)
    feet = anchors[line] + along[:, None] * directions[line]
    is_near = (sines != 0) & (np.hypot(*(crossings - rings.xy).T) <= 3 * reach)
    corners = np.where(is_near[:, None], crossings, feet)
    corners = np.where((is_moved | is_moved[before])[:, None], corners, rings.xy)

    moved = np.asarray(shapely.multipolygons(rings._replace(xy=corners).polygons(), indices=wholes))
    moved = shapely.make_valid(moved, method="structure", keep_collapsed=False)
    # An outline that is no wider than a sliver has nothing to give.
    return np.where(2 * shapely.area(moved) > shapely.area(shapes), moved, shapes)


def _facing(walls: _Walls, owners: Ints, widths: Floats, offset: float) -> list[_Pair]:
    """Pairs of walls that run side by side, those that do so for longest first."""
    starts, ends, lengths, ahead = walls
    lines = shapely.linestrings(np.stack([starts, ends], axis=1))
    reach = widths.max() + 2 * abs(offset)
    long, short = shapely.STRtree(np.asarray(lines)).query(np.asarray(lines), "dwithin", reach)
    is_pair = (owners[long] != owners[short]) & (
        (lengths[long] > lengths[short]) | ((lengths[long] == lengths[short]) & (long < short))
    )
    is_pair &= np.sum(ahead[long] * ahead[short], axis=1) < -_LEAST_COSINE
    long, short = long[is_pair], short[is_pair]

    # The short wall's ends, along the long one and out from it.
    tips = np.stack([ends[short], starts[short]]) - starts[long]
    along, apart = np.sum(tips * ahead[long], axis=2), cross(tips, ahead[long])
    beside = np.stack([np.maximum(along[0], 0), np.minimum(along[1], lengths[long])])
    apart = apart[0] + (apart[1] - apart[0]) * (beside - along[0]) / (along[1] - along[0])
    shared, width = beside[1] - beside[0], (widths[long] + widths[short]) / 2
    is_facing = (
        (shared > -width / 2)
        & (apart.mean(axis=0) < width + 2 * max(-offset, 0))
        & (apart.mean(axis=0) > -width - 2 * max(offset, 0))
    )
    order = np.argsort(-shared[is_facing], kind="stable")
    return [*map(_Pair, *(each[is_facing][order].tolist() for each in (long, short, shared)))]


def _parties(walls: _Walls, pairs: list[_Pair], reach: Floats) -> list[list[int]]:
    """Groups of walls that can share a line without any end moving beyond its reach."""
    party_of: dict[int, list[int]] = {}
    for one, other, shared in pairs:
        ours, theirs = party_of.get(one, [one]), party_of.get(other, [other])
        # Party walls that come end to end are joined too, so that four houses meet without a jog.
        if ours is theirs or (shared <= 0 and min(len(ours), len(theirs)) == 1):
            continue
        party = ours + theirs
        anchor, direction = _common_line(walls, party)
        tips = np.stack([walls.starts[party], walls.ends[party]])
        if (np.abs(cross(tips - anchor, direction)) <= reach[party].max()).all():
            party_of |= dict.fromkeys(party, party)
    return [party for wall, party in party_of.items() if wall == party[0]]


def _common_line(walls: _Walls, party: list[int]) -> tuple[Floats, Floats]:
    """A point and a direction. A longer wall has more say in both, and most in the second."""
    lengths, ahead = walls.lengths[party], walls.ahead[party]
    direction = (lengths**2 * np.sign(ahead @ ahead[0])) @ ahead
    origin = walls.starts[party[0]]
    middles = (walls.starts[party] + walls.ends[party]) / 2 - origin
    return origin + lengths @ middles / lengths.sum(), direction / np.hypot(*direction)
