"""The attribute columns of many chunks, joined into one array each."""

import datetime
from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from orthohull._files.chunks import Chunk
from orthohull._files.encodings import decode
from orthohull._files.tables import flat_cells

# No leading zero or plus, and few enough digits to fit: such a number prints as it was written.
_INTEGER = r"^(0|-?[1-9]\d{0,17})$"
_FRACTION = r"^(-?(0|[1-9]\d{0,14})([.,]\d*)?([eE][+-]?\d+)?)?$"
# In 1,234 and 1.234 the mark may be a decimal one or may group thousands.
_THOUSANDS = r"^-?[1-9]\d{0,2}[.,]\d{3}$"
_WITHOUT_VIEWS = {pa.string_view(): pa.large_string(), pa.binary_view(): pa.large_binary()}


def join_attributes(
    chunks: Sequence[Chunk], key: str | None, keeps_types: bool = False
) -> dict[str, NDArray[np.generic]]:
    """Columns that some files lack have gaps there. A key keeps its spelling.

    With `keeps_types`, what NumPy cannot hold stays objects: integers beside gaps, also inside
    lists and records, and times in a zone.
    """
    joined, decimals = {}, {chunk.decimal for chunk in chunks}
    for name in dict.fromkeys(name for chunk in chunks for name in chunk.attributes):
        pieces = [chunk.attributes.get(name, pa.nulls(len(chunk.xy))) for chunk in chunks]
        column = _join(pieces)
        if any(name in chunk.untyped for chunk in chunks):
            column = _typed(column, decimals, as_written=name == key)
        is_zoned = pa.types.is_timestamp(column.type) and all(
            pa.types.is_null(piece.type) or getattr(piece.type, "tz", None) for piece in pieces
        )
        has_gaps = pa.types.is_integer(column.type) and column.null_count
        if keeps_types and is_zoned:
            times = column.cast(pa.timestamp("us"), safe=False).to_pylist()
            joined[name] = np.array([t and t.replace(tzinfo=datetime.UTC) for t in times], object)
        elif keeps_types and (has_gaps or pa.types.is_nested(column.type)):
            joined[name] = np.fromiter(column.to_pylist(), object, len(column))
        else:
            joined[name] = _as_numpy(column)
    return joined


def text_array(cells: Sequence[object]) -> pa.Array:
    return pa.array(cells, pa.string())


def mended(column: pa.Array) -> pa.Array:
    """In a type that all of Arrow's functions take, and with its text in UTF-8.

    Libraries pass on other text as it is, and fail on it later.
    """
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if column.type in _WITHOUT_VIEWS:
        column = column.cast(_WITHOUT_VIEWS[column.type])
    if column.type not in (pa.string(), pa.large_string()):
        return column
    try:
        column.validate(full=True)
    except pa.ArrowInvalid:
        cells = column.cast(pa.large_binary()).to_pylist()
        return text_array([None if cell is None else decode(cell) for cell in cells])
    return column


def _as_numpy(column: pa.ChunkedArray) -> NDArray[np.generic]:
    """Beside a gap, integers become floats, unless that would round them."""
    if pa.types.is_integer(column.type) and 0 < column.null_count < len(column):
        extremes = pc.min_max(column).as_py().values()
        if max(map(abs, extremes)) > 2**53:
            return np.array(column.to_pylist(), dtype=object)
    return np.asarray(column.to_numpy(zero_copy_only=False))


def _join(pieces: list[pa.Array]) -> pa.ChunkedArray:
    if any(pa.types.is_timestamp(piece.type) for piece in pieces):
        pieces = [*map(_as_utc, pieces)]
    try:
        tables = [pa.table({"column": piece}) for piece in pieces]
        return pa.concat_tables(tables, promote_options="permissive")["column"]
    except pa.ArrowException:
        return pa.chunked_array([*map(_as_text, pieces)])


def _as_text(cells: pa.Array) -> pa.Array:
    try:
        return cells.cast(pa.string())
    except pa.ArrowException:  # Lists, records, or bytes that are no text.
        return text_array(flat_cells(cells.to_numpy(zero_copy_only=False)))


def _as_utc(times: pa.Array) -> pa.Array:
    """Arrow joins timestamps of any units, but not of two zones, nor with dates."""
    if pa.types.is_timestamp(times.type):
        return times.cast(pa.timestamp(times.type.unit))
    return times.cast(pa.timestamp("s")) if pa.types.is_date(times.type) else times


def _typed(cells: pa.ChunkedArray, decimals: set[str], as_written: bool) -> pa.ChunkedArray:
    """Cells of text as numbers if they all are beyond doubt, so that 007 stays text.

    `decimals` are the decimal marks of the files' coordinates.
    """

    def share(test: Callable[[pa.ChunkedArray], pa.Scalar], pattern: str) -> bool:
        return bool(test(pc.match_substring_regex(cells, pattern)).as_py())

    if share(pc.all, _INTEGER):
        return cells.cast(pa.int64())
    if as_written or not share(pc.all, _FRACTION) or not share(pc.any, r"\d"):
        return cells
    marks = {mark for mark in ".," if share(pc.any, f"[{mark}]")}
    if len(marks) > 1:
        return cells
    if marks and marks != decimals:
        marked = cells.filter(pc.match_substring_regex(cells, "[.,]"))
        if pc.all(pc.match_substring_regex(marked, _THOUSANDS)).as_py():
            return cells
    filled = pc.if_else(pc.equal(cells, ""), None, cells)
    return pc.replace_substring(filled, ",", ".").cast(pa.float64())
