"""What readers yield, and the checks that they share."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from orthohull._errors import InputError
from orthohull._files.options import ReadOptions
from orthohull._inputs.columns import Axes
from orthohull._inputs.crs import LON_LAT, as_crs, crs_label, same_crs
from orthohull._types import Bools, Floats, Ints

if TYPE_CHECKING:
    from pyproj import CRS

CHUNK_ROWS = 1 << 19
SKIP_HINT = "--skip-invalid skips such rows"

# A geometry may become a thousand points, so few are sampled at a time.
_SHAPES_AT_ONCE = 500
_HOLLOW_NOTE = (
    "lines and polygons are sampled along their edges only, so an outline may be a thin frame: "
    "it expects points that fill a shape"
)
_NO_REPROJECTING = "--crs supplies a missing CRS and does not reproject"


@dataclass(frozen=True, eq=False)
class Chunk:
    """The points of `n_rows` consecutive rows of a file. Their coordinates are finite."""

    xy: Floats
    n_rows: int
    # An Arrow array for each attribute.
    attributes: dict[str, Any] = field(default_factory=dict)
    crs: "CRS | None" = None
    # Each point's row in the chunk, unless points and rows correspond one to one.
    rows: Ints | None = None
    # How much of the file has been read, from 0 to 1.
    progress: float = 1.0
    n_skipped: int = 0
    # What the reader assumed, for the user to check.
    notes: tuple[str, ...] = ()
    # The LAS classes met, whether selected or not.
    classes: frozenset[int] = frozenset()
    # Whether the attributes are cells of text, whose types are not known yet.
    untyped: bool = False
    # Each point's height, from LAS or from 3-D geometry.
    z: Floats | None = None
    # Of LAS: the ground and water that was not selected, and the bounds of all the points.
    ground: Floats | None = None
    box: Floats | None = None
    # The geometry of each row, in place of points. The attributes are then those of the rows.
    shapes: NDArray[np.object_] | None = None

    def row_numbers(self, first_row: int) -> Ints:
        """Each point's row, if the chunk starts at `first_row`."""
        return first_row + (np.arange(len(self.xy)) if self.rows is None else self.rows)

    def select(self, positions: Ints) -> "Chunk":
        return replace(
            self,
            xy=self.xy[positions],
            z=None if self.z is None else self.z[positions],
            attributes={name: column.take(positions) for name, column in self.attributes.items()},
            rows=positions if self.rows is None else self.rows[positions],
        )


def settle_crs(
    options: ReadOptions, declared: object = None, lon_lat: bool = False
) -> "CRS | None":
    """A file's CRS: the one that it declares, else the user's, else the one that it implies."""
    own, given = as_crs(declared), as_crs(options.crs)
    if own is not None and given is not None and not same_crs(own, given):
        raise InputError(
            f"the file is in {crs_label(own)}, but --crs says {crs_label(given)}; "
            f"{_NO_REPROJECTING}"
        )
    if lon_lat and not options.planar and given is not None and not given.is_geographic:
        raise InputError(
            f"the coordinates look like longitude and latitude, but --crs says {crs_label(given)}; "
            f"{_NO_REPROJECTING}. If the numbers are in that CRS, add --planar"
        )
    return own or given or as_crs(LON_LAT if lon_lat and not options.planar else None)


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
    faults = _key_faults(chunk.attributes, options)
    if not np.isfinite(chunk.xy).all():
        x, y = chunk.xy.T
        faults["x or y is missing, NaN or infinite"] = ~(np.isfinite(x) & np.isfinite(y))
    if not faults:
        return chunk
    valid = _valid(faults, options, chunk.row_numbers(first_row))
    return replace(chunk.select(np.flatnonzero(valid)), n_skipped=int((~valid).sum()))


def chunks_of_shapes(
    shapes: NDArray[Any], whole: Chunk, options: ReadOptions, first_row: int = 0
) -> Iterator[Chunk]:
    """Turn a geometry for each row into points. `whole` carries the rows' attributes and CRS."""
    import shapely

    from orthohull._inputs.edges import has_edges, sample_geometries

    faults = _key_faults(whole.attributes, options)
    faults["the geometry is missing, empty or damaged"] = shapely.get_num_coordinates(shapes) == 0
    xy, owners = shapely.get_coordinates(shapes, return_index=True)
    faults["a coordinate is NaN or infinite"] = (
        np.bincount(owners, ~np.isfinite(xy).all(axis=1), len(shapes)) > 0
    )
    valid = _valid(faults, options, first_row + np.arange(len(shapes)))

    if options.with_shapes:
        kept = np.flatnonzero(valid)
        cells = {name: column.take(kept) for name, column in whole.attributes.items()}
        n_skipped = len(shapes) - len(kept)
        yield replace(whole, shapes=shapes[kept], attributes=cells, rows=kept, n_skipped=n_skipped)
        return
    has_z = options.with_z and bool(shapely.has_z(shapes).any())
    if options.needs_filling and has_edges(shapes):
        whole = replace(whole, notes=(*whole.notes, _HOLLOW_NOTE))

    spacing = np.inf if options.vertices_only else options.spacing
    step = _SHAPES_AT_ONCE if len(xy) > len(shapes) else CHUNK_ROWS
    for start in range(0, len(shapes), step):
        part = valid[start : start + step]
        kept = np.flatnonzero(part)
        crs = None if options.planar else whole.crs
        xy, owners = sample_geometries(shapes[start + kept], crs, spacing, has_z)
        rows = kept[owners]
        yield replace(
            whole,
            xy=np.ascontiguousarray(xy[:, :2]),
            z=xy[:, 2] if has_z else None,
            n_rows=len(part),
            attributes={name: cells.take(start + rows) for name, cells in whole.attributes.items()},
            rows=rows,
            n_skipped=len(part) - len(kept),
        )


def _key_faults(attributes: dict[str, Any], options: ReadOptions) -> dict[str, Bools]:
    if options.key is None:
        return {}
    import pyarrow as pa
    import pyarrow.compute as pc

    keys = attributes[options.key]
    if pa.types.is_nested(keys.type):
        raise InputError(f"the column {options.key!r} holds lists or records, which are not keys")
    if pa.types.is_dictionary(keys.type):
        keys = keys.dictionary_decode()
    missing = pc.is_null(keys, nan_is_null=True)
    if pa.types.is_string(keys.type) or pa.types.is_large_string(keys.type):
        missing = pc.or_kleene(missing, pc.equal(pc.binary_length(keys), 0))
    rows = missing.to_numpy(zero_copy_only=False)
    return {f"the key {options.key!r} is missing": rows} if rows.any() else {}


def _valid(faults: dict[str, Bools], options: ReadOptions, rows: Ints) -> Bools:
    invalid: Bools = np.logical_or.reduce(list(faults.values()))
    if invalid.any() and not options.skip_invalid:
        first = int(np.argmax(invalid))
        cause = next(cause for cause, where in faults.items() if where[first])
        raise InputError(f"row {rows[first]} (counting from 0): {cause}; {SKIP_HINT}")
    return ~invalid
