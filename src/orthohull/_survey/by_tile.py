"""The outlines of a survey, tile by tile.

A tile's task outlines the sets that lie well inside it. Of the others it keeps the points and the
ground, and returns their rims, by which they are joined here. Sets that are whole are outlined in
batches, by a task that fetches their parts from what was kept.
"""

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import shapely

from orthohull._compiled.running import expecting
from orthohull._errors import InputError
from orthohull._files.tally import Tally
from orthohull._inputs.crs import crs_label, same_crs
from orthohull._inputs.plane import Plane
from orthohull._survey.borders import Borders, BorderSet
from orthohull._survey.boxes import BoxIndex, grown
from orthohull._survey.grouping import Grouping, Small, gap_note
from orthohull._survey.rows import Buildings, join_rows
from orthohull._survey.tasks import (
    Cover,
    Neighbourhood,
    Outlined,
    Plan,
    TileOutcome,
    fetch_part,
    outline_joined,
    outline_tile,
)
from orthohull._survey.workers import Fetch, Task, TiledSurvey
from orthohull._types import Floats, Ints

if TYPE_CHECKING:
    from pyproj import CRS

# A batch is sent when its sets have this many points, or need this many tiles to be kept.
_POINTS_PER_BATCH, _TILES_PER_BATCH = 1 << 16, 32


@dataclass
class _Batch:
    sets: list[BorderSet] = field(default_factory=list)
    tiles: set[int] = field(default_factory=set)
    n_points: int = 0


class WrongBoundsError(InputError):
    """A tile's points are not where they were thought to be, so no set is known to be whole."""


class TileRun:
    """One pass over the tiles, which are thought to lie in `boxes` and to be in `crs`."""

    def __init__(
        self, survey: TiledSurvey, grouping: Grouping, plan: Plan, boxes: Floats, crs: "CRS | None"
    ) -> None:
        self._survey, self._grouping, self._plan, self._crs = survey, grouping, plan, crs
        self._tiles, self._boxes = survey.tiles, boxes
        self._has_ground = np.ones(len(boxes), bool)  # Until a tile is found to have none.
        self._parcels = None if grouping.within is None else grouping.within.in_crs(crs)
        self._parcel_boxes = None
        if self._parcels is not None:
            bounds = shapely.bounds(self._parcels.shapes)
            self._parcel_index = BoxIndex(bounds)
            if plan.gap is None:
                self._parcel_boxes = _joined_boxes(bounds, self._parcels.numbers)
        self._borders = Borders(boxes, self._parcel_boxes, plan)

        self._unread: deque[int] = deque()
        # Sets that are whole, by whether their tiles have ground.
        self._batches = {False: _Batch(), True: _Batch()}
        self._outlined: list[Outlined] = []
        self._backdrops: list[Floats] = []
        self._small, self._n_in_no_parcel = Small(), 0
        self._n_read = 0

    def outline(self, order: Ints) -> Buildings:
        survey, grouping = self._survey, self._grouping
        survey.tally = Tally(survey.names, survey.options)
        self._unread.extend(order.tolist())
        survey.run(self._next_task)
        survey.notes = survey.tally.close()
        plane = Plane(self._crs or survey.tally.crs)
        if grouping.within is not None:
            self._check_parcels_crs(grouping.within.crs, plane.crs)
            n_points = survey.tally.n_points
            survey.notes += grouping.within.notes_on(plane.crs, self._n_in_no_parcel, n_points)
        if grouping.gap == "auto":
            survey.notes.append(gap_note(self._plan.hairline, plane.units))

        parcels = np.concatenate([each.parcels for each in self._outlined])
        places = np.concatenate([each.first_places for each in self._outlined])
        survey.notes += self._small.notes(grouping, len(parcels))
        ranks = np.lexsort((places, parcels))
        rows = join_rows([each.rows for each in self._outlined], plane).take(ranks)
        backdrop = np.concatenate(self._backdrops)
        return Buildings(grouping.keys_of(parcels[ranks]), rows, self._plan.drawing, backdrop)

    def _next_task(self) -> Task | None:
        """What frees memory comes before what takes more."""
        for has_ground, batch in self._batches.items():
            is_full = batch.n_points >= _POINTS_PER_BATCH or len(batch.tiles) >= _TILES_PER_BATCH
            if is_full or (batch.sets and not self._unread):
                return self._send_batch(has_ground)
        if not self._unread:
            return None
        tile = self._tiles[self._unread.popleft()]
        work = partial(outline_tile, tile, self._neighbourhood(tile.number), self._plan)
        return Task(tile.name, work, partial(self._take_tile, tile.number), keeps=tile.number)

    def _neighbourhood(self, tile: int) -> Neighbourhood:
        box = self._boxes[tile]
        others = self._boxes[[seen for seen in self._borders.tiles_in_sight(box) if seen != tile]]
        if self._parcels is None:
            return Neighbourhood(box, others, None, np.empty(0, np.int64))
        parcels = self._parcels.take(self._parcel_index.touching(grown(box, self._plan.margin)))
        split = np.empty(0, np.int64)
        if self._parcel_boxes is not None:
            split = self._borders.reaching_beyond(tile, parcels.numbers)
        return Neighbourhood(box, others, parcels, split)

    def _take_tile(self, tile: int, outcome: TileOutcome) -> None:
        slack = self._plan.slack
        if not np.allclose(outcome.box, self._boxes[tile], rtol=0, atol=slack, equal_nan=True):
            raise WrongBoundsError(self._tiles[tile].name)
        for receipt in outcome.receipts:
            self._survey.tally.add(tile, receipt)
        self._has_ground[tile] = outcome.has_ground
        self._outlined.append(outcome.outlined)
        self._backdrops.append(outcome.backdrop)
        self._small = self._small.joined(outcome.small)
        self._n_in_no_parcel += outcome.n_in_no_parcel

        affected = [tile, *self._borders.tiles_near(self._boxes[tile])]
        with expecting(len(self._tiles) - self._n_read):
            whole_sets = self._borders.add(tile, outcome.pieces)
        for whole in whole_sets:
            if whole.n_points >= self._plan.min_points:
                self._add_to_batch(whole)
            else:
                self._small = self._small.with_sets(np.array([whole.n_points]))
                self._borders.close(whole)
                affected += whole.near
        self._forget_settled(affected)
        self._n_read += 1
        self._survey.on_progress(self._n_read / len(self._tiles), self._survey.tally.n_points)

    def _forget_settled(self, tiles: Iterable[int]) -> None:
        for tile in self._borders.settled(tiles):
            self._survey.forget(tile)

    def _add_to_batch(self, whole: BorderSet) -> None:
        # In files without ground, every courtyard would pass for a shadow.
        has_ground = any(self._has_ground[piece.tile] for piece in whole.pieces)
        batch = self._batches[has_ground]
        batch.sets.append(whole)
        batch.tiles.update(whole.near)
        batch.n_points += whole.n_points

    def _send_batch(self, has_ground: bool) -> Task:
        batch, self._batches[has_ground] = self._batches[has_ground], _Batch()
        places: defaultdict[int, list[int]] = defaultdict(list)
        windows: defaultdict[int, list[Floats]] = defaultdict(list)
        for each in batch.sets:
            for piece in each.pieces:
                places[piece.tile].append(piece.first_place)
            for tile in each.near:
                if has_ground and self._has_ground[tile]:
                    windows[tile].append(each.box)
        fetches = []
        for tile in sorted({*places, *windows}):
            boxes = grown(np.reshape(windows[tile], (-1, 4)), self._plan.margin)
            fetch = partial(fetch_part, self._tiles[tile], places[tile], boxes, self._plan.options)
            fetches.append(Fetch(tile, fetch))

        def take(outlined: Outlined) -> None:
            self._outlined.append(outlined)
            for each in batch.sets:
                self._borders.close(each)
            self._forget_settled(batch.tiles)

        seen = self._borders.tiles_in_sight(np.array([each.box for each in batch.sets]))
        work = partial(
            outline_joined,
            [[piece.first_place for piece in each.pieces] for each in batch.sets],
            np.array([each.pieces[0].parcel for each in batch.sets]),
            Cover(self._boxes[seen], self._has_ground[seen]) if has_ground else None,
            self._plan,
        )
        name = f"the border of {self._tiles[batch.sets[0].pieces[0].tile].name}"
        return Task(name, work, take, fetches=fetches)

    def _check_parcels_crs(self, theirs: "CRS | None", found: "CRS | None") -> None:
        if self._crs is None and theirs and found and not same_crs(theirs, found):
            raise InputError(
                f"{self._tiles[0].name} has no CRS, so the parcels were not reprojected to that of "
                f"the other files; give --crs {crs_label(found)}"
            )


def _joined_boxes(boxes: Floats, numbers: Ints) -> Floats:
    """The box around the boxes of each number."""
    joined = np.full((numbers.max(initial=-1) + 1, 4), np.nan)
    np.fmin.at(joined[:, :2], numbers, boxes[:, :2])
    np.fmax.at(joined[:, 2:], numbers, boxes[:, 2:])
    return joined
