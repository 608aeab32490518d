"""Geometries with attributes and a CRS, in the formats that a GIS opens."""

import json
import os
import tempfile
import warnings
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from orthohull._errors import InputError, require
from orthohull._files.writers.fields import for_gdal, for_parquet
from orthohull._files.writers.tables import Columns, flat_cells, json_cells, write_csv
from orthohull._inputs.columns import listing
from orthohull._inputs.crs import means_same_place, read_prj
from orthohull._inputs.shapes import distinct_names
from orthohull._types import Shapes

if TYPE_CHECKING:
    from pyproj import CRS

# A Shapefile's names have ten letters and its texts 254 bytes.
_SHORT_NAMES = {"n_staircases": "n_stairs", "n_components": "n_comps"}
_LONGEST_TEXT = 254
_GDAL_UTC = 100


class Layer(NamedTuple):
    geometry: Shapes
    columns: Columns
    crs: "CRS | None"


def check_can_write(path: Path) -> None:
    suffix, target = path.suffix.lower(), Path(os.path.realpath(path))
    if suffix in (".gpkg", ".shp", ".fgb"):
        require("pyogrio", "geo", f"Writing {suffix}")
        _check_layer_name(path)
    if suffix == ".gpkg" and (others := [n for n in _layers_in(target) if n != target.stem]):
        raise InputError(
            f"{path}: replacing it would lose its layers {listing(others)}; "
            "choose another name, or delete it first"
        )


def _check_layer_name(path: Path) -> None:
    """The layer is named after the file, and GDAL knows best which names a format forbids."""
    nothing = Layer(np.array([shapely.Polygon()]), {"area": np.zeros(1)}, None)
    with tempfile.TemporaryDirectory(prefix="orthohull-") as folder:
        try:
            WRITERS[path.suffix.lower()](Path(folder, path.name), layer=nothing)
        except (InputError, OSError, UnicodeError) as error:
            cause = getattr(error, "strerror", None) or str(error)[:160]
            raise InputError(f"{path}: cannot be the name of a layer ({cause})") from error


def _layers_in(package: Path) -> list[str]:
    """Those of a GeoPackage, rasters and tables included; none for any other file."""
    if not os.path.isfile(package):
        return []
    import sqlite3

    try:
        # Opened read-only, it could not clear away the journal that opening it makes.
        with closing(sqlite3.connect(package, timeout=0)) as database:
            return [name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")]
    except sqlite3.Error:
        return []


def _write_geojson(path: Path, layer: Layer) -> None:
    # GDAL would round the coordinates, and drop a CRS that has no EPSG code.
    head: dict[str, object] = {"type": "FeatureCollection"}
    if layer.crs is not None and not layer.crs.equals("OGC:CRS84", ignore_axis_order=True):
        code = layer.crs.to_authority(min_confidence=100)
        name = f"urn:ogc:def:crs:{code[0]}::{code[1]}" if code else layer.crs.to_wkt()
        head["crs"] = {"type": "name", "properties": {"name": name}}
    shapes = shapely.to_geojson(shapely.orient_polygons(layer.geometry))
    rows = zip(*map(json_cells, layer.columns.values()), strict=True)
    properties = (json.dumps(dict(zip(layer.columns, row, strict=True))) for row in rows)
    lines = ",\n".join(
        f'{{"type": "Feature", "properties": {values}, "geometry": {shape}}}'
        for values, shape in zip(properties, shapes, strict=True)
    )
    path.write_text(f'{json.dumps(head)[:-1]}, "features": [\n{lines}\n]}}\n', encoding="utf-8")


def _write_wkt(path: Path, layer: Layer) -> None:
    wkt = shapely.to_wkt(layer.geometry, rounding_precision=-1)
    write_csv(path, {**layer.columns, "WKT": wkt})
    if layer.crs is not None:
        # Where GDAL and QGIS look for a CSV's CRS.
        path.with_suffix(".prj").write_text(_as_prj(layer), encoding="utf-8")


def _as_prj(layer: Layer, first_choice: str | None = None) -> str:
    """The oldest dialect of WKT that keeps the points' place. Most programs read only that one.

    By default it leaves out the axes, and so a southing or a westing.
    """
    import pyproj

    assert layer.crs is not None
    crs = layer.crs
    choices = [first_choice] if first_choice else []
    for with_axes in (None, True):
        with suppress(RuntimeError):  # It has no 3-D geographic CRS, and not every projection.
            choices.append(crs.to_wkt("WKT1_GDAL", output_axis_rule=with_axes))
    filled = layer.geometry[~shapely.is_empty(layer.geometry)]
    x, y = shapely.get_coordinates(filled[0])[0] if len(filled) else (1.0, 2.0)
    for text in choices:
        written = pyproj.CRS(text)
        if written == crs or means_same_place(crs, written, x, y):
            return text
    return str(crs.to_2d().to_wkt())


def _write_geoparquet(path: Path, layer: Layer) -> None:
    import pyarrow as pa
    import pyarrow.parquet

    column = {
        "encoding": "WKB",
        "geometry_types": _kinds(layer.geometry),
        "crs": None if layer.crs is None else layer.crs.to_json_dict(),
    }
    geo = {"version": "1.0.0", "primary_column": "geometry", "columns": {"geometry": column}}
    arrays = {name: for_parquet(values) for name, values in layer.columns.items()}
    arrays["geometry"] = pa.array(shapely.to_wkb(layer.geometry), pa.binary())
    pyarrow.parquet.write_table(pa.table(arrays, metadata={"geo": json.dumps(geo)}), path)


def _write_shapefile(path: Path, layer: Layer) -> None:
    if not set(_kinds(layer.geometry)) <= {"Polygon", "MultiPolygon"}:
        raise InputError(
            "a Shapefile cannot mix polygons with lines or points; give --shape polygons, "
            "or write GeoPackage"
        )
    for name, cells in layer.columns.items():
        texts = flat_cells(cells) if cells.dtype.kind in "OU" else []
        if any(isinstance(text, str) and len(text.encode()) > _LONGEST_TEXT for text in texts):
            raise InputError(
                f"a Shapefile cuts text at {_LONGEST_TEXT} bytes, and the column {name!r} has "
                "more; write GeoPackage"
            )
    names = distinct_names([_SHORT_NAMES.get(name, name) for name in layer.columns])
    columns = dict(zip(names, layer.columns.values(), strict=True))
    with warnings.catch_warnings():
        # GDAL warns of a number that fills its 24 characters, though 17 digits hold it all.
        if not (columns["area"].astype(float) >= 1e23).any():
            warnings.filterwarnings("ignore", "Value .* of field area .* not successfully written")
        _write_with_gdal(path, layer._replace(columns=columns), "ESRI Shapefile")
    if layer.crs is not None:
        prj = path.with_suffix(".prj")
        prj.write_text(_as_prj(layer, read_prj(prj) if prj.exists() else None), encoding="utf-8")


def _write_with_gdal(path: Path, layer: Layer, driver: str, **layer_options: str) -> None:
    pyogrio = require("pyogrio", "geo", f"Writing {path.suffix}")
    kinds = _kinds(layer.geometry)
    if kinds == ["MultiPolygon", "Polygon"]:
        kinds = ["MultiPolygon"]
    # pyogrio takes "!" for a path into an archive, and GDAL picks its own case of a suffix.
    plain = path.with_name("layer" + path.suffix.lower())
    # A field without a name, as pandas writes its index, would make the file unreadable.
    (unnamed,) = distinct_names(["unnamed"], layer.columns)
    fields = {name or unnamed: for_gdal(column) for name, column in layer.columns.items()}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        try:
            pyogrio.raw.write(
                plain,
                shapely.to_wkb(layer.geometry),
                [field.values for field in fields.values()],
                list(fields),
                [field.is_gap for field in fields.values()],
                gdal_tz_offsets={
                    name: np.full(len(field.values), _GDAL_UTC)
                    for name, field in fields.items()
                    if field.is_utc
                },
                layer=path.stem,
                driver=driver,
                geometry_type=kinds[0] if len(kinds) == 1 else "Unknown",
                promote_to_multi=kinds == ["MultiPolygon"],
                crs=None if layer.crs is None else layer.crs.to_wkt(),
                layer_options=layer_options,
            )
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
            raise InputError(str(error)) from error
    for made in list(path.parent.iterdir()):
        made.rename(path if made.suffix == plain.suffix else path.with_suffix(made.suffix))


def _kinds(geometry: Shapes) -> list[str]:
    _, examples = np.unique(shapely.get_type_id(geometry), return_index=True)
    return sorted(shape.geom_type for shape in geometry[examples])


# Each takes a path and `layer`.
WRITERS: dict[str, Callable[..., None]] = {
    ".geojson": _write_geojson,
    ".json": _write_geojson,
    ".gpkg": partial(_write_with_gdal, driver="GPKG"),
    ".shp": _write_shapefile,
    # An index would reorder the rows, and cannot hold those with an empty geometry.
    ".fgb": partial(_write_with_gdal, driver="FlatGeobuf", SPATIAL_INDEX="NO"),
    ".parquet": _write_geoparquet,
    ".geoparquet": _write_geoparquet,
    ".csv": _write_wkt,
}
