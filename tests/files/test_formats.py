"""Every format gives back the points that an independent writer put in it."""

import gzip
import json
import pickle
import shutil
import sys
import zipfile

import geopandas
import laspy
import numpy as np
import openpyxl
import pandas as pd
import pyproj
import pytest
import shapely

import orthohull as oh
from orthohull._files.drivers import arrow, lidar, npy
from orthohull._files.options import ReadOptions
from orthohull._files.passes import Reading
from orthohull._files.sources import read_chunks
from orthohull._files.streaming import sieve_files
from orthohull._points.directions import as_directions

XY = np.random.default_rng(1).integers(0, 400, (200, 2)) / 4 + [85_000, 447_000]
CODES = np.tile([2, 6, 6, 1], 50)


def layer(crs=28992):
    return geopandas.GeoDataFrame({"classification": CODES}, geometry=shapely.points(XY), crs=crs)


def table():
    return pd.DataFrame({"classification": CODES, "Y": XY[:, 1], "X": XY[:, 0]})


def write_las(path, version="1.4"):
    header = laspy.LasHeader(version=version, point_format=6 if version == "1.4" else 1)
    header.scales, header.offsets = [0.25, 0.25, 1], [85_000, 447_000, 0]
    header.add_crs(pyproj.CRS(28992))
    data = laspy.LasData(header)
    data.x, data.y, data.z, data.classification = *XY.T, CODES, CODES
    data.write(path)


WITH_CRS = {
    "a.geojson": lambda path: layer().to_file(path),
    "a.gpkg": lambda path: layer().to_file(path),
    "s.shp": lambda path: layer().rename(columns={"classification": "c"}).to_file(path),
    "a.fgb": lambda path: layer().to_file(path, SPATIAL_INDEX="NO"),
    "wkb.parquet": lambda path: layer().to_parquet(path),
    "arrow.parquet": lambda path: layer().to_parquet(path, geometry_encoding="geoarrow"),
    "a.las": lambda path: write_las(path, "1.2"),
    "a.laz": write_las,
}
WITHOUT_CRS = {
    "a.csv": lambda path: table().to_csv(path),
    "a.xlsx": lambda path: table().to_excel(path, startrow=2, startcol=1),
    "a.parquet": lambda path: table().to_parquet(path, row_group_size=70),
    "records.npy": lambda path: np.save(path, table().to_records()),
    "a.npy": lambda path: np.save(path, np.asfortranarray(np.column_stack([XY, CODES]), ">f4")),
}
WRITERS = WITH_CRS | WITHOUT_CRS
SINGLE_FILES = [name for name in WRITERS if name != "s.shp"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    for name, write in WRITERS.items():
        write(folder / name)
    return folder


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    for reader in (lidar, npy, arrow):
        monkeypatch.setattr(reader, "CHUNK_ROWS", 64)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", WRITERS)
def test_coordinates_attributes_and_crs(folder, name):
    cloud = pickle.loads(pickle.dumps(oh.read_points(folder / name)))
    assert np.asarray(cloud).tolist() == XY.tolist()
    column = {"s.shp": "c", "a.npy": "3"}.get(name, "classification")
    assert cloud.attributes[column].tolist() == CODES.tolist()
    assert (cloud.crs and cloud.crs.to_epsg()) == (28992 if name in WITH_CRS else None)


@pytest.mark.parametrize("name", SINGLE_FILES)
@pytest.mark.parametrize("squeeze", [bytes, gzip.compress])
def test_content_decides_the_format(folder, tmp_path, name, squeeze):
    path = tmp_path / ("odd! [1].las" if name.endswith("csv") else "odd! [1].csv")
    path.write_bytes(squeeze((folder / name).read_bytes()))
    assert oh.read_points(path).coordinates.tolist() == XY.tolist()


@pytest.mark.parametrize("name", [name for name in WRITERS if name != "a.csv"])
@pytest.mark.parametrize("share", [0.05, 0.5, 0.9])
def test_a_truncated_file_is_an_error_of_one_line(folder, tmp_path, name, share):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    whole = (folder / name).read_bytes()
    (tmp_path / name).write_bytes(whole[: int(len(whole) * share)])
    with pytest.raises(oh.InputError, match=rf"^\S*{name}: [^\n]*\Z"):
        oh.read_points(tmp_path / name)


@pytest.mark.parametrize("name", ["a.parquet", "a.npy", "a.las", "a.laz"])
def test_large_formats_come_in_chunks(folder, name):
    read, arguments = pickle.loads(pickle.dumps((read_chunks, (folder / name, ReadOptions()))))
    chunks = list(read(*arguments))
    assert max(len(chunk.xy) for chunk in chunks) == 64
    assert chunks[-1].progress == 1


def test_classes_select_points_and_rows_stay_true(folder):
    assert oh.read_points(folder / "a.laz", classes=[6, 1]).coordinates.tolist() == (
        XY[CODES != 2].tolist()
    )
    with Reading([folder / "a.las", folder / "a.laz"], ReadOptions(classes=(6,))) as reading:
        kept = sieve_files(reading, as_directions(2).sieve_lines())
    assert kept.n_points == 200
    assert kept.rows.max() >= len(XY)
    assert (np.tile(CODES, 2)[kept.rows] == 6).all()
    assert np.tile(XY, (2, 1))[kept.rows].tolist() == kept.xy.tolist()


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.laz", {"classes": 9}, "no point has class 9; the classes present are 1, 2, 6"),
        ("a.csv", {"classes": 6}, "--class does not apply to delimited text"),
        ("a.gpkg", {"x": "a", "y": "b"}, "--x does not apply"),
        ("a.gpkg", {"layer": "b"}, "no layer 'b'; the layers are 'a'"),
        ("a.xlsx", {"layer": "b"}, "no sheet 'b'"),
        ("a.gpkg", {"crs": 2154}, "in EPSG:28992, but --crs says EPSG:2154"),
        ("a.csv", {"crs": "EPSG:0"}, "^'EPSG:0' is not a known CRS"),
        ("a.csv", {"crs": 4978}, "no horizontal"),
        ("a.csv", {"encoding": "klingon"}, "not an encoding"),
        ("a.gpkg", {"spacing": 0}, "above 0"),
        ("a.parquet", {"columns": "z"}, "no column 'z'"),
        ("missing.csv", {}, "missing.csv: No such file"),
        ("s.dbf", {}, "give the .shp"),
    ],
)
def test_mistakes(folder, name, options, message):
    with pytest.raises(oh.InputError, match=message):
        oh.read_points(folder / name, **options)


def test_several_files_form_one_cloud(folder):
    paths = [folder / "a.csv", folder / "s.shp", folder / "a.laz"]
    with pytest.warns(UserWarning, match=r"a\.csv has no CRS: took it to be the same"):
        cloud = oh.read_points(paths)
    assert cloud.coordinates.tolist() == XY.tolist() * 3
    assert cloud.crs.to_epsg() == 28992
    np.testing.assert_equal(cloud.attributes["z"], np.append(np.full(400, np.nan), CODES))


def test_files_that_disagree(folder, tmp_path):
    layer(2154).to_file(tmp_path / "b.gpkg")
    with pytest.raises(
        oh.InputError, match=r"a.laz is in EPSG:28992, but \S*b.gpkg is in EPSG:2154"
    ):
        oh.read_points([folder / "a.laz", tmp_path / "b.gpkg"])
    (tmp_path / "c.csv").write_text("lon,lat\n4,52\n")
    with pytest.raises(oh.InputError, match=r"a\.csv has no CRS"):
        oh.read_points([folder / "a.csv", tmp_path / "c.csv"])


def test_a_layer_must_be_chosen(tmp_path):
    path = tmp_path / "two.gpkg"
    layer()[:5].to_file(path, layer="few")
    layer().to_file(path, layer="all")
    with pytest.raises(oh.InputError, match="'few', 'all' with --layer"):
        oh.read_points(path)
    assert len(oh.read_points(path, layer="all")) == 200


def test_a_zipped_shapefile(folder, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for suffix in ("shp", "shx", "dbf", "prj"):
            archive.write(folder / f"s.{suffix}", f"a.{suffix}")
    assert oh.read_points(tmp_path / "a.zip").coordinates.tolist() == XY.tolist()


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("name", ["none.gpkg", "none.fgb", "none.geojson", "none.parquet"])
def test_a_layer_without_a_crs_takes_the_users(tmp_path, name):
    path = tmp_path / name
    layer(None).to_parquet(path) if name.endswith("parquet") else layer(None).to_file(path)
    assert oh.read_points(path).crs is None
    assert oh.read_points(path, crs=28992).crs.to_epsg() == 28992


@pytest.mark.parametrize("kind", ["FEATURE", "Feature ", "Feature.", None])
def test_a_misspelt_feature_is_not_dropped(tmp_path, kind):
    collection = json.loads(layer().to_json())
    collection["features"][3]["type"] = kind
    (tmp_path / "a.json").write_text(json.dumps(collection))
    with pytest.raises(oh.InputError, match=r"row 3 .*must be 'Feature'"):
        oh.read_points(tmp_path / "a.json")


@pytest.mark.parametrize("line", ["```json", "// exported today"])
def test_json_below_other_text_is_named_as_such(tmp_path, line):
    (tmp_path / "a.json").write_text(f"{line}\n{layer().to_json()}")
    with pytest.raises(oh.InputError, match="JSON below a comment"):
        oh.read_points(tmp_path / "a.json")


def test_files_share_a_note(tmp_path):
    paths = [tmp_path / f"{number}.csv" for number in range(3)]
    for path in paths:
        path.write_text("a,b\n1.5,2\n3,\n4,5\n")
    with pytest.warns(UserWarning, match=r"0\.csv and 2 more: ") as notes:
        oh.read_points(paths, skip_invalid=True)
    said = [str(note.message).partition("more: ")[2] for note in notes]
    assert said == ["took 'a' and 'b' as x and y", "skipped 3 invalid rows"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_geojson_in_degrees_is_geographic(tmp_path, encoding):
    path = tmp_path / "a.json"
    path.write_text(json.dumps({"type": "Point", "coordinates": [4, 52, 9]}), encoding)
    assert oh.read_points(path).crs.to_epsg() == 4326


@pytest.mark.parametrize("name", ["shapes.gpkg", "shapes.parquet"])
def test_polygons_stand_for_their_edges(tmp_path, name):
    path = tmp_path / name
    shapes = [shapely.box(0, 0, 3, 2), None, shapely.LineString([(0, 5), (2, 5)])]
    frame = geopandas.GeoDataFrame({"id": ["a", "b", "c"]}, geometry=shapes, crs=28992)
    frame.to_parquet(path) if name.endswith("parquet") else frame.to_file(path)
    with pytest.raises(oh.InputError, match=r"row 1 .*geometry is missing"):
        oh.read_points(path)

    def ids(**options):
        with pytest.warns(UserWarning, match="skipped 1 invalid row"):
            return "".join(oh.read_points(path, skip_invalid=True, **options).attributes["id"])

    assert ids(vertices_only=True) == "aaaacc"
    assert ids(spacing=1) == "a" * 10 + "ccc"
    assert ids() == "a" * 1000 + "c" * 1001


@pytest.mark.parametrize("name", ["gap.parquet", "gap.npy"])
def test_a_missing_number_names_its_row(tmp_path, name):
    path, frame = tmp_path / name, table()
    frame.loc[130, "Y"] = np.nan
    frame.to_parquet(path) if name.endswith("parquet") else np.save(path, frame.to_records())
    with pytest.raises(oh.InputError, match="row 130 "):
        oh.read_points(path)
    with pytest.warns(UserWarning, match="skipped 1"):
        cloud = oh.read_points(path, skip_invalid=True)
    assert cloud.attributes["classification"].tolist() == np.delete(CODES, 130).tolist()


def test_npy_masks_and_pickles(tmp_path):
    np.save(tmp_path / "mask.npy", np.array([[0, 0, 1], [1, 0, 0]], bool))
    assert oh.read_points(tmp_path / "mask.npy").coordinates.tolist() == [[2, 0], [0, 1]]
    np.save(tmp_path / "pickle.npy", XY.astype(object))
    with pytest.raises(oh.InputError, match="Python objects"):
        oh.read_points(tmp_path / "pickle.npy")


def test_workbooks_as_people_make_them(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Pegs")
    for row in (["Pegs"], [], ["id", "x", "y"], ["007", 1.234, "2,5"], ["8", "#N/A", "#N/A"]):
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(oh.InputError, match="line 5: '#N/A'"):
        oh.read_points(tmp_path / "a.xlsx")
    with pytest.warns(UserWarning, match="sheet 'Pegs'|skipped 1"):
        cloud = oh.read_points(tmp_path / "a.xlsx", skip_invalid=True)
    assert cloud.coordinates.tolist() == [[1.234, 2.5]]
    assert cloud.attributes["id"].tolist() == ["007"]


@pytest.mark.parametrize(("name", "module"), [("a.laz", "laspy"), ("a.gpkg", "pyogrio")])
def test_a_missing_extra_gives_its_command(folder, monkeypatch, name, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=r"pip install .*\[geo\]"):
        oh.read_points(folder / name)


@pytest.mark.parametrize(
    ("name", "n_points", "epsg"),
    [
        ("delft_roofs.csv", 88_666, None),
        ("pla7397.tsp", 7397, None),
        ("airports.csv", 3376, 4326),
        ("earthquakes.json", 1707, 4326),
        ("cycle_hire.geojson", 742, 4326),
        ("simple.las", 1065, None),
        ("ign_houses.laz", 70_840, 2154),
    ],
)
def test_real_files(real_data, monkeypatch, name, n_points, epsg):
    monkeypatch.undo()
    cloud = oh.read_points(real_data / name)
    assert (len(cloud), cloud.crs and cloud.crs.to_epsg()) == (n_points, epsg)


def test_copc_holds_the_same_points_as_las(real_data):
    las, copc = (oh.read_points(real_data / name) for name in ("simple.las", "simple.copc.laz"))
    assert sorted(las.coordinates.round(2).tolist()) == sorted(copc.coordinates.round(2).tolist())
