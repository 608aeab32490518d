"""What a pixel means is decided once for a job, and said where it could be otherwise."""

import io
import warnings

import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from command import records, refusal
from PIL import Image
from scipy import ndimage, spatial

import orthohull as oh
from orthohull._files.drivers import raster as raster_driver
from orthohull._files.rasters import blobs, judging, raster

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")

ROOFS = np.zeros((48, 64), np.uint8)
ROOFS[4:20, 5:30] = ROOFS[28:42, 36:56] = 1
SIZES = [400, 280]
EMPTY, BRIGHT = 0 * ROOFS, 255 * ROOFS
SOFT = np.rint(ndimage.gaussian_filter(ROOFS * 240.0, 1.2) + 6).astype(np.uint8)
WHITE, BLACK, RED = [255, 255, 255], [0, 0, 0], [255, 0, 0]


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def geotiff(name, *bands, east=0, shape=None, **profile):
    height, width = shape or bands[0].shape
    place = rasterio.Affine(1, 0, 1000 + east, 0, -1, 5000)
    with rasterio.open(
        name, "w", "GTiff", width, height, len(bands), 28992, place, bands[0].dtype, **profile
    ) as file:
        file.write(np.stack(bands), window=tuple((0, side) for side in bands[0].shape))
    return name


def image(name, pixels, *palette):
    picture = Image.fromarray(pixels)
    if palette:
        picture.putpalette([level for colour in palette for level in colour])
    picture.save(name)
    return name


def read(paths, **options):
    """The rows' attributes, and the notes on pixels as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = oh.read_points(paths, **options)._features.attributes
    notes = [str(each.message) for each in caught if "no transform" not in str(each.message)]
    return {name: column.tolist() for name, column in found.items()}, " | ".join(notes)


def sizes(paths, **options):
    return read(paths, **options)[0]["n_pixels"]


@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.bmp"])
@pytest.mark.parametrize("options", [{}, {"threshold": 0.5}, {"threshold": 128}, {"classes": 255}])
def test_black_is_the_background_wherever_a_palette_has_it(name, options):
    rows, notes = read(image(name, 1 - ROOFS, WHITE, BLACK), **options)
    assert rows["n_pixels"] == SIZES
    assert "palette's colours" in notes


@pytest.mark.parametrize("palette", [(WHITE, BLACK), (WHITE, RED), (BLACK, RED), (BLACK, BLACK)])
def test_a_palette_of_labels_keeps_its_indices(palette):
    assert read(image("a.png", ROOFS, *palette)) == ({"value": [1, 1], "n_pixels": SIZES}, "")


def test_palettes_in_different_orders_are_read_alike():
    paths = [image("a.png", ROOFS, BLACK, WHITE), image("b.png", 1 - ROOFS, WHITE, BLACK)]
    rows, _ = read(paths)
    assert (rows["value"], rows["n_pixels"]) == ([255] * 4, SIZES * 2)


@pytest.mark.parametrize(
    ("pixels", "options", "hint", "remedy"),
    [
        (255 - BRIGHT, {}, "--class 0", {"classes": 0}),
        (ROOFS + 1, {}, "--class 2", {"classes": 2}),
        (255 - BRIGHT, {"threshold": 128}, "--class 0", {"threshold": 128, "classes": 0}),
        (ROOFS * 240 + 9, {"threshold": 0.5}, "--threshold 128", {"threshold": 128}),
        (ROOFS * 90.0 + 4.5, {"threshold": 0.5}, "--threshold 50", {"threshold": 50}),
    ],
)
def test_a_likely_background_is_named_with_the_flag_that_mends_it(pixels, options, hint, remedy):
    assert hint in read(geotiff("a.tif", pixels), **options)[1]
    rows, notes = read("a.tif", **remedy)
    assert (rows["n_pixels"], notes) == (SIZES, "")


def test_a_tile_inside_a_building_is_judged_with_the_others():
    tiles = geotiff("a.tif", EMPTY + 255), geotiff("b.tif", BRIGHT, east=64)
    assert "background" in read(tiles[0])[1]
    assert read(tiles)[1] == ""


def test_a_threshold_for_fractions_is_refused_on_whole_shades_only():
    with pytest.raises(oh.InputError, match="give --threshold 128"):
        oh.read_raster(SOFT, threshold=0.5)
    assert read(geotiff("a.tif", BRIGHT), threshold=0.5) == (
        {"value": [1, 1], "n_pixels": SIZES},
        "",
    )


@pytest.mark.parametrize("full", [1, 255])
@pytest.mark.parametrize(
    "last", [EMPTY, np.eye(48, 64, 40, np.uint8), ROOFS * np.eye(48, 64, 0, np.uint8)]
)
def test_a_fourth_class_is_no_alpha(full, last):
    geotiff("a.tif", *(full * band for band in (1 - ROOFS, ROOFS, EMPTY, last)))
    assert sizes("a.tif", layer=2) == SIZES


def test_bands_of_classes_are_no_colours():
    for bands in (1 - ROOFS, ROOFS, EMPTY), (255 - BRIGHT, BRIGHT, EMPTY, EMPTY):
        with pytest.raises(oh.InputError, match="choose one with --layer"):
            oh.read_raster(geotiff("a.tif", *bands), classes=1)


def test_true_alpha_hides_pixels_and_may_be_the_mask():
    assert sizes(image("a.png", np.dstack([EMPTY + 255] * 3 + [BRIGHT]))) == SIZES
    rows, notes = read(image("b.png", np.dstack([EMPTY] * 3 + [BRIGHT])))
    assert (rows["n_pixels"], "--layer alpha" in notes) == ([], True)
    assert sizes("b.png", layer="alpha") == SIZES


def test_white_is_one_value_in_a_grey_tile_and_a_coloured_one():
    paths = [
        image("a.png", np.dstack([BRIGHT] * 3)),
        image("b.png", np.dstack([BRIGHT, EMPTY, EMPTY])),
    ]
    assert read(paths)[0]["value"] == [0xFFFFFF] * 2 + [0xFF0000] * 2


def test_pages():
    Image.fromarray(EMPTY).save("a.tif", save_all=True, append_images=[Image.fromarray(ROOFS)])
    assert "page 1 of 2; --layer" in read("a.tif")[1]
    assert sizes("a.tif", layer=2) == SIZES


def compressed(pixels):
    Image.fromarray(pixels).save(file := io.BytesIO(), "jpeg")
    return np.asarray(Image.open(file))


@pytest.mark.parametrize(
    "pixels",
    [
        SOFT,
        compressed(BRIGHT),
        np.asarray(Image.fromarray(BRIGHT).resize((128, 96), Image.BILINEAR)),
        np.asarray(Image.fromarray(BRIGHT).resize((320, 240), Image.LANCZOS)),
        np.random.default_rng(0).integers(0, 1 << 24, (30, 30)),
        np.add.outer(np.arange(200), np.arange(200)) // 6,
    ],
    ids=["blurred", "JPEG", "doubled", "enlarged", "no colour twice", "terrain"],
)
def test_shades_are_refused(pixels):
    with pytest.raises(oh.InputError, match="shades, not labels"):
        oh.read_raster(pixels)


def test_shades_in_blocks_pass_for_labels_but_not_in_silence():
    with pytest.warns(UserWarning, match="shades, --class or --threshold"):
        oh.read_raster(SOFT.repeat(4, 0).repeat(4, 1))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_labels_are_not_refused():
    rng = np.random.default_rng(1)
    _, cells = spatial.KDTree(rng.random((400, 2)) * 100).query(
        np.moveaxis(np.indices((100, 100)), 0, 2)
    )
    edged = np.where(ndimage.binary_dilation(ROOFS) > ROOFS, 128, BRIGHT)
    specks = ndimage.label(rng.random((60, 60)) < 0.5)[0]
    for labels in cells, cells % 30 * 5, edged, specks, rng.integers(0, 5, (20, 20)):
        found = oh.read_raster(labels)._features.attributes
        values, counts = np.unique(labels[labels != 0], return_counts=True)
        assert (found["value"].tolist(), found["n_pixels"].tolist()) == ([*values], [*counts])


def halves(pixels):
    return [geotiff("a.tif", pixels[:, :40]), geotiff("b.tif", pixels[:, 40:], east=40)]


def test_tiles_of_classes_give_the_rows_of_the_whole_and_one_note():
    classes = ROOFS.copy()
    classes[2:6, 58:62] = classes[44:46, 1:4] = 1
    classes[22:24, 50:60] = 2
    whole, tiled = read(geotiff("whole.tif", classes)), read(halves(classes))
    assert tiled == whole
    assert (whole[0]["n_pixels"], "|" in whole[1]) == ([702, 20], False)


def test_tiles_that_number_their_own_instances_join_them_where_they_meet():
    labels = ROOFS.copy()
    labels[28:35, 36:40], labels[35:42, 36:40] = 2, 3
    labels[28:35, 40:56], labels[35:42, 40:56] = 1, 2
    rows, notes = read(halves(labels))
    assert (rows["n_pixels"], "numbers its own" in notes) == ([400, 140, 140], True)


def test_different_labels_of_one_image_stay_apart_where_tiles_meet():
    labels = ROOFS.copy()
    labels[28:42, 36:40], labels[28:42, 40:56] = 2, 3
    assert read(halves(labels)) == ({"value": [1, 2, 3], "n_pixels": [400, 56, 224]}, "")


def test_masks_that_differ_in_their_one_value_stay_blobs():
    assert sizes([geotiff("a.tif", ROOFS), geotiff("b.tif", BRIGHT, east=64)]) == SIZES * 2


def test_chips_stay_apart():
    chips = image("a.png", ROOFS), image("b.png", ROOFS)
    assert read(chips)[0]["file"] == ["a.png", "a.png", "b.png", "b.png"]
    clusters = records("hull", *chips, "--cluster", 1)
    assert [(row["key"], row["area"]) for row in clusters] == [(c, n) for c in chips for n in SIZES]
    assert "one at a time" in refusal("outline", *chips, "--share-walls")


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".fgb", ".geojson", ".parquet", ".csv"])
def test_an_empty_tile_gives_a_layer_without_rows(suffix):
    assert records("outline", geotiff("a.tif", EMPTY), "-o", f"out{suffix}") == []
    with pytest.raises(oh.InputError, match="no points"):
        oh.read_points(f"out{suffix}")


def test_an_empty_tile_in_other_jobs():
    geotiff("a.tif", EMPTY), geotiff("b.tif", ROOFS)
    assert records("outline", "a.tif", "--within", "b.tif") == []
    assert "run from 0 to 1" in read("b.tif", threshold=128)[1]


def test_a_jpeg_needs_a_threshold_and_its_end(tmp_path):
    assert sizes(image("a.jpg", BRIGHT), threshold=128) == SIZES
    with pytest.raises(oh.InputError, match="give --threshold"):
        oh.read_raster("a.jpg")
    (tmp_path / "b.jpg").write_bytes((tmp_path / "a.jpg").read_bytes()[:-60])
    with pytest.raises(oh.InputError, match="truncated"):
        oh.read_raster("b.jpg", threshold=128)


@pytest.mark.parametrize(
    ("array", "options"),
    [
        (ROOFS, {}),
        (ROOFS > 0, {"classes": 1}),
        (ROOFS[None, None] * 0.8, {"threshold": 0.5}),
        (np.stack([1 - ROOFS, ROOFS]), {"layer": 2}),
        (np.dstack([1 - ROOFS, ROOFS]), {"layer": 2}),
    ],
)
def test_images_in_npy(array, options):
    np.save("a.npy", array)
    assert sizes("a.npy", **options) == SIZES


def test_an_ascii_grid_is_a_raster(tmp_path):
    header = "NCOLS 3\nNROWS 2\nXLLCENTER 11\nYLLCENTER 21\nCELLSIZE 2\nNODATA_value -9\n"
    (tmp_path / "a.txt").write_text(header + "-9 1 1\n0 0 0\n")
    assert oh.read_raster("a.txt")._features.shapes[0].equals(shapely.box(12, 22, 16, 24))


TURNED = "0.8\n0.6\n0.6\n-0.8\n100.7\n199.9\n"


@pytest.mark.parametrize(
    ("name", "world", "content"),
    [
        ("a.png", "a.pgw", TURNED.encode("utf-8-sig")),
        ("a.png", "a.PGW", TURNED.encode("utf-16")),
        ("a.tif", "a.tifw", TURNED.replace(".", ",").replace("\n", "\r").encode()),
        ("a;b.jpg", "a;b.jgw", TURNED.replace("\n", " metres\r\n").encode()),
        ("a.bmp", "a.bmp.wld", TURNED.replace("-", "−").encode()),
    ],
)
def test_world_files(tmp_path, name, world, content):
    (tmp_path / world).write_bytes(content)
    (tmp_path / name).with_suffix(".prj").write_text(pyproj.CRS(28992).to_wkt("WKT1_ESRI"))
    cloud = oh.read_raster(image(name, BRIGHT), threshold=128)
    column, row = 17.5, 12  # The middle of the first roof.
    middle = (100 + 0.8 * column + 0.6 * row, 200 + 0.6 * column - 0.8 * row)
    assert cloud._features.shapes[0].centroid.coords[0] == pytest.approx(middle)
    assert cloud.crs.to_epsg() == 28992


def test_a_damaged_world_file_is_an_error(tmp_path):
    (tmp_path / "a.pgw").write_text("1\n0\n0\n-1\n")
    with pytest.raises(oh.InputError, match=r"a\.pgw does not hold six"):
        oh.read_raster(image("a.png", BRIGHT))


@pytest.mark.parametrize(
    "layout",
    [{"tiled": True}, {"tiled": True, "bigtiff": "yes", "endianness": "big"}, {"blockysize": 16}],
)
def test_only_the_stored_blocks_of_a_sparse_raster_count(monkeypatch, layout):
    monkeypatch.setattr(judging, "MAX_PIXELS", 1_000_000)
    geotiff("a.tif", ROOFS, shape=(90_000, 20_000), sparse_ok=True, compress="deflate", **layout)
    assert sizes("a.tif") == SIZES
    with pytest.raises(oh.InputError, match="1,800,000,000 pixels"):
        oh.read_raster("a.tif", classes=0)


@pytest.mark.parametrize("block", [(1, 90), (70, 90), (16, 16), (64, 48)])
def test_windows_hold_each_pixel_once_and_return_to_no_block(monkeypatch, block):
    monkeypatch.setattr(raster, "WINDOW_SIZE", 900)
    visits, blocks, left, last = np.zeros((70, 90), int), np.indices((70, 90)), set(), set()
    numbers = blocks[0] // block[0] * 100 + blocks[1] // block[1]
    for window in raster.windows_of(70, 90, block):
        visits[window] += 1
        here = set(numbers[window].flat)
        left, last = left | (last - here), here
        assert visits[window].size <= 900
        assert not here & left
    assert (visits == 1).all()


@pytest.mark.parametrize(
    ("limit", "enough_for_one"),
    [("MAX_PIXELS", 48 * 64), ("MAX_CORNERS", 8)],
)
def test_limits_hold_for_the_job_before_anything_is_traced(monkeypatch, limit, enough_for_one):
    monkeypatch.setattr(judging, limit, enough_for_one)
    assert sizes(geotiff("a.tif", ROOFS)) == SIZES
    monkeypatch.delattr(blobs, "_trace")
    with pytest.raises(oh.InputError, match=f"limit .. {enough_for_one:,}"):
        oh.read_points(["a.tif", geotiff("b.tif", ROOFS, east=64)])


def test_the_limit_on_a_block(monkeypatch):
    monkeypatch.setattr(raster_driver, "MAX_BLOCK_BYTES", 3000)
    with pytest.raises(oh.InputError, match="blocks of 3,072 bytes"):
        oh.read_raster(geotiff("a.tif", ROOFS, blockysize=48))


def test_a_ring_that_touches_itself_is_mended(monkeypatch):
    """As older releases of GDAL trace a hole that meets the outside at a corner."""
    pixels = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 0]], bool)
    ring = [(0, 0), (3, 0), (3, 2), (2, 2), (2, 1), (1, 1), (1, 2), (2, 2), (2, 3), (0, 3), (0, 0)]
    monkeypatch.setattr("rasterio.features.shapes", lambda *_: [({"coordinates": [ring]}, 1)])
    (shape,) = oh.read_raster(pixels)._features.shapes
    assert (shape.is_valid, shape.area, len(shape.interiors)) == (True, 7, 1)


def test_a_transparent_tile_is_empty_whatever_its_colour():
    assert sizes(image("a.png", np.dstack([EMPTY + 255] * 3 + [EMPTY]))) == []


def test_a_threshold_on_a_ramp_of_greys_means_the_indices_if_it_can():
    classes = ROOFS.copy()
    classes[28:42] *= 2
    image("a.png", classes, BLACK, [120] * 3, WHITE)
    assert sizes("a.png", threshold=2) == sizes("a.png", threshold=200) == [280]
