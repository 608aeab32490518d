"""The objects of other libraries give what the same data gives as a GeoDataFrame or a file."""

import doctest
import io
import json
import subprocess
import sys
from pathlib import Path

import geopandas
import laspy
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset
import pyarrow.parquet
import pytest
import rasterio
import shapely
from shapely import affinity, box

import orthohull as oh
from synthetic import burning, towns, villages

duckdb = pytest.importorskip("duckdb")
pytestmark = pytest.mark.filterwarnings("ignore::orthohull._errors.Note")

ELL = box(0, 0, 20, 20) - box(10, 10, 20, 20)
SHAPES = [affinity.translate(ELL, 85_000 + 30 * n, 447_000) for n in range(3)]
ROUGH = shapely.Polygon([(0, 0), (10, 0.2), (10.1, 6), (-0.1, 5.9)])


def layer(shapes=SHAPES):
    columns = {"lot": ["b", "a", "b"], "turn": [0, 90, 180]}
    return geopandas.GeoDataFrame(columns, geometry=list(shapes), crs=28992)


def arrow(frame, **options):
    return pa.table(frame.to_arrow(**options))


def through_parquet(frame):
    frame.to_parquet(file := io.BytesIO(), write_covering_bbox=True)
    return pyarrow.parquet.read_table(file)


TABLES = {
    "GeoPandas' Arrow": lambda frame: frame.to_arrow(),
    "table": arrow,
    "nested lists": lambda frame: arrow(frame, geometry_encoding="geoarrow"),
    "x apart from y": lambda frame: arrow(frame, geometry_encoding="geoarrow", interleaved=False),
    "chunks": lambda frame: pa.concat_tables(
        [arrow(frame)[:0], arrow(frame)[:1], arrow(frame)[1:]]
    ),
    "batch": lambda frame: arrow(frame).to_batches()[0],
    "stream": lambda frame: arrow(frame).to_reader(1),
    "GeoParquet's table": through_parquet,
    "Polars": lambda frame: pl.DataFrame(arrow(frame)),
    "DuckDB": lambda frame: duckdb.connect().from_arrow(arrow(frame)),
}
COLUMNS = {
    "array": lambda shapes: shapely.to_wkb(shapes),
    "list": lambda shapes: list(shapely.to_wkb(shapes)),
    "hexadecimal": lambda shapes: shapely.to_wkb(shapes, hex=True),
    "Series": lambda shapes: pd.Series(shapely.to_wkb(shapes), [9, 9, 4]),
    "Arrow": lambda shapes: pa.array(shapely.to_wkb(shapes)),
    "chunked": lambda shapes: pa.chunked_array([shapely.to_wkb(shapes)]),
    "Polars": lambda shapes: pl.Series("shape", list(shapely.to_wkb(shapes))),
}


def assert_same(found, expected):
    assert (found.crs, found.keys.tolist()) == (expected.crs, expected.keys.tolist())
    assert len(found) > 0
    assert list(found.geometry) == list(expected.geometry)


@pytest.mark.parametrize("wrap", TABLES.values(), ids=TABLES)
def test_a_table_is_as_its_geodataframe(wrap):
    frame = layer()
    for call in oh.hull, oh.best_hull, oh.outline, oh.arc_chain:
        found = call(wrap(frame))
        assert (found.geometry, found.crs) == (call(frame).geometry, "EPSG:28992")
    assert oh.sweep(wrap(frame)).area(10) == oh.sweep(frame).area(10)
    assert oh.hulls(wrap(frame), "lot").area.tolist() == [300, 70 * 20 + 100]
    assert_same(oh.buildings(wrap(frame)), oh.buildings(frame))
    assert oh.read_points(wrap(frame), vertices_only=True).crs == "EPSG:28992"
    table = oh.outlines(wrap(layer([SHAPES[0], None, SHAPES[2]])), angle="turn")
    assert (table.area.tolist(), table.angle.tolist()) == ([300, 0, 300], [0, 90, 180])
    assert {name: list(cells) for name, cells in table.attributes.items()} == {
        "lot": ["b", "a", "b"],
        "turn": [0, 90, 180],
    }
    assert table.to_geoseries().isna().tolist() == [False, True, False]


@pytest.mark.parametrize("wrap", TABLES.values(), ids=TABLES)
def test_a_table_comes_back_with_only_its_shapes_changed(wrap):
    frame = layer([ROUGH, None, ROUGH])
    given = wrap(frame)
    found = oh.regularize(given, angle="turn")
    is_kept = isinstance(given, pa.RecordBatch | pl.DataFrame)
    assert type(found) is (type(given) if is_kept else pa.Table)
    back = geopandas.GeoDataFrame.from_arrow(pa.table(found))[list(frame)]
    pd.testing.assert_frame_equal(back, oh.regularize(frame, angle="turn"))
    assert back.crs == frame.crs


def test_a_table_from_geoparquet_can_be_written_again():
    squared, file = oh.regularize(through_parquet(layer([ROUGH] * 3)), offset=5), io.BytesIO()
    pyarrow.parquet.write_table(squared, file)
    assert geopandas.read_parquet(file).total_bounds[0] < -4
    assert "bbox" not in json.loads(squared.schema.metadata[b"geo"])["columns"]["geometry"]


@pytest.mark.parametrize("wrap", COLUMNS.values(), ids=COLUMNS)
def test_wkb_goes_in_and_comes_back(wrap):
    assert oh.hull(wrap(SHAPES)).geometry == oh.hull(SHAPES).geometry
    assert oh.hulls(wrap(SHAPES), [2, 1, 2]).area.tolist() == [300, 70 * 20 + 100]
    shapes = [None, ROUGH, shapely.Polygon()]
    assert_same(oh.outlines(given := wrap(shapes)), oh.outlines(shapes))
    found, expected = oh.regularize(given), wrap(oh.regularize(shapes))
    assert type(found) is type(given)
    assert list(found) == list(expected) != list(given)


def test_other_forms_of_wkb():
    assert oh.hull(ELL.wkb).area == oh.hull(ELL.wkb_hex).area == 300
    assert oh.hulls(np.array([ELL.wkb, box(0, 0, 1, 1).wkb])).area.tolist() == [300, 1]
    assert oh.hulls(shape.wkb for shape in SHAPES).area.tolist() == [300] * 3
    postgis = shapely.to_wkb(shapely.set_srid(ROUGH, 2154), include_srid=True)
    assert oh.hull(memoryview(postgis)).crs == oh.hull(oh.regularize(postgis)).crs == "EPSG:2154"
    frame = pd.DataFrame({"geom": [pd.NA, bytearray(ROUGH.wkb)], "n": [1, 2]}, [8, 3])
    assert oh.outlines(frame).to_geoseries().isna().to_dict() == {8: True, 3: False}
    expected = frame.assign(geom=[pd.NA, oh.regularize(ROUGH).wkb])
    pd.testing.assert_frame_equal(oh.regularize(frame), expected)


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow"])
def test_a_column_keeps_its_crs_and_may_have_no_shapes(encoding):
    degrees = layer().geometry.to_crs(4326)
    table = oh.hulls(degrees.to_arrow(encoding), objective="max-area")
    assert (table.crs, table.area.tolist()) == (
        4326,
        oh.hulls(degrees, None, None, "max-area").area.tolist(),
    )
    gaps = arrow(layer([ELL, None, None]), geometry_encoding=encoding)
    for rows, size in (gaps[1:], 2), (gaps[:0], 0):
        assert (len(oh.outlines(rows)), oh.outlines(rows).crs) == (size, 28992)
        assert len(oh.regularize(rows)) == size


def test_our_own_tables_go_in_with_their_crs_and_index():
    outlines = oh.outlines(layer().set_axis([7, 3, 5]))
    again = oh.hulls(outlines)
    assert (again.area.tolist(), again.crs) == ([300] * 3, 28992)
    assert again.to_geoseries().index.tolist() == [7, 3, 5]
    assert_same(oh.hulls(pa.table(outlines)), again)


def test_x_and_y_of_a_table_go_before_its_geometry():
    frame = layer().assign(x=[0, 1, 2], y=[0, 1, 0])
    for table in arrow(frame), pl.DataFrame(arrow(frame)):
        with pytest.warns(UserWarning, match="took the table's x and y"):
            assert oh.hull(table).n_points == 3
        assert oh.hulls(table).area.tolist() == [300] * 3
    with pytest.warns(UserWarning, match="took 'geometry'.*read_points"):
        assert oh.hull(arrow(frame).to_reader()).geometry == oh.hull(frame).geometry
    with pytest.warns(UserWarning, match="took 'geometry'.* for 'yard'"):
        oh.hulls(arrow(frame.assign(yard=frame.envelope)))
    untagged = pa.table(frame.to_wkb())
    assert oh.hull(untagged).n_points == 3
    assert oh.hulls(untagged).area.tolist() == [300] * 3


def test_points_in_a_query_or_a_table():
    query = """from (values (0, 0, 'a'), (2.5, 0, 'a'), (2.5, 2, 'a'), (0, 2, 'a'), (9, 9, 'b'))
        as pegs(x, y, k)"""
    assert oh.hulls(duckdb.sql(query), "k").area.tolist() == [5, 0]
    assert oh.cluster(duckdb.sql(query), 3).tolist() == [0, 0, 0, 0, 1]
    assert oh.Survey(duckdb.sql(query).df(), by="k").hulls().area.tolist() == [5, 0]
    assert oh.read_points(duckdb.sql(query), x="y", y="x").coordinates[1].tolist() == [0, 2.5]
    inside = arrow(layer(shapely.points([(1, 1), (15, 15), (15, 5)])))
    assert oh.hull(ELL).contains(inside).tolist() == [True, False, True]
    parcels = arrow(layer([box(-1, -1, 3, 3), box(8, 8, 10, 10), box(20, 20, 21, 21)]))
    table = oh.Survey(duckdb.sql(query), within=parcels, within_key="lot").hulls()
    assert dict(zip(table.keys, table.area, strict=True)) == {"a": 0, "b": 5}


def test_buildings_of_a_frame_keep_their_labels():
    frame = layer([SHAPES[0], box(0, 0, 1, 1), SHAPES[2]]).set_axis([7, 3, 5])
    table = oh.buildings(frame.astype({"lot": "category"}))
    assert table.to_dataframe()["lot"].dtype == "category"
    frame["building"] = table.to_geoseries()
    assert frame["building"].geom_equals(frame.geometry).tolist() == [True, False, True]
    frame = layer([None, *SHAPES[1:]]).set_axis([7, 3, 5])
    cloud = oh.read_points(frame, skip_invalid=True)
    assert oh.hulls(cloud).to_geoseries().index.tolist() == [3, 5]


@pytest.fixture(scope="module")
def tile(tmp_path_factory):
    return towns.write_las(tmp_path_factory.mktemp("las") / "tile.laz", villages.scan(density=3))


def test_laspy_data_is_as_its_file(tile):
    las, cloud = laspy.read(tile), oh.read_points(tile)
    assert (oh.hull(las).geometry, oh.hull(las).crs) == (oh.hull(cloud).geometry, cloud.crs)
    assert oh.hull(las.points).area == oh.hull(cloud).area
    assert_same(oh.hulls(las, "classification"), oh.hulls(cloud, "classification"))
    roofs = las[las.classification == 6]
    assert oh.read_points(las, classes=6).coordinates.tolist() == roofs.xyz[:, :2].tolist()
    assert len(oh.outlines(roofs, oh.cluster(roofs, 2))) == 3
    assert oh.hull(las[las.classification == 17]).n_points == 0
    expected = oh.buildings(tile)
    assert_same(found := oh.buildings(las), expected)
    assert found.height.tolist() == expected.height.tolist()
    assert_same(oh.buildings(cloud), expected)
    is_west = las.x < towns.CORNER[0] + 30
    assert oh.buildings([las[is_west], las[~is_west]]).area == pytest.approx(expected.area)


def test_a_reader_is_read_whole_and_put_back(tile):
    whole = oh.hull(oh.read_points(tile))
    with laspy.open(tile) as reader:
        reader.read_points(5)
        assert oh.hull(reader).geometry == whole.geometry
        assert reader.read_points(1).X[0] == laspy.read(tile).X[5]
        reader.seek(0)
        assert oh.hull(oh.condense(reader.chunk_iterator(4000))).area == whole.area
    with pytest.raises(oh.InputError, match="closed"):
        oh.hull(reader)


def test_a_reader_that_laspy_cannot_read_is_sent_to_the_file(real_data):
    path = real_data / "simple-laszip-compressor-version-1.2r0.laz"
    with laspy.open(path) as reader, pytest.raises(oh.InputError, match="read_points"):
        oh.hull(reader)


def test_withheld_points_are_left_out_with_their_keys(tile):
    las = laspy.read(tile)
    las.withheld = las.x > towns.CORNER[0] + 30
    kept = las[las.withheld == 0]
    with pytest.warns(UserWarning, match="withheld"):
        table = oh.hulls(las, las.classification)
    assert_same(table, oh.hulls(kept, "classification"))


def test_an_open_raster_is_as_its_file(tmp_path):
    image, transform = burning.burn([villages.placed(shape) for shape, _ in villages.HOUSES])
    profile = {"driver": "GTiff", "count": 1, "dtype": "uint8", "crs": "EPSG:28992", "nodata": 9}
    profile |= {"transform": transform, "height": image.shape[0], "width": image.shape[1]}
    mask, path = np.where(image == 3, 9, image > 0).astype(np.uint8), tmp_path / "mask.tif"
    with rasterio.MemoryFile() as memory, memory.open(**profile) as dataset:
        dataset.write(mask, 1)
        with rasterio.open(path, "w", **profile) as file:
            file.write(mask, 1)
            with pytest.raises(oh.InputError, match="for writing only"):
                oh.outlines(file)
        blobs, expected = oh.read_raster(path), oh.buildings(path)
        assert len(expected) == 2
        assert_same(oh.outlines(dataset), oh.outlines(blobs))
        assert_same(oh.hulls(oh.read_raster(dataset, threshold=1)), oh.hulls(blobs))
        assert oh.best_hull(dataset).geometry == oh.best_hull(blobs).geometry
        assert_same(oh.buildings(dataset), expected)
        assert_same(oh.buildings(blobs), expected)
        assert_same(oh.Survey(dataset).outlines(), oh.Survey(path).outlines())
        with pytest.raises(oh.InputError, match="workers read files"):
            oh.buildings(dataset, scheduler=object())
        dataset.write(np.indices(mask.shape).sum(0).astype(np.uint8), 1)
        with pytest.raises(oh.InputError, match=r"threshold.*read_raster"):
            oh.outlines(dataset)
    with pytest.raises(oh.InputError, match="closed"):
        oh.outlines(dataset)


@pytest.mark.parametrize(
    ("make", "call"),
    [
        (lambda: "roofs.gpkg", "read_points"),
        (lambda: [Path("a.laz"), Path("b.laz")], "read_points"),
        (lambda: io.BytesIO(b"LASF"), "read_points"),
        (lambda: ELL.wkt, "shapely.from_wkt"),
        (lambda: layer().geometry.to_wkt(), "shapely.from_wkt"),
        (lambda: shapely.to_geojson(ELL), "json.loads"),
        (lambda: pd.DataFrame(layer()), "geopandas.GeoDataFrame"),
        (lambda: np.ones((9, 9), np.uint8), "read_raster"),
        (lambda: pl.LazyFrame({"x": [1], "y": [1]}), "collect"),
        (duckdb.connect, "connection.sql"),
        (lambda: pyarrow.dataset.dataset(arrow(layer())), "to_table"),
        (lambda: arrow(layer(), geometry_encoding="geoarrow")["geometry"], "table.select"),
        (lambda: [arrow(layer())] * 2, "concat_tables"),
        (lambda: [(ELL.__geo_interface__, 1.0)], "read_raster"),
        (rasterio.MemoryFile, "file.open"),
        (lambda: [ELL.wkb, ELL.wkb[:30]], "row 1: .* damaged.*read_points"),
        (lambda: [ELL.wkb, 7], "row 1: 7 is not WKB"),
    ],
)
def test_an_error_names_the_call_that_helps(make, call):
    for function in oh.hull, oh.outline, oh.outlines, oh.maxima, oh.cluster:
        with pytest.raises((TypeError, oh.InputError), match=call):
            function(make())


def test_points_and_masks_without_groups_are_told_how_to_get_some(tile):
    for given, call in (
        (np.eye(2), "cluster"),
        (np.eye(4) > 0, "read_raster"),
        (laspy.read(tile), "buildings"),
    ):
        with pytest.raises(TypeError, match=f"give groups.*{call}"):
            oh.outlines(given)
    with pytest.raises(TypeError, match="read_raster"):
        oh.buildings(np.eye(4) > 0)


def test_a_folder_may_have_a_name_like_wkt(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "tiles (1)", "point (1 2)":
        Path(name).mkdir()
        Path(name, "a.csv").write_text("x,y\n1,2\n")
        assert len(oh.read_points(name)) == len(oh.read_points({name: None})) == 1


def test_the_manuals_function_for_sql_takes_degrees_and_gaps():
    page = (Path(__file__).parents[2] / "docs" / "geopandas.md").read_text(encoding="utf-8")
    recipe = next(block for block in page.split("```") if "create_function" in block)
    rough = layer([ROUGH, None, affinity.rotate(ROUGH, 30)]).to_crs(4326)
    rough = pd.concat([rough, rough.iloc[[1] * 5000], rough], ignore_index=True).assign(name="")
    db = duckdb.connect()
    db.from_arrow(arrow(rough)).create("houses")
    names = {"db": db, "oh": oh, "geopandas": geopandas, "pyarrow": pa}
    for example in doctest.DocTestParser().get_examples(recipe):
        if not example.want:
            exec(example.source, names)
    names["worker"].shutdown()
    found, expected = names["result"], oh.regularize(rough)
    assert found.crs == rough.crs
    assert found.geom_equals_exact(expected, 1e-12).tolist() == rough.geometry.notna().tolist()


def test_plain_input_loads_no_reader():
    program = (
        "import sys, shapely, orthohull as oh\n"
        "oh.hull([(0, 0), (1, 2)]), oh.regularize(shapely.box(0, 0, 1, 1))\n"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "orthohull._inputs.objects" in loaded
    assert {"orthohull._files", "pyarrow", "pandas", "laspy", "rasterio"}.isdisjoint(loaded)
