"""The work on one tile, and on the sets that cross tiles. Any worker can do it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orthohull._files.options import ReadOptions
from orthohull._files.streaming import ROWS_PER_FILE
from orthohull._files.tally import Receipt
from orthohull._outline.cluster import cluster
from orthohull._points.groups import Groups, starts_of
from orthohull._points.stages import backdrop_of
from orthohull._sets.boxes import (
    BoxIndex,
    are_touching,
    box_of_boxes,
    boxes_of_sets,
    grown,
    is_inside,
    points_in_boxes,
)
from orthohull._sets.grouping import Grouping, Small
from orthohull._sets.parcels import ParcelLayer
from orthohull._sets.points import PointMembers, clusters_in_zones
from orthohull._sets.splitting import Sets, split
from orthohull._survey.computing import Around
from orthohull._survey.coverage import Coverage, Ground
from orthohull._survey.reading import File, TileScan, joined_ground, read_tile
from orthohull._survey.tiles.lots import Computed, Stock
from orthohull._survey.tiles.planning import Plan
from orthohull._types import Floats, Ints

# A set's box may take in the corner of a tile that has none of its points. So ground is kept to at
# least this share of the tile's shorter side. That decides only how often a tile is read again.
_LEAST_DEPTH = 0.1


class Neighbourhood(NamedTuple):
    """What a tile is told of the rest of the survey."""

    # The tiles in sight, and itself.
    coverage: Coverage
    parcels: ParcelLayer | None
    # The parcels that may have points in another tile, if each is to be one set.
    split_parcels: Ints


class Piece(NamedTuple):
    """What one tile holds of a set that may go on in another."""

    n_points: int
    box: tuple[float, ...]
    zone: int
    # The tile's number times ROWS_PER_FILE, plus the position there of its first point.
    first: int

    @property
    def tile(self) -> int:
        return self.first // ROWS_PER_FILE


class Rim(NamedTuple):
    """The points of one tile that could link to those of another, with the piece of each."""

    xy: Floats
    zones: Ints
    firsts: Ints


# The rims that two tiles turn to each other.
Joint = tuple[Rim, Rim]


class Kept(NamedTuple):
    """What stays with the worker, until the sets on a tile's border are whole."""

    # The points of each piece, by its `first`.
    points: dict[int, PointMembers]
    # All the tile's ground but that in the box `middle`.
    ground: Floats
    middle: Floats


class Part(NamedTuple):
    """What one tile gives to a batch of sets."""

    points: dict[int, PointMembers]
    ground: Floats


class TileOutcome(NamedTuple):
    stock: Stock
    pieces: list[Piece]
    # By the tile that they face.
    rims: dict[int, Rim]
    small: Small
    n_in_no_parcel: float
    box: Floats
    ground: Ground
    receipts: list[Receipt]
    backdrop: Floats


def compute_tile(
    tile: File, around: Neighbourhood, plan: Plan, read: TileScan | None = None
) -> tuple[TileOutcome, Kept]:
    """Compute the sets that no other tile can touch, and keep the points of the rest."""
    (points, ground, (box,), (has_ground,)), receipts = read or read_tile(tile, plan.options)
    sets, _, outside = split(points, Grouping(within=around.parcels, gap=plan.gap))
    sets = sets._replace(firsts=tile.number * ROWS_PER_FILE + sets.firsts)

    is_own = around.coverage.numbers == tile.number
    other_tiles = around.coverage.boxes[~is_own]
    boxes = boxes_of_sets(sets.members.xy, sets.labels, len(sets.zones))
    is_border = np.isin(sets.zones, around.split_parcels)
    is_border[BoxIndex(other_tiles).pairs(grown(boxes, plan.margin))[0]] = True
    border = sets.only(is_border)
    pieces, held = _pieces(border, boxes[is_border])

    inner, small = sets.only(~is_border).without_small(plan.min_points)
    seen = np.where(is_own & has_ground, Ground.IN_FILE, around.coverage.ground)
    outcome = TileOutcome(
        _compute(inner, Around(ground, around.coverage._replace(ground=seen)), plan),
        pieces,
        _rims(border, around.coverage.numbers[~is_own], other_tiles, plan),
        small,
        outside,
        box,
        Ground(seen[is_own].item()),
        receipts,
        backdrop_of(sets.members.xy, plan.n_in_backdrop),
    )
    return outcome, _keep(held, boxes[is_border], ground, box, plan)


def link_joints(joints: list[Joint], gap: float) -> list[tuple[int, int]]:
    """Pairs of pieces that belong to one set, as the `first` of each."""
    links = [np.empty((0, 2), np.int64)]
    for one, other in joints:
        xy, zones, firsts = Rim._make(map(np.concatenate, zip(one, other, strict=True)))
        labels = clusters_in_zones(xy, zones, gap, cluster)
        first_of_label = np.empty(len(labels), np.int64)
        first_of_label[labels] = firsts
        pairs = np.column_stack([firsts, first_of_label[labels]])
        links.append(pairs[pairs[:, 0] != pairs[:, 1]])
    return [(one, other) for one, other in np.unique(np.concatenate(links), axis=0).tolist()]


def compute_joined(
    joined: Sequence[list[int]], zones: Ints, coverage: Coverage, plan: Plan, *parts: Part
) -> Stock:
    """Compute sets that are given as the `first` of each of their pieces."""
    points = {first: each for part in parts for first, each in part.points.items()}
    pieces = [points[first] for firsts in joined for first in sorted(firsts)]
    owners = np.repeat(np.arange(len(joined)), [*map(len, joined)])
    labels = np.repeat(owners, [len(piece.xy) for piece in pieces])
    sets = Sets(PointMembers.joined(pieces), labels, zones, np.array([*map(min, joined)]))
    return _compute(sets, Around(joined_ground([part.ground for part in parts]), coverage), plan)


def _compute(sets: Sets[PointMembers], around: Around, plan: Plan) -> Stock:
    numbers, computation = np.arange(len(sets.zones)), plan.depot.computation
    rows = computation.compute(sets, numbers, around)
    assert isinstance(rows.groups, Groups)
    origins = numbers if rows.origins is None else rows.origins
    rows = rows._replace(groups=computation.lighten(rows.groups), origins=None)
    turns = np.arange(len(origins))
    return plan.depot.store(Computed(rows, sets.zones[origins], sets.firsts[origins], turns), 0)


def _pieces(sets: Sets[PointMembers], boxes: Floats) -> tuple[list[Piece], dict[int, PointMembers]]:
    order, starts = np.argsort(sets.labels, kind="stable"), starts_of(sets.sizes)
    pieces, held = [], {}
    for at, (zone, first) in enumerate(zip(sets.zones.tolist(), sets.firsts.tolist(), strict=True)):
        held[first] = own = sets.members.take(order[starts[at] : starts[at + 1]])
        pieces.append(Piece(len(own.xy), tuple(boxes[at].tolist()), zone, first))
    return pieces, held


def _rims(sets: Sets[PointMembers], tiles: Ints, boxes: Floats, plan: Plan) -> dict[int, Rim]:
    """Without a gap, pieces join by their parcel and need no rim."""
    rims, xy = {}, sets.members.xy
    for tile, box in zip(tiles.tolist(), grown(boxes, plan.linkage), strict=True):
        if plan.gap is not None and len(labels := sets.labels[is_near := is_inside(xy, box)]):
            rims[tile] = Rim(xy[is_near], sets.zones[labels], sets.firsts[labels])
    return rims


def _keep(
    points: dict[int, PointMembers], boxes: Floats, ground: Floats, box: Floats, plan: Plan
) -> Kept:
    """The ground is kept as far into the tile as its pieces, in `boxes`, reach."""
    if len(ground) == 0:
        return Kept(points, ground, np.full(4, np.nan))
    low, high = box[:2], box[2:]
    # How far each piece comes in from the side that it is closest to.
    reaches = np.hstack([boxes[:, 2:] - low, high - boxes[:, :2]]).min(axis=1)
    depth = reaches.max(initial=_LEAST_DEPTH * (high - low).min()) + 2 * plan.margin
    middle = grown(box, -depth)
    return Kept(points, ground[~is_inside(ground[:, :2], middle)], middle)


def fetch_part(
    tile: File, firsts: list[int], windows: Floats, options: ReadOptions, kept: Kept | None
) -> Part:
    """Some of a tile's pieces, and its ground in some boxes.

    The tile is read again only for a set whose box reaches much further into it than its pieces
    do, as that of a ring round the tile does. By then nothing may be kept.
    """
    points = {} if kept is None else {first: kept.points[first] for first in firsts}
    if len(windows) == 0:
        return Part(points, np.empty((0, 2)))
    if kept is None or are_touching(windows, kept.middle).any():
        ground = read_tile(tile, options).scan.ground
    else:
        ground = kept.ground
    ground = ground[is_inside(ground[:, :2], box_of_boxes(windows))]
    is_near = np.zeros(len(ground), bool)
    is_near[np.concatenate(points_in_boxes(ground[:, :2], windows))] = True
    return Part(points, ground[is_near])
