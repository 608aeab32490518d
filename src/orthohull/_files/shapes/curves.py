"""The curves and surfaces of ISO WKT and WKB, which Shapely lacks, as lines and polygons.

GDAL could convert them, but in steps of 4°, which cost a circle 0.08 % of its area.
"""

import io
import math
import re
import struct
from collections import deque
from typing import NamedTuple

import numpy as np
import shapely

from orthohull._types import Floats

# A chord strays from its arc by 2.4 millionths of the radius.
_STEP = math.radians(0.25)
# In the order of their numbers in WKB, from 1.
_KINDS = (
    *("POINT", "LINESTRING", "POLYGON", "MULTIPOINT", "MULTILINESTRING", "MULTIPOLYGON"),
    *("GEOMETRYCOLLECTION", "CIRCULARSTRING", "COMPOUNDCURVE", "CURVEPOLYGON", "MULTICURVE"),
    *("MULTISURFACE", "CURVE", "SURFACE", "POLYHEDRALSURFACE", "TIN", "TRIANGLE"),
)
_OF_POSITIONS = ("POINT", "LINESTRING", "CIRCULARSTRING")
_OF_RINGS = ("POLYGON", "TRIANGLE", "CURVEPOLYGON")
_OF_POLYGONS = ("MULTIPOLYGON", "MULTISURFACE", "POLYHEDRALSURFACE", "TIN")
_DAMAGE = (ValueError, LookupError, RecursionError, struct.error, shapely.errors.ShapelyError)


class _Node(NamedTuple):
    kind: str
    xy: Floats = np.empty((0, 2))
    parts: "tuple[_Node, ...]" = ()
    srid: int = 0


def from_curved_wkt(text: str) -> shapely.Geometry | None:
    tokens = deque(re.findall(r"[(),]|[^\s(),]+", text.upper()))
    try:
        node = _read_wkt(tokens, unnamed="")
        return None if tokens else _build(node)
    except _DAMAGE:
        return None


def from_curved_wkb(data: bytes) -> shapely.Geometry | None:
    try:
        return _build(_read_wkb(io.BytesIO(data)))
    except _DAMAGE:
        return None


def _read_wkt(tokens: deque[str], unnamed: str) -> _Node:
    """Take one geometry off the tokens. `unnamed` is its kind if it does not give one."""
    kind = unnamed if tokens[0] in ("(", "EMPTY") else re.sub("Z?M?$", "", tokens.popleft())
    if tokens[0] in ("Z", "M", "ZM"):
        tokens.popleft()
    opening = tokens.popleft()
    if kind not in _KINDS or opening not in ("(", "EMPTY"):
        raise ValueError(kind)
    positions, parts, mark = [], [], ")" if opening == "EMPTY" else ","
    while mark == ",":
        if kind in _OF_POSITIONS or (kind == "MULTIPOINT" and tokens[0] not in ("(", "EMPTY")):
            x, y, *_ = (float(tokens.popleft()) for _ in iter(lambda: tokens[0] in ",)", True))
            positions.append((x, y))
        else:
            inner = "POLYGON" if kind in _OF_POLYGONS else "LINESTRING"
            parts.append(_read_wkt(tokens, "POINT" if kind == "MULTIPOINT" else inner))
        mark = tokens.popleft()
    if mark != ")":
        raise ValueError(mark)
    return _Node(kind, np.array(positions).reshape(-1, 2), tuple(parts))


def _read_wkb(file: io.BytesIO) -> _Node:
    order = "><"[file.read(1)[0]]

    def integer() -> int:
        return int(struct.unpack(order + "I", file.read(4))[0])

    # PostGIS flags z, m and an SRID in the top bits. ISO adds 1000, 2000 or 3000.
    flags, code = divmod(integer(), 1 << 29)
    thousands, number = divmod(code, 1000)
    width = 2 + (flags >> 1).bit_count() + thousands.bit_count()
    srid = integer() if flags & 1 else 0
    kind = dict(enumerate(_KINDS, start=1))[number]

    def positions(count: int) -> Floats:
        values = np.frombuffer(file.read(8 * width * count), order + "f8")
        return values.reshape(count, width)[:, :2].astype(np.float64)

    if kind in _OF_POSITIONS:
        return _Node(kind, positions(1 if kind == "POINT" else integer()), srid=srid)
    if kind in ("POLYGON", "TRIANGLE"):
        parts = tuple(_Node("LINESTRING", positions(integer())) for _ in range(integer()))
    else:
        parts = tuple(_read_wkb(file) for _ in range(integer()))
    return _Node(kind, parts=parts, srid=srid)


def _build(node: _Node) -> shapely.Geometry:
    shape: shapely.Geometry
    if not (len(node.xy) or node.parts):
        shape = shapely.GeometryCollection()
    elif node.kind in ("POINT", "MULTIPOINT") and len(node.xy):
        shape = shapely.MultiPoint(node.xy)
    elif node.kind in ("LINESTRING", "CIRCULARSTRING", "COMPOUNDCURVE"):
        shape = shapely.LineString(_path(node))
    elif node.kind in _OF_RINGS:
        shell, *holes = map(_path, node.parts)
        shape = shapely.Polygon(shell, holes)
    else:
        shape = shapely.GeometryCollection([_build(part) for part in node.parts])
    return shapely.set_srid(shape, node.srid)


def _path(node: _Node) -> Floats:
    if node.kind == "COMPOUNDCURVE":
        return np.concatenate([_path(part) for part in node.parts])
    if node.kind == "LINESTRING" or not np.isfinite(node.xy).all():
        return node.xy
    if node.kind != "CIRCULARSTRING" or len(node.xy) % 2 == 0:
        raise ValueError(node.kind)
    corners = [complex(x, y) for x, y in node.xy]
    arcs = map(_arc, corners[:-2:2], corners[1::2], corners[2::2])
    path = np.concatenate([*arcs, corners[-1:]])
    return np.column_stack([path.real, path.imag])


def _arc(start: complex, middle: complex, end: complex) -> list[complex]:
    """Points of the circle from `start` through `middle`, up to but without `end`."""
    near, far = middle - start, end - start
    cross = (near.conjugate() * far).imag
    if far == 0 and near != 0:
        centre = near / 2  # A whole circle, with `middle` opposite.
    elif abs(cross) <= 1e-12 * abs(near) * abs(far):
        return [start, middle]
    else:
        centre = 1j * (abs(far) ** 2 * near - abs(near) ** 2 * far) / (2 * cross)
    sense, points = -1 if cross < 0 else 1, []
    for corner, following in (start, middle), (middle, end):
        spoke = corner - start - centre
        turn = sense * np.angle((following - start - centre) / spoke) % math.tau
        angles = np.linspace(0, sense * turn, math.ceil(turn / _STEP) + 1)[1:-1]
        points += [corner, *(corner + spoke * np.expm1(1j * angles))]
    return points
