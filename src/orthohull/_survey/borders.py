"""The sets along the tiles' borders: joined from pieces as the tiles come in, in any order."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np

from orthohull._outline.party_walls import connected
from orthohull._survey.boxes import BoxIndex, box_of_boxes, grown, is_inside
from orthohull._survey.grouping import label_points
from orthohull._survey.tasks import Piece, Plan
from orthohull._types import Bools, Floats, Ints


@dataclass(eq=False)
class BorderSet:
    pieces: list[Piece]
    box: Floats
    # The tiles within the margin of its box.
    near: list[int]
    # Those that may still add to it, and once it is whole, those whose ground it lacks.
    awaited: set[int]
    ground: list[Floats] = field(default_factory=list)

    @property
    def n_points(self) -> int:
        return sum(len(piece.xy) for piece in self.pieces)


class Borders:
    """`parcel_boxes` has a box for each parcel if each is one set, and is otherwise None."""

    def __init__(self, boxes: Floats, parcel_boxes: Floats | None, plan: Plan) -> None:
        self._boxes, self._parcel_boxes, self._plan = boxes, parcel_boxes, plan
        self._index = BoxIndex(boxes)
        self._is_read = np.zeros(len(boxes), bool)
        # Dictionaries as sets that keep their order.
        self._waiting_for: defaultdict[int, dict[BorderSet, None]] = defaultdict(dict)
        self._n_open_near: Counter[int] = Counter()

    def tiles_near(self, box: Floats) -> list[int]:
        return self._index.touching(grown(box, self._plan.margin))

    def tiles_in_sight(self, box: Floats) -> list[int]:
        return self._index.touching(grown(box, self._plan.sight))

    def reaching_beyond(self, tile: int, parcels: Ints) -> Ints:
        """Those of some parcels that come near another tile."""
        assert self._parcel_boxes is not None
        positions, tiles = self._index.pairs(grown(self._parcel_boxes[parcels], self._plan.margin))
        return np.unique(parcels[positions[tiles != tile]])

    def is_settled(self, tile: int) -> bool:
        """Whether no more sets near this tile are likely to become whole."""
        neighbours = self.tiles_near(self._boxes[tile])
        return not self._n_open_near[tile] and bool(self._is_read[neighbours].all())

    def add(self, tile: int, pieces: list[Piece]) -> list[BorderSet]:
        """Take in a tile's pieces, and return the sets that are now whole."""
        self._is_read[tile] = True
        earlier = list(self._waiting_for[tile])
        for each in earlier:
            self._n_open_near.subtract(each.near)
            for awaited in each.awaited:
                del self._waiting_for[awaited][each]
        del self._waiting_for[tile]

        parts = [[piece] for piece in pieces] + [each.pieces for each in earlier]
        joined: defaultdict[int, list[Piece]] = defaultdict(list)
        for root, part in zip(self._link(tile, parts, len(pieces)), parts, strict=True):
            joined[root] += part
        sets = [self._as_set(each) for each in joined.values()]
        for each in sets:
            if each.awaited:
                self._n_open_near.update(each.near)
            for awaited in each.awaited:
                self._waiting_for[awaited][each] = None
        return [each for each in sets if not each.awaited]

    def _as_set(self, pieces: list[Piece]) -> BorderSet:
        box = box_of_boxes([piece.box for piece in pieces])
        reach = near = self.tiles_near(box)
        if self._parcel_boxes is not None:
            reach = self.tiles_near(self._parcel_boxes[pieces[0].parcel])
        return BorderSet(pieces, box, near, {tile for tile in reach if not self._is_read[tile]})

    def _link(self, tile: int, parts: list[list[Piece]], n_new: int) -> list[int]:
        """A number for each part, the same for those of one set. The first parts are `tile`'s."""
        if self._plan.gap is None:
            return [part[0].parcel for part in parts]
        if n_new in (0, len(parts)):
            return list(range(len(parts)))
        pieces = [piece for part in parts for piece in part]
        sizes = [len(piece.xy) for piece in pieces]
        xy = np.concatenate([piece.xy for piece in pieces])
        owners = np.repeat(np.repeat(np.arange(len(parts)), [*map(len, parts)]), sizes)
        parcels = np.repeat([piece.parcel for piece in pieces], sizes)
        # Only points close to the other side can link.
        others = [n for n in self.tiles_near(self._boxes[tile]) if self._is_read[n] and n != tile]
        is_rim = np.where(owners < n_new, self._are_close(xy, others), self._are_close(xy, [tile]))
        labels = label_points(xy[is_rim], parcels[is_rim], self._plan.gap)
        owner_of_label = np.empty(len(labels), np.int64)
        owner_of_label[labels] = owners[is_rim]
        links = np.unique(owners[is_rim] * len(parts) + owner_of_label[labels])
        return connected(len(parts), (divmod(link, len(parts)) for link in links.tolist()))

    def _are_close(self, xy: Floats, tiles: list[int]) -> Bools:
        is_close = np.zeros(len(xy), bool)
        for box in grown(self._boxes[tiles], self._plan.margin):
            is_close |= is_inside(xy, box)
        return is_close
