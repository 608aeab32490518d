"""Which format a file is in. Its content decides, since extensions mislead."""

import re
import zipfile
import zlib
from contextlib import suppress

from orthohull._errors import InputError, NoRowsError
from orthohull._files.formats import FORMATS, LAS_DATA, TEXT, Format
from orthohull._files.in_memory import InMemory, Source
from orthohull._files.opening import Start
from orthohull._files.options import ReadOptions

_KNOWN = "orthohull reads " + ", ".join(form.title for form in FORMATS)
# What is not read, by its first bytes or by the start of its text.
_UNREAD = {
    b"ARROW1": "an Arrow or Feather file",
    b"\x89HDF": "an HDF5 or NetCDF file",
    b"CDF\x01": "a NetCDF file",
    b"ASTM-E57": "an E57 scan",
    b"glTF": "a glTF mesh",
    b"Kaydara FBX": "an FBX mesh",
    b"DRACO": "a Draco mesh",
    b"AutoCAD Binary DXF": "a DXF drawing",
    b"GIF87a": "a GIF image",
    b"GIF89a": "a GIF image",
    b"\0\0\0\x0cjP  ": "a JPEG 2000 image",
    b"EHFA_HEADER": "an Erdas Imagine raster",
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
    r"(?s)RIFF.{1,4}WEBP": "a WebP image",
    r"AC10\d\d\0": "a DWG drawing",
    # Among their lines of numbers are faces, normals, cells or a scanner's position.
    r"(?i)solid\b.*\s+facet\s+normal": "an STL mesh",
    r"(#.*\n\s*)*(ST)?C?N?4?n?OFF\s*(#.*\n\s*)*\d+\s+\d+(\s+\d+)?\s*\n": "an OFF mesh",
    r"(?i)# vtk DataFile": "a VTK file",
    r"\$MeshFormat|\$NOD\s": "a Gmsh mesh",
    r"(#.*\n\s*)*MeshVersionFormatted": "a Medit mesh",
    r"(?is)(?=\*)(.*\n)?\*node\b": "an Abaqus mesh",
    r"#(VRML|Inventor|X3D) ": "a VRML scene",
    r"; FBX \d": "an FBX mesh",
    r"GOCAD \w": "a GOCAD surface",
    r"ISO-10303-21": "a STEP or IFC model",
    r"(999\s*\n.*\n\s*)*0\s*\n\s*SECTION\s": "a DXF drawing",
    r"(?i)version\s+\d+\s+charset\s": "a MapInfo interchange file",
    r"(#.*\n\s*)*(VERSION .*\n\s*)?FIELDS .*\n\s*SIZE ": "a PCD cloud",
    r"(\d+\s*\n){2}((\S+[ \t]+){2}\S+\s*\n){4}((\S+[ \t]+){3}\S+\s*\n){4}": "a PTX scan",
    r"# (Image|Camera) list with": "COLMAP's list of cameras",
    r"\$G[A-Z]{4},": "an NMEA log",
    r"MESH2D\s": "an SMS mesh",
    r"(?i)(#.*\n\s*)*(n(col|row)s[\s,;]+\d+[\s,;]+){2}": (
        "an ASCII grid with comments or commas, which that format does not allow"
    ),
    r"DSAA\s": "a Surfer grid",
    r"(?i)((proj|zone):.*\n)*north:.*\nsouth:": "a GRASS ASCII grid",
    r"%%MatrixMarket": "a Matrix Market file",
    r"P[1-6]\n(#.*\n)*\d+\s+\d+\s|P[25] \d+ \d+ (255|65535)\n(?!P\d)": "a Netpbm image",
}


def detect_format(path: Source, options: ReadOptions) -> Format:
    if isinstance(path, InMemory):
        return path.form
    start = Start(path, options)
    if not start.data:
        raise NoRowsError("the file is empty")
    found = next((form for form in FORMATS if form.fits(start)), None)
    if found is None or found is TEXT:
        _refuse_by_name(start)
    if found is None:
        raise InputError(f"this is not a format that holds points; {_KNOWN}")
    return found


def format_if_readable(path: Source, options: ReadOptions) -> Format | None:
    """What is wrong with a file that cannot be read is for its reader to say."""
    with suppress(InputError, OSError, EOFError, zlib.error, zipfile.BadZipFile):
        return detect_format(path, options)
    return None


def is_raster(path: Source, options: ReadOptions) -> bool:
    form = format_if_readable(path, options)
    return form is not None and form.is_raster


def is_las(path: Source) -> bool:
    """By its name, which also a cluster's files have here."""
    if isinstance(path, InMemory):
        return path.form is LAS_DATA
    return path.suffix.lower() in (".las", ".laz")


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
    text = re.sub(r"\r\n?", "\n", start.text)
    names = [what for magic, what in _UNREAD.items() if start.data.startswith(magic)]
    names += [what for pattern, what in _UNREAD_TEXT.items() if re.match(pattern, text)]
    # Binary STL has no mark, but counts its triangles.
    n_triangles = int.from_bytes(start.data[80:84], "little")
    if b"\0" in start.data[80:84] and start.path.stat().st_size == 84 + 50 * n_triangles:
        names.append("an STL mesh")
    if names:
        raise InputError(f"this is {names[0]}; {_KNOWN}")
