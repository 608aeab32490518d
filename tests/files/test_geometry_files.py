"""GeoPackage, Shapefile, FlatGeobuf and Parquet, in the forms that their specifications allow."""

import json
import math
import sqlite3
import struct
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import geopandas
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pyproj
import pytest
import shapely
from command import records

import orthohull as oh

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

XY = [[1000.0, 2000.0], [1003.0, 2000.0], [1003.0, 2002.0], [1000.0, 2002.0]]


def layer(**columns):
    return geopandas.GeoDataFrame(
        columns or {"k": list("abcd")}, geometry=shapely.points(XY), crs=2154
    )


def save(frame, path, **options):
    frame.to_parquet(path, **options) if path.suffix == ".parquet" else frame.to_file(
        path, **options
    )
    return path


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.fgb", "a.parquet", "a.geojson"])
def test_long_integers_beside_a_gap(tmp_path, name):
    keys = [2**62 + 1, 2**62 + 2, None, 2**62 + 2]
    path = save(layer(k=pd.array(keys, "Int64")), tmp_path / name)
    assert sorted(oh.read_points(path).attributes["k"], key=str) == sorted(keys, key=str)
    found = records("hull", path, "--by", "k", "--skip-invalid")
    assert [(row["key"], row["n_points"]) for row in found] == [(keys[0], 1), (keys[1], 2)]


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.parquet"])
def test_an_empty_point_is_nowhere(tmp_path, name):
    frame = layer()
    frame.loc[2, "geometry"] = shapely.Point()
    with pytest.raises(oh.InputError, match=r"row 2 .*empty"):
        oh.read_points(save(frame, tmp_path / name))


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.fgb"])
def test_a_stray_byte_garbles_only_itself(tmp_path, name):
    path = save(layer(k=["éQQ", "é", "é", "é"]), tmp_path / name)
    table = path.with_suffix(".dbf") if name == "a.shp" else path
    table.write_bytes(table.read_bytes().replace("éQQ".encode(), "éQ".encode() + b"\xfc"))
    assert sorted(oh.read_points(path).attributes["k"]) == ["é", "é", "é", "éQü"]


@pytest.mark.parametrize("count", [0, 2, 9])
def test_a_geopackages_stale_count(tmp_path, count):
    path = save(layer(), tmp_path / "a.gpkg")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE gpkg_ogr_contents SET feature_count = ?", [count])
    assert oh.read_points(path).coordinates.tolist() == XY


@pytest.mark.parametrize("columns", [None, []])
def test_deleted_records(tmp_path, columns):
    path = save(layer(), tmp_path / "a.shp")
    table = bytearray(path.with_suffix(".dbf").read_bytes())
    start, size = struct.unpack_from("<HH", table, 8)
    table[start + size] = ord("*")
    path.with_suffix(".dbf").write_bytes(table)
    with pytest.warns(UserWarning, match="deleted, 1 in all"):
        assert oh.read_points(path, columns=columns).coordinates.tolist() == [XY[0], *XY[2:]]


@pytest.mark.parametrize("folder", ["", "a/b/", "a\\", "../"])
def test_a_shapefile_anywhere_in_an_archive(tmp_path, folder):
    save(layer(), tmp_path / "s.shp")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("__MACOSX/._S.SHP", "")
        for part in tmp_path.glob("s.*"):
            archive.writestr(folder + part.name.upper(), part.read_bytes())
    cloud = oh.read_points(tmp_path / "a.zip")
    assert (cloud.coordinates.tolist(), cloud.crs.to_epsg()) == (XY, 2154)


@pytest.mark.parametrize("text", ["PROJCS[oops", "Lambert, I think", ""])
def test_a_shapefiles_unreadable_prj(tmp_path, text):
    path = save(layer(), tmp_path / "a.shp")
    path.with_suffix(".prj").write_text(text)
    with pytest.warns(UserWarning, match="cannot be read"):
        assert oh.read_points(path, crs=28992).crs.to_epsg() == 28992


def test_curves_in_a_geopackage(tmp_path):
    circle = struct.pack("<BIIBII6d", 1, 10, 1, 1, 8, 3, 100, 0, 104, 0, 100, 0)
    pyogrio.raw.write(
        tmp_path / "a.gpkg",
        np.array([circle], object),
        [],
        [],
        geometry_type="Unknown",
        crs="EPSG:2154",
    )
    xy = oh.read_points(tmp_path / "a.gpkg", vertices_only=True).coordinates
    assert shapely.Polygon(xy).area == pytest.approx(4 * math.pi, rel=1e-5)


def geoparquet(path, column, **entry):
    geo = {"primary_column": "g", "columns": {"g": {"encoding": "WKB", **entry}}}
    pq.write_table(pa.table({"g": column}, metadata={"geo": json.dumps(geo)}), path)
    return path


@pytest.mark.parametrize("extra", ["m", "zm"])
@pytest.mark.parametrize(
    ("encoding", "depth"), [("point", 0), ("linestring", 1), ("multipolygon", 3)]
)
def test_geoarrow_with_m(tmp_path, extra, encoding, depth):
    rows = [{"x": x, "y": y} | dict.fromkeys(extra, 7.0) for x, y in XY]
    for _ in range(depth):
        rows = [rows]
    path = geoparquet(tmp_path / "a", pa.array([None, *rows]), encoding=encoding, crs=None)
    with pytest.warns(UserWarning, match="skipped 1"):
        assert (
            oh.read_points(path, vertices_only=True, skip_invalid=True).coordinates.tolist() == XY
        )


class Wkb(pa.ExtensionType):
    """Arrow writes this as Parquet's own type."""

    def __init__(self, **details):
        self.details = details
        super().__init__(pa.binary(), "geoarrow.wkb")

    def __arrow_ext_serialize__(self):
        return json.dumps(self.details).encode()

    @classmethod
    def __arrow_ext_deserialize__(cls, _, details):
        return cls(**json.loads(details))


def native(path, shapes, store_schema=False, **details):
    column = Wkb(**details).wrap_array(pa.array(shapely.to_wkb(shapes)))
    pq.write_table(
        pa.table({"id": range(len(shapes)), "g": column}), path, store_schema=store_schema
    )
    return path


@pytest.mark.parametrize("store_schema", [False, True])
@pytest.mark.parametrize("crs", [None, "EPSG:2154", "srid:2154", pyproj.CRS(2154).to_json_dict()])
def test_parquets_own_type(tmp_path, crs, store_schema):
    cloud = oh.read_points(native(tmp_path / "a", shapely.points(XY), store_schema, crs=crs))
    assert cloud.coordinates.tolist() == XY
    assert (cloud.crs and cloud.crs.to_epsg()) == (crs and 2154)


def test_edges_follow_the_format(tmp_path):
    line = shapely.LineString([(-10, 60), (10, 60)])
    # The top of a great circle, by Napier's rules.
    top = math.degrees(math.atan(math.tan(math.radians(60)) / math.cos(math.radians(10))))
    highest = {
        geoparquet(tmp_path / "a", [line.wkb]): 60,
        geoparquet(tmp_path / "b", [line.wkb], edges="spherical"): top,
        native(tmp_path / "c", [line], crs="OGC:CRS84"): 60,
        native(tmp_path / "d", [line], crs="OGC:CRS84", edges="spherical"): top,
    }
    for path, latitude in highest.items():
        assert oh.read_points(path).coordinates[:, 1].max() == pytest.approx(latitude, abs=1e-6)


@pytest.mark.parametrize("name", ["a.geojson", "a.parquet"])
def test_a_straight_edge_may_go_the_long_way(tmp_path, name):
    frame = geopandas.GeoDataFrame(geometry=[shapely.box(-175, 0, 175, 1)], crs=4326)
    assert np.abs(oh.read_points(save(frame, tmp_path / name)).coordinates[:, 0]).min() < 1


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.fgb", None])
@pytest.mark.parametrize(("west", "east"), [(179.9, -179.9), (359.9, 0.1)])
def test_an_edge_goes_the_short_way_unless_the_format_says(tmp_path, name, west, east):
    x, y = [west, east, east, west], [10, 10, 10.1, 10.1]
    frame = geopandas.GeoDataFrame(geometry=[shapely.Polygon(zip(x, y, strict=True))], crs=4326)
    area = abs(pyproj.Geod(ellps="WGS84").polygon_area_perimeter(x, y)[0])
    path = name and save(frame, tmp_path / name)
    for call, options in (oh.hull, {}), (oh.hull, {"spacing": 10}), (oh.outlines, {}):
        with pytest.warns(UserWarning, match="the short way round"):
            found = call(oh.read_points(path, **options) if path else frame)
        assert found.area == pytest.approx(area, rel=2e-3)


def test_a_whole_turn_and_a_rasters_edge_stay_long():
    band = geopandas.GeoSeries([shapely.box(-180, 0, 180, 1)], crs=4326)
    blob = oh.read_raster(np.ones((1, 358), bool), (1, 0, -179, 0, -1, 1), crs=4326)
    for wide in band, blob:
        with pytest.raises(oh.InputError, match="--planar"):
            oh.hull(wide)


def test_partitions_are_columns(tmp_path):
    lots = ["007", "7", "a/b c", None]
    table = pa.table({"x": [1.0, 2, 3, 4], "y": [0.0] * 4, "lot": lots, "year": [2020] * 4})
    pq.write_to_dataset(table, tmp_path, ["year", "lot"])
    (tmp_path / "_SUCCESS").touch()
    with pytest.warns(UserWarning, match="passed over '_SUCCESS'"):
        cloud = oh.read_points(tmp_path)
    assert cloud.attributes["lot"][np.argsort(cloud.coordinates[:, 0])].tolist() == lots
    assert cloud.attributes["year"].tolist() == [2020] * 4


def test_a_count_that_is_too_low_hides_no_row(tmp_path):
    path = save(layer().iloc[[0, 1, 2] * 7], tmp_path / "a.fgb", SPATIAL_INDEX="NO")
    path.write_bytes(path.read_bytes().replace(struct.pack("<Q", 21), struct.pack("<Q", 5), 1))
    with pytest.raises(oh.InputError, match="counts 5 features, but 21 follow"):
        oh.read_points(path)
    index = save(layer()[:3], tmp_path / "a.shp").with_suffix(".shx").read_bytes()
    save(layer(), tmp_path / "a.shp").with_suffix(".shx").write_bytes(index)
    with pytest.raises(oh.InputError, match=r"lists 3 shapes, but the \.dbf file has 4"):
        oh.read_points(tmp_path / "a.shp")


def test_files_may_differ_in_a_keys_unit_and_zone(tmp_path):
    for name, kind in enumerate([pa.timestamp("ns", "UTC"), pa.timestamp("ms", "Asia/Tokyo")]):
        day = pa.array([86_400], pa.timestamp("s", "UTC")).cast(kind)
        pq.write_table(pa.table({"x": [name], "y": [0], "k": day}), tmp_path / f"{name}.parquet")
    assert [row["n_points"] for row in records("hull", tmp_path, "--by", "k")] == [2]


def test_plain_parquet_says_nothing_of_edges(tmp_path):
    pq.write_table(pa.table({"wkt": ["LINESTRING (179 0, -179 1)"]}), tmp_path / "a.parquet")
    with pytest.warns(UserWarning, match="the short way round"):
        cloud = oh.read_points(tmp_path / "a.parquet", crs=4326)
    assert np.abs(cloud.coordinates[:, 0]).min() == 179


def test_reading_on_threads_loses_no_warning(tmp_path):
    layer().to_file(tmp_path / "a.gpkg")

    def read_and_warn(number):
        oh.read_points(tmp_path / "a.gpkg")
        warnings.warn(f"after {number}", DeprecationWarning, stacklevel=1)

    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(read_and_warn, range(20)))
        read_and_warn(20)
    assert {str(each.message) for each in seen} == {f"after {number}" for number in range(21)}
