"""CSV with its geometry as WKT, which QGIS, GeoPandas and the command itself write."""

import gzip

import numpy as np
import pyproj
import pytest
import shapely

import orthohull as oh

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TABLE = 'lot,area,depth,WKT\n007,2.5,1,POINT (1 2)\nZoë,3.5,2,"LINESTRING (3 4.5, 5 6, 7 8)"\n'
SAME = {
    "plain.csv": TABLE.encode(),
    "geopandas.csv": TABLE.replace("WKT", "geometry").encode("utf-8-sig"),
    "tabs.txt": b"wkt_geom\tlot\nPoint (1 2)\t007\nLineString (3 4.5, 5 6, 7 8)\tZo\xc3\xab\n",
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
        (TABLE.partition("\n")[2], "name its column WKT"),
        (TABLE.replace("5 6", "five six"), "line 3: .*damaged"),
        (TABLE + "9,1.5\n", "line 4: .*missing"),
        (TABLE[:-8], "line 3: a quote"),
        (TABLE.replace("007", '"007'), "line 2: a quote"),
    ],
)
def test_faults(tmp_path, content, message):
    (tmp_path / "a.csv").write_text(content, encoding="utf-8")
    with pytest.raises(oh.InputError, match=message):
        oh.read_points(tmp_path / "a.csv")


def test_a_column_of_another_name(read):
    with pytest.warns(UserWarning, match="took 'shape' as the geometry"):
        assert len(read(TABLE.replace("WKT", "shape"), vertices_only=True)) == 4


LINE = shapely.LineString([(1, 2), (3, 4), (5, 7)])
EWKB = shapely.to_wkb(shapely.set_srid(LINE, 2154), hex=True, include_srid=True)


@pytest.mark.parametrize(
    "content",
    [
        f"WKT\n{LINE}\n",
        f"{LINE}\n",
        f"id,WKT,h\n1,{LINE},2.5\n",
        f'My lines\n\n# made today\nid;WKT\n1;"{LINE}"\n# end\n',
        f"id|geom\n1|{LINE}\n",
        "LINESTRING (\n  1 2,\n  3 4,\n  5 7\n)\n",
        "wkt\nlinestring zm(1 2 0 0,3 4 0 0,5 7 0 0)\n",
        "wkt\nLINESTRINGM(1 2 0,3 4 0,5 7 0)\n",
        "wkt\nMULTICURVE Z (COMPOUNDCURVE Z ((1 2 0,3 4 0,5 7 0)))\n",
        "wkt\nTIN (((1 2,3 4,5 7,1 2)))\n",
        "wkt\nGEOMETRYCOLLECTION (POINT EMPTY, TRIANGLE ((1 2,3 4,5 7,1 2)))\n",
        f'id,WKT\n1,"LINESTRING (1 2,{" " * 200_000}3 4,5 7)"\n',
    ],
    ids=range(12),
)
def test_every_spelling(read, content):
    assert read(content, vertices_only=True).coordinates.tolist() == [[1, 2], [3, 4], [5, 7]]


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("cell", [f"SRID=2154;{LINE}", f'"SRID=2154;{LINE}"', EWKB])
def test_an_srid_is_the_crs(read, delimiter, cell):
    cloud = read(f"geom{delimiter}id\n{cell}{delimiter}a\n", vertices_only=True)
    assert (cloud.crs.to_epsg(), cloud.attributes["id"].tolist()) == (2154, ["a"] * 3)


@pytest.mark.parametrize(("middle", "share"), [("3 4", 1), ("0 -5", 3), ("-3 -4", 3)])
def test_an_arc_passes_through_its_middle(read, middle, share):
    xy = read(f"WKT\nCIRCULARSTRING (5 0,{middle},0 5)\n", vertices_only=True).coordinates
    assert np.hypot(*xy.T) == pytest.approx(np.full(len(xy), 5))
    assert shapely.LineString(xy).length == pytest.approx(share * 2.5 * np.pi, rel=1e-5)


@pytest.mark.parametrize(
    "cell",
    [
        "POINT EMPTY",
        '""',
        "POINT (1 2x)",
        "POINT (1)",
        "POINT (1 2) POINT (3 4)",
        "MULTIPOINT (1 2, 3)",
        "CIRCULARSTRING (0 0,1 1)",
        "CURVEPOLYGON EMPTY",
        "MULTICURVE ((0 0,1 1),(2 2",
    ],
)
def test_a_damaged_geometry_is_counted(read, cell):
    with pytest.warns(UserWarning, match="skipped 1 invalid row"):
        assert len(read(f"WKT\nPOINT (1 2)\n{cell}\nPOINT (3 4)\n", skip_invalid=True)) == 2


@pytest.mark.parametrize("first", ["barn,", "barn,NULL", '"barn, old",""', "7,", ",\nbarn,-"])
def test_a_first_row_without_geometry_is_no_header(read, first):
    content = f'use,shape\n{first}\n"shed, new","{LINE}"\n'
    with pytest.raises(oh.InputError, match=r"line [23]: the geometry is"):
        read(content)
    with pytest.warns(UserWarning, match="took 'shape' as|skipped 1 invalid row"):
        cloud = read(content, skip_invalid=True, vertices_only=True)
    assert (cloud.attributes["use"].tolist(), cloud.n_skipped) == (["shed, new"] * 3, 1)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("", "missing or empty"), ("POINT EMPTY", "missing"), ("POINT (1)", "damaged")],
)
def test_the_fault_of_a_geometry_is_named(read, cell, cause):
    with pytest.raises(oh.InputError, match=f"line 3: the geometry is {cause}"):
        read(f"id,WKT\n1,POINT (1 2)\n2,{cell}\n")


@pytest.mark.parametrize("name", ["WKT", "shape"])
def test_a_row_of_units_is_neither_the_header_nor_a_feature(read, name):
    with pytest.warns(UserWarning, match="took") as seen:
        cloud = read(f"id,{name},height\n,,(m)\n1,POINT (1 2),3\n")
    assert "took line 2 for a row of units" in str(seen[-1].message)
    assert cloud.attributes["height"].tolist() == ["3"]
