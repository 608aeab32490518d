"""`buildings` on layers of polygons and on masks."""

import geopandas
import numpy as np
import pytest
import rasterio
import shapely
from command import refusal
from shapely import box

import orthohull as oh
from synthetic.towns import CORNER, CRS
from synthetic.villages import placed

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
HOUSE = box(0, 0, 10, 8)


def write_layer(folder, shapes, crs=CRS, **columns):
    shapes = [shape and placed(shape) for shape in shapes]
    geopandas.GeoDataFrame(columns, geometry=shapes, crs=CRS).to_crs(crs).to_file(folder / "a.gpkg")
    return folder / "a.gpkg"


def write_mask(folder, pixels):
    place = rasterio.Affine(0.25, 0, CORNER[0], 0, -0.25, CORNER[1])
    height, width = pixels.shape
    with rasterio.open(
        folder / "a.tif", "w", "GTiff", width, height, 1, CRS, place, "uint8"
    ) as file:
        file.write(pixels.astype(np.uint8), 1)
    return folder / "a.tif"


@pytest.mark.parametrize("crs", [CRS, "EPSG:4326", "EPSG:3857"])
@pytest.mark.parametrize(
    ("shape", "stays"),
    [
        (HOUSE | box(10, 3, 14, 3.5), False),
        (HOUSE | box(10, 3, 14, 3.7), True),
        (HOUSE - box(6, 3, 10, 3.5), False),
        (HOUSE - box(6, 3, 10, 3.7), True),
        (HOUSE - box(3, 3, 4.9, 5), False),
        (HOUSE - box(3, 3, 5.1, 5), True),
        (HOUSE | box(12, 0, 13, 1), False),
    ],
)
def test_spurs_slits_holes_and_crumbs_are_judged_in_metres(tmp_path, crs, shape, stays):
    table = oh.buildings(write_layer(tmp_path, [shape], crs))
    (result,) = table.to_geodataframe().to_crs(CRS).geometry
    assert result.hausdorff_distance(placed(shape if stays else HOUSE)) < 0.05


def test_a_blunt_tip_does_not_grow(tmp_path):
    wedge = shapely.Polygon([(0, 0), (20, 4.8), (20, 5.2), (0, 10)])
    (result,) = oh.buildings(write_layer(tmp_path, [wedge])).geometry
    assert result.hausdorff_distance(placed(wedge)) < 0.01


def test_attributes_and_row_numbers_stay(tmp_path):
    shapes = [box(20, 0, 21, 1), HOUSE, None, box(30, 0, 40, 9)]
    path = write_layer(tmp_path, shapes, name=list("abcd"), height=[1, 2, 3, 4])
    with pytest.warns(UserWarning, match="left out") as said:
        frame = oh.buildings(path).to_dataframe()
    assert frame[["key", "name", "height"]].to_numpy().tolist() == [[1, "b", 2], [3, "d", 4]]
    notes = "\n".join(str(each.message) for each in said)
    assert "left out 1 row without a geometry" in notes
    assert "left out 1 scrap," in notes


def test_rough_neighbours_come_out_finished(tmp_path):
    random = np.random.default_rng(0)
    corners = random.uniform(0, 90, (80, 2))
    boxes = shapely.box(*corners.T, *(corners + random.uniform(3, 12, (80, 2))).T)
    shapes = [shapely.affinity.rotate(each, random.normal(0, 8)) for each in boxes]
    result = oh.buildings(write_layer(tmp_path, shapes)).geometry.copy()
    assert shapely.is_valid(result).all()
    assert shapely.coverage_is_valid(result)
    assert shapely.area(shapely.get_parts(result)).min() >= 4
    for distance in -0.29, 0.29:
        moved = shapely.buffer(result, distance, join_style="mitre")
        back = shapely.buffer(moved, -distance, join_style="mitre")
        fault = shapely.difference(*((result, back) if distance < 0 else (back, result)))
        assert shapely.area(fault).max() < 0.02


def test_a_mask_is_split_at_its_necks_on_request(tmp_path):
    pixels = np.zeros((60, 120), bool)
    pixels[10:42, 10:50] = pixels[10:42, 54:94] = pixels[24:30, 50:54] = pixels[50:54, 5:9] = True
    path = write_mask(tmp_path, pixels)
    whole, split = oh.buildings(path), oh.buildings(path, split=True)
    assert (whole.doubt.tolist(), whole.height) == (["several roofs"], None)
    assert split.area == pytest.approx([80, 80], abs=1.5)
    assert split.attributes["value"].tolist() == [1, 1]
    assert "not a mask" in refusal("buildings", path, "--find-roofs")


def test_an_empty_mask_gives_an_empty_layer(tmp_path):
    assert (
        len(oh.buildings(write_mask(tmp_path, np.zeros((9, 9))), split=True).to_geodataframe()) == 0
    )
