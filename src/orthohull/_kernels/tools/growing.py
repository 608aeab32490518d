"""A table whose length is not known in advance."""

import numpy as np

from orthohull._kernels.tools.compiling import helper, inline
from orthohull._types import Floats


@inline
def _copy(source: Floats, target: Floats) -> None:
    for row in range(len(source)):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@helper
def append_rows(table: Floats, filled: int, rows: Floats) -> tuple[Floats, int]:
    """Put rows after the `filled` ones. Returns the table, or a larger one, and the new count."""
    if filled + len(rows) > len(table):
        larger = np.empty((2 * (filled + len(rows)), table.shape[1]), np.float64)
        _copy(table[:filled], larger)
        table = larger
    _copy(rows, table[filled:])
    return table, filled + len(rows)
