"""A survey, tile by tile.

A tile's task computes the sets that lie well inside it. Of the others it keeps the points and the
ground, and returns their rims, from which another task finds the pieces that link. Sets that are
whole are computed in batches, by a task that fetches their parts from what was kept.
"""

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from orthohull._errors import InputError
from orthohull._files.passes import Reading
from orthohull._files.tally import Tally
from orthohull._inputs.crs import crs_label, same_crs
from orthohull._runners.runner import Fetch, Runner, Task
from orthohull._sets.boxes import BoxIndex, grown, joined_boxes
from orthohull._sets.grouping import Grouping, Small
from orthohull._survey.coverage import Coverage, Ground
from orthohull._survey.reading import files_of
from orthohull._survey.tiles.borders import Borders, BorderSet
from orthohull._survey.tiles.gap import fetch_scan
from orthohull._survey.tiles.lots import Depot, Stock
from orthohull._survey.tiles.planning import Layout, lay_out
from orthohull._survey.tiles.tasks import (
    Joint,
    Neighbourhood,
    TileOutcome,
    compute_joined,
    compute_tile,
    fetch_part,
    link_joints,
)
from orthohull._types import Bools, Floats

# A batch is sent when its sets have this many points, or need this many tiles to be kept.
_POINTS_PER_BATCH, _TILES_PER_BATCH = 1 << 16, 32
# Linking is quick, so a task does the joints of several tiles.
_TILES_PER_LINKING = 4


class TiledRows(NamedTuple):
    """The rows before their last steps, and what the notes on them need."""

    stock: Stock
    backdrop: Floats
    small: Small
    outside: float
    hairline: float
    notes: list[str]


def run_tiles(
    reading: Reading, runner: Runner, grouping: Grouping, depot: Depot
) -> TiledRows | None:
    """None if the files have to be one tile. A pass that relied on a wrong guess is run again."""
    notes: list[str] = []
    while (
        layout := lay_out(reading, runner, grouping, depot, trust_headers=not notes)
    ) is not None:
        try:
            tiles = _Pass(reading, runner, grouping, layout, np.zeros(len(layout.boxes), bool))
            if not tiles.run():
                tiles = _Pass(reading, runner, grouping, layout, tiles.has_ground)
                tiles.run()
            return tiles.rows(notes)
        except _WrongBoundsError as error:
            if notes:
                raise InputError(f"{error}: the file changed while it was being read") from None
            notes.append(
                f"{error}: its points do not match the bounds in its header, so every tile was "
                "read once more to find where it lies"
            )
    return None


class _WrongBoundsError(InputError):
    """A tile's points are not where they were thought to be, so no set is known to be whole."""


@dataclass
class _Batch:
    sets: list[BorderSet] = field(default_factory=list)
    tiles: set[int] = field(default_factory=set)
    n_points: int = 0


class _Pass:
    """One pass over the tiles. `has_ground` says which are known beforehand to have some."""

    def __init__(
        self,
        reading: Reading,
        runner: Runner,
        grouping: Grouping,
        layout: Layout,
        has_ground: Bools,
    ) -> None:
        self._reading, self._runner, self._layout = reading, runner, layout
        self._tiles, self._boxes, self._plan = files_of(reading), layout.boxes, layout.plan
        self._coverage = Coverage.of(layout.boxes, has_ground, layout.plan.hairline)
        # Whether each tile's sets were computed as if its district had no ground.
        self._did_without = np.zeros(len(self._tiles), bool)
        self._parcels = grouping.within and grouping.within.in_crs(layout.crs)
        self._parcel_boxes = None
        if self._parcels is not None:
            bounds = shapely.bounds(self._parcels.shapes)
            self._parcel_index = BoxIndex(bounds)
            if grouping.gap is None:
                self._parcel_boxes = joined_boxes(bounds, self._parcels.numbers)
        self._borders = Borders(layout.boxes, self._parcel_boxes, layout.plan)

        self._unread = deque(layout.order.tolist())
        self._batch = _Batch()
        self._unlinked: list[int] = []
        self._joints: list[Joint] = []
        self._stock = Stock()
        self._backdrops: dict[int, Floats] = {}
        self._small, self._n_in_no_parcel = Small(), 0.0

    @property
    def has_ground(self) -> Bools:
        return np.asarray(self._coverage.ground == Ground.IN_FILE)

    def run(self) -> bool:
        """Whether it holds: no district turned out to have ground after a tile did without."""
        reading = self._reading
        reading.tally = Tally(reading.names, reading.options)
        self._runner.run(self._next_task)
        reading.notes = reading.tally.close()
        self._check_parcels_crs()
        return not self._coverage.ground[self._did_without].any()

    def rows(self, notes: list[str]) -> TiledRows:
        backdrop = np.concatenate([self._backdrops[tile.number] for tile in self._tiles])
        return TiledRows(
            self._stock, backdrop, self._small, self._n_in_no_parcel, self._plan.hairline, notes
        )

    def _next_task(self) -> Task | None:
        """What frees memory comes before what takes more."""
        batch = self._batch
        is_full = batch.n_points >= _POINTS_PER_BATCH or len(batch.tiles) >= _TILES_PER_BATCH
        if is_full or (batch.sets and not self._unread):
            return self._send_batch()
        if len(self._unlinked) >= (_TILES_PER_LINKING if self._unread else 1):
            return self._send_joints()
        if not self._unread:
            return None
        tile = self._tiles[self._unread.popleft()]
        work = partial(compute_tile, tile, self._neighbourhood(tile.number), self._plan)
        fetches = [fetch_scan(tile.number)] if tile.number in self._layout.scanned else []
        return Task(tile.name, work, partial(self._take_tile, tile.number), tile.number, fetches)

    def _neighbourhood(self, tile: int) -> Neighbourhood:
        box, split = self._boxes[tile], np.empty(0, np.int64)
        coverage = self._coverage.take(sorted({tile, *self._borders.tiles_in_sight(box)}))
        if self._parcels is None:
            return Neighbourhood(coverage, None, split)
        parcels = self._parcels.take(self._parcel_index.touching(grown(box, self._plan.margin)))
        if self._parcel_boxes is not None:
            split = self._borders.reaching_beyond(tile, parcels.numbers)
        return Neighbourhood(coverage, parcels, split)

    def _take_tile(self, tile: int, outcome: TileOutcome) -> None:
        if tile in self._layout.scanned:
            self._layout.scanned.remove(tile)
            self._runner.forget(fetch_scan(tile).tile)
        if not self._plan.fits(outcome.box, self._boxes[tile]):
            raise _WrongBoundsError(self._tiles[tile].name)
        tally = self._reading.tally
        for receipt in outcome.receipts:
            tally.add(tile, receipt)
        if outcome.ground is Ground.IN_FILE:
            self._coverage.add_ground(tile)
        has_sets = outcome.stock.lots or outcome.pieces
        self._did_without[tile] = outcome.ground is Ground.NOWHERE and bool(has_sets)
        self._stock.add(outcome.stock)
        self._small = self._small.joined(outcome.small)
        self._n_in_no_parcel += outcome.n_in_no_parcel
        self._joints += self._borders.add(tile, outcome.pieces, outcome.rims)
        self._unlinked.append(tile)
        self._backdrops[tile] = outcome.backdrop
        self._reading.on_progress(len(self._backdrops) / len(self._tiles), tally.n_points)

    def _send_joints(self) -> Task:
        tiles, joints, self._unlinked, self._joints = self._unlinked, self._joints, [], []
        work = partial(link_joints, joints, self._plan.hairline)
        return Task(self._border_of(tiles[0]), work, partial(self._take_links, tiles))

    def _border_of(self, tile: int) -> str:
        return f"the border of {self._tiles[tile].name}"

    def _take_links(self, tiles: list[int], links: list[tuple[int, int]]) -> None:
        affected = [*tiles]
        for tile in tiles:
            affected += self._borders.tiles_near(self._boxes[tile])
        for whole in self._borders.link(tiles, links):
            if whole.n_points >= self._plan.min_points:
                self._batch.sets.append(whole)
                self._batch.tiles.update(whole.near)
                self._batch.n_points += whole.n_points
            else:
                self._small = self._small.joined(Small.of(np.array([whole.n_points])))
                self._borders.close(whole)
                affected += whole.near
        self._forget_settled(affected)

    def _forget_settled(self, tiles: Iterable[int]) -> None:
        for tile in self._borders.settled(tiles):
            self._runner.forget(tile)

    def _send_batch(self) -> Task:
        batch, self._batch = self._batch, _Batch()
        firsts: defaultdict[int, list[int]] = defaultdict(list)
        windows: defaultdict[int, list[tuple[float, ...]]] = defaultdict(list)
        for each in batch.sets:
            for piece in each.pieces:
                firsts[piece.tile].append(piece.first)
            for tile in each.near:
                if self._coverage.ground[tile] == Ground.IN_FILE:
                    windows[tile].append(each.box)
        fetches = []
        for tile in sorted({*firsts, *windows}):
            boxes = grown(np.reshape(windows[tile], (-1, 4)), self._plan.margin)
            fetch = partial(fetch_part, self._tiles[tile], firsts[tile], boxes, self._plan.options)
            fetches.append(Fetch(tile, fetch))

        def take(stock: Stock) -> None:
            self._stock.add(stock)
            for each in batch.sets:
                self._borders.close(each)
            self._forget_settled(batch.tiles)

        seen = self._borders.tiles_in_sight(np.array([each.box for each in batch.sets]))
        work = partial(
            compute_joined,
            [[piece.first for piece in each.pieces] for each in batch.sets],
            np.array([each.pieces[0].zone for each in batch.sets]),
            self._coverage.take(seen),
            self._plan,
        )
        return Task(self._border_of(batch.sets[0].pieces[0].tile), work, take, fetches=fetches)

    def _check_parcels_crs(self) -> None:
        theirs, found = self._parcels and self._parcels.crs, self._reading.tally.crs
        if self._layout.crs is None and theirs and found and not same_crs(theirs, found):
            raise InputError(
                f"{self._tiles[0].name} has no CRS, so the parcels were not reprojected to that of "
                f"the other files; give --crs {crs_label(found)}"
            )
