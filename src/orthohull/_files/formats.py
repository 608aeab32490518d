"""Which format a file is in. Its content decides, since extensions mislead."""

import gzip
import re
import zipfile
import zlib
from contextlib import suppress
from io import BufferedIOBase
from pathlib import Path

from orthohull._errors import InputError
from orthohull._files.options import ReadOptions
from orthohull._files.text.encodings import decode_start
from orthohull._files.text.wkt import is_wkt_table

# TIFF and BigTIFF in both orders of bytes, and PNG.
_RASTERS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+", b"\x89PNG")
_MAGIC = {
    b"LASF": "las",
    b"PAR1": "parquet",
    b"\x93NUMPY": "npy",
    b"SQLite format 3\0": "gpkg",
    b"fgb\x03": "fgb",
    b"\0\0\x27\x0a": "shp",
    b"PK\x03\x04": "zip",
    **dict.fromkeys(_RASTERS, "raster"),
}
# Enough for a header with a long title above it.
_START_BYTES = 1 << 14
_UNREAD = {
    b"ARROW1": "an Arrow or Feather file",
    b"\x89HDF": "an HDF5 or NetCDF file",
    b"CDF\x01": "a NetCDF file",
    b"ASTM-E57": "an E57 scan",
    b"\xff\xd8\xff": "a JPEG, whose compression blurs a mask",
    b"ZLAS": "Esri's own compression of LAS",
    b"BZh9": "packed with bzip2",
    b"\xfd7zXZ": "packed with xz",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard",
    b"7z\xbc\xaf": "packed with 7-Zip",
    b"version https://git-lfs": "Git LFS's pointer to a file that was not fetched",
}
_KNOWN = (
    "orthohull reads delimited text, xlsx, Parquet, .npy, GeoJSON, GeoPackage, Shapefile, "
    "FlatGeobuf, LAS, LAZ, GeoTIFF and PNG"
)


def is_gzip(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"\x1f\x8b"


def open_unzipped(path: Path) -> BufferedIOBase:
    return gzip.open(path) if is_gzip(path) else path.open("rb")


def is_raster(path: Path) -> bool:
    """What is wrong with a file that cannot be read is for its reader to say."""
    with suppress(OSError, EOFError, zlib.error), open_unzipped(path) as file:
        return file.read(4) in _RASTERS
    return False


def detect_format(path: Path, options: ReadOptions) -> str:
    """One of text, wkt, xlsx, parquet, npy, las, raster, geojson, gpkg, shp, fgb, or zip."""
    with open_unzipped(path) as file:
        start = file.read(_START_BYTES)
    if not start:
        raise InputError("the file is empty")
    found = next((name for magic, name in _MAGIC.items() if start.startswith(magic)), None)
    if found == "shp" and path.suffix.lower() != ".shp":
        raise InputError("this is a part of a Shapefile: give the .shp file, under that extension")
    if found == "zip":
        return _format_in_zip(path)
    if found is not None:
        return found
    for magic, what in _UNREAD.items():
        if start.startswith(magic):
            raise InputError(f"this is {what}; {_KNOWN}")
    if path.suffix.lower() == ".dbf" and start[0] < 0x20:
        raise InputError("this is a Shapefile's table of attributes: give the .shp file")
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or encrypted Office file: save it as xlsx or CSV")

    text = decode_start(start, options.encoding).lstrip()
    if re.match(r'\x1e?\{\s*("|$)', text):
        return "geojson"
    # A sequence whose first line is damaged.
    if re.match(r'.*\}\s*\n\{\s*"', text):
        return "geojson"
    if re.match(r'((```|//).*\n\s*)+\{\s*"', text):
        raise InputError("this is JSON below a comment or a code fence: remove those lines")
    if re.match(r"\[\s*[\[{]", text):
        raise InputError(f"this is a JSON list, not GeoJSON; {_KNOWN}")
    if re.match(r"<(\?xml|!doctype|html|kml|gpx|svg)", text, re.IGNORECASE):
        raise InputError(f"this is XML or HTML; {_KNOWN}")
    # Text may hold a stray control character, but not one in every twenty.
    if len(re.findall(r"[\x01-\x08\x0e-\x19\x1c-\x1f]", text)) > len(text) / 20 or (
        text.count("\0") > len(text) / 2 or text.startswith("%PDF")
    ):
        raise InputError(f"this is not a format that holds points; {_KNOWN}")
    return "wkt" if options.x is None and is_wkt_table(text) else "text"


def _format_in_zip(path: Path) -> str:
    with open_unzipped(path) as file, zipfile.ZipFile(file) as archive:
        names = archive.namelist()
    if "xl/workbook.bin" in names or "content.xml" in names:
        raise InputError("this is an xlsb or OpenDocument file: save it as xlsx or CSV")
    if any(name.startswith("xl/") for name in names):
        return "xlsx"
    if any(name.lower().endswith(".shp") for name in names):
        return "zip"
    raise InputError(f"this archive holds no workbook or Shapefile, so unpack it; {_KNOWN}")
