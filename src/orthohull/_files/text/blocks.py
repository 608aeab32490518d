"""A text file as blocks of whole rows, and Arrow's fast parse of the blocks that are clean."""

import codecs
import gzip
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.csv

from orthohull._errors import InputError
from orthohull._files.chunks import Chunk
from orthohull._files.encodings import encoding_to_convert
from orthohull._files.opening import is_gzip
from orthohull._files.options import ReadOptions
from orthohull._files.text.delimiters import MAX_LINE_BYTES, PADDING, SPACES
from orthohull._files.text.layout import Layout
from orthohull._types import Floats

BLOCK_BYTES = 1 << 22


class Block(NamedTuple):
    data: bytes
    progress: float
    is_last: bool


def read_blocks(path: Path, encoding: str | None) -> Iterator[Block]:
    """Blocks that end with a row, in an encoding that has ASCII's digits and delimiters."""
    pieces = _pieces(path, encoding)
    data, progress = next(pieces, (b"", 1.0))
    data = data.removeprefix(codecs.BOM_UTF8)
    for following, further in pieces:
        # Blank lines at the end stay with the last row, which is checked for being a footer.
        end = _end_of_rows(data) if not following.isspace() else 0
        # A long row stays with the rows before it, so that the first block has more than a header.
        if 2 * end < len(data):
            end = 0
        else:
            yield Block(data[:end], progress, is_last=False)
        data, progress = data[end:] + following, further
        if len(data) > MAX_LINE_BYTES and max(map(len, data.splitlines())) > MAX_LINE_BYTES:
            raise InputError(
                f"a line is longer than {MAX_LINE_BYTES >> 20} MiB, which is the limit; "
                "each point needs a row of its own"
            )
    yield Block(data, 1.0, is_last=True)


def count_lines(data: bytes) -> int:
    returns = data.count(b"\r") - data.count(b"\r\n") if b"\r" in data else 0
    return data.count(b"\n") + returns


def parse_clean(data: bytes, delimiter: str, layout: Layout, options: ReadOptions) -> Chunk | None:
    """Parse a block at Arrow's speed, or return None if any row needs a closer look."""
    quoted = b'"' in data
    if quoted and (delimiter == SPACES or f'{delimiter} "'.encode() in data):
        return None
    if layout.has_hemispheres or layout.marks.may_be_in(data):
        return None
    if delimiter == SPACES:
        data = _single_spaced(data)
    x, y = str(layout.axes.x), str(layout.axes.y)
    texts = {name: str(position) for name, position in layout.attributes.items()}
    if {x, y} & set(texts.values()):
        return None
    types = {x: pa.float64(), y: pa.float64()} | dict.fromkeys(texts.values(), pa.string())
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(
                column_names=[str(position) for position in range(len(layout.names))],
                use_threads=False,
                block_size=len(data) + 1,
            ),
            pyarrow.csv.ParseOptions(delimiter=delimiter, newlines_in_values=quoted),
            pyarrow.csv.ConvertOptions(
                column_types=types,
                include_columns=list(types),
                null_values=[],
                decimal_point=layout.spelling.decimal,
            ),
        )
    except pa.ArrowInvalid:
        return None
    if quoted and table.num_rows != count_lines(data.strip()) + 1:
        return None
    xy = np.column_stack([_floats(table[x]), _floats(table[y])])
    attributes = {name: _trimmed(table[column]) for name, column in texts.items()}
    if not np.isfinite(xy).all() or (options.key and _has_blanks(attributes[options.key])):
        return None
    return Chunk(xy, len(xy), attributes, untyped=frozenset(attributes))


def _floats(column: pa.ChunkedArray) -> Floats:
    """View a float64 column without nulls. Arrow's own `to_numpy` would import pandas."""
    array = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    return np.asarray(np.from_dlpack(array), dtype=np.float64)


def _pieces(path: Path, encoding: str | None) -> Iterator[tuple[bytes, float]]:
    size = path.stat().st_size
    with path.open("rb") as raw:
        file = gzip.GzipFile(fileobj=raw) if is_gzip(path) else raw
        data = file.read(BLOCK_BYTES)
        encoding = encoding_to_convert(data[:4096], encoding)
        decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
        try:
            while data:
                yield decoder.decode(data).encode() if decoder else data, raw.tell() / size
                data = file.read(BLOCK_BYTES)
            if decoder:
                decoder.decode(b"", final=True)
        except UnicodeError as error:
            raise InputError(f"the text is truncated, or is not {encoding}: {error}") from error


def _end_of_rows(data: bytes) -> int:
    """Where the last whole row ends: at a line end, outside quotes if that can be told."""
    # A final CR may be the first half of a CRLF.
    last = max(data.rfind(b"\n"), data.rfind(b"\r", max(data.rfind(b"\n"), 0), -1)) + 1
    if b'"' not in data:
        return last
    end, quotes = last, data.count(b'"', 0, last)
    while quotes % 2:
        quote = data.rfind(b'"', 0, end)
        start = max(data.rfind(b"\n", 0, quote), data.rfind(b"\r", 0, quote)) + 1
        end, quotes = start, quotes - data.count(b'"', start, end)
    # No cell is as long as a block, so that quote was a stray one.
    return end or last


def _single_spaced(data: bytes) -> bytes:
    data = data.replace(b"\t", b" ").replace(b"\r", b"\n")
    while b"  " in data:
        data = data.replace(b"    ", b" ").replace(b"  ", b" ")
    return data.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip()


def _trimmed(column: pa.ChunkedArray) -> pa.Array:
    import pyarrow.compute as pc

    return pc.utf8_trim(column.combine_chunks(), PADDING)


def _has_blanks(cells: pa.Array) -> bool:
    import pyarrow.compute as pc

    return bool(pc.min(pc.binary_length(cells)).as_py() == 0)
