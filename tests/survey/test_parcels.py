"""--within: keys from a layer of polygons."""

from pathlib import Path

import geopandas
import numpy as np
import pytest
from command import layer, orthohull, records, refusal
from shapely import box

from synthetic import towns

# A terrace of two houses, a shed behind the first, and a barn in no parcel.
ROOFS = [box(2, 2, 18, 10), box(3, 14, 7, 18), box(24, 2, 29, 8)]
PARCELS = [box(10, 0, 20, 20), box(0, 0, 10, 20), box(40, 40, 50, 50)]
POINTS = towns.scan(ROOFS, (0, 0, 30, 20), np.random.default_rng(0))
X, Y = (POINTS[POINTS[:, 3] == towns.ROOF, :2] - towns.CORNER).T
EAST, WEST, SHED = (int(n.sum()) for n in ((X >= 10) & (X < 20), X < 10, Y > 12))
GIVEN = "tile.las", "--class", 6, "--within", "lots.geojson"


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    towns.write_las(tmp_path / "tile.las", POINTS)
    towns.write_parcels(tmp_path / "lots.geojson", PARCELS, ["east", "007", "empty"])


def sizes(*arguments):
    return [(row["key"], row.get("part"), row["n_points"]) for row in records(*arguments)]


@pytest.mark.parametrize("job", ["outline", "hull", "best", "sweep"])
def test_keys_are_rows_or_a_column(job):
    assert sizes(job, *GIVEN) == [(0, None, EAST), (1, None, WEST)]
    assert sizes(job, *GIVEN, "--within-key", "name") == [("007", None, WEST), ("east", None, EAST)]


@pytest.mark.parametrize("job", ["outline", "sweep"])
def test_with_clusters_a_shed_stays_apart_from_its_house(job):
    east, *west = sizes(job, *GIVEN, "--cluster", 1.5)
    assert east == (0, 0, EAST)
    assert [(key, part) for key, part, _ in west] == [(1, 0), (1, 1)]
    assert sorted(size for *_, size in west) == [SHED, WEST - SHED]


def test_points_in_no_parcel_are_counted(tmp_path):
    _, (note,) = layer(tmp_path, "outline", *GIVEN)
    assert f"left out {(X > 20).sum()} of {len(X)} points, which lie in no parcel" in note


def test_of_overlapping_parcels_the_first_has_a_point():
    towns.write_parcels(Path("lots.geojson"), [PARCELS[1], box(0, 0, 20, 20)], "ab")
    assert sizes("hull", *GIVEN) == [(0, None, WEST), (1, None, EAST)]


@pytest.mark.parametrize("crs", ["OGC:CRS84", "EPSG:3857"])
def test_parcels_in_another_crs(crs):
    towns.write_parcels(Path("lots.geojson"), PARCELS, "abc", crs)
    assert sizes("outline", *GIVEN) == [(0, None, EAST), (1, None, WEST)]
    towns.write_las(Path("tile.las"), POINTS, crs=None)
    assert "--crs supplies the points' CRS" in refusal("outline", *GIVEN)


def test_points_without_a_crs_get_a_note():
    towns.write_las(Path("tile.las"), POINTS, crs=None)
    assert "took them to be the same" in orthohull("hull", *GIVEN).messages[0]


def test_layers_and_formats():
    lots = geopandas.read_file("lots.geojson")
    lots.to_parquet("lots.parquet")
    lots[:1].to_file("lots.gpkg", layer="one")
    lots.to_file("lots.gpkg", layer="all")
    job = "hull", *GIVEN[:-1]
    assert sizes(*job, "lots.parquet") == sizes("hull", *GIVEN)
    assert sizes(*job, "lots.gpkg", "--within-layer", "one") == [(0, None, EAST)]
    assert "with --within-layer" in refusal(*job, "lots.gpkg")


def test_mistakes():
    assert "no column 'id'" in refusal("hull", *GIVEN, "--within-key", "id")
    assert "--within-key" in refusal("hull", *GIVEN, "--by", "name")
    assert "need --within" in refusal("hull", "tile.las", "--within-key", "name")
    assert "overwrite an input" in refusal("hull", *GIVEN, "-o", "lots.geojson")
    assert "not points" in refusal("hull", *GIVEN[:-1], "tile.las")
    assert "none.gpkg: No such file" in refusal("hull", *GIVEN[:-1], "none.gpkg")
    towns.write_parcels(Path("lots.geojson"), [PARCELS[0], PARCELS[1].boundary], "ab")
    assert "row 1 (counting from 0) is a LineString" in refusal("hull", *GIVEN)
