"""What is read of a file, or of several: points, heights, ground and bounds."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from orthohull._errors import InputError
from orthohull._files.chunks import Chunk
from orthohull._files.options import Z_COLUMN, ReadOptions
from orthohull._files.sources import read_chunks
from orthohull._files.tally import Receipt, receipt_of
from orthohull._points.sieving import check_usable
from orthohull._survey.boxes import box_around, box_of_boxes
from orthohull._types import Floats

_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"


class Tile(NamedTuple):
    """One of a survey's files, as a worker is told of it."""

    number: int
    name: str
    path: Path


class Contents(NamedTuple):
    xy: Floats
    # None if there are no heights, and NaN for a point that lacks one.
    z: Floats | None
    ground: Floats
    # Around the points of every class; NaN if there are none.
    box: Floats
    receipts: list[Receipt]


def read_tile(tile: Tile, options: ReadOptions) -> Contents:
    contents = contents_of(list(read_chunks(tile.path, options, tile.name)))
    try:
        check_usable(contents.xy)
    except InputError as error:
        raise InputError(f"{tile.name}: {error}") from error
    return contents


def contents_of(chunks: Sequence[Chunk]) -> Contents:
    nothing = np.empty((0, 2))
    return Contents(
        np.concatenate([nothing, *(chunk.xy for chunk in chunks)]),
        join_heights([_heights(chunk) for chunk in chunks], [len(chunk.xy) for chunk in chunks]),
        np.concatenate([nothing, *(chunk.ground for chunk in chunks if chunk.ground is not None)]),
        box_of_boxes([box_of_chunk(chunk) for chunk in chunks]),
        [receipt_of(chunk) for chunk in chunks],
    )


def box_of_chunk(chunk: Chunk) -> Floats:
    return box_around(chunk.xy) if chunk.box is None else chunk.box


def join_heights(parts: Sequence[Floats | None], sizes: Sequence[int]) -> Floats | None:
    if all(z is None for z in parts):
        return None
    return np.concatenate(
        [np.full(size, np.nan) if z is None else z for z, size in zip(parts, sizes, strict=True)]
    )


def _heights(chunk: Chunk) -> Floats | None:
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
