"""FlatGeobuf, through GDAL."""

import mmap
from collections.abc import Iterator
from pathlib import Path

from orthohull._errors import InputError
from orthohull._files.chunks import Chunk
from orthohull._files.gdal.reading import read_layer
from orthohull._files.gdal.writing import check_layer_name, write_from_memory
from orthohull._files.opening import plain_file
from orthohull._files.options import ReadOptions
from orthohull._files.shapes.sampling import chunks_of_shapes
from orthohull._files.tables import Layer

_MAGIC_BYTES = 8


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    with plain_file(path, ".fgb") as plain:
        found = read_layer(plain, options)
    found.check_count()
    _check_no_more_follow(path, len(found.rows.shapes))
    yield from chunks_of_shapes(found.rows, options)


def write(path: Path, layer: Layer) -> None:
    # An index would reorder the rows, and cannot hold those with an empty geometry.
    write_from_memory(path, layer, "FlatGeobuf", SPATIAL_INDEX="NO")


def check_output(path: Path) -> None:
    check_layer_name(path, "FlatGeobuf")


def _check_no_more_follow(path: Path, n_read: int) -> None:
    """GDAL stops at the header's count. Without an index, each record just follows the last."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        position, n_features = _MAGIC_BYTES, -1  # The first record is the header.
        while size := int.from_bytes(data[position : position + 4], "little"):
            position, n_features = position + 4 + size, n_features + 1
        if position == len(data) and n_features > n_read:
            raise InputError(f"the header counts {n_read:,} features, but {n_features:,} follow it")
