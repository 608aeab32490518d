"""The one table of formats. A format is a line here and a module in `drivers/`."""

import re
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

from orthohull._files.opening import Start
from orthohull._files.text.wkt import is_wkt_table

Sign = Callable[[Start], bool]


class Format(NamedTuple):
    title: str
    # The module in `drivers/`. Its `read(path, options)` yields chunks, and gets a gzipped file
    # unpacked unless it sets `READS_GZIP`. A format that is written has `write(path, layer)` too,
    # and may have `check_output(path)`, which refuses a path before the work.
    module: str
    # What tells its content: the first bytes, or a test.
    sign: bytes | tuple[bytes, ...] | Sign
    # These choose a folder's files. One with a ? may also be a read-me, a preview or a download.
    suffixes: str
    # The flags that choose among its data. Ignoring one in silence would change the answer.
    selectors: str = ""
    # The suffixes of outputs.
    written: str = ""

    @property
    def driver(self) -> ModuleType:
        """Loaded late, since each brings its own libraries."""
        return import_module(f"orthohull._files.drivers.{self.module}")

    @property
    def is_raster(self) -> bool:
        return self.selectors == _PIXELS

    def fits(self, start: Start) -> bool:
        return self.sign(start) if callable(self.sign) else start.data.startswith(self.sign)


def _text(pattern: str) -> Sign:
    return lambda start: bool(re.match(pattern, start.text))


def _zip(member: str) -> Sign:
    return lambda start: any(re.fullmatch(member, name, re.IGNORECASE) for name in start.members)


def _has_wkt(start: Start) -> bool:
    return start.options.x is None and start.is_text and is_wkt_table(start.text)


_PIXELS = "--class --threshold --layer"
# An object, or a sequence of them whose first line is damaged.
_JSON = _text(r'\x1e?\{\s*("|$)|.*\}\s*\n\{\s*"')
_GEOJSON = ".geojson .geojsonl .geojsons .ndjson .jsonl .json?"
_PARQUET = ".parquet .geoparquet"
_WORKBOOKS = ".xlsx .xlsm .xls .xlsb .ods"
_TABLES = ".csv .tsv .xyz .pts .tsp .wkt .txt? .dat? .asc?"

# A file has the first format that fits.
FORMATS = (
    LAS := Format("LAS or LAZ", "lidar", b"LASF", ".las .laz", "--class"),
    PARQUET := Format("Parquet", "parquet", b"PAR1", f"{_PARQUET} .parq .pq", "--x", _PARQUET),
    Format(".npy", "npy", b"\x93NUMPY", ".npy", "--x"),
    Format("GeoPackage", "geopackage", b"SQLite format 3\0", ".gpkg", "--layer", ".gpkg"),
    Format("FlatGeobuf", "flatgeobuf", b"fgb\x03", ".fgb", "--layer", ".fgb"),
    Format("Shapefile", "shapefile", b"\0\0\x27\x0a", ".shp", "--layer", ".shp"),
    Format("xlsx", "workbook", _zip(r"xl/workbook\.xml"), _WORKBOOKS, "--x --layer"),
    Format("zipped Shapefile", "zipped_shapefile", _zip(r".*\.shp"), ".zip?", "--layer"),
    Format("GeoTIFF", "raster", (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"), ".tif .tiff", _PIXELS),
    Format("PNG", "raster", b"\x89PNG", ".png?", _PIXELS),
    Format("GeoJSON", "geojson", _JSON, _GEOJSON, "--layer", ".geojson .json"),
    Format("CSV with WKT", "wkt_table", _has_wkt, "", "", ".csv"),
    TEXT := Format("delimited text", "delimited", lambda start: start.is_text, _TABLES, "--x"),
)
