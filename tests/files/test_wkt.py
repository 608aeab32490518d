"""CSV with its geometry as WKT, which QGIS, GeoPandas and the command itself write."""

import gzip

import pyproj
import pytest

import orthohull as oh

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TABLE = 'lot,area,depth,WKT\n007,2.5,1,POINT (1 2)\nZoë,3.5,2,"LINESTRING (3 4.5, 5 6, 7 8)"\n'
SAME = {
    "plain.csv": TABLE.encode(),
    "geopandas.csv": TABLE.replace("WKT", "geometry").encode("utf-8-sig"),
    "tabs.txt": b"wkt_geom\tlot\nPoint (1 2)\t007\nLineString (3 4.5, 5 6, 7 8)\tZo\xeb\n",
    "wide.csv": TABLE.encode("utf-16"),
    "packed.gz": gzip.compress(TABLE.encode()),
}


@pytest.mark.parametrize("name", SAME)
def test_the_geometry_is_read_with_the_crs_beside_it(tmp_path, name):
    path = tmp_path / name
    path.write_bytes(SAME[name])
    assert oh.read_points(path).crs is None
    path.with_suffix(".prj").write_text(pyproj.CRS(28992).to_wkt("WKT1_GDAL"))
    cloud = oh.read_points(path, vertices_only=True)
    assert cloud.coordinates.tolist() == [[1, 2], [3, 4.5], [5, 6], [7, 8]]
    assert cloud.attributes["lot"].tolist() == ["007", "Zoë", "Zoë", "Zoë"]
    assert cloud.crs.to_epsg() == 28992


def test_named_columns_come_before_the_geometry(tmp_path):
    (tmp_path / "a.csv").write_text(TABLE, encoding="utf-8")
    cloud = oh.read_points(tmp_path / "a.csv", x="area", y="depth")
    assert cloud.coordinates.tolist() == [[2.5, 1], [3.5, 2]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TABLE.replace("WKT", "shape"), "name its column WKT"),
        (TABLE.partition("\n")[2], "name its column WKT"),
        (TABLE.replace("5 6", "five six"), "row 1 .*damaged"),
        (TABLE + "9,1.5\n", "row 2 .*missing"),
        (TABLE[:-8], "line 3: a quote"),
        (TABLE.replace("007", '"007'), "line 2: a quote"),
    ],
)
def test_faults(tmp_path, content, message):
    (tmp_path / "a.csv").write_text(content, encoding="utf-8")
    with pytest.raises(oh.InputError, match=message):
        oh.read_points(tmp_path / "a.csv")
