"""What lazrs takes on trust in a LAZ file. A wrong size there can end the process."""

import struct
from pathlib import Path
from typing import TYPE_CHECKING

from orthohull._errors import InputError

if TYPE_CHECKING:
    from laspy import LasHeader

# The first compressor of LASzip, which has no chunks.
_POINTWISE = 1
_CHUNK_SIZE_AT = 12
_VARIABLE_SIZES = (0, 2**32 - 1)
# Each thread holds a whole chunk. The usual size is 50,000.
_MOST_POINTS_FOR_A_THREAD = 5_000_000


def prepare_laz(path: Path, header: "LasHeader") -> bool:
    """Check the chunks, and return whether threads can share them."""
    records = header.vlrs.get("LasZipVlr")
    if not records:
        raise InputError("the points are compressed, but LASzip's record of how is missing")
    data = bytearray(records[0].record_data)
    (chunk_size,) = struct.unpack_from("<I", data, _CHUNK_SIZE_AT)
    if int.from_bytes(data[:2], "little") == _POINTWISE:
        # lazrs reads it if told that all is one chunk.
        struct.pack_into("<I", data, _CHUNK_SIZE_AT, header.point_count + 1)
        records[0].record_data = bytes(data)
        return False
    n_chunks = _count_chunks(path, header.offset_to_point_data)
    if n_chunks is None:
        return False
    if n_chunks > path.stat().st_size:
        raise InputError("the table of compressed chunks is damaged")
    if chunk_size in _VARIABLE_SIZES:
        return True
    # A writer may close with an empty chunk.
    if (n_chunks - 1) * chunk_size > header.point_count:
        raise InputError(f"the header counts {header.point_count:,} points, but the file has more")
    return bool(chunk_size <= _MOST_POINTS_FOR_A_THREAD)


def _count_chunks(path: Path, start: int) -> int | None:
    """The points start with the place of the table, or with -1 if the file ends with that."""
    size = path.stat().st_size
    with path.open("rb") as file:
        for at in (start, size - 8):
            file.seek(at)
            table = int.from_bytes(file.read(8), "little", signed=True)
            if table != -1:
                break
        if not start < table <= size - 8:
            return None
        file.seek(table + 4)
        return int.from_bytes(file.read(4), "little")
