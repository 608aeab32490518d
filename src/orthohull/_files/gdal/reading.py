"""Read a layer of geometry through GDAL."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from orthohull._errors import InputError
from orthohull._files.attributes import mended
from orthohull._files.declarations import settle_crs
from orthohull._files.gdal.complaints import catching_complaints
from orthohull._files.gdal.loading import load_pyogrio
from orthohull._files.options import ReadOptions
from orthohull._files.shapes.geoarrow import from_arrow
from orthohull._files.shapes.sampling import ShapeRows
from orthohull._inputs.columns import listing

_MOST_NOTES = 3


class FoundLayer(NamedTuple):
    rows: ShapeRows
    # What the file says that it holds.
    n_counted: int
    has_crs: bool

    def check_count(self, n_deleted: int = 0) -> None:
        if (n_read := len(self.rows.shapes)) + n_deleted < self.n_counted:
            raise InputError(f"the file is truncated: it has {n_read} of {self.n_counted} features")


def read_layer(path: Path, options: ReadOptions, **settings: str) -> FoundLayer:
    """`path` is a `plain_file`, and `settings` are for opening it."""
    pyogrio = load_pyogrio("Reading a file of geometry")
    with catching_complaints() as complaints, _reading_gaps(pyogrio):
        warnings.simplefilter("always", RuntimeWarning)
        layers = [name for name, kind in pyogrio.list_layers(path) if kind is not None]
        where = {"layer": choose_layer(layers, options.layer), **settings}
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
    rows = ShapeRows(shapes, attributes, settled.crs, notes + settled.notes)
    return FoundLayer(rows, info["features"], meta["crs"] is not None)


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


def _is_about_z_or_m(complaint: str) -> bool:
    return complaint.startswith("Measured (M)")


def _is_placeholder(crs: str | None) -> bool:
    """GeoPackage must name a CRS, and has two that mean none."""
    return crs is not None and bool(re.match(r'\w+\["Undefined ', crs))
