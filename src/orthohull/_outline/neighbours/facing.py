"""The walls of a block, and which of them face each other across a party wall."""

import math
from typing import NamedTuple, Self

import numpy as np
import shapely

from orthohull._outline.offsetting import offset_walls
from orthohull._outline.rings import Rings, cross
from orthohull._types import Floats, Ints, Shapes

# Walls further from parallel than this meet at a corner.
_LEAST_COSINE = math.cos(math.radians(20))
# In slivers. Polygons this near touch, since neighbours in a layer seldom have the same digits.
SLIP = 0.01
# Where along two walls to ask if they touched. A wedge between them is closed near one end.
# The very ends would also find a neck that joins two houses across an alley.
_PROBES, _MIDDLE = np.array([0.05, 0.5, 0.95]), 1


class Block(NamedTuple):
    """Outlines that touch, or nearly do."""

    parts: Rings  # a shape for each part of an outline
    wholes: Ints  # each part's outline
    slivers: Floats  # for each outline: a narrower gap beside it is no alley
    moves: Floats  # how far each has moved from the polygon that it was fitted to; 0 for points
    solid: shapely.Geometry  # the union of those polygons
    offset: float  # by which the walls have been moved out since

    @classmethod
    def of(
        cls, shapes: Shapes, given: Shapes, slivers: Floats, moves: Floats, offset: float
    ) -> Self:
        parts, wholes = shapely.get_parts(shapes, return_index=True)
        grown = offset_walls(given, SLIP * slivers)
        solid = shapely.union_all(grown)
        shapely.prepare(solid)
        return cls(
            Rings.of(parts), wholes, slivers, moves * shapely.is_geometry(given), solid, offset
        )

    @property
    def owners(self) -> Ints:
        """Each wall's outline."""
        return self.wholes[self.parts.owners]

    @property
    def reach(self) -> Floats:
        """How far each wall may move."""
        return np.asarray(np.maximum(self.slivers, 2 * self.moves)[self.owners] + abs(self.offset))


class Pair(NamedTuple):
    one: int
    other: int
    # How far they run side by side; negative if they only come end to end.
    shared: float


def facing_walls(block: Block) -> list[Pair]:
    """Those that run side by side for longest come first.

    They are less than a sliver apart, or else there was no gap between them before the fitting.
    """
    walls, owners, offset = block.parts, block.owners, block.offset
    lengths, ahead = walls.lengths, walls.ahead
    lines = np.asarray(shapely.linestrings(walls.edges.reshape(-1, 2, 2)))
    one, other = shapely.STRtree(lines).query(lines, "dwithin", block.reach + abs(offset))
    is_longer = (lengths[one] > lengths[other]) | ((lengths[one] == lengths[other]) & (one < other))
    pairs = np.where(is_longer, [one, other], [other, one])
    is_opposed = np.sum(ahead[one] * ahead[other], axis=1) < -_LEAST_COSINE
    long, short = np.unique(pairs[:, is_opposed & (owners[one] != owners[other])], axis=1)

    # The short wall's ends, along the long one and out from it.
    tips = np.stack([walls.ends[short], walls.xy[short]]) - walls.xy[long]
    along, out = np.sum(tips * ahead[long], axis=2), cross(tips, ahead[long])
    beside = np.stack([np.maximum(along[0], 0), np.minimum(along[1], lengths[long])])
    shared = beside[1] - beside[0]
    places = beside[0] + _PROBES[:, None] * shared
    gaps = out[0] + (out[1] - out[0]) * (places - along[0]) / (along[1] - along[0])
    between = (
        walls.xy[long]
        + places[..., None] * ahead[long]
        + gaps[..., None] / 2 * ahead[long, ::-1] * [1, -1]
    )
    sliver = (block.slivers[owners[long]] + block.slivers[owners[short]]) / 2
    moves = block.moves[owners[long]] + block.moves[owners[short]]
    touched = (shared > 0) & shapely.contains_xy(block.solid, between[..., 0], between[..., 1])
    # The closed end of a wedge opens by the whole move, so there a tie counts as touching.
    slack = SLIP * sliver * (_PROBES[_MIDDLE] != _PROBES)[:, None]
    width = np.maximum(sliver, (moves + slack) * touched)
    is_near = (gaps < width + 2 * max(-offset, 0)) & (gaps > -width - 2 * max(offset, 0))
    is_facing = (shared > -sliver / 2) & (is_near[_MIDDLE] | (is_near & touched).any(axis=0))
    order = np.argsort(-shared[is_facing], kind="stable")
    return [*map(Pair, *(each[is_facing][order].tolist() for each in (long, short, shared)))]
