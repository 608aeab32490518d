"""Parquet and GeoParquet, a chunk at a time."""

import json
import os
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow.parquet import ParquetFile, write_table

from orthohull._errors import InputError
from orthohull._files.chunks import CHUNK_ROWS, Chunk, axes_notes, without_invalid
from orthohull._files.declarations import settle_crs
from orthohull._files.options import ReadOptions
from orthohull._files.tables import Layer, flat_cells
from orthohull._files.text.wkt import WKT_COLUMNS
from orthohull._inputs.columns import find_axes, listing, table_axes
from orthohull._types import Floats

_REMEDY = "name them with --x and --y"


class _Source(NamedTuple):
    file: ParquetFile
    # The columns that a partitioned data set keeps in the names of its folders.
    partition: dict[str, str | None]

    @property
    def names(self) -> list[str]:
        return [*self.file.schema_arrow.names, *self.partition]


class _Rows(NamedTuple):
    # The columns that hold the points.
    columns: list[pa.Array]
    attributes: dict[str, pa.Array]
    untyped: frozenset[str]
    first_row: int
    progress: float


class _GeometryColumn(NamedTuple):
    name: str
    encoding: str = "wkb"
    crs: str | None = None
    edges: str | None = None
    # Parquet's own type defaults to WGS 84, but writers leave out a CRS that they do not know too.
    implies_lon_lat: bool = False


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    # Without a buffer size Arrow loads whole row groups, and a file may be one row group.
    with (
        pa.OSFile(os.fsencode(path.absolute())) as opened,  # As text, a name must be UTF-8.
        ParquetFile(opened, pre_buffer=False, buffer_size=1 << 20) as file,
    ):
        source = _Source(file, _partition(path, file.schema_arrow.names))
        geometry = _geometry_column(file) if options.x is None else None
        if geometry is None:
            yield from _read_columns(source, options)
        else:
            yield from _read_geometry(source, geometry, options)


def _partition(path: Path, stored: list[str]) -> dict[str, str | None]:
    """The values in folders such as lot=7, as text, since Arrow would take 007 for 7."""
    folders = list(takewhile(lambda name: "=" in name, reversed(path.absolute().parent.parts)))
    if not folders:
        return {}
    import pyarrow.dataset as ds

    names = dict.fromkeys(unquote(name.partition("=")[0]) for name in reversed(folders))
    schema = pa.schema([(name, pa.string()) for name in names if name not in stored])
    expression = ds.HivePartitioning(schema).parse("/".join(["", *reversed(folders), ""]))
    values = ds.get_partition_keys(expression)
    return {name: values.get(name) for name in schema.names}


def _read_columns(source: _Source, options: ReadOptions) -> Iterator[Chunk]:
    names, stored = source.names, source.file.schema_arrow.names
    axes = table_axes(names if options.x else stored, options.x, options.y, _REMEDY)
    crs, notes = settle_crs(options, lon_lat=axes.geographic)
    notes += axes_notes(axes, names)
    for part in _rows_in_chunks(source, [axes.x, axes.y], options):
        xy = np.column_stack([*map(_floats, part.columns, (names[axes.x], names[axes.y]))])
        chunk = Chunk(
            xy,
            len(xy),
            part.attributes,
            crs,
            progress=part.progress,
            notes=notes,
            untyped=part.untyped,
        )
        yield without_invalid(chunk, options, part.first_row)


def _read_geometry(
    source: _Source, column: _GeometryColumn, options: ReadOptions
) -> Iterator[Chunk]:
    from orthohull._files.shapes.geoarrow import from_arrow
    from orthohull._files.shapes.sampling import ShapeRows, chunks_of_shapes, could_be_degrees
    from orthohull._inputs.edges import Edges

    # The other values name ways to compute a geodesic.
    course = {None: Edges.UNSTATED, "planar": Edges.STRAIGHT, "spherical": Edges.SPHERICAL}.get(
        column.edges, Edges.GEODESIC
    )
    settled = None
    for part in _rows_in_chunks(source, [source.names.index(column.name)], options):
        (cells,) = part.columns
        shapes, srid = from_arrow(cells, column.encoding)
        settled = settled or settle_crs(
            options, column.crs or srid, column.implies_lon_lat and could_be_degrees(shapes)
        )
        rows = ShapeRows(
            shapes,
            part.attributes,
            settled.crs,
            settled.notes,
            course,
            part.first_row,
            part.progress,
            part.untyped,
        )
        yield from chunks_of_shapes(rows, options)


def _geometry_column(file: ParquetFile) -> _GeometryColumn | None:
    """By GeoParquet's metadata; or, unless there are x and y, by its type or its name."""
    metadata = file.metadata.metadata or {}
    geo = json.loads(metadata.get(b"geo", "{}"))
    if geo.get("primary_column") in file.schema_arrow.names:
        entry = geo["columns"][geo["primary_column"]]
        # The default applies when the entry is absent. A null says that the CRS is unknown.
        crs = _crs_text(entry.get("crs", "OGC:CRS84"), metadata)
        edges = entry.get("algorithm") or entry.get("edges") or "planar"
        return _GeometryColumn(geo["primary_column"], entry["encoding"].lower(), crs, edges)
    if find_axes(file.schema_arrow.names) is not None:
        return None
    found = [column for field in file.schema_arrow if (column := _described(field, file))]
    named = [column for column in found if column.name.lower() in WKT_COLUMNS]
    if len(named or found) > 1:
        names = listing([column.name for column in found])
        raise InputError(f"the columns {names} all hold geometry: keep one, or save as GeoParquet")
    return next(iter(named or found), None)


def _described(field: pa.Field, file: ParquetFile) -> _GeometryColumn | None:
    metadata, tags = file.metadata.metadata or {}, field.metadata or {}
    extension = tags.get(b"ARROW:extension:name", b"").decode()
    details = tags.get(b"ARROW:extension:metadata")
    if isinstance(field.type, pa.ExtensionType):
        extension, details = field.type.extension_name, field.type.__arrow_ext_serialize__()
    if extension.startswith("geoarrow."):
        entry = json.loads(details or "{}")
        crs, edges = _crs_text(entry.get("crs"), metadata), entry.get("edges") or "planar"
        return _GeometryColumn(field.name, extension.removeprefix("geoarrow."), crs, edges)
    for leaf in file.schema:
        entry = json.loads(leaf.logical_type.to_json()) if leaf.path == field.name else {}
        if entry.get("Type") in ("Geometry", "Geography"):
            edges = entry.get(
                "algorithm", "spherical" if entry["Type"] == "Geography" else "planar"
            )
            crs = _crs_text(entry.get("crs"), metadata)
            return _GeometryColumn(field.name, "wkb", crs, edges, not entry.get("crs"))
    if field.name.lower() not in WKT_COLUMNS:
        return None
    if field.type in (pa.string(), pa.large_string(), pa.string_view()):
        return _GeometryColumn(field.name, "wkt")
    is_binary = field.type in (pa.binary(), pa.large_binary(), pa.binary_view())
    return _GeometryColumn(field.name) if is_binary else None


def _crs_text(crs: object, metadata: dict[bytes, bytes]) -> str | None:
    if not crs or crs == "srid:0":
        return None
    if not isinstance(crs, str):
        return json.dumps(crs)
    scheme, _, name = crs.partition(":")
    if scheme == "projjson":
        return metadata.get(name.encode(), b"unknown").decode()
    return f"EPSG:{name}" if scheme == "srid" else crs


def _rows_in_chunks(source: _Source, used: list[int], options: ReadOptions) -> Iterator[_Rows]:
    file, names = source.file, source.names
    wanted = {name: names[i] for name, i in options.attributes(names, used).items()}
    needed = {*(names[position] for position in used), *wanted.values()}
    untyped = frozenset(name for name in wanted if wanted[name] in source.partition)
    done = 0
    for part in file.iter_batches(CHUNK_ROWS, columns=sorted(needed - set(source.partition))):
        for name in needed & set(source.partition):
            value = pa.scalar(source.partition[name], pa.string())
            part = part.append_column(name, pa.repeat(value, len(part)))
        attributes = {}
        if wanted:
            from orthohull._files.attributes import mended

            attributes = {name: mended(part[column]) for name, column in wanted.items()}
        progress = (done + len(part)) / file.metadata.num_rows
        yield _Rows([part[names[i]] for i in used], attributes, untyped, done, progress)
        done += len(part)


def _floats(column: pa.Array, name: str) -> Floats:
    kind = column.type
    if not (pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind)):
        raise InputError(f"the column {name!r} must hold numbers, not {kind}")
    if kind != pa.float64():
        column = column.cast(pa.float64(), safe=False)
    # DLPack, where it applies, spares the import of pandas that `to_numpy` makes.
    values = column.to_numpy(zero_copy_only=False) if column.null_count else np.from_dlpack(column)
    return np.asarray(values, dtype=np.float64)


def write(path: Path, layer: Layer) -> None:
    import shapely

    column = {
        "encoding": "WKB",
        "geometry_types": layer.kinds,
        "crs": None if layer.crs is None else layer.crs.to_json_dict(),
    }
    geo = {"version": "1.0.0", "primary_column": "geometry", "columns": {"geometry": column}}
    arrays = {name: _storable(values) for name, values in layer.columns.items()}
    arrays["geometry"] = pa.array(shapely.to_wkb(layer.geometry), pa.binary())
    with path.open("wb") as file:
        write_table(pa.table(arrays, metadata={"geo": json.dumps(geo)}), file)


def _storable(column: NDArray[np.generic]) -> pa.Array:
    """What Parquet has no type for, such as a record without fields, becomes text."""
    from orthohull._results.columns import as_arrow

    array = as_arrow(column)
    try:
        write_table(pa.table({"none": array[:0]}), pa.BufferOutputStream())
    except pa.ArrowNotImplementedError:
        return pa.array(flat_cells(column), pa.string())
    return array
