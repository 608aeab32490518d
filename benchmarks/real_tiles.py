"""Surveys of any size, from shifted copies of the two Delft tiles in ORTHOHULL_DATA."""

import os
import struct
from pathlib import Path

import laspy
import numpy as np

# In a LAS header: the offsets of x, y and z, and then the largest and the least x and y.
_PLACE, _PLACE_START = struct.Struct("<7d"), 155


def delft() -> list[Path]:
    return [Path(os.environ["ORTHOHULL_DATA"], f"ahn3_cropped_{number}.laz") for number in (1, 2)]


def side_by_side(sources: list[Path], folder: Path, columns: int, rows: int) -> list[Path]:
    """Copies of some adjacent files, on a grid. Only their headers differ."""
    folder.mkdir()
    step, paths = _size(sources), []
    for column, row in np.ndindex(columns, rows):
        x, y = step * (column, row)
        for number, source in enumerate(sources):
            data = bytearray(source.read_bytes())
            place = np.add(_PLACE.unpack_from(data, _PLACE_START), (x, y, 0, x, x, y, y))
            _PLACE.pack_into(data, _PLACE_START, *place)
            paths.append(folder / f"{column}_{row}_{number}{source.suffix}")
            paths[-1].write_bytes(data)
    return paths


def as_one_tile(sources: list[Path], path: Path, columns: int, rows: int) -> Path:
    """What `side_by_side` makes, in one file."""
    step, tiles = _size(sources), [*map(laspy.read, sources)]
    with laspy.open(path, "w", header=tiles[0].header) as file:
        for place in np.ndindex(columns, rows):
            for tile in tiles:
                points = tile.points.copy()
                points.x, points.y = (np.column_stack([tile.x, tile.y]) + step * place).T
                file.write_points(points)
    return path


def count_points(paths: list[Path]) -> int:
    return sum(_header(path).point_count for path in paths)


def _size(paths: list[Path]) -> np.ndarray:
    corners = [corner[:2] for each in map(_header, paths) for corner in (each.mins, each.maxs)]
    return np.ptp(corners, axis=0).round(3)


def _header(path: Path) -> laspy.LasHeader:
    with laspy.open(path) as file:
        return file.header
