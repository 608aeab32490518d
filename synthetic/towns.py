"""Synthetic surveys, cut into tiles, for the tests and the benchmark of tiles."""

import json
import struct

import laspy
import numpy as np
import pyproj
import shapely
from shapely import affinity, box

CRS, CORNER = "EPSG:32631", np.array([500_000, 5_700_000])
GROUND, ROOF = 2, 6
SIDE = 90

# For tiles of 30 m: within one, across an edge, on a corner, around a whole tile, a U whose arms
# meet only in the next tile, cut by the survey's edge, and two specks.
FOOTPRINTS = [
    affinity.rotate(box(8, 8, 18, 15), 20),
    affinity.rotate(box(24, 6, 38, 14), -25),
    affinity.rotate(box(53, 8, 69, 20) - box(58, 12, 64, 16), 10),
    box(26, 26, 65, 65) - box(31, 29.5, 60.5, 61),
    box(5, 52, 20, 68) - box(9, 52, 16, 63),
    affinity.rotate(box(82, 54, 98, 66), 30),
    affinity.rotate(box(72, 74, 80, 82), 40),
    box(29.5, 80, 30.5, 81),
    box(45, 75, 46, 76),
]
# The first winds through most of those tiles. The lots cut them into houses.
TERRACES = [
    box(4, 4, 86, 12) | box(78, 4, 86, 50) | box(4, 42, 86, 50) | box(4, 42, 12, 86),
    box(16, 16, 56, 24),
    box(26, 28, 34, 38),
    box(40, 56, 76, 64),
    box(64, 72, 74, 78),
]
LOTS = [box(x, y, x + 9, y + 26) for x in range(0, SIDE, 9) for y in range(1, SIDE, 26)]


def scan(footprints, bounds, random, roof_density=4.0, ground_density=1.0):
    """Rows of x, y, z and class, in no order."""
    roofs, low, high = shapely.union_all(footprints), bounds[:2], bounds[2:]
    parts = []
    for density, code in ((roof_density, ROOF), (ground_density, GROUND)):
        xy = random.uniform(low, high, (int(density * np.prod(np.subtract(high, low))), 2))
        xy = xy[shapely.contains_xy(roofs, *xy.T) == (code == ROOF)]
        z = random.uniform(5, 9, len(xy)) * (code == ROOF)
        parts.append(np.column_stack([xy + CORNER, z, np.full(len(xy), code)]).round(3))
    return random.permutation(np.concatenate(parts))


def town():
    return scan(FOOTPRINTS, (0, 0, SIDE, SIDE), np.random.default_rng(0))


def terraces():
    return scan(TERRACES, (0, 0, SIDE, SIDE), np.random.default_rng(0))


def cut(points, side=30, overlap=0):
    xy, steps = points[:, :2] - CORNER, range(0, SIDE, side)
    corners = np.array([(x, y) for y in steps for x in steps])
    return [points[((xy >= at - overlap) & (xy < at + side + overlap)).all(1)] for at in corners]


def write_las(path, points, crs=CRS):
    header = laspy.LasHeader(point_format=0)
    header.scales, header.offsets = [0.001] * 3, [*CORNER, 0]
    if crs is not None:
        header.add_crs(pyproj.CRS(crs))
    tile = laspy.LasData(header)
    tile.x, tile.y, tile.z = points[:, :3].T
    tile.classification = points[:, 3].astype(np.uint8)
    tile.write(path)
    return path


def write_tiles(folder, tiles):
    """Their paths, and that of one file with all their points in the same order."""
    paths = [write_las(folder / f"tile{number}.las", tile) for number, tile in enumerate(tiles)]
    return paths, write_las(folder / "whole.las", np.concatenate(tiles))


def claim_bounds(path, west, south, east, north):
    """Overwrite the bounds in a LAS header."""
    with path.open("r+b") as file:
        file.seek(179)
        file.write(struct.pack("<4d", east, west, north, south))


def write_parcels(path, shapes, names, crs=CRS):
    """GeoJSON of shapes that are given from the town's corner."""
    move = pyproj.Transformer.from_crs(CRS, crs, always_xy=True).transform
    placed = shapely.transform(shapes, lambda xy: np.column_stack(move(*(xy + CORNER).T)))
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": shape.__geo_interface__}
        for name, shape in zip(names, placed, strict=True)
    ]
    named = {"type": "name", "properties": {"name": crs}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": named, "features": features}))
    return path
