"""The one table of formats. A format is a line here and a module in `drivers/`."""

import re
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

from orthohull._files.chunks import MOST_UNNAMED_COLUMNS
from orthohull._files.opening import Start
from orthohull._files.text.wkt import is_wkt_table

Sign = Callable[[Start], bool]


class Format(NamedTuple):
    title: str
    # The module in `drivers/`. Its `read(path, options)` yields chunks, or else it has an
    # `open_raster`. It gets a gzipped file unpacked, unless it sets `READS_GZIP`. If the format is
    # written, it has `write(path, layer)`, and perhaps `check_output(path)` for before the work.
    module: str
    # What tells its content: the first bytes, or a test.
    sign: bytes | tuple[bytes, ...] | Sign
    # These choose a folder's files. A ? marks one that may also be a read-me, a preview or a
    # download, and counts only if no file has fewer marks.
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
    return start.is_text and is_wkt_table(start.text, start.options)


def _is_npy_image(start: Start) -> bool:
    """A boolean array is points, as it is in Python, unless an option asks for blobs."""
    header = re.match(rb"(?s)\x93NUMPY.*?'descr': '.(.).*?'shape': \(([\d, ]+)\)", start.data)
    options = start.options
    if header is None or options.x is not None:
        return False
    kind, shape = header[1], [int(side) for side in re.findall(rb"\d+", header[2])]
    if options.threshold is not None or options.classes or options.layer is not None:
        return True
    is_wide = sum(side > MOST_UNNAMED_COLUMNS for side in shape) >= 2
    return options.keeps_rows if kind == b"b" else is_wide


def _is_obj(start: Start) -> bool:
    """Each line starts with one of its keywords. A long comment may come before them all."""
    words = set(re.findall(r"(?m)^[ \t]*([^#\s]\S*)\s", start.text))
    is_named = start.is_text and start.path.name.lower().endswith((".obj", ".obj.gz"))
    has_vertex = re.search(r"(?m)^vn?([ \t]+[-+.\d]\S*){3}", start.text)
    return words <= _OBJ_WORDS and (is_named or has_vertex is not None)


def _is_bmp(start: Start) -> bool:
    return start.data[:2] == b"BM" and start.data[6:10] == bytes(4)


_OBJ_WORDS = {"v", "vn", "vt", "vp", "f", "l", "p", "o", "g", "s", "mg"} | {
    *("mtllib", "usemtl", "maplib", "usemap", "cstype", "deg", "curv", "surf", "parm", "end")
}
_COLUMNS = "--x --geometry"
_PIXELS = "--class --threshold --layer"
# An object, or a sequence of them whose first line is damaged.
_JSON = _text(r'\x1e?\{\s*("|$)|.*\}\s*\n\{\s*"')
_GRID = _text(r"(?i)((ncols|nrows|[xy]ll(corner|center)|cellsize)\s+[-+.\d]\S*\s+){3}")
_GEOJSON = ".geojson .geojsonl .geojsons .ndjson .jsonl .json?"
_PARQUET = ".parquet .geoparquet"
_WORKBOOKS = ".xlsx .xlsm .xls .xlsb .ods"
_TABLES = ".csv .tsv .xyz .pts .tsp .wkt .txt? .dat? .asc?"

# A file has the first format that fits. Those told by their text come last, since that is slower.
FORMATS = (
    LAS := Format("LAS or LAZ", "lidar", b"LASF", ".las .laz", "--class"),
    PARQUET := Format("Parquet", "parquet", b"PAR1", f"{_PARQUET} .parq .pq", _COLUMNS, _PARQUET),
    Format("an image in .npy", "npy_image", _is_npy_image, "", _PIXELS),
    Format(".npy", "npy", b"\x93NUMPY", ".npy", "--x"),
    Format("GeoPackage", "geopackage", b"SQLite format 3\0", ".gpkg", "--layer", ".gpkg"),
    Format("FlatGeobuf", "flatgeobuf", b"fgb\x03", ".fgb", "--layer", ".fgb"),
    Format("Shapefile", "shapefile", b"\0\0\x27\x0a", ".shp", "--layer", ".shp"),
    Format("xlsx", "workbook", _zip(r"xl/workbook\.xml"), _WORKBOOKS, f"{_COLUMNS} --layer"),
    Format("zipped Shapefile", "zipped_shapefile", _zip(r".*\.shp"), ".zip?", "--layer"),
    Format("GeoTIFF", "raster", (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"), ".tif .tiff", _PIXELS),
    Format("PNG", "raster", b"\x89PNG", ".png?", _PIXELS),
    Format("JPEG", "raster", b"\xff\xd8\xff", ".jpg?? .jpeg??", _PIXELS),
    Format("BMP", "raster", _is_bmp, ".bmp??", _PIXELS),
    Format("PLY", "ply", _text(r"(?i)ply\s+(format|comment|obj_info)\s"), ".ply", "--x"),
    Format("Esri's ASCII grid", "ascii_grid", _GRID, "", _PIXELS),
    Format("GeoJSON", "geojson", _JSON, _GEOJSON, "--layer", ".geojson .json"),
    Format("Wavefront OBJ", "obj", _is_obj, ".obj??", "--x"),
    Format("CSV with WKT", "wkt_table", _has_wkt, "", "--geometry", ".csv"),
    TEXT := Format("delimited text", "delimited", lambda start: start.is_text, _TABLES, "--x"),
)
# Of objects in memory. Their type tells them, and their drivers take them in place of a path.
ARROW_TABLE = Format("a table", "arrow", b"", "", _COLUMNS)
FEATURES = Format("geometry", "features", b"", "")
LAS_DATA = Format("laspy's points", "las_data", b"", "", "--class")
DATASET = Format("a raster", "dataset", b"", "", _PIXELS)
