"""Files that cannot go tile by tile still get their heights, ground and extent."""

import laspy
import numpy as np
import pyproj
import pytest
from command import layer, records

from synthetic import towns

JOB = "outline", "--class", 6, "--cluster", 1.5
POINTS = towns.town()


def test_files_that_all_cover_one_area(tmp_path):
    paths, whole = towns.write_tiles(tmp_path, np.array_split(POINTS, 6))
    assert layer(tmp_path, *JOB, *paths) == layer(tmp_path, *JOB, whole)


def test_the_hairline_between_tiles_cuts_nothing_with_keys_from_a_column(tmp_path):
    inner = POINTS[(POINTS[:, 0] - towns.CORNER[0] < 78) | (POINTS[:, 3] == towns.GROUND)]
    paths, _ = towns.write_tiles(tmp_path, towns.cut(inner, 45))
    (row,) = records("outline", "--class", 6, "--by", "classification", *paths)
    assert (row["key"], row["is_cut"]) == (6, False)


def test_tiles_in_longitude_and_latitude(tmp_path):
    to_globe = pyproj.Transformer.from_crs(towns.CRS, 4326, always_xy=True).transform
    tiles = towns.cut(POINTS, 45)
    for number, points in enumerate(tiles):
        header = laspy.LasHeader(point_format=0)
        header.scales, header.offsets = [1e-8, 1e-8, 1e-3], [3, 51, 0]
        header.add_crs(pyproj.CRS(4326))
        tile = laspy.LasData(header)
        tile.x, tile.y, tile.z = *to_globe(*points[:, :2].T), points[:, 2]
        tile.classification = points[:, 3].astype(np.uint8)
        tile.write(tmp_path / f"globe{number}.las")
    expected = records(*JOB, towns.write_tiles(tmp_path, tiles)[1])
    found = records(*JOB, tmp_path / "globe*.las", "--share-walls", "-o", tmp_path / "b.png")
    for name in ("n_points", "is_cut", "z_max"):
        assert [row[name] for row in found] == [row[name] for row in expected]
    assert [row["area"] for row in found] == pytest.approx([r["area"] for r in expected], rel=0.05)
    assert sum(row["is_cut"] for row in found) == 1
