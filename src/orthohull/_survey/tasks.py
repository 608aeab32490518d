"""The work on one tile, and on the sets that cross tiles. Any worker can do it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orthohull._files.options import ReadOptions
from orthohull._files.sources import read_chunks
from orthohull._files.tally import Receipt
from orthohull._inputs.point_cloud import PointCloud
from orthohull._survey.at_once import thinned
from orthohull._survey.boxes import (
    BoxIndex,
    Extent,
    boxes_of_runs,
    grown,
    points_in_boxes,
)
from orthohull._survey.contents import Tile, join_heights, read_tile
from orthohull._survey.grouping import Small, label_points
from orthohull._survey.parcels import NO_PARCEL, Parcels
from orthohull._survey.rows import Drawing, Rows, outline_sets
from orthohull._types import Floats, Ints

# A point's place in the survey is its tile's number times this, plus its position in the tile.
_POINTS_PER_TILE = 1 << 40
# A header's bounds may be rounded by this share of the hairline.
_HEADER_SLACK = 0.05
# The extent matters within three of a set's own spacings, and a sparse set has wide ones.
_SIGHT_IN_HAIRLINES = 10


class Plan(NamedTuple):
    """What is the same for every task."""

    options: ReadOptions
    drawing: Drawing
    gap: float | None
    min_points: int
    # The gap, or if there is none, the one that would be chosen.
    hairline: float
    # The box around all the tiles.
    whole: Floats
    # How many of each tile's points a picture shows.
    n_in_backdrop: int

    @property
    def slack(self) -> float:
        """How far a tile's bounds may be from those of its points."""
        return _HEADER_SLACK * self.hairline

    @property
    def margin(self) -> float:
        """A tile that is further than this from a set's box has no point or ground for it."""
        return self.hairline + 2 * self.slack

    @property
    def sight(self) -> float:
        """A tile that is further than this from a set's box has no say in its extent."""
        return _SIGHT_IN_HAIRLINES * self.hairline


class Neighbourhood(NamedTuple):
    """What a tile is told of the rest of the survey."""

    # The boxes of those in sight, and the area that they and this one cover.
    other_tiles: Floats
    extent: Extent | None
    parcels: Parcels | None
    # The parcels that may have points in another tile, if each is to be one set.
    split_parcels: Ints


class Piece(NamedTuple):
    """What one tile holds of a set that may go on in another."""

    xy: Floats
    z: Floats | None
    box: Floats
    parcel: int
    first_place: int

    @property
    def tile(self) -> int:
        return self.first_place // _POINTS_PER_TILE


class Outlined(NamedTuple):
    """Rows, and what sorts them: the parcel of each, and the place of its first point."""

    rows: Rows
    parcels: Ints
    first_places: Ints


class TileOutcome(NamedTuple):
    outlined: Outlined
    pieces: list[Piece]
    small: Small
    n_in_no_parcel: int
    box: Floats
    has_ground: bool
    receipts: list[Receipt]
    backdrop: Floats


def outline_tile(tile: Tile, around: Neighbourhood, plan: Plan) -> TileOutcome:
    """Outline the sets that no other tile can touch, and hand back the points of the rest."""
    xy, z, ground, box, receipts = read_tile(tile, plan.options)
    n_points, backdrop = len(xy), thinned(xy, plan.n_in_backdrop)
    parcels = np.zeros(n_points, np.int64) if around.parcels is None else around.parcels.locate(xy)
    members = np.flatnonzero(parcels != NO_PARCEL)
    labels = label_points(xy[members], parcels[members], plan.gap)
    members, sizes = members[np.argsort(labels, kind="stable")], np.bincount(labels)
    xy, z, starts = xy[members], None if z is None else z[members], np.cumsum(sizes) - sizes
    boxes, parcels = boxes_of_runs(xy, starts), parcels[members[starts]]
    first_places = tile.number * _POINTS_PER_TILE + members[starts]

    is_border = np.isin(parcels, around.split_parcels)
    near_others, _ = BoxIndex(around.other_tiles).pairs(grown(boxes, plan.margin))
    is_border[near_others] = True
    pieces = []
    for at in np.flatnonzero(is_border):
        run = slice(starts[at], starts[at] + sizes[at])
        heights = None if z is None else z[run].copy()
        place = int(first_places[at])
        pieces.append(Piece(xy[run].copy(), heights, boxes[at].copy(), int(parcels[at]), place))

    is_small = ~is_border & (sizes < plan.min_points)
    is_done = ~is_border & ~is_small
    inner, has_ground = np.repeat(is_done, sizes), len(ground) > 0
    rows = outline_sets(
        PointCloud(xy[inner]),
        None if z is None else z[inner],
        np.repeat(np.arange(is_done.sum()), sizes[is_done]),
        plan.drawing,
        ground if has_ground else None,
        around.extent if has_ground else None,
    )
    return TileOutcome(
        Outlined(rows, parcels[is_done], first_places[is_done]),
        pieces,
        Small().with_sets(sizes[is_small]),
        n_points - len(members),
        box,
        has_ground,
        receipts,
        backdrop,
    )


def gather_ground(tile: Tile, boxes: Floats, options: ReadOptions) -> list[Floats]:
    """A tile's ground in each box. It is read again, since no box was known the first time."""
    found: list[list[Floats]] = [[np.empty((0, 2))] for _ in boxes]
    for chunk in read_chunks(tile.path, options, tile.name):
        if chunk.ground is not None:
            for parts, inside in zip(found, points_in_boxes(chunk.ground, boxes), strict=True):
                parts.append(chunk.ground[inside])
    return [np.concatenate(parts) for parts in found]


def outline_joined(
    sets: Sequence[list[Piece]], ground: Floats | None, extent: Extent | None, drawing: Drawing
) -> Outlined:
    """Outline sets that have been put together from their pieces."""
    pieces = [piece for each in sets for piece in each]
    sizes = [len(piece.xy) for piece in pieces]
    rows = outline_sets(
        PointCloud(np.concatenate([piece.xy for piece in pieces])),
        join_heights([piece.z for piece in pieces], sizes),
        np.repeat(np.repeat(np.arange(len(sets)), [*map(len, sets)]), sizes),
        drawing,
        ground,
        extent,
    )
    first_places = [min(piece.first_place for piece in each) for each in sets]
    return Outlined(rows, np.array([each[0].parcel for each in sets]), np.array(first_places))
