"""`outline` of rasters and of polygons."""

import geopandas
import numpy as np
import pytest
import rasterio
import shapely
from command import orthohull, records, refusal
from shapely import box

CRS = "EPSG:28992"


@pytest.fixture(autouse=True)
def files(scratch):
    """mask.tif has blobs of 200, 60 and 1 m², and plots.gpkg polygons of 800, 50 and 30."""
    pixels = np.zeros((30, 40), np.uint8)
    pixels[2:12, 3:23] = pixels[20:26, 25:35] = pixels[20, 23] = 255
    place = rasterio.Affine(1, 0, 0, 0, -1, 30)
    with rasterio.open("mask.tif", "w", "GTiff", 40, 30, 1, CRS, place, "uint8") as file:
        file.write(pixels, 1)
    shapes = [box(0, 0, 30, 30) - box(10, 10, 20, 20), box(40, 0, 45, 10), box(45, 0, 48, 10)]
    columns = {"street": ["a", "b", "b"], "area": [1, 2, 3]}
    geopandas.GeoDataFrame(columns, geometry=shapes, crs=CRS).to_file("plots.gpkg")


def areas(*arguments):
    return [record["area"] for record in records("outline", *arguments)]


def test_a_mask_gives_a_layer_of_its_blobs():
    assert orthohull("outline", "mask.tif", "-o", "out.gpkg", "-o", "out.png").status == 0
    found = geopandas.read_file("out.gpkg")
    assert (found.crs, found.geometry[0].bounds) == (CRS, (3, 18, 23, 28))
    assert found["area"].tolist() == found["n_pixels"].tolist() == [200, 1, 60]


def test_picking_and_grouping_pixels():
    assert areas("mask.tif", "--min-points", 2) == [200, 60]
    assert (
        areas("mask.tif", "--threshold", 255) == areas("mask.tif", "--class", 255) == [200, 1, 60]
    )
    assert areas("mask.tif", "--cluster", 1) == [200, 61]
    assert areas("mask.tif", "--by", "value") == [261]
    assert areas("mask.tif", "--offset", 1) == [264, 9, 96]


def test_parcels_cut_blobs():
    parcels = [box(0, 15, 10, 30), box(8, 15, 30, 30)]
    geopandas.GeoSeries(parcels, crs=CRS).to_file("parcels.gpkg")
    assert areas("mask.tif", "--within", "parcels.gpkg") == [70, 130]
    notes = orthohull("outline", "mask.tif", "--within", "parcels.gpkg").messages
    assert "left out the 23.4 % of the area" in notes[0]


def test_the_other_commands_read_rasters():
    (record,) = records("hull", "mask.tif", "--directions", 2, "--class", 255)
    assert record["area"] >= 261
    assert record["crs"] == CRS


def test_polygons_each_by_key_and_as_one():
    each = records("outline", "plots.gpkg", "--each")
    assert [(row["area"], row["street"], row["area_1"]) for row in each] == [
        (800, "a", 1),
        (50, "b", 2),
        (30, "b", 3),
    ]
    assert areas("plots.gpkg", "--by", "street") == areas("plots.gpkg", "--cluster", 0) == [800, 80]
    assert areas("plots.gpkg") == [880]
    assert "--each gives a row for each" in orthohull("outline", "plots.gpkg").messages[0]


def test_neighbours_that_are_moved_out_still_share_their_wall():
    orthohull("outline", "plots.gpkg", "--each", "--offset", 1, "--share-walls", "-o", "out.gpkg")
    found = geopandas.read_file("out.gpkg").geometry
    assert shapely.area(found).tolist() == pytest.approx([32 * 32 - 64, 6 * 12, 4 * 12])


def test_what_does_not_apply_is_refused():
    assert "--threshold does not apply" in refusal("outline", "a.csv", "--threshold", 0)
    assert "--each" in refusal("outline", "plots.gpkg", "--each", "--by", "street")


@pytest.mark.parametrize("crs", [CRS, "EPSG:4326"])
@pytest.mark.parametrize("command", ["hull", "best", "sweep", "outline"])
def test_an_empty_mask_has_no_sets_however_it_is_split(command, crs):
    place = rasterio.Affine(1e-4, 0, 5, 0, -1e-4, 52)
    with rasterio.open("none.tif", "w", "GTiff", 4, 3, 1, crs, place, "uint8") as file:
        file.write(np.zeros((3, 4), np.uint8), 1)
    for way in "--each", "--by=value", "--cluster=2", "--cluster=auto", "--within=plots.gpkg":
        assert records(command, "none.tif", way, "-o", "out.csv", "-o", "out.geojson") == []
    rows = records(command, "none.tif", "-o", "out.gpkg", "-o", "out.svg")
    assert [row["area"] for row in rows] == ([] if command == "outline" else [0])
