"""An Arrow column in any of GeoArrow's encodings as Shapely geometries."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from orthohull._errors import InputError
from orthohull._files.shapes.well_known import Decoded, from_text, from_wkb
from orthohull._inputs.features import NO_SHAPE
from orthohull._types import Floats

_NESTED = ("point", "linestring", "polygon", "multipoint", "multilinestring", "multipolygon")


def from_arrow(column: pa.Array, encoding: str) -> Decoded:
    if isinstance(column, pa.ExtensionArray):
        column = column.storage
    if encoding == "wkb":
        return from_wkb(column.to_numpy(zero_copy_only=False))
    if encoding == "wkt":
        return from_text(column.to_pylist())
    if encoding not in _NESTED:
        raise InputError(f"the geometry is encoded as {encoding!r}; save it as WKB")
    shapes = np.full(len(column), NO_SHAPE, object)
    present = column.is_valid().to_numpy(zero_copy_only=False)
    level, offsets = column.drop_null(), []
    while pa.types.is_list(level.type) or pa.types.is_large_list(level.type):
        sizes = pc.list_value_length(level).fill_null(0).to_numpy()
        offsets.append(np.concatenate([[0], np.cumsum(sizes)]))
        level = level.flatten()
    kind = shapely.GeometryType[encoding.upper()]
    shapes[present] = shapely.from_ragged_array(
        kind, _coordinates(level), tuple(offsets[::-1]) or None
    )
    return Decoded(shapes, None)


def _coordinates(positions: pa.Array) -> Floats:
    """Separate or interleaved coordinates, without any m."""
    kind = positions.type
    if pa.types.is_struct(kind):
        axes = [pc.struct_field(positions, n) for n in "xyz" if kind.get_field_index(n) >= 0]
    else:
        has_z = kind.list_size > 2 and kind.value_field.name != "xym"
        axes = [pc.list_element(positions, index) for index in range(2 + has_z)]
    return np.column_stack([axis.to_numpy(zero_copy_only=False) for axis in axes]).astype(float)
