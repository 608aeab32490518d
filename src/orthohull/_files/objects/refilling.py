"""New geometries in the table or the WKB that the old ones came in."""

import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import shapely
from numpy.typing import NDArray

from orthohull._files.objects.taking import geometry_in
from orthohull._files.objects.to_arrow import as_table, is_column, wkb_cells
from orthohull._files.shapes.geoparquet import GeometryColumn, extension_of
from orthohull._files.shapes.well_known import srid_of
from orthohull._inputs.containers import in_container_of
from orthohull._inputs.features import Features
from orthohull._inputs.objects import Kind, kind_of
from orthohull._inputs.remedies import libraries_of
from orthohull._inputs.tables import HEX_WKB, index_of
from orthohull._types import Shapes


def refilling(value: Any) -> tuple[Features, Callable[[Shapes], Any]] | None:
    """Its features, and a function that gives a copy with other shapes. None without geometry."""
    kind = kind_of(value)
    if kind not in (Kind.WKB, Kind.FRAME, Kind.ARROW):
        return None
    table = as_table(value)
    if (found := geometry_in(table, None)) is None:
        return None
    features, column = found
    place = table.column_names.index(column.name)

    def refilled(shapes: Shapes) -> Any:
        if kind is Kind.WKB:
            return in_container_of(value, _encoded(shapes, features, wkb_cells(value).ravel()))
        if kind is Kind.FRAME:
            copy, old = value.copy(), value.iloc[:, place]
            copy.isetitem(place, in_container_of(old, _encoded(shapes, features, wkb_cells(old))))
            return copy
        return _as_given(_with_shapes(table, column, shapes, features), value)

    return replace(features, index=index_of(value)), refilled


def _encoded(shapes: Shapes, old: Features, cells: NDArray[np.object_]) -> NDArray[np.object_]:
    """Each new shape is spelled as its cell was. The cells of the others stay as they are."""
    for row, (shape, cell) in enumerate(zip(shapes, cells, strict=True)):
        if shape is old.shapes[row]:
            continue
        srid = srid_of(cell) if isinstance(cell, str) else 0
        srid = srid or shapely.get_srid(old.shapes[row])
        if isinstance(cell, str) and not HEX_WKB.fullmatch(cell):
            cells[row] = f"SRID={srid};" * bool(srid) + shapely.to_wkt(shape, rounding_precision=-1)
        else:
            shape = shapely.set_srid(shape, srid)
            cells[row] = shapely.to_wkb(shape, isinstance(cell, str), include_srid=bool(srid))
    return cells


def _with_shapes(
    table: pa.Table, column: GeometryColumn, shapes: Shapes, old: Features
) -> pa.Table:
    """GeoArrow's nested lists become WKB, since a polygon may have become several."""
    field = table.field(column.name)
    (extension, details), kind = (
        extension_of(field),
        getattr(field.type, "storage_type", field.type),
    )
    if column.encoding in ("wkb", "wkt"):
        cells = _encoded(shapes, old, wkb_cells(table[column.name].cast(kind).to_pylist()))
    else:
        cells, kind = shapely.to_wkb(shapes).astype(object), pa.binary()
        extension = extension and "geoarrow.wkb"
    tags = {b"ARROW:extension:name": extension, b"ARROW:extension:metadata": details or "{}"}
    field = field.with_type(kind).with_metadata(
        (field.metadata or {}) | (tags if extension else {})
    )
    table = table.set_column(table.column_names.index(column.name), field, pa.array(cells, kind))
    if not column.is_declared:
        return table
    geo = json.loads(table.schema.metadata[b"geo"])
    entry = geo["columns"][column.name]
    entry.update(encoding="WKB", geometry_types=[])
    for outdated in "bbox", "covering", "orientation":
        entry.pop(outdated, None)
    return table.replace_schema_metadata(table.schema.metadata | {b"geo": json.dumps(geo)})


def _as_given(table: pa.Table, value: Any) -> Any:
    """What can be read only once, or belongs to a library unknown here, comes back as a table."""
    if "polars" in libraries_of(value):
        if is_column(value):
            return type(value.to_frame())(table).to_series().rename(value.name)
        return type(value)(table)
    if isinstance(value, pa.RecordBatch):
        return pa.record_batch([cells.combine_chunks() for cells in table.columns], table.schema)
    if isinstance(value, pa.Array | pa.ChunkedArray) and not extension_of(table.field(0))[0]:
        return table[0].combine_chunks() if isinstance(value, pa.Array) else table[0]
    return table
