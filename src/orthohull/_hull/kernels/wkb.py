"""Parts as well-known binary, from which Shapely builds a geometry with no object for each part."""

import numpy as np
from numpy.typing import NDArray

from orthohull._compiled.marking import inline, kernel
from orthohull._compiled.memory import empty
from orthohull._hull.kernels.pieces import (
    BRIDGE,
    JOINT,
    LONE_POINT,
    OPENS,
    POLYGON,
    TIED_POINT,
    VERTEX,
)
from orthohull._types import Ints, Records

Bytes = NDArray[np.uint8]

# The forms of a hull's geometry.
EXACT, POLYGONS, CONNECTED = range(3)
# WKB's types. That for several of one type is _MULTI more.
_POINT, _LINE, _POLYGON, _COLLECTION, _MULTI = 1, 2, 3, 7, 3
_VERTEX_BYTES, _XY_BYTES = VERTEX.itemsize, 16
_HEAD_BYTES = 9


@inline
def _type_shown(kind: int, form: int, is_alone: bool) -> int:
    """The type that a part has in this form, or 0 if it is left out."""
    if kind == POLYGON:
        return _POLYGON
    if form == POLYGONS or kind == TIED_POINT or (kind == BRIDGE and form == EXACT):
        return 0
    if kind == LONE_POINT:  # Among several parts, lines end at all the points.
        return _POINT if form == EXACT or is_alone else 0
    return _LINE


@inline
def _put_number(out: Bytes, at: int, number: int) -> int:
    for byte in range(4):
        out[at + byte] = number >> 8 * byte & 255
    return at + 4


@inline
def _put_type(out: Bytes, at: int, code: int) -> int:
    out[at] = 1  # little-endian
    return _put_number(out, at + 1, code)


@inline
def _put_xy(out: Bytes, at: int, raw: Bytes, row: int) -> int:
    for byte in range(_XY_BYTES):
        out[np.uint64(at + byte)] = raw[np.uint64(_VERTEX_BYTES * row + byte)]
    return at + _XY_BYTES


@inline
def _put_hull(out: Bytes, at: int, vertices: Records, raw: Bytes, form: int) -> int:
    n_parts = 0
    for row in range(len(vertices)):
        n_parts += vertices[row]["role"] == OPENS
    is_alone, n_shown, common = n_parts == 1, 0, 0
    for row in range(len(vertices)):
        code = _type_shown(vertices[row]["kind"], form, is_alone)
        if code and vertices[row]["role"] == OPENS:
            n_shown, common = (
                n_shown + 1,
                code + _MULTI if common in (0, code + _MULTI) else _COLLECTION,
            )
    if form == POLYGONS or n_shown != 1:
        whole = _POLYGON + _MULTI if form == POLYGONS else common if common else _COLLECTION
        at = _put_number(out, _put_type(out, at, whole), n_shown)
    first = 0
    while first < len(vertices):
        stop = first + 1
        while stop < len(vertices) and vertices[stop]["role"] != OPENS:
            stop += 1
        code = _type_shown(vertices[first]["kind"], form, is_alone)
        if code == _POINT:
            at = _put_xy(out, _put_type(out, at, code), raw, first)
        elif code:
            at = _put_type(out, at, code)
            size_at = _put_number(out, at, 1) if code == _POLYGON else at  # one ring
            at = size_at + 4
            for row in range(first, stop):
                if vertices[row]["role"] != JOINT or (form == CONNECTED and not is_alone):
                    at = _put_xy(out, at, raw, row)
            at = _put_xy(out, at, raw, first) if code == _POLYGON else at
            _put_number(out, size_at, (at - size_at) // _XY_BYTES)
        first = stop
    return at


@kernel(plain_us=lambda vertices, *_: 12 * len(vertices))
def write_wkb(vertices: Records, raw: Bytes, sizes: Ints, form: int) -> tuple[Bytes, Ints]:
    """The simplest type of geometry that holds each hull's parts, and where each one's bytes end.

    `raw` is the bytes of `vertices`.
    """
    out = empty(2 * _XY_BYTES * len(vertices) + _HEAD_BYTES * len(sizes), np.uint8)
    ends, at, first = empty(len(sizes), np.int64), 0, 0
    for hull in range(len(sizes)):
        own = vertices[first : first + sizes[hull]]
        ends[hull] = at = _put_hull(out, at, own, raw[_VERTEX_BYTES * first :], form)
        first += sizes[hull]
    return out[:at], ends
