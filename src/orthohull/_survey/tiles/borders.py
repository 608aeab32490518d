"""The sets along the tiles' borders: joined from pieces as the tiles come in, in any order.

The command knows the pieces' boxes. Which of them link, a task finds from their rims.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from orthohull._compiled.forest import connected
from orthohull._sets.boxes import BoxIndex, grown
from orthohull._survey.tiles.planning import Plan
from orthohull._survey.tiles.tasks import Joint, Piece, Rim
from orthohull._types import Floats, Ints


@dataclass(eq=False)
class BorderSet:
    pieces: list[Piece]
    box: tuple[float, ...]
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
        self._is_read, self._is_linked, self._is_settled = np.zeros((3, len(boxes)), bool)
        # By the tile that they wait for, and then by their own.
        self._rims: defaultdict[int, dict[int, Rim]] = defaultdict(dict)
        # The open sets, by the `first` of each piece, or if each parcel is a set, by the parcel.
        self._open: dict[int, BorderSet] = {}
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
            if self._is_linked[self.tiles_near(self._boxes[tile])].all()
        ]
        self._is_settled[found] = True
        return found

    def add(self, tile: int, pieces: list[Piece], rims: dict[int, Rim]) -> list[Joint]:
        """Take in what a tile has on its border. Returns its joints with the tiles before it."""
        self._is_read[tile] = True
        parts = [[piece] for piece in pieces]
        if self._parcel_boxes is not None:
            for part in parts:
                if (earlier := self._open.get(part[0].zone)) is not None:
                    part += self._withdraw(earlier)
        self._enter(parts)
        for other, rim in rims.items():
            if not self._is_read[other]:
                self._rims[other][tile] = rim
        theirs = self._rims.pop(tile, {})
        return [(rims[other], rim) for other, rim in theirs.items() if other in rims]

    def link(self, tiles: list[int], links: list[tuple[int, int]]) -> list[BorderSet]:
        """Take in the links across some tiles' joints. Returns the sets that are now whole."""
        earlier = list(dict.fromkeys(self._open[first] for link in links for first in link))
        numbers = {each: number for number, each in enumerate(earlier)}
        pairs = [(numbers[self._open[one]], numbers[self._open[other]]) for one, other in links]
        joined: defaultdict[int, list[Piece]] = defaultdict(list)
        for root, each in zip(connected(len(earlier), pairs), earlier, strict=True):
            joined[root] += self._withdraw(each)
        self._enter(list(joined.values()))

        self._is_linked[tiles], whole = True, []
        for tile in tiles:
            for each in self._waiting_for.pop(tile, {}):
                each.awaited.remove(tile)
                if not each.awaited:
                    whole.append(each)
                    for name in self._names(each):
                        del self._open[name]
        return whole

    def _names(self, each: BorderSet) -> list[int]:
        if self._parcel_boxes is not None:
            return [each.pieces[0].zone]
        return [piece.first for piece in each.pieces]

    def _withdraw(self, each: BorderSet) -> list[Piece]:
        self.close(each)
        for tile in each.awaited:
            del self._waiting_for[tile][each]
        return each.pieces

    def _enter(self, parts: list[list[Piece]]) -> None:
        """Each part has a piece of a tile that is not linked yet, so it waits at least for that."""
        boxes = [_box_around(pieces) for pieces in parts]
        reaches = nears = self._tiles_near_each(np.reshape(boxes, (-1, 4)))
        if self._parcel_boxes is not None:
            reaches = self._tiles_near_each(self._parcel_boxes[[part[0].zone for part in parts]])
        for pieces, box, near, reach in zip(parts, boxes, nears, reaches, strict=True):
            each = BorderSet(pieces, box, near, {t for t in reach if not self._is_linked[t]})
            self._open.update(dict.fromkeys(self._names(each), each))
            self._n_open_near.update(near)
            for tile in each.awaited:
                self._waiting_for[tile][each] = None

    def _tiles_near_each(self, boxes: Floats) -> list[list[int]]:
        near: list[list[int]] = [[] for _ in boxes]
        for position, tile in self._index.pairs(grown(boxes, self._plan.margin)).T.tolist():
            near[position].append(tile)
        return near


def _box_around(pieces: list[Piece]) -> tuple[float, ...]:
    west, south, east, north = zip(*(piece.box for piece in pieces), strict=True)
    return min(west), min(south), max(east), max(north)
