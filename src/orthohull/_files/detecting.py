"""Which format a file is in. Its content decides, since extensions mislead."""

import re
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path

from orthohull._errors import InputError
from orthohull._files.formats import FORMATS, TEXT, Format
from orthohull._files.opening import Start
from orthohull._files.options import ReadOptions

_KNOWN = "orthohull reads " + ", ".join(form.title for form in FORMATS)
# What is not read, by its first bytes or by the start of its text.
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
_UNREAD_TEXT = {
    r"\[\s*[\[{]": "a JSON list, not GeoJSON",
    r"(?i)<(\?xml|!doctype|html|kml|gpx|svg)": "XML or HTML",
}


def detect_format(path: Path, options: ReadOptions) -> Format:
    start = Start(path, options)
    if not start.data:
        raise InputError("the file is empty")
    found = next((form for form in FORMATS if form.fits(start)), None)
    if found is None or found is TEXT:
        _refuse_by_name(start)
    if found is None:
        raise InputError(f"this is not a format that holds points; {_KNOWN}")
    return found


def is_raster(path: Path, options: ReadOptions | None = None) -> bool:
    """What is wrong with a file that cannot be read is for its reader to say."""
    with suppress(InputError, OSError, EOFError, zlib.error, zipfile.BadZipFile):
        return detect_format(path, options or ReadOptions()).is_raster
    return False


def _refuse_by_name(start: Start) -> None:
    if {"xl/workbook.bin", "content.xml"} & set(start.members):
        raise InputError("this is an xlsb or OpenDocument file: save it as xlsx or CSV")
    if start.members:
        raise InputError(f"this archive holds no workbook or Shapefile, so unpack it; {_KNOWN}")
    if start.path.suffix.lower() == ".dbf" and start.data[0] < 0x20:
        raise InputError("this is a Shapefile's table of attributes: give the .shp file")
    if start.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or encrypted Office file: save it as xlsx or CSV")
    if re.match(r'((```|//).*\n\s*)+\{\s*"', start.text):
        raise InputError("this is JSON below a comment or a code fence: remove those lines")
    names = [what for magic, what in _UNREAD.items() if start.data.startswith(magic)]
    names += [what for pattern, what in _UNREAD_TEXT.items() if re.match(pattern, start.text)]
    if names:
        raise InputError(f"this is {names[0]}; {_KNOWN}")
