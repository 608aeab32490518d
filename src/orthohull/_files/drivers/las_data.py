"""laspy's own objects: the data of a file, some of its points, or an open reader."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from orthohull._errors import InputError, is_failure
from orthohull._files.chunks import CHUNK_ROWS, Chunk
from orthohull._files.declarations import settle_known_crs
from orthohull._files.drivers.lidar import chunks_of_points, crs_of_header
from orthohull._files.options import ReadOptions
from orthohull._inputs.point_cloud import PointCloud

if TYPE_CHECKING:
    from pyproj import CRS

_DIMENSIONS = {"z", "classification", "return_number", "number_of_returns"}


class ScannedCloud:
    """A `PointCloud` that was read from LAS, with as much of laspy's points as `lidar` uses."""

    scales, offsets = np.ones(2), np.zeros(2)

    def __init__(self, columns: Mapping[str, NDArray[Any]], crs: "CRS | None") -> None:
        self.columns, self.crs, self.classification = columns, crs, columns["classification"]
        self.withheld = np.zeros(len(self), bool)  # Any that are still here were asked for.
        self.point_format = SimpleNamespace(dimension_names=list(columns))

    @classmethod
    def of(cls, cloud: PointCloud) -> "ScannedCloud | None":
        if not cloud.attributes.keys() >= _DIMENSIONS:
            return None
        if cloud.attributes["classification"].dtype != np.uint8:
            return None
        x, y = cloud.coordinates.T
        return cls({"x": x, "y": y, **cloud.attributes}, cloud.crs)

    def __len__(self) -> int:
        return len(self.classification)

    def __getitem__(self, key: str | slice) -> Any:
        if isinstance(key, str):
            return self.columns[key.lower() if key in ("X", "Y") else key]
        return ScannedCloud({name: cells[key] for name, cells in self.columns.items()}, self.crs)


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
    except BaseException as error:
        if isinstance(error, MemoryError) or not is_failure(error):
            raise
        raise InputError(
            f"the reader is closed, or laspy cannot read its file ({error}): try read_points(path)"
        ) from error
    with suppress(IndexError, OSError, RuntimeError):
        value.seek(position)
    if len(data.points) != count:
        raise InputError(f"the file is truncated: it has {len(data.points)} of {count} points")
    return data


def read(data: Any, options: ReadOptions) -> Iterator[Chunk]:
    """Points that come without their header have no CRS."""
    header = getattr(data, "header", None)
    points = data if header is None else data.points
    if header is None:
        crs = settle_known_crs(options, getattr(data, "crs", None))
    else:
        crs = crs_of_header(None, header, options)
    parts = (points[start : start + CHUNK_ROWS] for start in range(0, len(points), CHUNK_ROWS))
    return chunks_of_points(parts, len(points), header, crs, options)
