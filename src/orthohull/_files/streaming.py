"""Files of any size, reduced chunk by chunk to the points that matter at some angle."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from orthohull._errors import InputError
from orthohull._files.chunks import Chunk
from orthohull._files.passes import OpenFile, Reading
from orthohull._inputs.pins import Pins
from orthohull._inputs.plane import Plane, lon_lat_box, plane_around, project_within_reach
from orthohull._points.condense import merge_sieved
from orthohull._points.sieving import check_usable
from orthohull._points.stages import SievedPoints, sieve_points
from orthohull._types import Floats

# Until the files' lengths are known, each has this many row numbers to itself.
ROWS_PER_FILE = 1 << 40


class _Remains(NamedTuple):
    sieved: SievedPoints
    # The `lon_lat_box` of each chunk that has to wait for a plane.
    boxes: list[Floats]
    # The chunks of lines and polygons, if the options keep those.
    shapes: list[Chunk]


def sieve_files(reading: Reading, lines: Floats) -> SievedPoints | list[Chunk]:
    """Sieve files in bounded memory. The rows kept count on from file to file.

    Longitude and latitude take a second pass, since their plane depends on all the points. If
    some chunks have `features`, those chunks are returned instead.
    """
    merge = partial(_merge, lines=lines)
    plane = Plane() if reading.options.planar else None
    kept, boxes, shapes = reading.fold(partial(_sieve_file, lines=lines, plane=plane), merge)
    if shapes:
        return list(shapes)
    crs = reading.tally.crs
    plane = Plane(crs)
    if boxes and crs is not None:
        corners = np.concatenate(boxes)
        plane = plane_around(np.stack([corners.min(axis=0), corners.max(axis=0)]), crs)
        kept = reading.fold(partial(_sieve_file, lines=lines, plane=plane), merge).sieved
    files, rows = np.divmod(kept.rows, ROWS_PER_FILE)
    rows += np.cumsum([0, *reading.tally.n_rows])[files]
    return SievedPoints(kept.xy, rows, kept.n_points, kept.backdrop, plane.pinned(kept.plane.pins))


def _sieve_file(file: OpenFile, lines: Floats, plane: Plane | None) -> _Remains:
    def each_chunk() -> Iterator[_Remains]:
        first_row = 0
        for chunk in file.chunks:
            if chunk.features is not None:
                yield _Remains(merge_sieved([], lines), [], [chunk])
                first_row += chunk.n_rows
                continue
            try:
                kept, boxes = _sieve_chunk(chunk, first_row, lines, plane)
            except InputError as error:
                raise InputError(f"{file.name}: {error}") from error
            yield _Remains(kept._replace(rows=file.number * ROWS_PER_FILE + kept.rows), boxes, [])
            first_row += chunk.n_rows

    return _merge(each_chunk(), lines)


def _sieve_chunk(
    chunk: Chunk, first_row: int, lines: Floats, plane: Plane | None
) -> tuple[SievedPoints, list[Floats]]:
    xy, boxes, pins = chunk.xy, [], None
    if plane is not None:
        xy = project_within_reach(xy, plane)
        pins = None if plane.centre is None else Pins(xy, chunk.xy)
    elif chunk.crs is not None and chunk.crs.is_geographic and len(xy):
        xy, boxes = xy[:0], [lon_lat_box(xy, chunk.crs, rows=chunk.row_numbers(first_row))]
    if chunk.rows is not None:
        check_usable(xy, chunk.rows, first_row)  # The sieve would take positions for rows.
    kept = sieve_points(xy, Plane(pins=pins), lines, first_row)
    rows = kept.rows if chunk.rows is None else chunk.rows[kept.rows]
    return kept._replace(rows=first_row + rows), boxes


def _merge(remains: Iterable[_Remains], lines: Floats) -> _Remains:
    boxes: list[Floats] = []
    shapes: list[Chunk] = []

    def parts() -> Iterator[SievedPoints]:
        for each in remains:
            boxes.extend(each.boxes)
            shapes.extend(each.shapes)
            yield each.sieved

    return _Remains(merge_sieved(parts(), lines), boxes, shapes)
