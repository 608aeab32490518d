"""GeoPackage, Shapefile and FlatGeobuf, through GDAL."""

import mmap
import re
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import ModuleType

import numpy as np
import pyarrow as pa

from orthohull._errors import InputError, require
from orthohull._files.attributes import mended
from orthohull._files.chunks import Chunk
from orthohull._files.complaints import catching_complaints
from orthohull._files.declarations import crs_beside, settle_crs
from orthohull._files.options import ReadOptions
from orthohull._files.readers import shapefile
from orthohull._files.shapes.geoarrow import from_arrow
from orthohull._files.shapes.sampling import ShapeRows, chunks_of_shapes
from orthohull._inputs.columns import listing

_MOST_NOTES = 3
_FLATGEOBUF_MAGIC_BYTES = 8


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    pyogrio = require("pyogrio", "geo", "Reading a file of geometry")
    with tempfile.TemporaryDirectory(prefix="orthohull-") as folder:
        if path.suffix.lower() == ".zip":
            path = shapefile.unpack(path, Path(folder), partial(choose_layer, wanted=options.layer))
            options = replace(options, layer=None)
        try:
            rows = read_layer(path, options)
        except pyogrio.errors.CRSError:
            if path.suffix.lower() != ".shp":
                raise
            copy = shapefile.copy_without_prj(path, Path(tempfile.mkdtemp(dir=folder), path.name))
            settled = crs_beside(path, options)
            rows = read_layer(copy.with_suffix(".shp"), options)
            rows = replace(rows, crs=settled.crs, notes=rows.notes + settled.notes)
    yield from chunks_of_shapes(rows, options)


def read_layer(path: Path, options: ReadOptions) -> ShapeRows:
    pyogrio = require("pyogrio", "geo", "Reading a file of geometry")
    path = path.absolute()  # GDAL would take some relative names for addresses.
    is_shapefile = path.suffix.lower() == ".shp"
    if is_shapefile:
        shapefile.check_is_whole(path, options.skip_invalid)
    with catching_complaints() as complaints, _reading_gaps(pyogrio):
        warnings.simplefilter("always", RuntimeWarning)
        layers = [name for name, kind in pyogrio.list_layers(path) if kind is not None]
        where = {"layer": choose_layer(layers, options.layer)}
        if is_shapefile:
            # Unless told to look, GDAL takes a column of 19 digits or more for floats.
            where |= {"ADJUST_TYPE": "YES"}
            where |= {"encoding": options.encoding} if options.encoding else {}
        info = pyogrio.read_info(path, **where)
        # To GDAL a table's primary key is no field, though every GIS shows it as one.
        primary = info["fid_column"] if info["driver"] == "GPKG" else ""
        is_asked = options.keeps_rows or options.key is not None or bool(options.columns)
        names = [primary] * (is_asked and bool(primary)) + list(info["fields"])
        wanted = {name: names[position] for name, position in options.attributes(names).items()}
        meta, table = pyogrio.read_arrow(
            path,
            **where,
            columns=[field for field in wanted.values() if field != primary],
            return_fids=bool(primary) and primary in wanted.values(),
            datetime_as_string=True,
        )
    said = [str(complaint) for complaint in complaints if type(complaint) is RuntimeWarning]
    notes = tuple(dict.fromkeys(text for text in said if not _is_about_z_or_m(text)))[:_MOST_NOTES]

    n_deleted = shapefile.count_deleted(path, info["features"]) if is_shapefile else 0
    notes += (f"left out the records marked as deleted, {n_deleted:,} in all",) * bool(n_deleted)
    # A GeoPackage's count is a mere cache, and SQLite notices a file that is cut short.
    if info["driver"] != "GPKG" and len(table) + n_deleted < info["features"]:
        raise InputError(
            f"the file is cut short: it has {len(table)} of {info['features']} features"
        )
    if info["driver"] == "FlatGeobuf":
        _check_flatgeobuf_count(path, len(table))
    if is_shapefile and meta["crs"] is None:
        settled = crs_beside(path, options)
    else:
        settled = settle_crs(options, None if _is_placeholder(meta["crs"]) else meta["crs"])
    geometry = table.column(table.num_columns - 1).combine_chunks()
    attributes = {name: mended(table[field].combine_chunks()) for name, field in wanted.items()}
    if options.keeps_rows:
        # Numbers that the format made up say no more than the result's key.
        if (
            primary == "fid"
            and primary in attributes
            and np.array_equal(table[primary], np.arange(len(table)) + 1)
        ):
            del attributes[primary]
        kinds = dict(zip(info["fields"], info["ogr_types"], strict=True))
        for name in (name for name, field in wanted.items() if kinds.get(field) == "OFTDateTime"):
            attributes[name] = _as_times(attributes[name])
    shapes = from_arrow(geometry, "wkb").shapes
    return ShapeRows(shapes, attributes, settled.crs, notes + settled.notes)


@contextmanager
def _reading_gaps(pyogrio: ModuleType) -> Iterator[None]:
    """GDAL's quick way from FlatGeobuf to Arrow garbles a column with a missing geometry."""
    option = "OGR_FLATGEOBUF_STREAM_BASE_IMPL"
    before = pyogrio.get_gdal_config_option(option)
    pyogrio.set_gdal_config_options({option: True})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({option: before})


def _as_times(texts: pa.Array) -> pa.Array:
    """They stay text if only some name a zone. GDAL's own conversion would give all one."""
    for zone in None, "UTC":
        with suppress(pa.ArrowInvalid):
            return texts.cast(pa.timestamp("ms", zone))
    return texts


def choose_layer(names: Sequence[str], wanted: str | None) -> str:
    if not names:
        raise InputError("the file has no layer with geometry")
    if wanted is None and len(names) > 1:
        raise InputError(f"choose one of the layers {listing(names)} with --layer")
    if wanted is not None and wanted not in names:
        raise InputError(f"there is no layer {wanted!r}; the layers are {listing(names)}")
    return wanted or names[0]


def _check_flatgeobuf_count(path: Path, n_read: int) -> None:
    """GDAL stops at the header's count. Without an index, each record just follows the last."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        position, n_features = _FLATGEOBUF_MAGIC_BYTES, -1  # The first record is the header.
        while size := int.from_bytes(data[position : position + 4], "little"):
            position, n_features = position + 4 + size, n_features + 1
        if position == len(data) and n_features > n_read:
            raise InputError(f"the header counts {n_read:,} features, but {n_features:,} follow it")


def _is_about_z_or_m(complaint: str) -> bool:
    return complaint.startswith("Measured (M)")


def _is_placeholder(crs: str | None) -> bool:
    """GeoPackage must name a CRS, and has two that mean none."""
    return crs is not None and bool(re.match(r'\w+\["Undefined ', crs))
