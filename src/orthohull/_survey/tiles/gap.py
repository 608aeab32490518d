"""The gap of "auto", from tiles all over a survey. For a small one that is all its points."""

import math
from functools import partial
from itertools import takewhile

import numpy as np

from orthohull._files.options import ReadOptions
from orthohull._outline.cluster import choose_gap
from orthohull._runners.runner import Fetch, Runner, Task
from orthohull._survey.reading import File, TileScan, read_tile
from orthohull._types import Floats

# The gap is chosen from whole tiles, until they hold this many points or are this many.
_POINTS_FOR_GAP, _TILES_FOR_GAP = 1 << 20, 256
# The first so many are kept whole for their own tasks, so reading them is never in vain.
_MOST_KEPT = 16
# Of the others, at most this many times as many are asked for as have come, so that a few sparse
# tiles do not call for hundreds.
_GROWTH = 8
_GOLDEN_RATIO = (5**0.5 - 1) / 2


def find_gap(runner: Runner, tiles: list[File], options: ReadOptions) -> tuple[float, set[int]]:
    """Also gives the tiles that `fetch_scan` can now fetch."""
    spread = np.argsort((0.5 + np.arange(len(tiles)) * _GOLDEN_RATIO) % 1)
    scanned: set[int] = set()
    for start in range(0, len(spread), _TILES_FOR_GAP):
        sample = [tiles[position] for position in spread[start : start + _TILES_FOR_GAP]]
        if gap := _Search(sample, options, scanned).run(runner):
            return gap, scanned
    return 0.0, scanned


def fetch_scan(tile: int) -> Fetch:
    """It is kept under a negative number, since the tile's own is for its border."""
    return Fetch(~tile, _as_it_is)


class _Search:
    """The gap in the first of some tiles that hold enough points. They are read side by side."""

    def __init__(self, tiles: list[File], options: ReadOptions, scanned: set[int]) -> None:
        self._tiles, self._options, self._scanned = tiles, options, scanned
        self._sizes: dict[int, int] = {}
        self._n_sent, self._is_asked = 0, False
        self._gaps: list[float] = []

    def run(self, runner: Runner) -> float:
        runner.run(self._next_task)
        for tile in self._sizes.keys() - self._scanned:
            runner.forget(fetch_scan(tile).tile)
        return self._gaps[0]

    def _next_task(self) -> Task | None:
        """While one worker finds the gap, the others read on."""
        tiles, sizes = self._tiles, self._sizes
        known = [*takewhile(sizes.__contains__, (tile.number for tile in tiles))]
        n_used = int(np.searchsorted(np.cumsum([sizes[n] for n in known]), _POINTS_FOR_GAP)) + 1
        if not self._is_asked and len(known) >= min(n_used, len(tiles)):
            self._is_asked = True
            fetches = [fetch_scan(tile)._replace(work=_points_in) for tile in known[:n_used]]
            return Task(tiles[0].name, _gap_of, self._gaps.append, fetches=fetches)
        n_needed = math.ceil(_POINTS_FOR_GAP * len(sizes) / max(sum(sizes.values()), 1))
        is_needed = self._n_sent < max(min(n_needed, _GROWTH * len(sizes)), 1)
        is_kept = len(self._scanned) < _MOST_KEPT
        if self._gaps or self._n_sent == len(tiles) or not (is_needed or is_kept):
            return None
        tile = tiles[self._n_sent]
        self._n_sent += 1
        if is_kept:
            self._scanned.add(tile.number)
        work = partial(_count_and_keep, tile, self._options, is_kept)
        take = partial(sizes.__setitem__, tile.number)
        return Task(tile.name, work, take, keeps=fetch_scan(tile.number).tile)


def _count_and_keep(tile: File, options: ReadOptions, is_whole: bool) -> tuple[int, TileScan]:
    scan, receipts = read_tile(tile, options)
    if not is_whole:
        scan = scan._replace(ground=np.empty((0, 2)))
    return len(scan.points.xy), TileScan(scan, receipts)


def _as_it_is(read: TileScan) -> TileScan:
    return read


def _points_in(read: TileScan) -> Floats:
    return read.scan.points.xy


def _gap_of(*parts: Floats) -> float:
    return choose_gap(np.concatenate(parts))
