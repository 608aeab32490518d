"""A table whose length is not known in advance."""

import numpy as np
from numpy.typing import NDArray

from orthohull._compiled.marking import helper, inline
from orthohull._compiled.memory import Number, empty
from orthohull._types import Floats, Records


@inline
def _copy(source: Floats, target: Floats) -> None:
    for row in range(len(source)):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@helper
def with_room(table: Floats, filled: int, extra: int) -> Floats:
    """The table if `extra` rows fit after the `filled` ones, and else a larger copy."""
    if filled + extra <= len(table):
        return table
    larger = empty((max(filled + extra, 2 * len(table)), table.shape[1]), np.float64)
    _copy(table[:filled], larger)
    return larger


@helper
def append_rows(table: Floats, filled: int, rows: Floats) -> tuple[Floats, int]:
    """Put rows after the `filled` ones. Returns the table, or a larger one, and the new count."""
    table = with_room(table, filled, len(rows))
    _copy(rows, table[filled:])
    return table, filled + len(rows)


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
