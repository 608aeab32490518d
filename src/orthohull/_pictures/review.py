"""The page on which a layer of buildings is reviewed."""

import base64
import math
import os
import struct
import zlib
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._inputs.crs import crs_label, ellipsoid_of, full_turn
from orthohull._pictures.page import write_page
from orthohull._results.scene import Review
from orthohull._types import Floats, Shapes

MOST_BUILDINGS = 20_000
# Of the input's shapes. Each takes about five bytes.
_MOST_VERTICES = 2_000_000
# Coordinates are whole hundredths of the plane's unit.
_STEPS = 100
_SCRIPTS = ("review_map.js", "review_list.js")


class _Paper(NamedTuple):
    """Takes the input's coordinates to the page's, whose y points down."""

    origin: Floats
    factors: Floats

    def place(self, xy: Floats) -> NDArray[np.int64]:
        return np.round((xy - self.origin) * self.factors).astype(np.int64)


def to_html(review: Review, path: str | os.PathLike[str] | None, title: str) -> str:
    return write_page("review", _SCRIPTS, partial(_data, review), path, title)


def _data(review: Review) -> dict[str, object]:
    rows, plane, paper = _most_doubtful_first(review), review.plane, _paper_for(review)
    n_doubtful, shown = sum(map(bool, review.fields["doubt"])), rows[:MOST_BUILDINGS]
    notes = []
    if len(rows) > len(shown):
        notes.append(
            f"This page leaves out {len(rows) - len(shown):,} buildings, of which "
            f"{max(n_doubtful - len(shown), 0):,} have a doubt. It shows the first {len(shown):,} "
            "of the list; the layer has them all."
        )
    inputs = review.backdrop.shapes
    is_drawn = np.cumsum(shapely.get_num_coordinates(inputs)) <= _MOST_VERTICES
    if not is_drawn.all():
        notes.append(f"The picture leaves out {(~is_drawn).sum():,} of the input's shapes.")
    where = "no CRS, so metres are assumed" if plane.crs is None else crs_label(plane.crs)
    return {
        "summary": f"{len(rows):,} in all, {n_doubtful:,} with a doubt · {where}",
        "notes": notes,
        "unit": {"name": "m" if plane.units in (None, "metre") else plane.units, "steps": _STEPS},
        "areaUnit": plane.area_units or "m²",
        "fields": [
            [name, [_short(cells[row]) for row in shown]] for name, cells in review.fields.items()
        ],
        "outlines": _rings(review.geometry[shown], paper),
        "inputs": _rings(inputs[is_drawn], paper),
        "reliefs": [
            {
                "box": paper.place(box[[0, 3, 2, 1]].reshape(2, 2)).ravel().tolist(),
                "url": _png(shades),
            }
            for box, shades in review.backdrop.reliefs
        ],
    }


def _most_doubtful_first(review: Review) -> list[int]:
    """Among equals, the largest. That the data ends is the least of doubts."""
    doubts = [str(doubt).split(", ") if doubt else [] for doubt in review.fields["doubt"]]
    weights = np.array([2 * len(words) - ("cut" in words) for words in doubts])
    return list(np.lexsort([-shapely.area(review.geometry), -weights]).tolist())


def _paper_for(review: Review) -> _Paper:
    corners = [relief.box[:2] for relief in review.backdrop.reliefs]
    origin = np.vstack([shapely.get_coordinates(review.geometry[:1]), *corners, np.zeros(2)])[0]
    factors, crs = np.array([_STEPS, -_STEPS], np.float64), review.plane.crs
    if crs is not None and review.plane.centre is not None:
        radians = math.tau / full_turn(crs)
        factors *= ellipsoid_of(crs).radius * radians * np.array([math.cos(origin[1] * radians), 1])
    return _Paper(origin, factors)


def _rings(shapes: Shapes, paper: _Paper) -> list[list[list[int]]]:
    """For each shape its rings, each as its first x and y, and then the steps from there."""
    parts, wholes = shapely.get_parts(shapes, return_index=True)
    rings, owners = shapely.get_rings(parts, return_index=True)
    xy = paper.place(shapely.get_coordinates(rings))
    ends = np.cumsum(shapely.get_num_coordinates(rings))
    starts = np.append(0, ends)[:-1]
    steps = np.diff(xy, axis=0, prepend=xy[:1])
    steps[starts] = xy[starts]
    found: list[list[list[int]]] = [[] for _ in shapes]
    for shape, start, end in zip(wholes[owners].tolist(), starts, ends, strict=True):
        found[shape].append(steps[start : end - 1].ravel().tolist())
    return found


def _short(cell: object) -> object:
    """With fewer decimals. A large whole number becomes text, since JavaScript would round it."""
    if isinstance(cell, float) and not cell.is_integer():
        return float(f"{cell:.10g}")
    return str(cell) if isinstance(cell, int) and abs(cell) >= 2**53 else cell


def _png(shades: NDArray[np.uint8]) -> str:
    """A data URL of a grey picture, in which 0 is transparent."""
    height, width = shades.shape
    blocks = [
        b"IHDR" + struct.pack(">2I5B", width, height, 8, 0, 0, 0, 0),
        b"tRNS\0\0",
        b"IDAT" + zlib.compress(np.pad(shades, [(0, 0), (1, 0)]).tobytes()),
        b"IEND",
    ]
    body = b"".join(
        struct.pack(">I", len(block) - 4) + block + struct.pack(">I", zlib.crc32(block))
        for block in blocks
    )
    return "data:image/png;base64," + base64.b64encode(b"\x89PNG\r\n\x1a\n" + body).decode()
