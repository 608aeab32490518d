"""What `outline` takes from its input besides x and y, and its fields in every format."""

import json
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from catalogue import grid
from command import orthohull, records, refusal, write_points
from shapely import Polygon, box

from synthetic import towns

XY = grid(6, 5) + 1000.5
Z = np.arange(30.0) ** 2 / 4
HEIGHTS = {"z_min": 0, "z_median": (14**2 + 15**2) / 8, "z_max": 29**2 / 4}
JOB = "outline", "tile.las", "--class", 6, "--cluster", 1.5


def heights(*arguments):
    (row,) = records("outline", *arguments)
    return {name: value for name, value in row.items() if name.startswith("z_")}


def write_tile(roofs, ground_density=1.0, unseen=()):
    points = towns.scan(roofs, (0, 0, 40, 30), np.random.default_rng(0), 4, ground_density)
    hidden = shapely.contains_xy(shapely.union_all(unseen), *(points[:, :2] - towns.CORNER).T)
    towns.write_las(Path("tile.las"), points[~hidden])


def test_heights_from_every_kind_of_input():
    xyz = np.column_stack([XY, Z])
    frame = pd.DataFrame(xyz, columns=["x", "y", "Elevation"])
    frame.to_csv("b.csv", index=False, sep=";", decimal=",")
    frame.rename(columns={"Elevation": "POINT_Z"}).to_parquet("b.parquet")
    frame.to_excel("b.xlsx", index=False)
    np.save("b.npy", xyz)
    np.savetxt("b.xyz", xyz)
    layer = geopandas.GeoDataFrame(geometry=shapely.points(xyz), crs=towns.CRS)
    layer.to_file("b.gpkg")
    layer.to_parquet("geo.parquet")
    for name in ("b.csv", "b.parquet", "b.xlsx", "b.npy", "b.xyz", "b.gpkg", "geo.parquet"):
        assert heights(name) == HEIGHTS, name
    assert heights("a.csv") == {}


def test_missing_heights_are_passed_over():
    cells = ["n/a,a"] * 15 + ["3,b", ",b", "5,b"] + ["NaN,b"] * 12
    write_points(Path("b.csv"), XY, "x,y,z,k", cells)
    none, some = records("outline", "b.csv", "--by", "k", "-o", "b.geojson")
    assert (none["z_max"], some["z_min"], some["z_median"], some["n_points"]) == (None, 3, 4, 15)
    written = json.loads(Path("b.geojson").read_text(), parse_constant=pytest.fail)
    assert written["features"][0]["properties"]["z_max"] is None


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "shp", "fgb", "parquet", "csv"])
def test_directions_and_cuts_in_every_format(suffix):
    write_tile([Polygon([(3, 3), (23, 3), (13, 13), (3, 13)]), box(30, 15, 45, 25)])
    rows = records(*JOB, "--directions", "auto", "-o", f"b.{suffix}")
    read = {"parquet": pd.read_parquet, "csv": pd.read_csv}.get(suffix, geopandas.read_file)
    written = read(f"b.{suffix}")
    assert written["is_cut"].tolist() == [row["is_cut"] for row in rows]
    for text, row in zip(written["directions"], rows, strict=True):
        assert [*map(float, text.split(","))] == pytest.approx(row["directions"], abs=1e-3)
    wedge, cut = sorted(rows, key=lambda row: row["is_cut"])
    assert (wedge["is_cut"], cut["is_cut"], wedge["n_corners"]) == (False, True, 4)
    assert np.abs(wedge["angle"] + np.array(wedge["directions"]) - 135).min() < 3
    assert written["z_max"].between(8.9, 9).all()


def test_ground_tells_a_courtyard_from_a_shadow():
    courtyard, shadow = box(8, 10, 15, 17), box(23, 10, 28, 15)
    roof = box(3, 3, 35, 25) - courtyard - shadow
    write_tile([roof], unseen=[shadow])
    assert records(*JOB)[0]["area"] == pytest.approx(roof.area + shadow.area, rel=0.02)
    assert records(*JOB, "--min-hole", 80)[0]["n_corners"] == 4
    write_tile([roof], ground_density=0)
    assert records(*JOB)[0]["n_corners"] == 12


@pytest.mark.parametrize("job", ["hull", "best", "sweep", "outline"])
def test_a_gap_is_chosen_and_named(job):
    write_points(Path("b.csv"), np.concatenate([grid(9, 9), grid(9, 9) + 20]) * 100)
    outcome = orthohull(job, "b.csv", "--cluster", "auto", "--json")
    assert [row["n_points"] for row in json.loads(outcome.printed)] == [81, 81]
    gap = outcome.messages[0].partition("chose a gap of ")[2].split()[0]
    assert orthohull(job, "b.csv", "--cluster", gap, "--json").printed == outcome.printed


def test_mistakes():
    assert "--min-hole" in refusal("outline", "a.csv", "--min-hole", -1)
    assert "--directions" in refusal("outline", "a.csv", "--directions", "any")
    assert "two distinct directions" in refusal("outline", "missing.csv", "--directions", 1)
    assert "a distance or auto" in refusal("outline", "a.csv", "--cluster", "wide")
