"""The sets along the tiles' borders: joined from pieces as the tiles come in, in any order."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from orthohull._compiled.forest import connected
from orthohull._outline.cluster import cluster
from orthohull._sets.boxes import BoxIndex, box_of_boxes, grown, is_inside
from orthohull._sets.points import clusters_in_zones
from orthohull._survey.tiles.planning import Plan
from orthohull._survey.tiles.tasks import Piece
from orthohull._types import Floats, Ints


@dataclass(eq=False)
class BorderSet:
    pieces: list[Piece]
    box: Floats
    # The tiles within the margin of its box.
    near: list[int]
    # Those that may still add to it.
    awaited: set[int]

    @property
    def n_points(self) -> int:
        return sum(piece.n_points for piece in self.pieces)


class Borders:
    """`parcel_boxes` has a box for each parcel if each is one set, and is otherwise None."""

    def __init__(self, boxes: Floats, parcel_boxes: Floats | None, plan: Plan) -> None:
        self._boxes, self._parcel_boxes, self._plan = boxes, parcel_boxes, plan
        self._index = BoxIndex(boxes)
        self._is_read, self._is_settled = np.zeros((2, len(boxes)), bool)
        # Dictionaries as sets that keep their order.
        self._waiting_for: defaultdict[int, dict[BorderSet, None]] = defaultdict(dict)
        self._n_open_near: Counter[int] = Counter()

    def tiles_near(self, box: Floats) -> list[int]:
        return self._index.touching(grown(box, self._plan.margin))

    def tiles_in_sight(self, boxes: Floats) -> list[int]:
        """Of one box, or of any of several."""
        _, tiles = self._index.pairs(grown(boxes.reshape(-1, 4), self._plan.sight))
        return sorted(set(tiles.tolist()))

    def reaching_beyond(self, tile: int, parcels: Ints) -> Ints:
        """Those of some parcels that come near another tile."""
        assert self._parcel_boxes is not None
        positions, tiles = self._index.pairs(grown(self._parcel_boxes[parcels], self._plan.margin))
        return np.unique(parcels[positions[tiles != tile]])

    def close(self, whole: BorderSet) -> None:
        """Take note that a whole set needs nothing more from its tiles."""
        self._n_open_near.subtract(whole.near)

    def settled(self, tiles: Iterable[int]) -> list[int]:
        """Those of some tiles that no set is likely to need again. Each is named only once."""
        found = [
            tile
            for tile in set(tiles)
            if self._is_read[tile] and not self._is_settled[tile] and not self._n_open_near[tile]
            if self._is_read[self.tiles_near(self._boxes[tile])].all()
        ]
        self._is_settled[found] = True
        return found

    def add(self, tile: int, pieces: list[Piece]) -> list[BorderSet]:
        """Take in a tile's pieces, and return the sets that are now whole, to be closed."""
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
            self._n_open_near.update(each.near)
            for awaited in each.awaited:
                self._waiting_for[awaited][each] = None
        return [each for each in sets if not each.awaited]

    def _as_set(self, pieces: list[Piece]) -> BorderSet:
        box = box_of_boxes([piece.box for piece in pieces])
        reach = near = self.tiles_near(box)
        if self._parcel_boxes is not None:
            reach = self.tiles_near(self._parcel_boxes[pieces[0].zone])
        return BorderSet(pieces, box, near, {tile for tile in reach if not self._is_read[tile]})

    def _link(self, tile: int, parts: list[list[Piece]], n_new: int) -> list[int]:
        """A number for each part, the same for those of one set. The first parts are `tile`'s."""
        if self._plan.gap is None:
            return [part[0].zone for part in parts]
        if n_new in (0, len(parts)):
            return list(range(len(parts)))
        owners, pieces = zip(
            *((number, piece) for number, part in enumerate(parts) for piece in part), strict=True
        )
        sizes = [len(piece.rim) for piece in pieces]
        xy = np.concatenate([piece.rim for piece in pieces])
        is_close = is_inside(xy, grown(self._boxes[tile], self._plan.margin))
        owner = np.repeat(owners, sizes)[is_close]
        zones = np.repeat([piece.zone for piece in pieces], sizes)[is_close]
        labels = clusters_in_zones(xy[is_close], zones, self._plan.gap, cluster)
        owner_of_label = np.empty(len(labels), np.int64)
        owner_of_label[labels] = owner
        links = np.unique(owner * len(parts) + owner_of_label[labels])
        return connected(len(parts), (divmod(link, len(parts)) for link in links.tolist()))
