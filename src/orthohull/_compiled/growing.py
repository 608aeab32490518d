"""A table whose length is not known in advance."""

from numpy.typing import NDArray

from orthohull._compiled.marking import helper
from orthohull._compiled.memory import Number, empty
from orthohull._types import Records


@helper
def with_room_for(table: NDArray[Number], filled: int, extra: int) -> NDArray[Number]:
    """The table if `extra` rows fit after the `filled` ones, and else a larger copy."""
    if filled + extra <= len(table):
        return table
    larger = empty(max(filled + extra, 2 * len(table)), table.dtype)
    for row in range(filled):
        larger[row] = table[row]
    return larger


@helper
def append_records(table: Records, filled: int, rows: Records) -> Records:
    """The table, or a larger copy, with more rows after the `filled` ones."""
    table = with_room_for(table, filled, len(rows))
    for row in range(len(rows)):
        table[filled + row] = rows[row]
    return table
