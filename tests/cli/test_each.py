"""Lines and polygons on the command line: as one set, in sets, and each on its own."""

import csv
import datetime
import json

import geopandas
import numpy as np
import pandas
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pytest
import shapely
from command import orthohull, records, refusal, write_points
from shapely import LineString, Polygon, box

import orthohull as oh

SHAPES = [box(10, 0, 11, 1), Polygon([(0, 0), (4, 0), (0, 3)]), box(11, 0, 12, 1)]
WITH_GAPS = None, SHAPES[0], Polygon(), SHAPES[1], None


@pytest.fixture
def layer(tmp_path):
    columns = {
        "name": ["=1+1", None, "é"],
        "block": ["b", "a", "b"],
        "area": [1.5, np.nan, np.inf],
        "units": [4, 2, 1],
        "fid": [7, 7, 1],
        "built": pandas.to_datetime(["2001-02-03 04:05", None, "2020-01-01 00:00"]),
        "day": [datetime.date(2001, 2, 3), None, None],
        "tags": [["a", "b"], [], None],
        "=a_very_long_name": [True, False, True],
    }
    geopandas.GeoDataFrame(columns, geometry=SHAPES, crs=27700).to_parquet(tmp_path / "in.parquet")
    return tmp_path / "in.parquet"


def areas(*arguments):
    return pytest.approx([record["area"] for record in records(*arguments)])


def test_hulls_are_exact_however_the_shapes_are_grouped(layer):
    assert areas("hull", layer, "--angle", 30, "--each") == [1, 6, 1]
    assert areas("best", layer, "--by", "block") == [6, 2]
    assert areas("sweep", layer, "--cluster", 0.5) == [2, 6]
    assert areas("hull", layer) == [6 + 12 - (4 + 8 / 3) / 2]


def test_points_can_still_be_asked_for(layer):
    assert areas("hull", layer, "--each", "--vertices-only") == [1, 0, 1]
    found = records("hull", layer, "--each", "--spacing", 0.5)
    assert [(row["n_points"], row["block"]) for row in found] == [(8, "b"), (24, "a"), (8, "b")]
    assert len(records("outline", layer, "--each", "--spacing", 0.1)) == 3


def test_points_and_shapes_of_several_files_are_one_set(tmp_path):
    geopandas.GeoSeries([LineString([(0, 0), (4, 4)])], crs=27700).to_file(tmp_path / "a.gpkg")
    (found,) = records(
        "hull", tmp_path / "a.gpkg", write_points(tmp_path / "b.csv", np.array([[3.0, 1]]))
    )
    assert (found["area"], found["n_points"], found["n_components"]) == (2, 1002, 1)
    assert "--each takes lines" in refusal("hull", tmp_path / "b.csv", "--each")


@pytest.mark.parametrize("command", ["hull", "best", "sweep", "outline"])
def test_json_has_the_attributes(layer, command):
    status, printed, notes = orthohull(command, layer, "--each", "--json")
    first, second, third = json.loads(printed, parse_constant=pytest.fail)
    assert (status, first["key"], first["name"], first["tags"]) == (0, 0, "=1+1", ["a", "b"])
    assert (first["area"], first["area_1"], second["area_1"], third["area_1"]) == (
        1,
        1.5,
        None,
        "inf",
    )
    assert (first["units"], first["units_1"]) == ("metre", 4)
    assert (first["built"][:16], first["day"], second["built"]) == (
        "2001-02-03T04:05",
        "2001-02-03",
        None,
    )
    assert any("'area' is 'area_1'" in note for note in notes)
    assert "2001-02-03" in orthohull(command, layer, "--each").printed


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".shp", ".fgb", ".parquet", ".csv"])
def test_every_format_has_the_attributes(layer, suffix):
    path = layer.with_name("out" + suffix)
    assert orthohull("hull", layer, "--each", "--angle", 30, "-o", path).status == 0
    read = geopandas.read_parquet if suffix == ".parquet" else geopandas.read_file
    found = read(path, encoding="utf-8") if suffix == ".csv" else read(path)
    assert shapely.equals(found.geometry.values, SHAPES).all()
    assert found["block"].tolist() == ["b", "a", "b"]
    assert found["fid_1"].astype(int).tolist() == [7, 7, 1]
    assert found["name"][[0, 2]].tolist() == ["'" * (suffix == ".csv") + "=1+1", "é"]
    assert pandas.Timestamp(found["built"][0]) == pandas.Timestamp("2001-02-03 04:05")
    tags = found["tags"][0]
    assert (json.loads(tags) if isinstance(tags, str) else list(tags)) == ["a", "b"]
    assert ("'=a_very_long_name" in found) == (suffix == ".csv")


@pytest.mark.parametrize("command", ["hull", "best", "sweep", "outline"])
def test_one_that_is_too_wide_has_a_note(tmp_path, command):
    shapes = [box(-100, 0, 100, 1), box(5, 52, 5.001, 52.001)]
    geopandas.GeoSeries(shapes, crs=4326).to_file(tmp_path / "a.geojson")
    outcome = orthohull(
        command, tmp_path / "a.geojson", "--each", "--json", "-o", tmp_path / "b.shp"
    )
    wide, small = json.loads(outcome.printed, parse_constant=pytest.fail)
    assert (wide["area"], small["note"], round(small["area"], -2)) == (None, None, 7600)
    assert "too wide" in wide["note"]
    assert any("no result for row 0" in note for note in outcome.messages)


def test_a_row_without_geometry_is_refused_by_name_or_skipped(tmp_path):
    geopandas.GeoSeries([None, *SHAPES], crs=27700).to_file(tmp_path / "a.gpkg")
    assert "row 0" in refusal("hull", tmp_path / "a.gpkg")
    arguments = "sweep", tmp_path / "a.gpkg", "--each", "--skip-invalid", "--events"
    assert any("skipped 1" in note for note in orthohull(*arguments, tmp_path / "e.csv").messages)
    with (tmp_path / "e.csv").open() as file:
        rows = {(row["key"], row["row_1"], row["row_2"]) for row in csv.DictReader(file)}
    assert rows == {("1", "1", "1"), ("2", "2", "2"), ("3", "3", "3")}


def save_with_gaps(name, shapes=WITH_GAPS, crs=27700, **options):
    frame = geopandas.GeoDataFrame({"n": list("abcde")}, geometry=list(shapes), crs=crs)
    if name.endswith(".csv"):
        frame.to_csv(name, index=False)
    else:
        (frame.to_parquet if name.endswith("parquet") else frame.to_file)(name, **options)
    return name


@pytest.mark.parametrize("command", ["hull", "best", "sweep", "outline"])
@pytest.mark.parametrize("crs", [27700, 4326])
def test_a_row_without_geometry_is_kept_as_in_python(command, crs):
    shapes = None, box(5, 52, 5.001, 52.001), Polygon(), box(6, 52, 6.002, 52.001), None
    outcome = orthohull(
        command, save_with_gaps("a.gpkg", shapes, crs), "--each", "--json", "-o", "b.gpkg"
    )
    table = oh.hulls(geopandas.read_file("a.gpkg"))
    found, written = json.loads(outcome.printed), geopandas.read_file("b.gpkg")
    assert [row["area"] for row in found] == pytest.approx(table.area.tolist(), rel=1e-4)
    assert [row["note"] for row in found] == table.notes.tolist()
    assert "".join(written["n"][written.is_empty].unique()) == "ace"
    assert any("kept 3 rows without a geometry" in note for note in outcome.messages)


def test_a_row_without_geometry_counts_no_point():
    outcome = orthohull("hull", save_with_gaps("a.gpkg"), "--each", "--min-points", "2")
    assert any("(0 points in all)" in note for note in outcome.messages)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((name, {}) for name in ("a.geojson", "a.shp", "a.csv", "a.parquet")),
        ("a.fgb", {"SPATIAL_INDEX": "NO"}),
        ("a.parquet", {"geometry_encoding": "geoarrow"}),
    ],
)
def test_every_format_may_lack_a_geometry(name, options):
    save_with_gaps(name, **options)
    assert areas("hull", name, "--each") == [0, 1, 0, 6, 0]
    assert areas("hull", name, "--each", "--vertices-only") == [0, 1, 0, 0, 0]
    assert areas("hull", name, "--each", "--skip-invalid") == [1, 6]


def test_a_file_may_lack_all_its_geometries():
    files = save_with_gaps("a.gpkg", [None] * 5), save_with_gaps("b.gpkg")
    assert areas("hull", *files, "--each", "--spacing", 100) == [0] * 6 + [1, 0, 0, 0]
    assert areas("hull", *files, "--each") == [0] * 6 + [1, 0, 6, 0]


def test_a_damaged_geometry_is_not_a_missing_one(tmp_path):
    (tmp_path / "a.csv").write_text('WKT,n\n"POLYGON ((0 0, 1 0, 1 1, 0 0))",a\n,b\nPOLYGON ((,c\n')
    assert "line 4" in refusal("hull", "a.csv", "--each")
    geopandas.GeoSeries(SHAPES, crs=27700).to_file("a.shp")
    (tmp_path / "a.shp").write_bytes((tmp_path / "a.shp").read_bytes()[:-50])
    assert "truncated: it has 2 of 3" in refusal("hull", "a.shp", "--each")
    assert areas("hull", "a.shp", "--each", "--skip-invalid") == [1, 6]


@pytest.mark.parametrize("command", ["outline", "hull"])
def test_the_key_is_the_row_in_the_file_though_some_are_skipped(command):
    geopandas.GeoSeries([None, SHAPES[0], None, SHAPES[2]], crs=27700).to_file("gaps.gpkg")
    found = records(command, "gaps.gpkg", "--each", "--skip-invalid")
    assert [row["key"] for row in found] == [1, 3]


@pytest.mark.parametrize("source", ["in.gpkg", "in.parquet"])
@pytest.mark.parametrize("target", ["out.gpkg", "out.fgb", "out.parquet", "out.geojson"])
def test_attributes_keep_their_types_beside_gaps(source, target):
    local = pandas.to_datetime(["2020-01-01 10:00", None, "2020-07-01 10:00"])
    columns = {
        "year": pandas.array([1990, None, 0], "Int64"),
        "code": pandas.array([2**60 + 1, None, 3], "Int64"),
        "listed": pandas.array([True, None, False], "boolean"),
        "local": local,
        "seen": local.tz_localize("Europe/Amsterdam"),
    }
    frame = geopandas.GeoDataFrame(columns, geometry=SHAPES, crs=27700)
    frame.to_parquet(source) if source.endswith("parquet") else frame.to_file(source)
    assert orthohull("outline", source, "--each", "-o", target).status == 0
    if target.endswith("parquet"):
        table = pq.read_table(target)
    else:
        table = pyogrio.read_arrow(target, datetime_as_string=True)[1]
    found = table.to_pydict()
    assert repr(found["year"]) == "[1990, None, 0]"
    assert found["code"] == [2**60 + 1, None, 3]
    assert repr(found["listed"]) == "[True, None, False]"
    for name in "local", "seen":
        assert pandas.to_datetime(found[name]).tolist() == columns[name].tolist()
    if not target.endswith("parquet"):
        assert pyogrio.read_info(target)["ogr_types"].count("OFTDateTime") == 2


def test_what_an_offset_empties_has_no_lines_to_offer(layer):
    outcome = orthohull("outline", layer, "--each", "--offset", -5, "-o", "out.gpkg")
    said = " ".join(outcome.messages)
    assert "wrote 3 empty polygons" in said
    assert "--shape" not in said


@pytest.mark.parametrize(("name", "carried"), [("fid", "fid_1"), ("osm_id", "osm_id")])
def test_a_geopackages_primary_key_is_a_column(name, carried):
    frame = geopandas.GeoDataFrame({name: [17, 40, 2**60 + 1]}, geometry=SHAPES, crs=27700)
    frame.to_file("in.gpkg", layer_options={"FID": name})
    numbers = frame[name].tolist()
    assert [row[carried] for row in records("outline", "in.gpkg", "--each")] == numbers
    assert [row["key"] for row in records("hull", "in.gpkg", "--by", name)] == numbers
    found = records("outline", "in.gpkg", "--within", "in.gpkg", "--within-key", name)
    assert [row["key"] for row in found] == numbers


def test_directions_that_round_to_one_are_written_once():
    askew = shapely.affinity.rotate(box(20, 0, 25, 4), -1e-4)
    geopandas.GeoSeries([box(0, 0, 10, 6), askew], crs=27700).to_file("in.gpkg")
    assert orthohull("outline", "in.gpkg", "-o", "out.gpkg").status == 0
    assert geopandas.read_file("out.gpkg")["directions"].tolist() == ["0,90"]


def test_parcels_and_polygons_may_cross_the_antimeridian(tmp_path):
    corners = [(179.999, 0), (-179.999, 0), (-179.999, 0.001), (179.999, 0.001)]
    geopandas.GeoSeries([Polygon(corners)], crs=4326).to_file("over.gpkg")
    sides = [box(179.9, -1, 180, 1), box(-180, -1, -179.9, 1)]
    geopandas.GeoSeries(sides, crs=4326).to_file("sides.gpkg")
    half = 111.319 * 110.574  # A thousandth of a degree each way, on the equator.
    found = records("outline", "over.gpkg", "--within", "sides.gpkg")
    assert [row["area"] for row in found] == pytest.approx([half, half], rel=1e-4)
    points = np.array([(179.9995, 5e-4), (-179.9995, 5e-4), (-179.9994, 2e-4), (179.99, 5e-4)])
    write_points(tmp_path / "pegs.csv", points, "lon,lat")
    assert records("hull", "pegs.csv", "--within", "over.gpkg")[0]["n_points"] == 3


def test_the_parts_of_one_feature_are_clustered_within_a_parcel():
    farm = shapely.MultiPolygon([box(0, 0, 10, 6), box(20, 0, 23, 3)])
    geopandas.GeoSeries([farm], crs=27700).to_file("farm.gpkg")
    geopandas.GeoSeries([box(-5, -5, 30, 30)], crs=27700).to_file("plot.gpkg")
    assert areas("outline", "farm.gpkg", "--within", "plot.gpkg") == [69]
    assert areas("outline", "farm.gpkg", "--within", "plot.gpkg", "--cluster", "auto") == [60, 9]


@pytest.mark.parametrize(
    ("odd", "text"), [([1, 2], "[1, 2]"), ({"a": 1}, '{"a": 1}'), (b"\xff", "ff")]
)
def test_a_column_of_unlike_types_in_two_files_becomes_text(odd, text):
    for name, cell in ("1.parquet", odd), ("2.parquet", 7):
        geopandas.GeoDataFrame({"v": [cell]}, geometry=SHAPES[:1], crs=27700).to_parquet(name)
    assert [row["v"] for row in records("outline", "?.parquet", "--each")] == [text, "7"]


def test_lists_and_records_come_through(tmp_path):
    properties = {"nodes": [2**60 + 1, None], "tags": {}}
    feature = {"type": "Feature", "properties": properties, "geometry": SHAPES[0].__geo_interface__}
    (tmp_path / "a.geojson").write_text(json.dumps(feature))
    (found,) = records("hull", "a.geojson", "--each", "--planar", "-o", "b.parquet")
    (written,) = pq.read_table("b.parquet", columns=list(properties)).to_pylist()
    assert {name: found[name] for name in properties} == properties
    assert written == properties | {"tags": "{}"}


def test_arrows_views_are_text_and_bytes():
    columns = {
        "geometry": pa.array([SHAPES[1].wkb], pa.binary_view()),
        "name": pa.array(["a"], pa.string_view()),
    }
    pq.write_table(pa.table(columns), "a.parquet")
    (found,) = records("hull", "a.parquet", "--each")
    assert (found["area"], found["name"]) == (6, "a")


def test_a_row_of_totals_is_no_feature(tmp_path):
    (tmp_path / "a.csv").write_text(f'use,WKT,h\nbarn,"{box(0, 0, 2, 1)}",3\nTotal,,3\n')
    assert "line 3: this looks like a row of totals" in refusal("hull", "a.csv", "--each")
    assert areas("hull", "a.csv", "--each", "--skip-invalid") == [2]


@pytest.mark.parametrize("target", ["b.shp", "b.fgb", "b.gpkg"])
def test_a_column_without_a_name_gets_one_in_a_layer(target):
    geopandas.GeoDataFrame(geometry=SHAPES[:1], index=["barn"]).to_csv("a.csv")
    assert orthohull("hull", "a.csv", "--each", "-o", target).status == 0
    assert records("hull", target, "--each")[0]["unnamed"] == "barn"


def test_an_attribute_is_not_printed_as_a_height():
    geopandas.GeoDataFrame({"z_id": [1234567.5]}, geometry=SHAPES[:1], crs=27700).to_file("a.gpkg")
    assert "1234567.5" in orthohull("hull", "a.gpkg", "--each").printed
