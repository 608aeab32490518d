"""Points as columns of numbers, which is how arrays, scans and meshes hold them."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from orthohull._files.chunks import Chunk, axes_notes, without_invalid
from orthohull._files.declarations import FileCrs
from orthohull._files.options import ReadOptions
from orthohull._inputs.arrays import as_floats
from orthohull._inputs.columns import Axes
from orthohull._types import Floats

if TYPE_CHECKING:
    import pyarrow as pa


class Records(NamedTuple):
    """Consecutive rows of a file."""

    columns: Sequence[NDArray[Any]]
    progress: float


def chunks_of_records(
    parts: Iterable[Records], names: list[str], axes: Axes, crs: FileCrs, options: ReadOptions
) -> Iterator[Chunk]:
    wanted, done = options.attributes(names, (axes.x, axes.y)), 0
    notes = crs.notes + axes_notes(axes, names)
    for columns, progress in parts:
        xy = np.column_stack([as_floats(columns[i], "points") for i in (axes.x, axes.y)])
        attributes = {name: _arrow(columns[position]) for name, position in wanted.items()}
        chunk = Chunk(xy, len(xy), attributes, crs.crs, progress=progress, notes=notes)
        yield without_invalid(chunk, options, done)
        done += len(xy)


def numbers_in(lines: Sequence[bytes], width: int, may_have_more: bool) -> Floats:
    """A row for each line. One that is not `width` numbers is NaN, and so an invalid row."""
    with suppress(ValueError):
        numbers = np.loadtxt(lines, ndmin=2, usecols=range(width) if may_have_more else None)
        if numbers.shape == (len(lines), width):
            return numbers
    numbers = np.full((len(lines), width), np.nan)
    for row, line in enumerate(lines):
        cells = line.replace(b",", b".").split()  # Some programs write as their locale does.
        if len(cells) == width or (may_have_more and len(cells) > width):
            with suppress(ValueError):
                numbers[row] = [*map(float, cells[:width])]
    return numbers


def _arrow(column: NDArray[np.generic]) -> "pa.Array":
    import pyarrow as pa

    native = column.astype(column.dtype.newbyteorder("="))
    return pa.array(native if native.ndim == 1 else native.tolist())
