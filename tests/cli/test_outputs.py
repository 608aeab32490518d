"""What -o writes."""

import sys
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from catalogue import SMALL_SETS, UTM, disc
from command import orthohull, records, refusal, write_points

SUFFIXES = [".geojson", ".gpkg", ".shp", ".fgb", ".parquet", ".csv"]
MAGIC = {"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}


def read(name):
    return geopandas.read_parquet(name) if name.endswith("parquet") else geopandas.read_file(name)


def each_output(names):
    return [word for name in names for word in ("-o", name)]


@pytest.mark.parametrize("job", ["hull", "best", "outline"])
def test_gdal_reads_each_format_with_the_crs_and_the_area(scratch, job):
    lots = np.arange(600) % 2
    write_points(scratch / "utm.csv", disc(600) * 9 + 30 * lots[:, None] + UTM, "x,y,lot", lots)
    names = [f"out{number}{suffix}" for number, suffix in enumerate(SUFFIXES)]
    found = records(job, "utm.csv", "--by", "lot", "--crs", "EPSG:32631", *each_output(names))
    areas = [row["area"] for row in found]
    for layer in map(read, names):
        assert layer.crs.to_epsg() == 32631
        assert layer.area.tolist() == pytest.approx(areas)
        assert layer["area"].astype(float).tolist() == pytest.approx(areas)
        assert layer["n_points"].astype(int).tolist() == [300, 300]


@pytest.mark.parametrize("name", ["b.csv", "b.gpkg", "b.geojson", "b.parquet"])
def test_an_output_is_an_input(name):
    (written,) = records("hull", "a.csv", "--crs", "EPSG:28992", "-o", name)
    (again,) = records("hull", name)
    assert again["crs"] == "EPSG:28992"
    assert again["area"] == pytest.approx(written["area"], rel=1e-12)


def test_geographic_input_is_written_back_in_degrees(scratch):
    write_points(scratch / "fiji.csv", (disc(500) / 50 + (360, 163)) % 360 - 180, "lon,lat")
    (found,) = records("best", "fiji.csv", "-o", "hull.geojson")
    layer = read("hull.geojson")
    assert layer.crs.to_epsg() == 4326
    assert layer.total_bounds[[0, 2]].tolist() == [-180, 180]
    on_the_ground, _ = layer.crs.get_geod().geometry_area_perimeter(layer.geometry[0])
    assert on_the_ground == pytest.approx(found["area"], rel=1e-5)


def test_shape_picks_the_geometry(scratch):
    write_points(scratch / "two.csv", np.array([*SMALL_SETS["square"], (3, 3)]))
    square, lone = shapely.box(0, 0, 1, 1), shapely.Point(3, 3)
    shapes = {}
    for shape in ("polygons", "exact", "connected"):
        records("hull", "two.csv", "--shape", shape, "-o", "hull.gpkg")
        (shapes[shape],) = read("hull.gpkg").geometry
    assert shapes["polygons"].equals(square)
    assert shapes["exact"].equals(square.union(lone))
    assert shapes["connected"].buffer(1e-6).geom_type == "Polygon"
    assert shapes["connected"].intersects(lone)


def test_a_set_without_area_keeps_its_row_and_is_pointed_out():
    outcome = orthohull("hull", "lots.csv", "--by", "lot", "-o", "hulls.csv")
    assert "1 empty polygon" in outcome.messages[0]
    assert read("hulls.csv")["key"].tolist() == ["007", "7", "'=1+1"]


def test_a_sweep_writes_the_hull_of_each_objective():
    (found,) = records("sweep", "a.csv", "-o", "optima.gpkg")
    layer = read("optima.gpkg")
    assert layer["objective"].tolist() == list(found["best"])
    assert layer.area.tolist() == pytest.approx([best["area"] for best in found["best"].values()])


@pytest.mark.parametrize(
    "job",
    [
        "hull a.csv",
        "sweep a.csv",
        "outline a.csv",
        "best lots.csv --by lot",
        "outline lots.csv --cluster 3",
    ],
)
def test_pictures_and_data_in_one_run(job):
    names = [*(f"out.{form}" for form in MAGIC), "out.geojson"]
    outcome = orthohull(*job.split(), *each_output(names))
    assert outcome.messages[-4:] == [f"orthohull: wrote {name}" for name in names]
    for form, magic in MAGIC.items():
        assert Path(f"out.{form}").read_bytes().startswith(magic)


def test_the_page_holds_a_file_name_as_text():
    Path("a.csv").rename("a&b.csv")
    assert orthohull("sweep", "a&b.csv", "-o", "turn.html").status == 0
    assert "Sweep of a&amp;b.csv" in Path("turn.html").read_text(encoding="utf-8")


def test_one_output_that_fails_leaves_none(scratch):
    before = set(scratch.iterdir())
    outputs = each_output(["hulls.geojson", "hulls.shp"])
    assert "Shapefile" in refusal("hull", "lots.csv", "--by", "lot", "--shape", "exact", *outputs)
    assert set(scratch.iterdir()) == before


@pytest.mark.parametrize(
    ("module", "option", "extra"),
    [
        ("matplotlib", "-o a.png", "plot"),
        ("pyogrio", "-o a.gpkg", "geo"),
        ("distributed", "--scheduler unused", "dask"),
    ],
)
def test_a_missing_extra_is_named_before_any_reading(monkeypatch, module, option, extra):
    monkeypatch.setitem(sys.modules, module, None)
    assert f'pip install ".[{extra}]"' in refusal("hull", "missing.csv", *option.split())


@pytest.mark.parametrize("grouping", [("--by", "k"), ("--cluster", "2000")])
def test_a_grouped_sweep_of_longitudes_writes_each_hull_at_its_place(grouping):
    places = np.array([(4.0, 52.0), (4.5, 52.2)])
    square = 0.01 * np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    xy = (places[:, None] + square).reshape(-1, 2)
    write_points(Path("b.csv"), xy, "lon,lat,k", [0] * 4 + [1] * 4)
    assert orthohull("sweep", "b.csv", *grouping, "--shape", "exact", "-o", "b.gpkg").status == 0
    frame = geopandas.read_file("b.gpkg")
    corners = places[frame["key"].astype(int)]
    assert len(frame) == 10
    assert np.allclose(frame.bounds, np.hstack([corners, corners + 0.01]), rtol=0, atol=1e-5)


def test_a_geopackage_with_other_layers_is_not_replaced():
    for _ in range(2):
        assert orthohull("hull", "a.csv", "-o", "project.gpkg").status == 0
    roads = geopandas.GeoSeries.from_wkt(["LINESTRING (0 0, 1 1)"], crs=28992)
    roads.to_file("project.gpkg", layer="roads")
    before = Path("project.gpkg").read_bytes()
    assert "would lose its layers 'roads'" in refusal("hull", "a.csv", "-o", "project.gpkg")
    assert Path("project.gpkg").read_bytes() == before


def test_keys_beyond_signed_integers_are_written_as_text():
    columns = {"x": [0, 1, 0.0], "y": [0, 0, 1.0], "k": np.full(3, 2**63, np.uint64)}
    pd.DataFrame(columns).to_parquet("b.parquet")
    assert orthohull("hull", "b.parquet", "--by", "k", "-o", "b.gpkg").status == 0
    assert geopandas.read_file("b.gpkg")["key"].tolist() == [str(2**63)]


def test_geojson_that_will_pass_for_degrees_gets_a_note():
    assert "for degrees" in orthohull("hull", "a.csv", "-o", "b.geojson").messages[0]
    with_crs = orthohull("hull", "a.csv", "--crs", "EPSG:28992", "-o", "b.geojson")
    assert with_crs.messages == ["orthohull: wrote b.geojson"]
