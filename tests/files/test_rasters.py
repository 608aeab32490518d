"""Masks and labelled images, from files and from arrays."""

import warnings

import numpy as np
import pytest
import rasterio
import shapely
from PIL import Image
from rasterio import Affine
from scipy import ndimage
from shapely import affinity, box

import orthohull as oh
from orthohull._files.rasters import raster
from synthetic import buildings, burning

PLACE = Affine(0.5, 0, 85_000, 0, -0.5, 447_000)
UNPLACED = "no transform or world file"


def write(path, pixels, transform=PLACE, crs="EPSG:28992", **profile):
    bands = pixels.reshape(-1, *pixels.shape[-2:])
    count, height, width = bands.shape
    with rasterio.open(
        path, "w", "GTiff", width, height, count, crs, transform, bands.dtype, **profile
    ) as file:
        file.write(bands)
    return path


def two_houses(dtype=np.uint8, values=(255, 255)):
    """Of 200 and 60 pixels."""
    pixels = np.zeros((30, 40), dtype)
    pixels[2:12, 3:23], pixels[20:26, 25:35] = values
    return pixels


def shapes_of(cloud):
    return cloud._features.shapes


def counts_of(cloud):
    return oh.outlines(cloud).attributes["n_pixels"].tolist()


@pytest.mark.parametrize(
    "transform",
    [PLACE, Affine(0.5, 0, 10, 0, 0.8, 20), Affine(0.4, 0.3, 85_000, 0.3, -0.4, 447_000)],
    ids=["north up", "oblong", "turned"],
)
def test_a_pixel_is_a_square_on_the_map(tmp_path, transform):
    expected = [box(3, 2, 23, 12), box(25, 20, 35, 26)]
    expected = [affinity.affine_transform(each, transform.to_shapely()) for each in expected]
    path = write(tmp_path / "mask.tif", two_houses(), transform)
    array = oh.read_raster(two_houses(), transform, crs=28992)
    for cloud in oh.read_raster(path), oh.read_points(path), array:
        table = oh.outlines(cloud)
        assert table.area == pytest.approx(np.array([200, 60]) * abs(transform.determinant))
        assert buildings.overlap_ratio(table.geometry.copy(), expected) == pytest.approx(1)
        assert table.crs.to_epsg() == 28992


@pytest.mark.parametrize("size", [1, 49, 300, 1 << 22])
@pytest.mark.parametrize("layout", ["strips", "tiles"])
@pytest.mark.filterwarnings("ignore:1 fills most of the border")
def test_windows_give_the_blobs_that_scipy_finds(tmp_path, monkeypatch, size, layout):
    mask = np.random.default_rng(0).random((21, 37)) < 0.6
    whole = shapes_of(oh.read_raster(mask, PLACE))
    tiles = {"tiled": True, "blockxsize": 16, "blockysize": 16} if layout == "tiles" else {}
    path = write(tmp_path / "mask.tif", mask.astype(np.uint8), **tiles)
    monkeypatch.setattr(raster, "WINDOW_SIZE", size)
    found = shapes_of(oh.read_raster(path))
    assert shapely.equals_exact(found, whole, 0).all()
    assert shapely.is_valid(found).all()
    labels, count = ndimage.label(mask)
    x, y = np.meshgrid(85_000.25 + np.arange(37) / 2, 446_999.75 - np.arange(21) / 2)
    assert len(found) == count
    for label, shape in enumerate(found, start=1):
        assert np.array_equal(shapely.contains_xy(shape, x, y), labels == label)


def test_tiles_of_one_mask_give_its_rows(tmp_path):
    mask = burning.burn([affinity.rotate(box(0, 0, 20, 12), 25), box(30, 0, 40, 9)])[0] > 0
    mask = mask.astype(np.uint8)
    for number, columns in enumerate([slice(0, 30), slice(30, None)]):
        place = Affine(0.5, 0, 85_000 + columns.start / 2, 0, -0.5, 447_000)
        write(tmp_path / f"{number}.tif", mask[:, columns], place)
    tiled, whole = oh.outlines(oh.read_points(tmp_path)), oh.outlines(oh.read_raster(mask, PLACE))
    assert shapely.equals(tiled.geometry.copy(), whole.geometry.copy()).all()
    assert tiled.attributes["n_pixels"].tolist() == whole.attributes["n_pixels"].tolist()
    assert not tiled.is_cut.any()


@pytest.mark.parametrize("dtype", ["uint8", "int16", "uint32", "int64", "float32"])
def test_labels_give_a_row_each_and_classes_a_row_for_each_blob(tmp_path, dtype):
    pixels = two_houses(dtype, (7, 3))
    pixels[12:15, 3:23], pixels[20:25, 2:7] = 3, 9
    path = write(tmp_path / "labels.tif", pixels)
    with pytest.warns(UserWarning, match="3 values for labels, which lie in 4 blobs"):
        table = oh.outlines(oh.read_raster(path))
    assert table.attributes["value"].tolist() == [3, 7, 9]
    assert table.area.tolist() == [30, 50, 6.25]
    assert counts_of(oh.read_raster(path, classes=3)) == [60, 60]
    assert counts_of(oh.read_points(path, classes=[7, 9])) == [200, 25]
    assert counts_of(oh.read_raster(path, threshold=1)) == [260, 25, 60]


def test_probabilities_need_a_threshold():
    assert counts_of(oh.read_raster(two_houses(np.float32, (0.7, 0.6)), threshold=0.7)) == [200]
    chance = burning.as_predicted(two_houses() > 0, np.random.default_rng(0))
    for pixels in chance, (255 * chance).astype(np.uint8):
        with pytest.raises(oh.InputError, match="give --threshold"):
            oh.read_raster(pixels)


def test_unknown_pixels_are_background(tmp_path):
    pixels = two_houses(values=(1, 255))
    masked = write(tmp_path / "masked.tif", pixels)
    with rasterio.open(masked, "r+") as file:
        file.write_mask(pixels != 255)
    no_data = write(tmp_path / "no_data.tif", pixels, nodata=255)
    for source in masked, no_data, np.ma.masked_equal(pixels, 255), two_houses(float, (1, np.nan)):
        assert counts_of(oh.read_raster(source)) == [200]
        assert counts_of(oh.read_raster(source, threshold=0.5)) == [200]


def test_a_png_with_and_without_a_world_file(tmp_path):
    Image.fromarray(two_houses()).save(path := tmp_path / "mask.png")
    with pytest.warns(UserWarning, match=UNPLACED):
        assert shapes_of(oh.read_raster(path))[0].bounds == (3, 2, 23, 12)
    # A world file names the middle of the first pixel.
    path.with_suffix(".pgw").write_text("0.5\n0\n0\n-0.5\n100.25\n199.75\n")
    path.with_suffix(".prj").write_text(rasterio.CRS.from_epsg(28992).to_wkt())
    cloud = oh.read_points(path)
    assert (shapes_of(cloud)[0].bounds, cloud.crs.to_epsg()) == ((101.5, 194, 111.5, 199), 28992)


@pytest.mark.filterwarnings(f"ignore:.*{UNPLACED}")
@pytest.mark.parametrize("mode", ["1", "L", "LA", "P", "RGB", "RGBA"])
def test_every_kind_of_png(tmp_path, mode):
    Image.fromarray(two_houses()).convert(mode).save(tmp_path / "mask.png")
    assert counts_of(oh.read_raster(tmp_path / "mask.png")) == [200, 60]


@pytest.mark.filterwarnings(f"ignore:.*{UNPLACED}")
@pytest.mark.filterwarnings("ignore:took the bands for colours")
def test_colours_are_labels_and_what_is_transparent_is_background(tmp_path):
    bands = [two_houses(values=values) for values in [(255, 0), (0, 0), (0, 255), (255, 255)]]
    bands[1][28:], path = 9, tmp_path / "colours.png"
    Image.fromarray(np.dstack(bands)).save(path)
    assert oh.outlines(oh.read_raster(path)).attributes["value"].tolist() == [0x0000FF, 0xFF0000]
    assert counts_of(oh.read_raster(path, layer="blue", threshold=128)) == [60]
    with pytest.raises(oh.InputError, match="choose it with --layer"):
        oh.read_raster(path, threshold=128)


def test_one_of_several_bands_must_be_chosen(tmp_path):
    path = write(tmp_path / "a.tif", np.stack([two_houses(), two_houses(values=(0, 1))]))
    assert (
        counts_of(oh.read_raster(path, layer=2)) == counts_of(oh.read_points(path, layer=2)) == [60]
    )
    for layer, message in (None, "choose one of the bands"), (3, "there is no band '3'"):
        with pytest.raises(oh.InputError, match=message):
            oh.read_raster(path, layer=layer)


@pytest.mark.parametrize("name", ["a.tif", "a.png"])
def test_a_file_that_is_truncated_is_refused(tmp_path, name):
    mask = np.random.default_rng(0).random((200, 200)) < 0.1
    Image.fromarray(mask.astype(np.uint8)).save(path := tmp_path / name)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(oh.InputError, match="truncated or damaged"):
        oh.read_raster(path)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"transform": PLACE.to_gdal()}, "GDAL's order"),
        ({"transform": (1, 2, 3)}, "six numbers"),
        ({"transform": Affine.scale(0)}, "no area"),
        ({"threshold": 1, "classes": 1}, "not both"),
        ({"threshold": np.nan}, "--threshold"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(oh.InputError, match=message):
        oh.read_raster(two_houses(), **arguments)


def test_arrays_as_points():
    assert oh.outline(two_houses(values=(1, 0)) > 0).area == 9 * 19
    with pytest.raises(oh.InputError, match=r"read_raster\(image\)"):
        oh.outline(two_houses())


def test_an_empty_mask_has_no_rows():
    cloud = oh.read_raster(np.zeros((5, 5)))
    assert (len(oh.outlines(cloud)), oh.outline(cloud).area) == (0, 0)


def test_burnt_houses_come_back():
    houses = burning.town(burning.houses(49, np.random.default_rng(3)))
    labels, transform = burning.burn(houses)
    table = oh.outlines(oh.read_raster(labels, transform))
    assert buildings.overlap_ratio(table.geometry.copy(), houses).mean() >= 0.98
    assert np.mean(table.n_corners == [*map(buildings.count_corners, houses)]) >= 0.95
    assert np.median(np.abs(table.area / shapely.area(houses) - 1)) < 0.01


def test_a_raster_in_degrees_is_squared_on_the_ground():
    mask = burning.burn([affinity.rotate(box(0, 0, 20, 12), 25)])[0]
    # At 60° north these pixels are about half a metre each way.
    table = oh.outlines(oh.read_raster(mask, (8.9606e-6, 0, 10, 0, -4.4878e-6, 60), crs=4326))
    assert (table.n_corners[0], table.tolerance[0]) == (4, pytest.approx(1, rel=0.01))
    assert (table.angle[0], table.area[0]) == pytest.approx((25, 240), rel=0.02)


def test_the_edge_of_the_raster_is_no_wall():
    mask = burning.burn([affinity.rotate(box(0, 0, 30, 14), 25), box(40, 0, 50, 9)])[0][:, 30:] > 0
    table = oh.outlines(oh.read_raster(mask, PLACE))
    assert (table.is_cut.tolist(), table.n_corners.tolist()) == ([True, False], [4, 4])
    assert table.angle[0] == pytest.approx(25, abs=0.5)
    assert table.geometry[0].bounds[0] == pytest.approx(85_000, abs=1e-6)
    assert table.area.sum() == pytest.approx(mask.sum() / 4)


def test_a_label_that_would_change_its_sign_is_refused():
    with pytest.raises(oh.InputError, match="limit for a label"):
        oh.read_raster(np.array([[2**63, 1]], np.uint64))


def test_a_path_given_for_shapes_names_its_readers():
    with pytest.raises(TypeError, match="read_raster"):
        oh.outlines("mask.tif")


def test_a_warning_on_opening_a_raster_reaches_the_user(tmp_path, monkeypatch):
    path, real_open = tmp_path / "mask.tif", rasterio.DatasetReader
    grid = {"width": 4, "height": 4, "transform": Affine(2, 0, 10, 0, -2, 10)}
    with rasterio.open(path, "w", driver="GTiff", count=1, dtype="uint8", **grid) as file:
        file.write(np.pad(np.ones((2, 2), np.uint8), 1), 1)

    def complaining(*arguments, **named):
        warnings.warn("an odd tag", stacklevel=1)
        return real_open(*arguments, **named)

    monkeypatch.setattr(rasterio, "DatasetReader", complaining)
    with pytest.warns(UserWarning, match="an odd tag"):
        oh.read_points(path)
