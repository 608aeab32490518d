"""Fit a block's walls together: common axes where they allow it, and each party wall once."""

import numpy as np
import shapely

from orthohull._outline.neighbours.facing import Block, Pair, facing_walls
from orthohull._outline.rings import cross
from orthohull._types import Bools, Floats, Shapes

# Two outlines that moved this far from one wall may differ by as much at their far corners.
_TURN_IN_MOVES = 1.5
# In reaches. Walls that cross further from their old corner are too near to parallel.
_FURTHEST_CORNER = 3.0


def fit_block(block: Block, is_main: Bools) -> tuple[Shapes, Floats]:
    """The outlines, and the radians by which each turned the walls that are on its main axes."""
    walls, pairs = block.parts, facing_walls(block)
    turns = _common_axes(block, is_main, pairs)
    radians = walls.radians + is_main * turns[block.owners]
    is_moved = radians != walls.radians
    anchors = walls.xy + walls.vectors / 2
    ahead = np.where(
        is_moved[:, None], np.column_stack([np.cos(radians), np.sin(radians)]), walls.ahead
    )
    lines = np.concatenate([anchors, ahead], axis=1)
    for party in _parties(block, lines, pairs):
        lines[party], is_moved[party] = _common_line(block, lines, party), True
    corners = _corners(block, lines, is_moved)
    shapes = shapely.multipolygons(walls.moved(corners).polygons(), indices=block.wholes)
    return np.asarray(shapely.make_valid(shapes, method="structure", keep_collapsed=False)), turns


def _common_axes(block: Block, is_main: Bools, pairs: list[Pair]) -> Floats:
    """Neighbours turn to one angle, as long as that moves no corner further than its noise."""
    walls, owners, size = block.parts, block.owners, len(block.slivers)
    lengths = walls.lengths * is_main
    # An angle is known better from longer walls, and from less noise.
    weights = np.bincount(owners, lengths**3, size) / block.slivers**2
    weights = weights / weights.max(initial=1e-300)
    radius = np.bincount(owners, walls.lengths, size) / 6  # about that of a rectangle's corners
    play = np.maximum(block.slivers, _TURN_IN_MOVES * block.moves) / radius
    turns, terraces = np.zeros(size), [[outline] for outline in range(size)]
    for one, other, shared in pairs:
        ours, theirs = terraces[owners[one]], terraces[owners[other]]
        if ours is theirs or shared <= 0 or not (is_main[one] and is_main[other]):
            continue
        apart = (
            np.arcsin(cross(walls.ahead[other], walls.ahead[one]))
            + turns[owners[other]]
            - turns[owners[one]]
        )
        share = weights[theirs].sum() / weights[ours + theirs].sum()
        tried = np.concatenate([turns[ours] + share * apart, turns[theirs] - (1 - share) * apart])
        if (np.abs(tried) <= play[ours + theirs]).all():
            ours += theirs
            turns[ours] = tried
            for outline in theirs:
                terraces[outline] = ours
    return turns


def _parties(block: Block, lines: Floats, pairs: list[Pair]) -> list[list[int]]:
    """Groups of walls that can share a line without any end moving beyond its reach."""
    party_of: dict[int, list[int]] = {}
    walls, reach = block.parts, block.reach
    for one, other, shared in pairs:
        ours, theirs = party_of.get(one, [one]), party_of.get(other, [other])
        # Party walls that come end to end are joined too, so that four houses meet without a jog.
        if ours is theirs or (shared <= 0 and min(len(ours), len(theirs)) == 1):
            continue
        party = ours + theirs
        line, tips = (
            _common_line(block, lines, party),
            np.stack([walls.xy[party], walls.ends[party]]),
        )
        if (np.abs(cross(tips - line[:2], line[2:])) <= reach[party].max()).all():
            party_of |= dict.fromkeys(party, party)
    return [party for wall, party in party_of.items() if wall == party[0]]


def _common_line(block: Block, lines: Floats, party: list[int]) -> Floats:
    """A line is a point and a unit vector. A longer or surer wall has more say."""
    lengths, (anchors, ahead) = block.parts.lengths[party], np.hsplit(lines[party], 2)
    anchors = anchors - block.offset * ahead[:, ::-1] * [1, -1]  # where they were
    slivers = block.slivers[block.wholes[block.parts.owners[party]]]
    weights = lengths / lengths.max() * (slivers.min() / slivers) ** 2
    direction = (weights * lengths * np.sign(ahead @ ahead[0])) @ ahead
    anchor = anchors[0] + weights @ (anchors - anchors[0]) / weights.sum()
    return np.concatenate([anchor, direction / np.hypot(*direction)])


def _corners(block: Block, lines: Floats, is_moved: Bools) -> Floats:
    """A corner moves to where its two walls now cross, or straight onto the line if that is far."""
    xy, before, (anchors, ahead) = block.parts.xy, block.parts.before, np.hsplit(lines, 2)
    sines = cross(ahead[before], ahead)
    along = cross(ahead[before], anchors[before] - anchors) / np.where(sines, sines, 1)
    crossings = anchors + along[:, None] * ahead
    line = np.where(is_moved, np.arange(len(xy)), before)
    feet = anchors[line] + np.sum((xy - anchors[line]) * ahead[line], axis=1)[:, None] * ahead[line]
    is_near = (sines != 0) & (np.hypot(*(crossings - xy).T) <= _FURTHEST_CORNER * block.reach)
    corners = np.where(is_near[:, None], crossings, feet)
    return np.where((is_moved | is_moved[before])[:, None], corners, xy)
