"""The tools in the real qgis_process. Their peer is the library, called directly."""

from pathlib import Path

import geopandas
import numpy as np
import pandas
import pytest
import rasterio
import rasterio.shutil
import shapely
from rasterio import Affine

import orthohull as oh

pytestmark = pytest.mark.filterwarnings("ignore::orthohull._errors.Note")


def written():
    return geopandas.read_file("out.gpkg")


def assert_same_shapes(found, expected):
    assert len(found) == len(expected) > 0
    assert shapely.hausdorff_distance(np.array(found), np.array(expected)).max() < 1e-6


def west_edges(answer):
    return [round(shapely.from_wkt(shape).bounds[0], -2) for shape in answer["shapes"]]


def test_buildings_from_tiles_with_a_page_and_the_notes(qgis):
    log = qgis.run("orthohull:buildings", TILES=["town.laz"], OUTPUT="out.gpkg", REVIEW="out.html")
    expected, found = oh.buildings("town.laz"), written()
    assert_same_shapes(found.geometry, expected.geometry)
    assert list(found["key"]) == list(expected.keys)
    assert list(found["height"]) == pytest.approx(expected.height)
    assert found.crs == "EPSG:32631"
    assert "town.laz" in Path("out.html").read_text(encoding="utf-8")
    assert any("chose a gap" in note for note in log["warning"])


def test_every_option_of_buildings_reaches_the_command(qgis):
    Path("-tiles é").mkdir()
    Path("town.laz").rename("-tiles é/town.laz")
    options = {"MIN_AREA": 30, "TOLERANCE": 1.5, "OFFSET": -0.25, "SPLIT": True}
    qgis.run(
        "orthohull:buildings",
        **options,
        FOLDER="-tiles é",
        DIRECTIONS=0,
        CLASSES="6,17",
        GAP=1.25,
        KEEP_OVERLAPS=True,
        CRS="EPSG:32631",
        OUTPUT="out.gpkg",
    )
    expected = oh.Survey("-tiles é", classes=[6, 17], cluster=1.25).buildings(
        **{name.lower(): value for name, value in options.items()}, directions=2, share_walls=False
    )
    assert_same_shapes(written().geometry, expected.geometry)


def test_a_building_gets_the_attributes_of_its_parcel_in_another_crs(qgis):
    parcels = geopandas.read_file("parcels.geojson")
    with_gap = pandas.concat([parcels[:1].assign(name="gap", geometry=None), parcels[::-1]])
    with_gap.set_crs(parcels.crs).to_crs(4326).to_file("parcels.gpkg")
    as_in_history = f"pdal://{Path('town.laz').absolute()}"
    qgis.run("orthohull:buildings", TILES=as_in_history, PARCELS="parcels.gpkg", OUTPUT="out.gpkg")
    found = written()
    assert sorted(found["name"]) == sorted(parcels["name"])
    own = parcels.set_index("name").geometry[found["name"]]
    assert own.contains(found.representative_point(), align=False).all()


@pytest.mark.parametrize("mask", ["mask.tif", "mask.vrt"])
def test_buildings_from_a_mask(qgis, mask):
    rasterio.shutil.copy("mask.tif", "mask.vrt", driver="VRT")
    qgis.run("orthohull:buildings", MASKS=mask, THRESHOLD=0.5, BAND="1", OUTPUT="out.gpkg")
    assert_same_shapes(
        written().geometry, oh.Survey("mask.tif", threshold=0.5).buildings().geometry
    )


def test_layers_of_the_project_and_a_crs_set_on_one(qgis):
    pixels = np.pad(np.ones((1, 10, 20), np.uint8), ((0, 0), (5, 5), (5, 5)))
    place = Affine(1, 0, 1000, 0, -1, 2000)
    with rasterio.open("bare.tif", "w", "GTiff", 30, 20, 1, None, place, "uint8") as file:
        file.write(pixels)
    answer = qgis.play("layers_of_files")
    assert len(answer["tile"]["rows"]) == 9
    assert answer["mask"]["crs"] == "EPSG:28992"
    assert_same_shapes(
        shapely.from_wkt(answer["mask"]["shapes"]), [shapely.box(1005, 1985, 1025, 1995)]
    )


def test_squaring_in_degrees_with_its_options(qgis):
    rough = geopandas.read_file("parcels.geojson").to_crs(4326)
    rough.to_file("rough.gpkg", layer="plots")
    rough[:1].to_file("rough.gpkg", layer="other")
    options = {"ANGLE": 10, "TOLERANCE": 2, "OFFSET": -1, "SHARE_WALLS": True}
    qgis.run("orthohull:square", INPUT="rough.gpkg|layername=plots", OUTPUT="out.gpkg", **options)
    expected = oh.outlines(rough, **{name.lower(): value for name, value in options.items()})
    found = written()
    assert_same_shapes(found.geometry, expected.geometry)
    assert (found.crs, list(found["name"])) == (rough.crs, list(rough["name"]))


def test_a_feature_keeps_its_fid_unless_it_is_split(qgis):
    pair = shapely.box(0, 0, 9, 9) | shapely.box(9, 4, 14, 5) | shapely.box(14, 0, 23, 9)
    shapes = [pair, shapely.box(50, 0, 60, 10)]
    frame = geopandas.GeoDataFrame({"fid": [7, 40], "use": ["a", "b"]}, geometry=shapes, crs=28992)
    frame.to_file("rough.gpkg")
    qgis.run("orthohull:square", INPUT="rough.gpkg", OUTPUT="out.gpkg")
    assert dict(geopandas.read_file("out.gpkg", fid_as_index=True)["use"]) == {7: "a", 40: "b"}
    qgis.run("orthohull:buildings", POLYGONS="rough.gpkg", SPLIT=True, OUTPUT="out.gpkg")
    assert list(written()["use"]) == ["a", "a", "b"]


def test_a_mask_without_buildings_gives_an_empty_layer(qgis):
    qgis.run("orthohull:buildings", MASKS="mask.tif", THRESHOLD=5, OUTPUT="out.gpkg")
    assert (len(written()), written().crs) == (0, "EPSG:32631")


def test_a_filter_and_a_selection_of_a_layer_in_memory(qgis):
    answer = qgis.play("selection_in_a_filtered_layer")
    assert west_edges(answer["filtered"]) == [100, 200, 300]
    selected = answer["selected"]
    assert sorted(west_edges(selected)) == [100, 300]
    rows = dict(zip(west_edges(selected), selected["rows"], strict=True))
    assert {edge: (row["name"], row["listed"], row["area"]) for edge, row in rows.items()} == {
        100: ("001é", True, None),
        300: ("003é", False, None),
    }
    assert (selected["types"]["built"], selected["crs"]) == ("Date", "EPSG:28992")
    assert selected["rows"][0]["area_2"] == pytest.approx(300, rel=0.01)
    assert answer["none selected"] == "my houses has no features with a geometry to work on."


def test_missing_invalid_and_curved_shapes(qgis):
    answer = qgis.play("awkward_shapes")
    for tool in "square", "besthull":
        assert [row["name"] for row in answer[tool]["rows"]] == ["000é", "001é", "002é", "003é"]
        assert [bool(shape) for shape in answer[tool]["shapes"]] == [True, False, True, True]
        assert answer[tool]["rows"][3]["area_2"] == pytest.approx(100 * np.pi, rel=0.01)
    assert [row["name"] for row in answer["buildings"]["rows"]] == ["000é", "002é", "003é"]
    assert west_edges(answer["buildings"]) == [0, 200, 300]
    assert "left out for having no geometry: 1" in answer["buildings"]["log"]


def test_unsaved_edits_and_a_crs_without_a_code(qgis):
    answer = qgis.play("edits_and_own_crs")
    assert answer["own"]["rows"][0]["name"] == "not saved"
    assert "+lon_0=33.25" in answer["own"]["crs"]
    assert answer["none"]["crs"] == ""


def test_the_doubtful_are_drawn_in_orange_with_their_doubt(qgis):
    assert qgis.play("colours") == {
        "drawn": ["#0b63d6", "#f06a00"],
        "labels": ["", "several roofs"],
    }


def test_best_hull_of_a_layer_and_of_groups(qgis):
    diamond = np.array([(0, 1), (1, 0), (2, 1), (1, 2)])
    points = shapely.points(np.concatenate([diamond, diamond * 2 + 10, diamond * 3 + 30]))
    lots = ["7"] * 4 + [None] * 4 + ["007"] * 4
    frame = geopandas.GeoDataFrame({"lot": lots}, geometry=points, crs=28992)
    frame.to_file("points.gpkg")
    qgis.run("orthohull:besthull", INPUT="points.gpkg", FIELD="lot", OBJECTIVE=1, OUTPUT="out.gpkg")
    found = written()
    assert dict(zip(found["lot"].fillna("none"), found.area.round(9), strict=True)) == {
        "7": 2,
        "none": 8,
        "007": 18,
    }
    assert list(found["angle"]) == [45] * 3
    cloud = pandas.read_csv("shape.csv")
    geopandas.GeoSeries.from_xy(cloud["x"], cloud["y"], crs=28992).to_file("shape.shp")
    qgis.run("orthohull:besthull", INPUT="shape.shp", DIRECTIONS="0,35", PEEL=1, OUTPUT="out.gpkg")
    expected = oh.Survey("shape.csv").hull(None, "min-area", [0, 35], peel=1)
    assert list(written().area) == pytest.approx([expected.area])


def test_a_model_chains_two_tools(qgis):
    (output,) = qgis.play("save_model")
    qgis.run(Path("boxes.model3").absolute(), tiles=["town.laz"], **{output: "out.gpkg"})
    buildings, found = oh.buildings("town.laz"), written()
    assert list(found["key"]) == list(buildings.keys)
    assert list(found.count_coordinates()) == [5] * 9
    assert shapely.covers(np.array(found.buffer(1e-6)), buildings.geometry).all()


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({"MASKS": "mask.tif"}, "mask.tif: the pixels are not whole numbers: give --threshold"),
        ({"TILES": "broken.laz"}, "broken.laz"),
        ({"POLYGONS": "parcels.geojson", "CRS": "EPSG:28992"}, "error: parcels: the file is in"),
    ],
)
def test_a_failure_shows_the_commands_line_and_spares_an_older_output(qgis, inputs, cause):
    Path("broken.laz").write_bytes(Path("town.laz").read_bytes()[:9000])
    Path("out.gpkg").write_text("as it was")
    said = qgis.refusal("orthohull:buildings", **inputs, OUTPUT="out.gpkg")
    assert any("orthohull: error: " in line and cause in line for line in said.splitlines()), said
    assert Path("out.gpkg").read_text() == "as it was"


@pytest.mark.parametrize("inputs", [{}, {"TILES": "town.laz", "MASKS": "mask.tif"}])
def test_buildings_takes_one_kind_of_input(qgis, inputs):
    assert "Give one kind of input" in qgis.refusal("orthohull:buildings", **inputs, OUTPUT="o.shp")
