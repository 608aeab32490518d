"""What must be known before the first tile is outlined: where each lies, the CRS and the gap."""

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from orthohull._files.options import ReadOptions
from orthohull._files.sources import read_chunks
from orthohull._outline.cluster import choose_gap
from orthohull._survey.boxes import box_of_boxes
from orthohull._survey.contents import Tile, box_of_chunk, read_tile
from orthohull._survey.workers import Fetch, Task, TiledSurvey
from orthohull._types import Floats, Ints

if TYPE_CHECKING:
    from pyproj import CRS

_HEADERS_PER_TASK = 500
# Files that lie this deep on each other, on average, are no tiles: all would be border.
_MOST_LAYERS = 4
# The gap is chosen from whole tiles, until they hold this many points or are this many.
_POINTS_FOR_GAP, _TILES_FOR_GAP = 1 << 20, 256
# They are read in rounds. One takes the number read to at most this many times what it was, so
# that a few sparse tiles do not call for hundreds.
_GROWTH = 8
_GOLDEN_RATIO = (5**0.5 - 1) / 2


def find_crs(survey: TiledSurvey) -> "CRS | None":
    """That of the first file."""
    return survey.peek(_crs_of)


def find_boxes(survey: TiledSurvey, trust_headers: bool) -> Floats:
    """Each file's box, from its LAS header or else by reading it through."""
    claimed = _claimed_boxes(survey) if trust_headers else {}
    unknown = [tile for tile in survey.tiles if tile.number not in claimed]
    known = claimed | _true_boxes(survey, unknown)
    boxes = np.array([known[tile.number] for tile in survey.tiles], np.float64)
    return find_boxes(survey, trust_headers=False) if claimed and are_piled(boxes) else boxes


def are_piled(boxes: Floats) -> bool:
    west, south, east, north = np.vstack([box_of_boxes(boxes), boxes]).T
    whole, *areas = (east - west) * (north - south)
    return bool(np.nansum(areas) > _MOST_LAYERS * whole)


def reading_order(boxes: Floats, names: Sequence[str]) -> Ints:
    """Row by row along the survey's longer side, so that few tiles wait for a neighbour."""
    whole = box_of_boxes(boxes)
    along = int(whole[3] - whole[1] > whole[2] - whole[0])
    placed = np.nan_to_num(boxes)
    middles = (placed[:, :2] + placed[:, 2:]) / 2
    depth = np.median(placed[:, 2 + along] - placed[:, along]) or 1.0
    rows = np.floor((middles[:, along] - whole[along]) / depth)
    return np.lexsort((np.array(names), middles[:, 1 - along], rows))


def find_gap(survey: TiledSurvey, order: Ints) -> float:
    """From tiles all over the survey. For a small one that is all its points."""
    spread = order[np.argsort((0.5 + np.arange(len(order)) * _GOLDEN_RATIO) % 1)]
    for start in range(0, len(spread), _TILES_FOR_GAP):
        sample = [survey.tiles[number] for number in spread[start : start + _TILES_FOR_GAP]]
        if gap := _gap_in(survey, sample):
            return gap
    return 0.0


def _gap_in(survey: TiledSurvey, tiles: list[Tile]) -> float:
    """From the first of some tiles that hold enough points. They are read side by side."""
    sizes: dict[int, int] = {}

    def reading(tile: Tile) -> Task:
        work = partial(_count_and_keep, tile, survey.options)
        return Task(tile.name, work, partial(sizes.__setitem__, tile.number), keeps=tile.number)

    while len(sizes) < len(tiles) and (n_points := sum(sizes.values())) < _POINTS_FOR_GAP:
        n_needed = math.ceil(_POINTS_FOR_GAP * len(sizes) / max(n_points, 1))
        stop = min(n_needed, _GROWTH * len(sizes)) or min(survey.n_at_once(), _GROWTH)
        survey.run_each(map(reading, tiles[len(sizes) : stop]))
    totals = np.cumsum([sizes[tile.number] for tile in tiles[: len(sizes)]])
    used = tiles[: np.searchsorted(totals, _POINTS_FOR_GAP) + 1]
    gap = survey.run_one(used[0].name, _gap_of, [Fetch(tile.number, np.asarray) for tile in used])
    for number in sizes:
        survey.forget(number)
    return gap


def _claimed_boxes(survey: TiledSurvey) -> dict[int, Floats]:
    boxes: dict[int, Floats] = {}
    starts = range(0, len(survey.tiles), _HEADERS_PER_TASK)
    batches = (survey.tiles[start : start + _HEADERS_PER_TASK] for start in starts)
    survey.run_each(Task(b[0].name, partial(_header_boxes, b), boxes.update) for b in batches)
    return boxes


def _true_boxes(survey: TiledSurvey, tiles: list[Tile]) -> dict[int, Floats]:
    boxes: dict[int, Floats] = {}
    n_points = 0

    def take(tile: Tile, found: tuple[Floats, int]) -> None:
        nonlocal n_points
        boxes[tile.number], size = found
        n_points += size
        survey.on_progress(len(boxes) / len(tiles), n_points)

    survey.run_each(
        Task(tile.name, partial(_box_and_size, tile, survey.options), partial(take, tile))
        for tile in tiles
    )
    return boxes


def _crs_of(tile: Tile, options: ReadOptions) -> "CRS | None":
    return next((chunk.crs for chunk in read_chunks(tile.path, options, tile.name)), None)


def _box_and_size(tile: Tile, options: ReadOptions) -> tuple[Floats, int]:
    boxes, size = [], 0
    for chunk in read_chunks(tile.path, options, tile.name):
        boxes.append(box_of_chunk(chunk))
        size += len(chunk.xy)
    return box_of_boxes(boxes), size


def _header_boxes(tiles: list[Tile]) -> dict[int, Floats]:
    return {tile.number: box for tile in tiles if (box := _header_box(tile)) is not None}


def _header_box(tile: Tile) -> Floats | None:
    """None unless the file is LAS with usable bounds. What is wrong, the reader will say."""
    try:
        with tile.path.open("rb") as file:
            if file.read(4) != b"LASF":
                return None
            import laspy

            file.seek(0)
            header = laspy.LasHeader.read_from(file)
    except Exception:
        return None
    low, high = header.mins[:2], header.maxs[:2]
    is_usable = header.point_count and (low <= high).all() and np.abs([low, high]).max() < 1e100
    return np.concatenate([low, high]) if is_usable else None


def _count_and_keep(tile: Tile, options: ReadOptions) -> tuple[int, Floats]:
    xy = read_tile(tile, options).xy
    return len(xy), xy


def _gap_of(*parts: Floats) -> float:
    return choose_gap(np.concatenate(parts))
