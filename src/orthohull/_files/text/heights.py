"""A text file's column of heights, whose numbers may group thousands as x and y may."""

from collections.abc import Sequence
from dataclasses import replace

import pyarrow as pa

from orthohull._files.chunks import Chunk
from orthohull._files.options import Z_COLUMN, ReadOptions
from orthohull._files.text.layout import Layout
from orthohull._files.text.numbers import Spelling, evident_mark
from orthohull._files.text.row import Row

_COMMA_NOTE = "took the commas in the heights for decimal marks; --decimal '.' says otherwise"


def mark_of_heights(
    data: Sequence[Row], layout: Layout, options: ReadOptions
) -> tuple[str | None, tuple[str, ...]]:
    """Their decimal mark, by their own cells or else by the others, and notes."""
    if Z_COLUMN not in layout.attributes:
        return None, ()
    own = [row.cell(layout.attributes[Z_COLUMN]) for row in data]
    others = (cell for row in data for cell in row.cells)
    mark = options.decimal or evident_mark(own) or evident_mark(others)
    is_guess = mark is None and any("," in cell and Spelling(",").parse(cell) for cell in own)
    return mark, (_COMMA_NOTE,) * is_guess


def with_plain_heights(chunk: Chunk, mark: str | None) -> Chunk:
    """Spell them so that whichever mark is left is the decimal one."""
    if mark is None:
        return chunk
    import pyarrow.compute as pc

    cells, spelling = chunk.attributes[Z_COLUMN], Spelling(mark, grouped=True)
    is_odd = pc.match_substring_regex(cells, rf"[^-0-9{mark}]")
    if not pc.any(is_odd).as_py():
        return chunk
    odd = cells.filter(is_odd).to_pylist()
    plain = [cell if (z := spelling.parse(cell)) is None else repr(z) for cell in odd]
    cells = pc.replace_with_mask(cells, is_odd, pa.array(plain, pa.string()))
    return replace(chunk, attributes=chunk.attributes | {Z_COLUMN: cells})
