"""The work on one tile, and on the sets that cross tiles. Any worker can do it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orthohull._files.options import ReadOptions
from orthohull._files.tally import Receipt
from orthohull._inputs.point_cloud import PointCloud
from orthohull._survey.at_once import thinned
from orthohull._survey.boxes import (
    BoxIndex,
    are_touching,
    box_of_boxes,
    boxes_of_runs,
    extent_of,
    grown,
    is_inside,
    is_inside_any,
    points_in_boxes,
)
from orthohull._survey.contents import Tile, join_heights, read_tile
from orthohull._survey.grouping import Small, label_points
from orthohull._survey.parcels import NO_PARCEL, Parcels
from orthohull._survey.rows import Drawing, Rows, outline_sets
from orthohull._types import Bools, Floats, Ints

# A point's place in the survey is its tile's number times this, plus its position in the tile.
_POINTS_PER_TILE = 1 << 40
# A header's bounds may be rounded by this share of the hairline.
_HEADER_SLACK = 0.05
# The extent matters within three of a set's own spacings, and a sparse set has wide ones.
_SIGHT_IN_HAIRLINES = 10
# A set's box may take in the corner of a tile that has none of its points. So ground is kept to at
# least this share of the tile's shorter side. That decides only how often a tile is read again.
_LEAST_DEPTH = 0.1


class Plan(NamedTuple):
    """What is the same for every task."""

    options: ReadOptions
    drawing: Drawing
    gap: float | None
    min_points: int
    # The widest seam between tiles that is closed: the gap, or else the one that would be chosen.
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

    # Where it is thought to lie, and the boxes of the others in sight.
    own_box: Floats
    other_tiles: Floats
    parcels: Parcels | None
    # The parcels that may have points in another tile, if each is to be one set.
    split_parcels: Ints


class Piece(NamedTuple):
    """What one tile holds of a set that may go on in another."""

    # The points that could link to those of another tile.
    rim: Floats
    n_points: int
    box: Floats
    parcel: int
    first_place: int

    @property
    def tile(self) -> int:
        return self.first_place // _POINTS_PER_TILE


class Points(NamedTuple):
    xy: Floats
    z: Floats | None


class Kept(NamedTuple):
    """What stays with the worker, until the sets on a tile's border are whole."""

    # The points of each piece, by its first place.
    points: dict[int, Points]
    # All the tile's ground but that in the box `middle`.
    ground: Floats
    middle: Floats


class Part(NamedTuple):
    """What one tile gives to a batch of sets."""

    points: dict[int, Points]
    ground: Floats


class Cover(NamedTuple):
    """The tiles in sight of a batch of sets."""

    boxes: Floats
    has_ground: Bools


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


def outline_tile(tile: Tile, around: Neighbourhood, plan: Plan) -> tuple[TileOutcome, Kept]:
    """Outline the sets that no other tile can touch, and keep the points of the rest."""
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
    # Without a gap, pieces join by their parcel and need no rim.
    reach = grown(around.other_tiles, plan.margin) if plan.gap is not None else np.empty((0, 4))
    pieces, points = [], {}
    for at in np.flatnonzero(is_border):
        run, place = slice(starts[at], starts[at] + sizes[at]), int(first_places[at])
        points[place] = Points(xy[run].copy(), None if z is None else z[run].copy())
        rim = xy[run][is_inside_any(xy[run], reach)]
        pieces.append(Piece(rim, int(sizes[at]), boxes[at].copy(), int(parcels[at]), place))
    kept = _keep(points, boxes[is_border], ground, box, plan)

    is_small = ~is_border & (sizes < plan.min_points)
    is_done = ~is_border & ~is_small
    inner, has_ground = np.repeat(is_done, sizes), len(ground) > 0
    extent = None
    if has_ground:  # The others are taken to have ground too, since not all have been read.
        seen = np.vstack([around.own_box, around.other_tiles])
        extent = extent_of(seen, np.ones(len(seen), bool), plan.whole, plan.hairline)
    rows = outline_sets(
        PointCloud(xy[inner]),
        None if z is None else z[inner],
        np.repeat(np.arange(is_done.sum()), sizes[is_done]),
        plan.drawing,
        ground if has_ground else None,
        extent,
    )
    outcome = TileOutcome(
        Outlined(rows, parcels[is_done], first_places[is_done]),
        pieces,
        Small().with_sets(sizes[is_small]),
        n_points - len(members),
        box,
        has_ground,
        receipts,
        backdrop,
    )
    return outcome, kept


def _keep(
    points: dict[int, Points], boxes: Floats, ground: Floats, box: Floats, plan: Plan
) -> Kept:
    """The ground is kept as far into the tile as its pieces, in `boxes`, reach."""
    if len(ground) == 0:
        return Kept(points, ground, np.full(4, np.nan))
    low, high = box[:2], box[2:]
    # How far each piece comes in from the side that it is closest to.
    reaches = np.hstack([boxes[:, 2:] - low, high - boxes[:, :2]]).min(axis=1)
    depth = reaches.max(initial=_LEAST_DEPTH * (high - low).min()) + 2 * plan.margin
    middle = grown(box, -depth)
    return Kept(points, ground[~is_inside(ground, middle)], middle)


def fetch_part(
    tile: Tile, places: list[int], windows: Floats, options: ReadOptions, kept: Kept | None
) -> Part:
    """Some of a tile's pieces, and its ground in some boxes.

    The tile is read again only for a set whose box reaches much further into it than its pieces
    do, as that of a ring round the tile does. By then nothing may be kept.
    """
    points = {} if kept is None else {place: kept.points[place] for place in places}
    if len(windows) == 0:
        return Part(points, np.empty((0, 2)))
    if kept is None or are_touching(windows, kept.middle).any():
        ground = read_tile(tile, options).ground
    else:
        ground = kept.ground
    ground = ground[is_inside(ground, box_of_boxes(windows))]
    return Part(points, ground[np.unique(np.concatenate(points_in_boxes(ground, windows)))])


def outline_joined(
    sets: Sequence[list[int]], parcels: Ints, cover: Cover | None, plan: Plan, *parts: Part
) -> Outlined:
    """Outline sets that are given as the places of their pieces. Without ground, no `cover`."""
    points = {place: each for part in parts for place, each in part.points.items()}
    pieces = [points[place] for places in sets for place in places]
    sizes = [len(piece.xy) for piece in pieces]
    rows = outline_sets(
        PointCloud(np.concatenate([piece.xy for piece in pieces])),
        join_heights([piece.z for piece in pieces], sizes),
        np.repeat(np.repeat(np.arange(len(sets)), [*map(len, sets)]), sizes),
        plan.drawing,
        None if cover is None else np.concatenate([part.ground for part in parts]),
        None if cover is None else extent_of(*cover, plan.whole, plan.hairline),
    )
    return Outlined(rows, parcels, np.array([*map(min, sets)]))
