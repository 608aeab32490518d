"""laspy's own objects: the data of a file, some of its points, or an open reader."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from orthohull._errors import InputError
from orthohull._files.chunks import CHUNK_ROWS, Chunk
from orthohull._files.declarations import settle_crs
from orthohull._files.drivers.lidar import chunks_of_points, crs_of_header
from orthohull._files.options import ReadOptions


def all_points(value: Any) -> Any:
    """A reader is read from its first point, and is then put back where it was if it can be."""
    import laspy

    if isinstance(value, laspy.LasData | laspy.ScaleAwarePointRecord):
        return value
    if not isinstance(value, laspy.LasReader):
        raise TypeError(f"a {type(value).__name__} has no x and y: laspy.read(path) gives them")
    position, count = value.points_read, value.header.point_count
    try:
        if position:
            value.seek(0)
        data = value.read()
    except (ValueError, OSError, RuntimeError, laspy.LaspyException) as error:
        raise InputError(f"the reader is closed, or its file is damaged ({error})") from error
    with suppress(IndexError, OSError, RuntimeError):
        value.seek(position)
    if len(data.points) != count:
        raise InputError(f"the file is truncated: it has {len(data.points)} of {count} points")
    return data


def read(data: Any, options: ReadOptions) -> Iterator[Chunk]:
    """Points that come without their header have no CRS."""
    header = getattr(data, "header", None)
    points = data if header is None else data.points
    crs = settle_crs(options) if header is None else crs_of_header(None, header, options)
    parts = (points[start : start + CHUNK_ROWS] for start in range(0, len(points), CHUNK_ROWS))
    return chunks_of_points(parts, len(points), header, crs, options)
