"""What must be known before the first tile is outlined: where each lies, the CRS and the gap."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from orthohull._files.options import ReadOptions
from orthohull._files.sources import read_chunks
from orthohull._outline.cluster import choose_gap
from orthohull._survey.boxes import box_of_boxes
from orthohull._survey.contents import Tile, box_of_chunk, read_tile
from orthohull._survey.workers import TiledSurvey
from orthohull._types import Floats, Ints

if TYPE_CHECKING:
    from pyproj import CRS

_HEADERS_PER_TASK = 500
# Files that lie this deep on each other, on average, are no tiles: all would be border.
_MOST_LAYERS = 4
# The gap is chosen from whole tiles, until they hold this many points or are this many.
_POINTS_FOR_GAP, _TILES_FOR_GAP = 1 << 20, 256
_GOLDEN_RATIO = (5**0.5 - 1) / 2


def find_crs(survey: TiledSurvey) -> "CRS | None":
    """That of the first file."""
    first = survey.tiles()[0]
    return survey.run_each([(first.name, partial(_crs_of, first, survey.options))])[0]


def find_boxes(survey: TiledSurvey, trust_headers: bool) -> Floats:
    """Each file's box, from its LAS header or else by reading it through."""
    tiles = survey.tiles()
    claimed: list[Floats | None] = [None] * len(tiles)
    if trust_headers:
        starts = range(0, len(tiles), _HEADERS_PER_TASK)
        batches = (tiles[start : start + _HEADERS_PER_TASK] for start in starts)
        found = survey.run_each((batch[0].name, partial(_header_boxes, batch)) for batch in batches)
        claimed = [box for boxes in found for box in boxes]
    unknown = [tile for tile in tiles if claimed[tile.number] is None]
    read = survey.run_each((tile.name, partial(_box_of, tile, survey.options)) for tile in unknown)
    for tile, box in zip(unknown, read, strict=True):
        claimed[tile.number] = box
    boxes = np.array(claimed, np.float64)
    is_doubtful = len(unknown) < len(tiles) and are_piled(boxes)
    return find_boxes(survey, trust_headers=False) if is_doubtful else boxes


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
    tiles = survey.tiles()
    spread = order[np.argsort((0.5 + np.arange(len(order)) * _GOLDEN_RATIO) % 1)]
    for start in range(0, len(spread), _TILES_FOR_GAP):
        sample = [tiles[number] for number in spread[start : start + _TILES_FOR_GAP]]
        (gap,) = survey.run_each([(sample[0].name, partial(_gap_of, sample, survey.options))])
        if gap:
            return gap
    return 0.0


def _crs_of(tile: Tile, options: ReadOptions) -> "CRS | None":
    return next((chunk.crs for chunk in read_chunks(tile.path, options, tile.name)), None)


def _box_of(tile: Tile, options: ReadOptions) -> Floats:
    return box_of_boxes([*map(box_of_chunk, read_chunks(tile.path, options, tile.name))])


def _header_boxes(tiles: list[Tile]) -> list[Floats | None]:
    return [_header_box(tile) for tile in tiles]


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


def _gap_of(tiles: list[Tile], options: ReadOptions) -> float:
    parts: list[Floats] = []
    for tile in tiles:
        parts.append(read_tile(tile, options).xy)
        if sum(map(len, parts)) >= _POINTS_FOR_GAP:
            break
    return choose_gap(np.concatenate(parts))
