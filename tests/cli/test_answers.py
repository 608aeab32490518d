"""What the subcommands print, judged by the definition."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import pytest
import reference
from catalogue import SMALL_SETS, disc, ell_grid, grid
from command import orthohull, records, refusal, write_points

import orthohull as oh
from orthohull._files.drivers import arrow, npy
from orthohull._files.text import blocks
from orthohull._sweep.objectives import OBJECTIVES

POINTS = SMALL_SETS["random"]
COUNTS = ("n_steps", "n_staircases", "n_components")


def table(name):
    with open(name, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(("text", "directions"), [("2", 2), ("3", 3), ("0,35", (0, 35))])
def test_hull(text, directions):
    (found,) = records("hull", "a.csv", "--angle", "-20", "--directions", text)
    assert (found["angle"], found["n_points"]) == (-20, 14)
    assert found["area"] == pytest.approx(reference.area(POINTS, -20, directions))
    assert tuple(found[name] for name in COUNTS) == reference.counts(POINTS, -20, directions)


@pytest.mark.parametrize(("objective", "sign"), [("min-area", 1), ("max-area", -1)])
def test_best(objective, sign):
    (found,) = records("best", "a.csv", "--objective", objective)
    assert found["area"] == pytest.approx(reference.area(POINTS, found["angle"]))
    assert all(sign * found["area"] <= sign * reference.area(POINTS, a) for a in range(0, 90, 3))


def test_the_summary_for_people(scratch):
    write_points(scratch / "ell.csv", np.array([(0, 0), (2, 0), (2, 1), (1, 2), (0, 2)]))
    assert orthohull("hull", "ell.csv", "--crs", "EPSG:28992") == (
        0,
        "Hull of ell.csv\n"
        "  angle       0.000000\n"
        "  area        3\n"
        "  steps       1\n"
        "  staircases  1\n"
        "  components  1\n"
        "  points      5\n"
        "Angles in degrees from +x; areas in m² (EPSG:28992).\n",
        [],
    )


def test_sweep_names_each_optimum(scratch):
    write_points(scratch / "ell.csv", reference.turned(ell_grid(8, 6), 30))
    (found,) = records("sweep", "ell.csv")
    assert list(found["best"]) == list(OBJECTIVES)
    assert found["best"]["min-steps"]["angle"] == pytest.approx(30)
    assert found["best"]["min-steps"]["n_steps"] == 1
    assert (found["area"], found["period"]) == (found["best"]["min-area"]["area"], 90)
    assert all(objective in orthohull("sweep", "ell.csv").printed for objective in OBJECTIVES)


def test_the_profile_is_the_area_and_counts_at_every_angle():
    assert orthohull("sweep", "a.csv", "-o", "profile.csv").status == 0
    pieces = pd.read_csv("profile.csv")
    assert [0, *pieces.end] == [*pieces.start, 90]
    for piece in pieces.itertuples():
        angle = 0.7 * piece.start + 0.3 * piece.end
        cosine, sine = reference.unit(2 * angle)
        area = piece.constant + piece.cosine * cosine + piece.sine * sine
        assert area == pytest.approx(reference.area(POINTS, angle))
        assert tuple(getattr(piece, name) for name in COUNTS) == reference.counts(POINTS, angle)


@pytest.mark.parametrize("grouping", [[], ["--by", "lot", "--min-points", "2"]])
def test_events_name_the_rows_of_the_files(scratch, grouping):
    points = disc(900)
    keys = ["lone", *["a", "b"] * 449, "a"]
    points[[5, 450]] = np.nan
    write_points(scratch / "1.csv", points[:400], "x,y,lot", keys[:400])
    write_points(scratch / "2.csv", points[400:], "x,y,lot", keys[400:])
    options = "--skip-invalid", "--events", "events.csv", *grouping
    assert orthohull("sweep", "1.csv", "2.csv", *options).status == 0
    events = pd.read_csv("events.csv")
    assert len(events) > 100
    # At an event, its two points line up with one of the turned axes.
    dx, dy = (points[events.row_2] - points[events.row_1]).T
    turn = (np.degrees(np.arctan2(dy, dx)) - events.angle + 45) % 90
    np.testing.assert_allclose(turn, 45, atol=1e-8)


@pytest.mark.parametrize("job", ["hull", "best", "sweep"])
def test_chunks_and_files_add_up_to_the_whole(scratch, monkeypatch, job):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 20_000)
    for reader in (npy, arrow):
        monkeypatch.setattr(reader, "CHUNK_ROWS", 700)
    points = disc(9000)
    write_points(scratch / "1.csv", points[:3000])
    np.save("2.npy", points[3000:6000])
    pd.DataFrame(points[6000:], columns=["x", "y"]).to_parquet("3.parquet")
    (found,) = records(job, "1.csv", "2.npy", "3.parquet")
    whole = oh.hull(points) if job == "hull" else oh.best_hull(points)
    assert (found["angle"], found["area"]) == pytest.approx((whole.angle, whole.area), rel=1e-10)
    assert (found["n_points"], found["n_steps"]) == (9000, whole.n_steps)


@pytest.mark.parametrize("job", ["hull", "best", "sweep"])
def test_by_keeps_keys_as_written(job):
    found = records(job, "lots.csv", "--by", "lot")
    assert [(row["key"], row["n_points"]) for row in found] == [("007", 14), ("7", 1), ("=1+1", 9)]
    for row, points in zip(found[::2], (POINTS, POINTS[:9] * 2), strict=True):
        assert row["area"] == pytest.approx(reference.area(points, row["angle"]))
    assert found[1]["area"] == 0


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        ([10, 9], [9, 10]),
        ([np.inf, 1.5], ["1.5", "inf"]),
        (pd.to_datetime(["2021-03-04", "2020-01-02"]).date, ["2020-01-02", "2021-03-04"]),
    ],
)
def test_keys_of_other_types_reach_every_output(column, expected):
    pd.DataFrame({"x": [1, 2], "y": [3, 4], "k": column}).to_parquet("k.parquet")
    found = records("hull", "k.parquet", "--by", "k", "-o", "k.geojson", "-o", "k.gpkg")
    assert [row["key"] for row in found] == expected


def test_clusters_and_the_count_of_those_left_out():
    assert [row["n_points"] for row in records("hull", "lots.csv", "--cluster", 3)] == [14, 9, 1]
    outcome = orthohull("hull", "lots.csv", "--cluster", 3, "--min-points", 10)
    assert "left out 2 clusters of fewer than 10 points (10 points in all)" in outcome.messages[0]
    assert "lower --min-points" in refusal("hull", "lots.csv", "--cluster", 3, "--min-points", 15)


@pytest.mark.parametrize("grouping", [[], ["--by", "lot"], ["--cluster", "2"]])
def test_outline(scratch, grouping):
    points = reference.turned(ell_grid(), 30)
    write_points(scratch / "ell.csv", points, "x,y,lot", ["a"] * len(points))
    (found,) = records("outline", "ell.csv", *grouping)
    assert found["angle"] == pytest.approx(30, abs=0.1)
    assert (found["n_corners"], found["n_points"]) == (6, len(points))
    (forced,) = records("outline", "ell.csv", *grouping, "--angle", 30, "--tolerance", 100)
    assert (forced["angle"], forced["n_corners"]) == (30, 4)


@pytest.mark.parametrize("longitude", [4.3, 180])
@pytest.mark.parametrize("grouping", [[], ["--by", "lot"]])
def test_longitude_and_latitude_give_square_metres(scratch, longitude, grouping):
    plane = pyproj.Proj(proj="aeqd", lon_0=longitude, lat_0=60, datum="WGS84")
    field = reference.turned(grid(21, 11) * 10 - (100, 50), 25)
    lon_lat = np.column_stack(plane(*field.T, inverse=True))
    write_points(scratch / "field.csv", lon_lat[:, ::-1], "lat,lon,lot", ["a"] * len(field))
    (found,) = records("best", "field.csv", "--objective", "max-area", *grouping)
    assert (found["angle"], found["area"]) == pytest.approx((25, 200 * 100), rel=1e-5)
    assert (found["units"], found["crs"]) == ("metre", "EPSG:4326")


def test_a_set_too_wide_for_a_plane_is_refused_unless_planar():
    Path("wide.csv").write_text("lon,lat\n-120,0\n0,0\n120,0\n120,10\n-120,10\n")
    assert "--planar" in refusal("hull", "wide.csv")
    assert records("hull", "wide.csv", "--planar")[0]["area"] == 2400


def test_a_long_table_is_truncated_only_if_a_file_has_it_all(scratch):
    write_points(scratch / "many.csv", disc(50), "x,y,lot", range(50))
    assert len(orthohull("hull", "many.csv", "--by", "lot").printed.splitlines()) > 50
    assert "and 40 more" in orthohull("hull", "many.csv", "--by", "lot", "-o", "t.csv").printed
    assert len(table("t.csv")) == 50


def test_a_key_cannot_steer_the_terminal(scratch):
    write_points(scratch / "odd.csv", disc(1), "x,y,lot", ["a\x1b[2Jb"])
    assert r"a\x1b[2Jb" in orthohull("hull", "odd.csv", "--by", "lot").printed
