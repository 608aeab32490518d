"""Each mistake gives one line that names its cause."""

from pathlib import Path

import pytest
from command import orthohull, records, refusal

MISTAKES = {
    "frobnicate a.csv": "No such command",
    "hull a.csv --angel 3": "--angle",
    "hull a.csv --angle": "--angle",
    "hull a.csv --angle steep": "Invalid value for '--angle'",
    "hull a.csv --angle nan": "not a finite number",
    "hull missing.csv --directions 1": "at least two distinct directions",
    "hull a.csv --directions 0,180": "at least two distinct directions",
    "hull a.csv --directions 2.5": "whole number",
    "hull a.csv --directions 99999": "limit",
    "best a.csv --objective least": "min-area, max-area, min-steps",
    "hull a.csv --shape round": "'polygons'",
    "hull missing.csv": "missing.csv: No such file",
    "hull a.csv missing.csv": "missing.csv: No such file",
    "hull *.laz": "no file matches",
    "hull a.csv --x x": "both --x and --y",
    "hull a.csv --x u --y v": "'u'",
    "hull a.csv --by lot": "no column 'lot'",
    "hull a.csv --class six": "--class takes numbers",
    "hull a.csv --class 6": "--class does not apply",
    "hull a.csv --crs nowhere": "not a known CRS",
    "hull a.csv --threads 0": "at least 1",
    "hull lots.csv --by lot --cluster 1": "not both",
    "hull a.csv --cluster -1": "--cluster takes a distance",
    "hull a.csv --min-points 3": "needs --each, --by, --cluster",
    "outline missing.csv --tolerance -1": "--tolerance",
    "hull a.csv -o a.csv": "overwrite an input",
    "sweep a.csv --events a.csv": "overwrite an input",
    "sweep a.csv --events e.gpkg": ".csv",
    "hull a.csv -o out.docx": ".geojson",
    "hull a.csv -o out.html": "only sweep",
    "hull a.csv -o b.csv -o b.csv": "twice",
    "hull a.csv -o nowhere/b.csv": "cannot write nowhere",
    "sweep lots.csv --by lot -o b.html": "one point set",
}


@pytest.mark.parametrize("line", MISTAKES)
def test_a_bad_command_line(scratch, line):
    before = {path: path.read_bytes() for path in scratch.iterdir()}
    assert MISTAKES[line] in refusal(*line.split())
    assert {path: path.read_bytes() for path in scratch.iterdir()} == before


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("", [], "b.csv: the file is empty"),
        ("x,y\n1,2\n3,four\n", [], "b.csv: line 3: 'four'"),
        ("x,y\n1,2\n3,1e300\n", [], "b.csv: row 1: a coordinate of (3, 1e+300) is beyond"),
        ("x,y\n1,2\n,\t5\n3,1e300\n", ["--skip-invalid"], "b.csv: row 2: a coordinate"),
        ("lon,lat\n1,2\n3,95\n", [], "b.csv: row 1: (3, 95) is not a longitude and a latitude"),
        ("x,y,k\n1,2,a\n3,4,\n", ["--by", "k"], "b.csv: line 3: the key 'k' is missing"),
        ("lon,lat,k\n0,0,a\n-99,2,b\n9,4,b\n99,4,b\n", ["--by", "k"], "'b', from longitude -99"),
        ("lon,lat,k\n0,0,a\n0,2,b\n50,4,b\n", ["--by", "k"], "the points with the key 'b'"),
        ("lon,lat\n4,52\n5,53\n", ["--crs", "EPSG:28992"], "does not reproject"),
        ('{"type":"Point","coordinates":[4,52]}', ["--crs", "EPSG:28992"], "does not reproject"),
    ],
)
def test_a_bad_file(content, options, cause):
    Path("b.csv").write_text(content)
    assert cause in refusal("best", "b.csv", *options)


def test_notes_stay_out_of_standard_output():
    Path("b.csv").write_text("x,y\n1,2\n3,four\n")
    status, printed, messages = orthohull("hull", "b.csv", "--skip-invalid", "--json")
    assert (status, messages) == (0, ["orthohull: note: b.csv: skipped 1 invalid row"])
    assert "skipped" not in printed


def test_a_map_that_stretches_areas_gets_a_note():
    # At 60° north, where Mercator's lengths are doubled.
    Path("b.csv").write_text("x,y\n0,8399738\n10,8399748\n")
    (note,) = orthohull("hull", "b.csv", "--crs", "EPSG:3857").messages
    assert "EPSG:3857 makes them 4.0" in note
    assert orthohull("hull", "b.csv", "--crs", "EPSG:32631").messages == []


def test_misnamed_columns_can_be_declared_planar():
    Path("b.csv").write_text("lon,lat\n85000,447000\n85002,447000\n85002,447003\n85000,447003\n")
    (record,) = records("hull", "b.csv", "--crs", "EPSG:28992", "--planar")
    assert (record["area"], record["crs"]) == (6, "EPSG:28992")


def test_outlining_edges_gets_a_note():
    Path("b.csv").write_text('WKT\n"POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0))"\n')
    (note,) = orthohull("outline", "b.csv", "--spacing", 0.1).messages
    assert "along their edges only" in note
    assert orthohull("hull", "b.csv").messages == []
