"""What readers yield, and the checks that they share."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from orthohull._errors import InputError
from orthohull._files.options import ReadOptions
from orthohull._inputs.columns import Axes
from orthohull._types import Bools, Floats, Ints, Shapes

if TYPE_CHECKING:
    import pyarrow as pa
    from pyproj import CRS

    from orthohull._files.rasters.image import Image
    from orthohull._inputs.features import Features

CHUNK_ROWS = 1 << 19
# A table of points has no more without names. An image has.
MOST_UNNAMED_COLUMNS = 16
NO_PIXELS = "no pixel counts: each is 0, is no-data, or is left out by --class or --threshold"
SKIP_HINT = "--skip-invalid skips such rows"
# Of LAS. Water counts as ground.
GROUND_CLASSES, NOISE_CLASSES = (2, 9), (7, 18)


class Returns(NamedTuple):
    """What LAS knows of each point: its class, and whether its pulse ended there."""

    codes: NDArray[np.uint8]
    is_last: Bools


@dataclass(frozen=True, eq=False)
class Chunk:
    """The points of `n_rows` consecutive rows of a file. Their coordinates are finite."""

    xy: Floats
    n_rows: int
    attributes: "dict[str, pa.Array]" = field(default_factory=dict)
    crs: "CRS | None" = None
    # Each point's row in the chunk, unless points and rows correspond one to one.
    rows: Ints | None = None
    # How much of the file has been read, from 0 to 1.
    progress: float = 1.0
    n_skipped: int = 0
    n_withheld: int = 0
    # How many samples of edges this chunk announces, for itself and the next ones.
    n_samples: float = 0
    # What the reader assumed, for the user to check.
    notes: tuple[str, ...] = ()
    # The LAS classes met, whether selected or not.
    classes: frozenset[int] = frozenset()
    # The attributes that are cells of text, whose types are not known yet.
    untyped: frozenset[str] = frozenset()
    # The decimal mark of the coordinates in the same rows.
    decimal: str = "."
    # Each point's height, from LAS or from 3-D geometry.
    z: Floats | None = None
    # Of LAS: the ground and water that was not selected, and the bounds of all the points.
    ground: Floats | None = None
    box: Floats | None = None
    # Of LAS, for `ReadOptions.pick`. The unit of z is in metres, if the file states it by itself.
    returns: Returns | None = None
    z_unit: float | None = None
    # From `pick`, whose `ground` has heights as a third column: the points that have something
    # high above them, and what it has to report of the file.
    is_overhung: Bools | None = None
    findings: object = None
    # The geometry of each row, in place of points. The attributes are then those of the rows.
    shapes: Shapes | None = None
    # With `keeps_shapes`, of a chunk that has more than points. `xy` has one vertex of each.
    features: "Features | None" = None
    # With `keeps_shapes`, the raster that those are the rows of.
    image: "Image | None" = None

    def row_numbers(self, first_row: int) -> Ints:
        """Each point's row, if the chunk starts at `first_row`."""
        return first_row + (np.arange(len(self.xy)) if self.rows is None else self.rows)

    def select(self, positions: Ints) -> "Chunk":
        return replace(
            self,
            xy=self.xy[positions],
            features=None if self.features is None else self.features.take(positions),
            z=None if self.z is None else self.z[positions],
            attributes={name: column.take(positions) for name, column in self.attributes.items()},
            rows=positions if self.rows is None else self.rows[positions],
        )


def axes_notes(axes: Axes, names: list[str]) -> tuple[str, ...]:
    if axes.passed_over is None:
        return ()
    x, y = axes.passed_over
    return (
        f"took {names[axes.x]!r} and {names[axes.y]!r} as x and y; "
        f"for the other pair, give --x {x!r} --y {y!r}",
    )


def without_invalid(chunk: Chunk, options: ReadOptions, first_row: int) -> Chunk:
    """Refuse or skip points that are not finite or lack their key. Rows are named from 0."""
    faults = key_faults(chunk.attributes, options)
    if not np.isfinite(chunk.xy).all():
        x, y = chunk.xy.T
        faults["x or y is missing, NaN or infinite"] = ~(np.isfinite(x) & np.isfinite(y))
    if not faults:
        return chunk
    valid = valid_rows(faults, options, chunk.row_numbers(first_row))
    return replace(chunk.select(np.flatnonzero(valid)), n_skipped=int((~valid).sum()))


def key_faults(attributes: "dict[str, pa.Array]", options: ReadOptions) -> dict[str, Bools]:
    if options.key is None:
        return {}
    import pyarrow as pa
    import pyarrow.compute as pc

    keys = attributes[options.key]
    if pa.types.is_nested(keys.type):
        raise InputError(f"the column {options.key!r} holds lists or records, which are not keys")
    missing = pc.is_null(keys, nan_is_null=True)
    if pa.types.is_string(keys.type) or pa.types.is_large_string(keys.type):
        missing = pc.or_kleene(missing, pc.equal(pc.binary_length(keys), 0))
    rows = missing.to_numpy(zero_copy_only=False)
    return {f"the key {options.key!r} is missing": rows} if rows.any() else {}


def valid_rows(
    faults: dict[str, Bools], options: ReadOptions, rows: Ints, are_lines: bool = False
) -> Bools:
    """Which rows have no fault. Unless the user skips them, the first with one is an error."""
    invalid: Bools = np.logical_or.reduce(list(faults.values()))
    if invalid.any() and not options.skip_invalid:
        first = int(np.argmax(invalid))
        cause = next(cause for cause, where in faults.items() if where[first])
        place = f"line {rows[first]}" if are_lines else f"row {rows[first]} (counting from 0)"
        raise InputError(f"{place}: {cause}; {SKIP_HINT}")
    return ~invalid
