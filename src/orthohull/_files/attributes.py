"""The attribute columns of many chunks, joined into one array each."""

from collections.abc import Sequence
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from orthohull._files.chunks import Chunk

# No leading zero or plus, and few enough digits to fit: such a number prints as it was written.
_INTEGER = r"^(0|-?[1-9]\d{0,17})$"
_FRACTION = r"^(-?(0|[1-9]\d{0,14})([.,]\d*)?([eE][+-]?\d+)?)?$"
# A decimal comma cannot be told from the comma of 1,234.
_THOUSANDS = r"^-?[1-9]\d{0,2},\d{3}$"


def join_attributes(chunks: Sequence[Chunk], key: str | None) -> dict[str, NDArray[Any]]:
    """Columns that some files lack have gaps there. A key keeps its spelling."""
    joined = {}
    for name in dict.fromkeys(name for chunk in chunks for name in chunk.attributes):
        column = _join([chunk.attributes.get(name, pa.nulls(len(chunk.xy))) for chunk in chunks])
        if any(chunk.untyped for chunk in chunks if name in chunk.attributes):
            column = _typed(column, as_written=name == key)
        joined[name] = column.to_numpy(zero_copy_only=False)
    return joined


def _join(pieces: list[Any]) -> Any:
    pieces = [p.dictionary_decode() if pa.types.is_dictionary(p.type) else p for p in pieces]
    try:
        tables = [pa.table({"column": piece}) for piece in pieces]
        return pa.concat_tables(tables, promote_options="permissive")["column"]
    except (pa.ArrowInvalid, pa.ArrowTypeError):
        return pa.chunked_array([piece.cast(pa.string()) for piece in pieces])


def _typed(cells: Any, as_written: bool) -> Any:
    """Cells of text as numbers if they all are, so that 007 stays text."""

    def share(test: Any, pattern: str) -> bool:
        return bool(test(pc.match_substring_regex(cells, pattern)).as_py())

    if share(pc.all, _INTEGER):
        return cells.cast(pa.int64())
    if as_written or not share(pc.all, _FRACTION) or not share(pc.any, r"\d"):
        return cells
    with_comma = cells.filter(pc.match_substring(cells, ","))
    if len(with_comma) and (
        share(pc.any, r"\.") or pc.all(pc.match_substring_regex(with_comma, _THOUSANDS)).as_py()
    ):
        return cells
    filled = pc.if_else(pc.equal(cells, ""), None, cells)
    return pc.replace_substring(filled, ",", ".").cast(pa.float64())
