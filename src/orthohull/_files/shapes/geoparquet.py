"""Which columns of Parquet or Arrow hold geometry, and what the metadata says of them."""

import json
from typing import Any, NamedTuple

import pyarrow as pa

from orthohull._errors import InputError
from orthohull._files.arrow_source import ArrowSource
from orthohull._files.declarations import FileCrs, settle_crs
from orthohull._files.options import ReadOptions
from orthohull._files.text.wkt import WKT_COLUMNS, holds_shape
from orthohull._inputs.columns import find_axes, find_column, listing

_DEFAULT_CRS = "OGC:CRS84"
_SAMPLE_ROWS = 300


class GeometryColumn(NamedTuple):
    name: str
    encoding: str = "wkb"
    crs: str | None = None
    # None unless its type or the metadata call it geometry.
    edges: str | None = None
    # What the format takes it to be, if `crs` is missing.
    implied_crs: str | None = None
    # Whether GeoParquet's metadata lists it.
    is_declared: bool = False


def crs_of_column(
    column: GeometryColumn, srid: str | None, are_degrees: bool, options: ReadOptions
) -> FileCrs:
    """Writers that do not know the CRS leave it out, though that is to mean WGS 84."""
    if column.crs or srid or not column.implied_crs:
        return settle_crs(options, column.crs or srid)
    if are_degrees and options.crs is None and column.is_declared:
        return settle_crs(options, column.implied_crs)
    settled = settle_crs(options, lon_lat=are_degrees)
    if settled.crs is not None or are_degrees or not column.is_declared:
        return settled
    note = "it states no CRS, and the numbers are not degrees; --crs supplies one"
    return settled._replace(notes=(note,))


def _geo_metadata(source: ArrowSource) -> Any:
    return json.loads(source.metadata.get(b"geo", "{}"))


def geometry_columns(source: ArrowSource) -> list[GeometryColumn]:
    """By GeoParquet's metadata, with the primary one first; or else by their types or names."""
    geo, names = _geo_metadata(source), source.schema.names
    if geo.get("primary_column") not in names:
        described = [column for field in source.schema if (column := _described(field, source))]
        return described + _by_content(source, {column.name for column in described})
    found = []
    for name in dict.fromkeys([geo["primary_column"], *filter(names.__contains__, geo["columns"])]):
        entry = geo["columns"][name]
        crs = _crs_text(entry.get("crs"), source.metadata)
        edges = entry.get("algorithm") or entry.get("edges") or "planar"
        # The default applies when the entry is absent. A null says that the CRS is unknown.
        implied = None if "crs" in entry else _DEFAULT_CRS
        found.append(GeometryColumn(name, entry["encoding"].lower(), crs, edges, implied, True))
    return found


def choose_geometry(
    columns: list[GeometryColumn], source: ArrowSource, options: ReadOptions
) -> GeometryColumn | None:
    """None for x and y, which go before a geometry that the metadata does not declare."""
    schema = source.schema
    if options.geometry is not None:
        field = schema.field(find_column(schema.names, options.geometry))
        found = next((each for each in columns if each.name == field.name), _by_type(field))
        if found is None:
            raise InputError(f"the column {field.name!r} holds {field.type}, not WKT or WKB")
        return found
    if columns and columns[0].is_declared:
        return columns[0]
    typed = [column for column in columns if column.edges is not None]
    # In memory, the tags are all that a GeoDataFrame leaves to say which is its geometry.
    goes_first = options.prefers_geometry or (typed and source.logical_types is None)
    if not columns or (not goes_first and find_axes(schema.names) is not None):
        return None
    named = [column for column in columns if column.name.lower() in WKT_COLUMNS] or typed or columns
    if len(named) > 1:
        names = listing([column.name for column in columns])
        raise InputError(f"the columns {names} all hold geometry: choose one with --geometry")
    return named[0]


def rival_with_shapes(
    source: ArrowSource, columns: list[GeometryColumn], taken: GeometryColumn | None
) -> GeometryColumn | None:
    """If points are taken, another column that starts with lines or polygons."""
    if all(column == taken for column in columns):
        return None
    from orthohull._files.shapes.geoarrow import from_arrow
    from orthohull._inputs.edges import has_edges

    first = next(source.batches(_SAMPLE_ROWS, [each.name for each in columns]), None)
    shaped = [c for c in columns if first and has_edges(from_arrow(first[c.name], c.encoding)[0])]
    return shaped[0] if shaped and taken not in shaped else None


def _by_content(source: ArrowSource, known: set[str]) -> list[GeometryColumn]:
    """The other columns, of any name, that start with lines or polygons."""
    others = (field for field in source.schema if field.name not in known)
    found = [column for field in others if (column := _by_type(field))]
    names = [column.name for column in found]
    first = next(source.batches(_SAMPLE_ROWS, names), None) if found else None

    def holds_shapes(column: GeometryColumn) -> bool:
        try:
            cells = [cell[:200] for cell in first[column.name].to_pylist() if cell] if first else []
        except UnicodeDecodeError:
            return False
        return any(holds_shape(cell.hex() if isinstance(cell, bytes) else cell) for cell in cells)

    return list(filter(holds_shapes, found))


def box_columns(source: ArrowSource, column: GeometryColumn) -> list[str]:
    """The columns of its bounds: as the metadata says, or as writers name them without it."""
    entry = _geo_metadata(source).get("columns", {}).get(column.name, {})
    declared = {path[0] for path in (entry.get("covering") or {}).get("bbox", {}).values()}
    usual = ("bbox", f"{column.name}_bbox")
    return [
        field.name
        for field in source.schema
        if field.name in declared or (field.name in usual and pa.types.is_struct(field.type))
    ]


def extension_of(field: pa.Field) -> tuple[str, bytes | None]:
    """The name of its extension type, or "", and that type's metadata."""
    if isinstance(field.type, pa.ExtensionType):
        return field.type.extension_name, field.type.__arrow_ext_serialize__()
    tags = field.metadata or {}
    return tags.get(b"ARROW:extension:name", b"").decode(), tags.get(b"ARROW:extension:metadata")


def _described(field: pa.Field, source: ArrowSource) -> GeometryColumn | None:
    metadata, (extension, details) = source.metadata, extension_of(field)
    if extension.startswith("geoarrow."):
        entry = json.loads(details or "{}")
        crs, edges = _crs_text(entry.get("crs"), metadata), entry.get("edges") or "planar"
        return GeometryColumn(field.name, extension.removeprefix("geoarrow."), crs, edges)
    entry = (source.logical_types or {}).get(field.name, {})
    if entry.get("Type") in ("Geometry", "Geography"):
        edges = entry.get("algorithm", "spherical" if entry["Type"] == "Geography" else "planar")
        crs = _crs_text(entry.get("crs"), metadata)
        return GeometryColumn(field.name, "wkb", crs, edges, _DEFAULT_CRS)
    return _by_type(field) if field.name.lower() in WKT_COLUMNS else None


def _by_type(field: pa.Field) -> GeometryColumn | None:
    if field.type in (pa.string(), pa.large_string(), pa.string_view()):
        return GeometryColumn(field.name, "wkt")
    is_binary = field.type in (pa.binary(), pa.large_binary(), pa.binary_view())
    return GeometryColumn(field.name) if is_binary else None


def _crs_text(crs: object, metadata: dict[bytes, bytes]) -> str | None:
    if not crs or crs == "srid:0":
        return None
    if not isinstance(crs, str):
        return json.dumps(crs)
    scheme, _, name = crs.partition(":")
    if scheme == "projjson":
        return metadata.get(name.encode(), b"unknown").decode()
    return f"EPSG:{name}" if scheme == "srid" else crs
