"""Comments, degrees, limits and the CRS of delimited text."""

import gzip

import pyproj
import pytest
from command import orthohull, records

import orthohull as oh
from orthohull._files.drivers import delimited
from orthohull._files.text import blocks

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("delimiter", ",;\t ")
@pytest.mark.parametrize("label", ["#C", "//C", "%3", "  #C", "#3", "#"])
def test_a_commented_row_is_no_point(read, delimiter, label):
    content = f"id,x,y\n1,1,2\n{label},9,9\n2,3,4\n".replace(",", delimiter)
    with pytest.warns(UserWarning, match="left out rows that start with #"):
        assert read(content).coordinates.tolist() == [[1, 2], [3, 4]]


def test_labels_are_no_comments(read):
    assert len(read('id,x,y\na,1,2\n"# b",1,2\n#3,1,2\n')) == 3
    with pytest.warns(UserWarning, match="part of a label"):
        assert len(read("id,x,y\n#ff0000,1,2\n#00ff00,1,2\nred,1,2\n")) == 3


def test_a_long_run_of_commented_rows(read):
    with pytest.warns(UserWarning, match="left out rows"):
        assert len(read("id,x,y\n" + "# a,9,9\n" * 400 + "b,1,2\n")) == 1


@pytest.mark.parametrize(
    "content",
    [
        "lon,lat\n70°30'36\"W,33°15'00\"S",
        'lon,lat\n"70°30\'36""W","33°15\'00""S"',
        "lon;lat\nW 70° 30′ 36,0″;S 33° 15′",
        "lon,lat\n-70°30.6',-33º15'",
        "lon,lat\n70 30 36 W,33 15 0 S",
        "lon,lat\n70:30:36w,33:15:00s",
        "lon,lat\n70d30m36sW,-33d15m0s",
        "lon,lat\n-70.51°,-33.25°",
        "x,y\n70.51W,33.25 S",
        "33.25°S,70.51°W",
        "33°15'S 70°30'36\"W",
        "lat,ns,lon,ew\n33.25,S,70.51,W",
        "33.25 S 70.51 W",
    ],
)
@pytest.mark.filterwarnings("ignore:.*took")
def test_degrees_as_people_write_them(read, content):
    cloud = read(content)
    assert cloud.coordinates.tolist() == [pytest.approx([-70.51, -33.25])]
    assert cloud.crs.to_epsg() == 4326


@pytest.mark.parametrize("cell", ["5°61'E", "5°30'N", "-5°30'W", "5.5°30'E", "5°30'O"])
def test_a_doubtful_angle_is_refused(read, cell):
    with pytest.raises(oh.InputError, match="line 3"):
        read(f"lon,lat\n5°E,50°N\n{cell},50°N\n")


def test_a_stray_byte_garbles_only_itself(read):
    with pytest.warns(UserWarning, match="Windows-1252"):
        cloud = read("x,y,k,n\n1,2,é,é\n3,4,é,é".encode() + b"\xfc")
    assert [cloud.attributes[name].tolist() for name in "kn"] == [["é", "é"], ["é", "éü"]]


@pytest.mark.parametrize("delimiter", ", ")
def test_limits(read, delimiter):
    with pytest.raises(oh.InputError, match="20,000 columns, and the limit is 16,384"):
        read(delimiter.join(["1.5"] * 20_000))
    with pytest.raises(oh.InputError, match="longer than 16 MiB"):
        read(f"1.5{delimiter}" * 5_000_000)


def test_a_long_cell_is_within_the_limits(read):
    assert len(read("x,y,note\n" + f'1,2,"{"a, b " * 100_000}"\n' * 2)) == 2


def test_one_thread_is_one_thread(read, monkeypatch):
    monkeypatch.setenv("ORTHOHULL_THREADS", "1")
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 100)
    monkeypatch.delattr(delimited, "ThreadPoolExecutor")
    assert len(read("x,y\n" + "1,2\n" * 200)) == 200


@pytest.mark.parametrize("name", ["a.csv", "a.xyz", "a.csv.gz"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_prj_beside_the_text(tmp_path, name, encoding):
    (tmp_path / name).write_bytes(gzip.compress(b"x,y\n1,2\n"))
    (tmp_path / "a.prj").write_text(pyproj.CRS(2154).to_wkt("WKT1_ESRI"), encoding)
    assert oh.read_points(tmp_path / name).crs.to_string() == "EPSG:2154"
    with pytest.raises(oh.InputError, match=r"\.prj beside it says EPSG:2154"):
        oh.read_points(tmp_path / name, crs=28992)


def test_a_projected_prj_is_not_that_of_degrees(read, tmp_path):
    (tmp_path / "points.prj").write_text(pyproj.CRS(2154).to_wkt())
    with pytest.warns(UserWarning, match=r"ignored the \.prj"):
        assert read("lon,lat\n1,2\n").crs.to_epsg() == 4326


@pytest.mark.parametrize(
    ("x", "cells", "expected"),
    [
        ("0,5", ["1.234", "12"], ["1.234", "12"]),
        ("0.5", ["1,234", "12"], ["1,234", "12"]),
        ("0,5", ["1,234", "12"], [1.234, 12]),
        ("0.5", ["1.234", "12"], [1.234, 12]),
        ("0,5", ["1.234", "1.5"], [1.234, 1.5]),
    ],
)
def test_an_attribute_that_may_group_thousands_stays_text(read, x, cells, expected):
    cloud = read("x;y;n\n" + "".join(f"{x};{x};{cell}\n" for cell in cells))
    assert cloud.attributes["n"].tolist() == expected


@pytest.mark.parametrize(
    ("x", "low", "high", "expected"),
    [
        ("0,5", "999,5", "1.234,5", (999.5, 1234.5)),
        ("0,5", "999", "1.234", (999, 1234)),
        ("0.5", "999", "1,234", (999, 1234)),
        ("0.5", "\N{MINUS SIGN}2", "1 234.5", (-2, 1234.5)),
        ("0,5", "1.5", "12.345", (1.5, 12.345)),
        ("0.5", "1.234", "n/a", (1.234, 1.234)),
    ],
)
def test_heights_are_spelled_as_the_file_is(tmp_path, x, low, high, expected):
    (tmp_path / "a.csv").write_text(f"x;y;z\n{x};0;{low}\n{x};2;{high}\n", encoding="utf-8")
    (found,) = records("outline", tmp_path / "a.csv")
    assert (found["z_min"], found["z_max"]) == expected


@pytest.mark.filterwarnings("default")
def test_a_guess_at_the_heights_mark_is_said(tmp_path):
    (tmp_path / "a.csv").write_text("x;y;z\n0;0;1,234\n1;2;5\n")
    assert "commas in the heights" in orthohull("outline", tmp_path / "a.csv").messages[0]
    assert records("outline", tmp_path / "a.csv", "--decimal", ".")[0]["z_max"] == 1234


def test_no_column_is_lost_to_a_namesake(read):
    columns = read("x,y,a_5,a,a\n0,0,1,2,3\n").attributes
    assert {name: cells[0] for name, cells in columns.items()} == {"a_5": 1, "a": 2, "a_5_5": 3}
