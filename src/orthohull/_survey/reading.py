"""Read: the one place where points, shapes and rasters enter, and where it is settled which."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np
import shapely

from orthohull._errors import InputError
from orthohull._files.chunks import Chunk
from orthohull._files.in_memory import Source
from orthohull._files.options import Z_COLUMN, ReadOptions
from orthohull._files.passes import OpenFile, Reading
from orthohull._files.reading import cloud_of
from orthohull._files.sources import read_chunks
from orthohull._files.streaming import ROWS_PER_FILE, sieve_files
from orthohull._files.tally import Receipt, receipt_of
from orthohull._inputs.point_cloud import PointCloud
from orthohull._points.sieving import check_usable
from orthohull._points.stages import SievedPoints, as_sieved
from orthohull._sets.boxes import box_around, box_of_boxes
from orthohull._sets.grouping import Grouping
from orthohull._sets.points import PointMembers
from orthohull._sets.shapes import ShapeMembers
from orthohull._types import Bools, Floats

# Beside shapes, each point becomes a geometry, which takes some hundred bytes.
MOST_POINTS_AMONG_SHAPES = 2_000_000
_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"


class File(NamedTuple):
    """One of a survey's files, as a worker is told of it."""

    number: int
    name: str
    path: Source


class Scan(NamedTuple):
    """The points of some files, and what else their scanner saw."""

    # Until the files' lengths are known, each has ROWS_PER_FILE row numbers to itself.
    points: PointMembers
    ground: Floats
    # For each file: the box around its points of every class, or NaN, and whether some are ground.
    boxes: Floats
    has_ground: Bools


class TileScan(NamedTuple):
    scan: Scan
    receipts: list[Receipt]


def files_of(reading: Reading) -> list[File]:
    return list(map(File, range(len(reading.names)), reading.names, reading.paths))


def read_whole(
    reading: Reading, grouping: Grouping, lines: Floats | None
) -> Scan | ShapeMembers | SievedPoints:
    """All the files as one tile. With `lines`, one set of points is sieved as it is read."""
    if grouping.is_split:
        lines = None
    found = _read(reading, lines)
    chunks = [] if isinstance(found, SievedPoints) else [c for file in found for c in file]
    if shapes := [chunk for chunk in chunks if has_shapes(chunk)]:
        n_others = reading.tally.n_points - sum(receipt_of(chunk).n_points for chunk in shapes)
        if _stay_shapes(shapes, n_others, grouping):
            is_all = sum(chunk.n_rows for chunk in chunks) == sum(reading.tally.n_rows)
            members = _shapes_of(chunks if is_all else reading.read_all(), reading, grouping)
            if lines is None or len(members.rows):
                return members
            # An empty mask, as one set, is the empty set.
            return as_sieved(PointCloud(np.empty((0, 2)), {}, members.crs), lines)
        del found, chunks, shapes
        reading.options = replace(reading.options, keeps_shapes=False)
        found = _read(reading, lines)
        if n_others > MOST_POINTS_AMONG_SHAPES:
            reading.notes.append(
                f"beside over {MOST_POINTS_AMONG_SHAPES:,} points, lines and polygons were sampled"
            )
    if grouping.each:
        raise InputError("--each takes lines, polygons or a raster; points need --by or --cluster")
    return found if isinstance(found, SievedPoints) else _points_of(found, reading)


def read_tile(file: File, options: ReadOptions) -> TileScan:
    """One file of plain points."""
    chunks = list(read_chunks(file.path, options, file.name))
    return TileScan(_scan_of([file], [chunks]), [*map(receipt_of, chunks)])


def has_shapes(chunk: Chunk) -> bool:
    return chunk.features is not None or chunk.image is not None


def box_of_chunk(chunk: Chunk) -> Floats:
    return box_around(chunk.xy) if chunk.box is None else chunk.box


def _stay_shapes(chunks: list[Chunk], n_other_points: int, grouping: Grouping) -> bool:
    """Whether geometries are taken as they are. If not, they are sampled."""
    if grouping.each:
        return True
    if n_other_points > MOST_POINTS_AMONG_SHAPES:
        return False
    dimensions = {0} if n_other_points else set()
    for features in filter(None, (chunk.features for chunk in chunks)):
        dimensions.update(np.unique(shapely.get_dimensions(features.shapes)).tolist())
    # Parcels divide areas, and only among areas is touching the gap to choose.
    if grouping.within is not None or grouping.gap == "auto":
        return dimensions <= {2}
    return dimensions != {0}


def _read(reading: Reading, lines: Floats | None) -> list[list[Chunk]] | SievedPoints:
    """The chunks of each file. If the sieve meets shapes, it leaves just their chunks."""
    if lines is None:
        return reading.fold(_chunks_of_file, _concatenate)
    found = sieve_files(reading, lines)
    return found if isinstance(found, SievedPoints) else [found]


def _chunks_of_file(file: OpenFile) -> list[list[Chunk]]:
    return [list(file.chunks)]


def _concatenate(lists: Iterable[list[list[Chunk]]]) -> list[list[Chunk]]:
    return [file for files in lists for file in files]


def _shapes_of(chunks: list[Chunk], reading: Reading, grouping: Grouping) -> ShapeMembers:
    features = cloud_of(chunks, reading)._features
    assert features is not None
    first_rows = accumulate((chunk.n_rows for chunk in chunks), initial=0)
    rows = np.concatenate([*map(Chunk.row_numbers, chunks, first_rows)])
    if len(rows) != len(features):  # Blobs that were joined across files are counted anew.
        rows = np.arange(len(features))
    return ShapeMembers(features, rows, grouping.each)


def _points_of(chunks: list[list[Chunk]], reading: Reading) -> Scan:
    scan, options, attributes = _scan_of(files_of(reading), chunks), reading.options, {}
    if options.key is not None:
        from orthohull._files.attributes import join_attributes

        attributes = join_attributes([chunk for file in chunks for chunk in file], options.key)
    points = replace(scan.points, crs=reading.tally.crs, planar=options.planar)
    return scan._replace(points=replace(points, attributes=attributes))


def _scan_of(files: Sequence[File], chunks: Sequence[list[Chunk]]) -> Scan:
    parts, ground, has_ground = [], [], np.zeros(len(files), bool)
    for position, (file, own) in enumerate(zip(files, chunks, strict=True)):
        first_rows = accumulate((chunk.n_rows for chunk in own), initial=0)
        for chunk, rows in zip(own, map(Chunk.row_numbers, own, first_rows), strict=True):
            try:
                check_usable(chunk.xy, rows)
            except InputError as error:
                raise InputError(f"{file.name}: {error}") from error
            rows += file.number * ROWS_PER_FILE
            z = heights_in(chunk)
            parts.append(PointMembers(chunk.xy, z, rows, is_overhung=chunk.is_overhung))
            if chunk.ground is not None and len(chunk.ground):
                ground.append(chunk.ground)
                has_ground[position] = True
    boxes = np.array([box_of_boxes([*map(box_of_chunk, own)]) for own in chunks])
    return Scan(PointMembers.joined(parts), joined_ground(ground), boxes, has_ground)


def joined_ground(parts: Sequence[Floats]) -> Floats:
    """Some have heights as a third column, but not those that are empty."""
    return np.concatenate([part for part in parts if len(part)] or [np.empty((0, 2))])


def heights_in(chunk: Chunk) -> Floats | None:
    """A cell that is no number is a missing height, and does not make its row invalid."""
    if chunk.z is not None or Z_COLUMN not in chunk.attributes:
        return chunk.z
    import pyarrow as pa
    import pyarrow.compute as pc

    cells = chunk.attributes[Z_COLUMN]
    if pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type):
        cells = pc.replace_substring(cells, ",", ".")
        cells = pc.if_else(pc.match_substring_regex(cells, _NUMBER), cells, None)
    try:
        return np.asarray(cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))
    except pa.ArrowException:  # Dates or lists.
        return None
