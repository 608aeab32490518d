"""An output harms no other file, and means what it says."""

import os
import sqlite3
from contextlib import closing

import pyogrio
import pyproj
import pytest
from command import records, refusal

windows_only = pytest.mark.skipif(os.name != "nt", reason="other systems allow this")


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.txt").write_text(
        "x,y\n700000,900000\n700003,900000\n700003,900002\n700000,900002\n"
    )
    return tmp_path


@pytest.mark.parametrize("output", ["a.shp", "a.csv"])
@pytest.mark.parametrize("name", ["a.prj", "a.PRJ"])
def test_an_inputs_prj_stays(scratch, output, name):
    text = pyproj.CRS(2154).to_wkt(pretty=True)
    (scratch / name).write_text(text)
    for _ in range(2):
        assert records("hull", "a.txt", "-o", output)[0]["crs"] == "EPSG:2154"
        assert (scratch / name).read_text() == text


@pytest.mark.parametrize("other", ["b.prj", "b.dbf", "b.cpg"])
@pytest.mark.parametrize("crs", [[], ["--crs", "EPSG:2154"]])
def test_a_namesake_stays(scratch, other, crs):
    (scratch / other).write_text("mine")
    assert other in refusal("hull", "a.txt", "-o", "b.shp", *crs)
    assert (scratch / other).read_text() == "mine"
    assert len(list(scratch.iterdir())) == 2


def test_an_open_geopackage_is_refused_and_a_closed_one_replaced(scratch):
    records("hull", "a.txt", "-o", "b.gpkg")
    with closing(sqlite3.connect("b.gpkg", isolation_level=None)) as gis:
        gis.execute("PRAGMA journal_mode = WAL")
        gis.execute("UPDATE gpkg_contents SET description = 'old'")
        log = (scratch / "b.gpkg-wal").read_bytes()
        assert "has it open" in refusal("hull", "missing.txt", "-o", "b.gpkg")
    (scratch / "b.gpkg-wal").write_bytes(log)  # As after a crash.
    records("hull", "a.txt", "-o", "b.gpkg", "--crs", "EPSG:2154")
    assert sorted(path.name for path in scratch.iterdir()) == ["a.txt", "b.gpkg"]
    assert pyogrio.read_info("b.gpkg")["crs"] == "EPSG:2154"


@pytest.mark.parametrize(
    "name",
    [
        "n" * 300 + ".csv",
        "n" * 300 + ".gpkg",
        "gpkg_a.gpkg",
        "sqlite_a.gpkg",
        "a.txt/b.csv",
    ],
    ids=range(5),
)
def test_an_unusable_name_is_refused_before_reading(name):
    assert os.path.normpath(name) in refusal("hull", "missing.txt", "-o", name)


def test_a_loop_of_links_is_refused_before_reading(scratch, symlink):
    symlink(scratch / "loop.csv", "loop.csv")
    assert "loop.csv" in refusal("hull", "missing.txt", "-o", "loop.csv")


@windows_only
def test_a_name_with_a_colon_is_refused():
    assert "cannot have a colon" in refusal("hull", "a.txt", "-o", "at 12:30.csv")


@windows_only
@pytest.mark.parametrize(("output", "held"), [("b.csv", "b.csv"), ("b.shp", "b.dbf")])
def test_a_file_that_is_held_open_is_refused_before_reading(output, held):
    records("hull", "a.txt", "-o", output)
    before = os.listdir()
    with open(held, "rb"):
        assert "has it open" in refusal("hull", "missing.txt", "-o", output)
    records("hull", "a.txt", "-o", output)
    assert os.listdir() == before


@pytest.mark.parametrize("output", ["b.csv", "b.shp"])
@pytest.mark.parametrize("code", [5513, 2065, 2053, 22275, 31467, 27572, 3413, 3857, 8857, 2263])
def test_a_written_prj_means_the_same_place(scratch, output, code):
    records("hull", "a.txt", "--crs", f"EPSG:{code}", "-o", output)
    expected, found = (
        pyproj.Transformer.from_crs(crs, pyproj.CRS(code).geodetic_crs, always_xy=True).transform(
            7e5, 9e5
        )
        for crs in (code, (scratch / "b.prj").read_text())
    )
    assert found == pytest.approx(expected, abs=1e-7)
    assert records("hull", output, "--crs", f"EPSG:{code}")[0]["area"] == pytest.approx(6)


@pytest.mark.parametrize("side", ["b.dbf", "b.prj", "b.pgw"])
def test_a_link_does_not_lead_to_a_side_file(scratch, symlink, side):
    (scratch / side).write_text("mine")
    symlink(scratch / "link.csv", side)
    assert side in refusal("hull", "a.txt", "-o", "link.csv")
    assert (scratch / side).read_text() == "mine"
