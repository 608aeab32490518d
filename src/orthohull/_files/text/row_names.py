"""R's `write.table` starts each row with its name, and gives that column no name of its own."""

from collections.abc import Sequence

from orthohull._files.text.numbers import is_number
from orthohull._files.text.row import Row
from orthohull._inputs.columns import names_an_axis

ROW_NAMES = "row.names"


def with_row_names(rows: Sequence[Row]) -> Sequence[Row]:
    """Name that column, unless the name that is missing could as well be the last."""
    plain = [row for row in rows if not row.is_commented]
    if len(plain) < 2:
        return rows
    header, *data = plain
    labels, width = [row.cells[0] for row in data], len(header.cells) + 1
    if header.n_numbers or not header.cells[0] or any(len(row.cells) != width for row in data):
        return rows
    if len(set(labels)) < len(labels) or all(row.width < width for row in data):
        return rows
    # Without quotes, it takes a first column that cannot be the coordinate named above it.
    counts_up = len(labels) > 2 and labels == [str(n + 1) for n in range(len(labels))]
    axes = [i for i, name in enumerate(header.cells) if names_an_axis(name)]
    is_shifted = (counts_up and 0 in axes) or any(
        not any(is_number(row.cell(i)) for row in data) for i in axes
    )
    if not (is_shifted or all(row.starts_quoted for row in plain)):
        return rows
    named = header._replace(cells=[ROW_NAMES, *header.cells])
    return [named if row is header else row for row in rows]
