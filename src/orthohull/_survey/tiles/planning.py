"""Whether a survey can go tile by tile, and what must be known first: boxes, CRS and gap."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from orthohull._files.chunks import Chunk
from orthohull._files.in_memory import InMemory
from orthohull._files.options import ReadOptions
from orthohull._files.passes import Reading
from orthohull._files.sources import read_chunks
from orthohull._results.table import TABLE_BACKDROP_SIZE
from orthohull._runners.runner import Runner, Task
from orthohull._sets.boxes import box_of_boxes, grown, is_inside
from orthohull._sets.grouping import Grouping
from orthohull._survey.reading import File, box_of_chunk, files_of, has_shapes
from orthohull._survey.tiles.gap import find_gap
from orthohull._survey.tiles.lots import Depot
from orthohull._types import Floats, Ints

if TYPE_CHECKING:
    from pyproj import CRS

_HEADERS_PER_TASK = 500
# Files that lie this deep on each other, on average, are no tiles: all would be border.
_MOST_LAYERS = 4
# A header's bounds may be rounded by this share of the hairline.
_HEADER_SLACK = 0.05
# The extent matters within three of a set's own spacings, and a sparse set has wide ones.
_SIGHT_IN_HAIRLINES = 10


class Plan(NamedTuple):
    """What is the same for every task."""

    options: ReadOptions
    depot: Depot
    gap: float | None
    min_points: int
    # The widest space between tiles that is closed: the gap, or else the one that would be chosen.
    hairline: float
    # How many of each tile's points a picture shows.
    n_in_backdrop: int

    @property
    def linkage(self) -> float:
        """A point that is further than this from a tile's planned box links to none in it."""
        return (1 + 2 * _HEADER_SLACK) * self.hairline

    @property
    def margin(self) -> float:
        """A tile that is further than this from a set's box has no point or ground for it."""
        return self.linkage + self.depot.computation.reach()

    @property
    def sight(self) -> float:
        """A tile that is further than this from a set's box has no say in its extent."""
        return max(_SIGHT_IN_HAIRLINES * self.hairline, self.margin)

    def fits(self, found: Floats, planned: Floats) -> bool:
        """Whether a tile lies in its planned box. If that is to be an edge, it must fill it."""
        slack = _HEADER_SLACK * self.hairline
        if self.options.with_ground:
            return np.allclose(found, planned, rtol=0, atol=slack, equal_nan=True)
        is_within = is_inside(found.reshape(2, 2), grown(planned, slack)).all()
        return bool(is_within or np.isnan(found).all())


class Layout(NamedTuple):
    plan: Plan
    boxes: Floats
    order: Ints
    # That of the first file.
    crs: "CRS | None"
    # The tiles that are kept as they were read for the gap. Each goes once it is used.
    scanned: set[int]


class _HasShapesError(Exception):
    """A shape may reach anywhere, and blobs are joined across all the rasters."""


def lay_out(
    reading: Reading,
    runner: Runner,
    grouping: Grouping,
    depot: Depot,
    trust_headers: bool,
) -> Layout | None:
    """None if the files have to be one tile."""
    if not grouping.is_by_place or not runner.suits_tiles():
        return None
    tiles, options = files_of(reading), reading.options
    try:
        crs = runner.peek(tiles[0].name, partial(_crs_of, tiles[0], options))
        if crs is not None and crs.is_geographic and not options.planar:
            return None  # The plane depends on all the points.
        boxes = _find_boxes(reading, runner, trust_headers)
    except _HasShapesError:
        return None
    if are_piled(boxes) or np.isnan(boxes).all():
        return None
    order, hairline = reading_order(boxes, reading.names), grouping.gap
    scanned: set[int] = set()
    if not isinstance(hairline, float):
        hairline, scanned = find_gap(runner, [tiles[number] for number in order], options)
        hairline = max(hairline, depot.computation.least_gap())
    gap = None if grouping.gap is None else hairline
    n_in_backdrop = TABLE_BACKDROP_SIZE // len(tiles)
    plan = Plan(options, depot, gap, grouping.min_points or 1, hairline, n_in_backdrop)
    return Layout(plan, boxes, order, crs, scanned)


def _find_boxes(reading: Reading, runner: Runner, trust_headers: bool) -> Floats:
    """Each file's box, from its LAS header or else by reading it through."""
    tiles = files_of(reading)
    claimed = _claimed_boxes(runner, tiles) if trust_headers else {}
    unknown = [tile for tile in tiles if tile.number not in claimed]
    known = claimed | _true_boxes(reading, runner, unknown)
    boxes = np.array([known[tile.number] for tile in tiles], np.float64)
    return _find_boxes(reading, runner, False) if claimed and are_piled(boxes) else boxes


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


def _claimed_boxes(runner: Runner, tiles: list[File]) -> dict[int, Floats]:
    if len(tiles) <= _HEADERS_PER_TASK:
        return runner.peek(tiles[0].name, partial(_header_boxes, tiles))
    boxes: dict[int, Floats] = {}
    starts = range(0, len(tiles), _HEADERS_PER_TASK)
    runs = (tiles[start : start + _HEADERS_PER_TASK] for start in starts)
    runner.run_each(Task(run[0].name, partial(_header_boxes, run), boxes.update) for run in runs)
    return boxes


def _true_boxes(reading: Reading, runner: Runner, tiles: list[File]) -> dict[int, Floats]:
    boxes: dict[int, Floats] = {}
    n_points = 0

    def take(tile: File, found: tuple[Floats, int]) -> None:
        nonlocal n_points
        boxes[tile.number], size = found
        n_points += size
        reading.on_progress(len(boxes) / len(tiles), n_points)

    runner.run_each(
        Task(tile.name, partial(_box_and_size, tile, reading.options), partial(take, tile))
        for tile in tiles
    )
    return boxes


def _chunks_of_points(tile: File, options: ReadOptions) -> Iterator[Chunk]:
    for chunk in read_chunks(tile.path, options, tile.name):
        if has_shapes(chunk):
            raise _HasShapesError
        yield chunk


def _crs_of(tile: File, options: ReadOptions) -> "CRS | None":
    chunks = _chunks_of_points(tile, replace(options, pick=None, is_glance=True))
    return next((chunk.crs for chunk in chunks), None)


def _box_and_size(tile: File, options: ReadOptions) -> tuple[Floats, int]:
    boxes, size = [], 0
    for chunk in _chunks_of_points(tile, options):
        boxes.append(box_of_chunk(chunk))
        size += len(chunk.xy)
    return box_of_boxes(boxes), size


def _header_boxes(tiles: list[File]) -> dict[int, Floats]:
    return {tile.number: box for tile in tiles if (box := _header_box(tile)) is not None}


def _header_box(tile: File) -> Floats | None:
    """None unless the file is LAS with usable bounds. What is wrong, the reader will say."""
    if isinstance(tile.path, InMemory):
        return None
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
