"""The outlines of a survey, tile by tile.

A tile's task outlines the sets that lie well inside it, and returns the pieces of the others. Those
are joined here. A set that is whole waits for its ground, and is then outlined in a batch.
"""

from collections import defaultdict, deque
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import shapely

from orthohull._errors import InputError
from orthohull._files.tally import Tally
from orthohull._inputs.crs import crs_label, same_crs
from orthohull._inputs.plane import Plane
from orthohull._survey.borders import Borders, BorderSet
from orthohull._survey.boxes import BoxIndex, Extent, extent_of, grown
from orthohull._survey.grouping import Grouping, Small, gap_note
from orthohull._survey.rows import Buildings, join_rows
from orthohull._survey.tasks import (
    Neighbourhood,
    Outlined,
    Plan,
    TileOutcome,
    gather_ground,
    outline_joined,
    outline_tile,
)
from orthohull._survey.workers import Task, TiledSurvey
from orthohull._types import Bools, Floats, Ints

if TYPE_CHECKING:
    from pyproj import CRS

_POINTS_PER_BATCH = 1 << 16


class WrongBoundsError(InputError):
    """A tile's points are not where they were thought to be, so no set is known to be whole."""


class TileRun:
    """One pass over the tiles, which are thought to lie in `boxes` and to be in `crs`."""

    def __init__(
        self, survey: TiledSurvey, grouping: Grouping, plan: Plan, boxes: Floats, crs: "CRS | None"
    ) -> None:
        self._survey, self._grouping, self._plan, self._crs = survey, grouping, plan, crs
        self._tiles, self._boxes = survey.tiles(), boxes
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
        self._follow_ups: deque[Task] = deque()
        self._lacking_ground: defaultdict[int, list[BorderSet]] = defaultdict(list)
        # Sets that lack nothing, by whether their tiles have ground.
        self._batches: dict[bool, list[BorderSet]] = {False: [], True: []}
        self._n_in_batch = {False: 0, True: 0}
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
        if not self._follow_ups and not self._unread:
            for has_ground in self._batches:
                self._send_batch(has_ground)
        if self._follow_ups:
            return self._follow_ups.popleft()
        if not self._unread:
            return None
        tile = self._tiles[self._unread.popleft()]
        work = partial(outline_tile, tile, self._neighbourhood(tile.number), self._plan)
        return Task(tile.name, work, partial(self._take_tile, tile.number))

    def _neighbourhood(self, tile: int) -> Neighbourhood:
        box = self._boxes[tile]
        seen = self._borders.tiles_in_sight(box)
        others = self._boxes[[number for number in seen if number != tile]]
        extent = self._extent(seen, np.ones(len(seen), bool))
        if self._parcels is None:
            return Neighbourhood(others, extent, None, np.empty(0, np.int64))
        parcels = self._parcels.take(self._parcel_index.touching(grown(box, self._plan.margin)))
        split = np.empty(0, np.int64)
        if self._parcel_boxes is not None:
            split = self._borders.reaching_beyond(tile, parcels.numbers)
        return Neighbourhood(others, extent, parcels, split)

    def _extent(self, tiles: list[int], has_ground: Bools) -> Extent | None:
        return extent_of(self._boxes[tiles], has_ground, self._plan.whole, self._plan.hairline)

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

        affected = set(self._borders.tiles_near(self._boxes[tile]))
        for whole in self._borders.add(tile, outcome.pieces):
            affected.update(whole.near)
            self._take_whole_set(whole)
        self._n_read += 1
        is_last = self._n_read == len(self._tiles)
        for number in sorted(self._lacking_ground if is_last else affected):
            if number in self._lacking_ground and self._borders.is_settled(number):
                self._ask_for_ground(number)
        self._survey.on_progress(self._n_read / len(self._tiles), self._survey.tally.n_points)

    def _take_whole_set(self, whole: BorderSet) -> None:
        if whole.n_points < self._plan.min_points:
            self._small = self._small.with_sets(np.array([whole.n_points]))
            return
        if self._is_among_ground(whole):
            whole.awaited = {tile for tile in whole.near if self._has_ground[tile]}
        for tile in whole.awaited:
            self._lacking_ground[tile].append(whole)
        if not whole.awaited:
            self._add_to_batch(whole)

    def _ask_for_ground(self, tile: int) -> None:
        sets = self._lacking_ground.pop(tile)

        def take(found: list[Floats]) -> None:
            for each, ground in zip(sets, found, strict=True):
                each.ground.append(ground)
                each.awaited.remove(tile)
                if not each.awaited:
                    self._add_to_batch(each)

        boxes = grown(np.array([each.box for each in sets]), self._plan.margin)
        work = partial(gather_ground, self._tiles[tile], boxes, self._plan.options)
        self._follow_ups.append(Task(self._tiles[tile].name, work, take))

    def _is_among_ground(self, whole: BorderSet) -> bool:
        """In files without ground, every courtyard would pass for a shadow."""
        return any(self._has_ground[piece.tile] for piece in whole.pieces)

    def _add_to_batch(self, whole: BorderSet) -> None:
        has_ground = self._is_among_ground(whole)
        self._batches[has_ground].append(whole)
        self._n_in_batch[has_ground] += whole.n_points
        if self._n_in_batch[has_ground] >= _POINTS_PER_BATCH:
            self._send_batch(has_ground)

    def _send_batch(self, has_ground: bool) -> None:
        sets = self._batches[has_ground]
        if not sets:
            return
        self._batches[has_ground], self._n_in_batch[has_ground] = [], 0
        seen = sorted({tile for each in sets for tile in self._borders.tiles_in_sight(each.box)})
        work = partial(
            outline_joined,
            [each.pieces for each in sets],
            np.concatenate([part for each in sets for part in each.ground]) if has_ground else None,
            self._extent(seen, self._has_ground[seen]) if has_ground else None,
            self._plan.drawing,
        )
        name = f"the border of {self._tiles[sets[0].pieces[0].tile].name}"
        self._follow_ups.append(Task(name, work, self._outlined.append))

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
