"""Tables with a choice of geometry, and tables as R and scanners' programs write them."""

import json

import geopandas
import pandas
import pyarrow.parquet as pq
import pytest
import shapely
from command import records

import orthohull as oh

pytestmark = pytest.mark.filterwarnings("error")

PLOT = shapely.box(0, 0, 6, 4)
CORNERS = [[0, 0], [6, 0], [6, 4], [0, 4]]


def save(folder, suffix, **columns):
    table, path = pandas.DataFrame(columns), folder / f"a{suffix}"
    writer = {".csv": table.to_csv, ".xlsx": table.to_excel, ".parquet": table.to_parquet}[suffix]
    writer(path, index=False)
    return path


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
@pytest.mark.parametrize(
    ("centre", "name"),
    [
        ({"x": [3], "y": [2]}, "geometry"),
        ({"x": [3], "y": [2]}, "plot"),
        ({"geom": ["POINT (3 2)"]}, "plot"),
    ],
)
def test_shapes_beside_their_centres_are_named_and_can_be_chosen(tmp_path, suffix, name, centre):
    path = save(tmp_path, suffix, **centre, **{name: [PLOT.wkt]})
    with pytest.warns(UserWarning, match=f"give --geometry '{name}'"):
        assert oh.read_points(path).coordinates.tolist() == [[3, 2]]
    assert oh.hull(oh.read_points(path, geometry=name)).area == 24
    assert [row["area"] for row in records("hull", path, "--each")] == [24]


@pytest.mark.parametrize("cell", [PLOT.wkb_hex, shapely.to_geojson(PLOT)], ids=["WKB", "GeoJSON"])
def test_other_spellings_of_a_shape_beside_its_centre(tmp_path, cell):
    path = save(tmp_path, ".csv", x=[3], y=[2], geom=[cell])
    with pytest.warns(UserWarning, match="--geometry 'geom'"):
        oh.read_points(path)
    assert records("hull", path, "--geometry", "geom")[0]["area"] == 24


def test_wkt_in_a_workbook_below_a_title_and_beside_another_sheet(tmp_path):
    with pandas.ExcelWriter(path := tmp_path / "a.xlsx") as book:
        pandas.DataFrame({"About": ["plots"]}).to_excel(book, sheet_name="about", index=False)
        plots = pandas.DataFrame({"id": ["007"], "WKT": [f"SRID=28992;{PLOT.wkt}"]})
        plots.to_excel(book, sheet_name="plots", index=False, startrow=2, startcol=1)
        book.sheets["plots"]["B1"] = "Plots of the north"
    (row,) = records("hull", path, "--each")
    assert (row["id"], row["area"], row["crs"]) == ("007", 24, "EPSG:28992")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ('"x" "y"', '"{n}0" {x} {y}'),
        ('"id"\t"x"\t"y"', '"{n}"\t{n}\t{x}\t{y}'),
        ('"x";"y";"z"', '"{n}";{x},0;{y},0;NA'),
        ("x y", "{n} {x} {y}"),
        ("name x y", "{n} peg{n} {x} {y}"),
    ],
)
def test_rows_with_names_as_r_writes_them(read, header, row):
    rows = [row.format(n=n, x=x, y=y) for n, (x, y) in enumerate(CORNERS, start=1)]
    assert read("\n".join([header, *rows])).coordinates.tolist() == CORNERS


@pytest.mark.parametrize(
    "content", ["x y\n5 5 1\n7 5 2\n8 6 3\n", "id x y\n1 5 5 9\n2 7 5 9\n3 8 6 9\n"]
)
def test_a_header_that_may_lack_its_last_name_is_not_shifted(read, content):
    with pytest.raises(oh.InputError, match="line 2: expected"):
        read(content)


@pytest.mark.parametrize(
    ("cell", "text"), [(r'"the \"old\" barn"', 'the "old" barn'), (r'"C:\a b\"', "C:\\a b\\")]
)
def test_a_quote_as_r_escapes_it(read, cell, text):
    cloud = read(f'"name" "x" "y"\n"1" {cell} 5 7\n"2" "shed" 6 9\n')
    assert cloud.coordinates.tolist() == [[5, 7], [6, 9]]
    assert cloud.attributes["name"].tolist() == [text, "shed"]


def test_geometry_as_r_writes_it(tmp_path, read):
    (tmp_path / "a.txt").write_text(f'"id" "geometry"\n"1" 7 "{PLOT.wkt}"\n"2" 8 NA\n')
    rows = records("hull", tmp_path / "a.txt", "--each")
    assert [(row["id"], row["area"]) for row in rows] == [("7", 24), ("8", 0)]
    with pytest.raises(oh.InputError, match="st_write"):
        read('"","id","geometry"\n"1",7,c(0, 0)\n"2",8,c(6, 4)\n')


@pytest.mark.parametrize("header", ["//X,Y,Z", "X,Y,Z"])
def test_a_count_below_the_header(read, header):
    with pytest.warns(UserWarning, match="line 2 for a count"):
        cloud = read(f"{header}\n4\n" + "".join(f"{x},{y},1\n" for x, y in CORNERS))
    assert cloud.coordinates.tolist() == CORNERS


def without_crs(path, shape):
    geopandas.GeoDataFrame(geometry=[shape]).to_parquet(path)
    table = pq.read_table(path)
    geo = json.loads(table.schema.metadata[b"geo"])
    del geo["columns"]["geometry"]["crs"]
    pq.write_table(table.replace_schema_metadata({"geo": json.dumps(geo)}), path)
    return path


def test_geoparquet_without_a_crs_is_in_degrees_only_if_it_can_be(tmp_path):
    assert oh.read_points(without_crs(tmp_path / "a.parquet", PLOT)).crs == "OGC:CRS84"
    path = without_crs(tmp_path / "b.parquet", shapely.box(9e4, 4e5, 9.1e4, 4.1e5))
    assert oh.read_points(path, crs=28992).crs.to_epsg() == 28992
    with pytest.warns(UserWarning, match="not degrees; --crs"):
        assert oh.read_points(path).crs is None


def test_the_box_of_a_geometry_is_no_attribute_unless_asked_for(tmp_path):
    frame = geopandas.GeoDataFrame({"id": [1]}, geometry=[PLOT], crs=28992)
    frame.to_parquet(path := tmp_path / "a.parquet", write_covering_bbox=True)
    assert list(oh.read_points(path).attributes) == ["id"]
    assert oh.read_points(path, columns="bbox").attributes["bbox"][0]["xmax"] == 6


def test_a_column_of_geometry_that_is_not_there(read):
    with pytest.raises(oh.InputError, match="no column 'plot'; the columns are 'x', 'y'"):
        read("x,y\n1,2\n", geometry="plot")
