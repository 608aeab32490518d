"""What versions 0.1.0 and 0.2.0 offer stays: their names, arguments, flags and output fields.

Add to these lists at each release. Never take from them.
"""

import csv
import inspect
import json

import pytest
import typer
from catalogue import ell_grid
from command import orthohull, records, write_points

import orthohull as oh
from orthohull import distributed
from orthohull._cli.commands import app

CALLS = {
    oh.hull: lambda points, angle=0, directions=2: ...,
    oh.best_hull: lambda points, objective="min-area", directions=2: ...,
    oh.sweep: lambda points, directions=2: ...,
    oh.maxima: lambda points, aperture=90: ...,
    oh.arc_chain: lambda points, aperture=90, tolerance=None: ...,
    oh.outline: lambda points, tolerance=None, angle=None, directions=2, *, min_hole=None,
    ground=None, extent=None: ...,
    oh.hulls: lambda points, groups=None, angle=None, objective=None, directions=2: ...,
    oh.outlines: lambda points, groups=None, tolerance=None, angle=None, directions=2, *,
    min_hole=None, ground=None, extent=None, offset=0, share_walls=False: ...,
    oh.cluster: lambda points, gap=None: ...,
    oh.condense: lambda chunks, directions=2: ...,
    oh.set_threads: lambda count: ...,
    oh.read_points: lambda path, *, x=None, y=None, columns=None, crs=None, planar=False,
    layer=None, classes=None, spacing=None, vertices_only=False, skip_invalid=False,
    delimiter=None, decimal=None, encoding=None, keep_withheld=False, threshold=None: ...,
    oh.read_raster: lambda source, transform=None, *, crs=None, threshold=None, classes=None,
    layer=None: ...,
    oh.precompile: lambda progress=True: ...,
    oh.PointCloud: lambda coordinates, attributes, crs=None, planar=False, n_skipped=0: ...,
    oh.Hull.contains: lambda self, xy: ...,
    oh.Hull.plot: lambda self, ax=None: ...,
    oh.Sweep.hull: lambda self, angle: ...,
    oh.Sweep.best: lambda self, objective="min-area": ...,
    oh.Sweep.area: lambda self, angles: ...,
    oh.Sweep.n_steps: lambda self, angles: ...,
    oh.Sweep.n_staircases: lambda self, angles: ...,
    oh.Sweep.n_components: lambda self, angles: ...,
    oh.Sweep.to_html: lambda self, path=None, title="Sweep": ...,
    distributed.condense: lambda collection, directions=2: ...,
    distributed.hulls: lambda frame, by, x="x", y="y", angle=None, objective=None,
    directions=2: ...,
}  # fmt: skip
HULL = "angle area n_steps n_staircases n_components n_points"
OUTLINE = "angle area n_corners fit tolerance n_points misfit is_cut directions"
SHAPE = "geometry crs plot"
ROWS = "__len__ to_dataframe __arrow_c_stream__"
TABLE = f"{SHAPE} {ROWS} keys attributes notes to_geodataframe __getitem__ __iter__"
MEMBERS = {
    "Hull": f"{HULL} {SHAPE} directions polygons connected staircases vertices overlaps "
    "overlap_rows __geo_interface__ _repr_svg_",
    "Sweep": "period directions n_points profile events connected_intervals crs plot",
    "Profile": f"{ROWS} start end constant cosine sine",
    "Events": f"{ROWS} angle kind staircase rows",
    "Maxima": "aperture indices escapes __len__",
    "Escapes": f"{ROWS} row start end bounds",
    "ArcChain": f"{SHAPE} aperture tolerance area polygons arcs links __geo_interface__",
    "Arcs": f"{ROWS} centre radius rows start end link",
    "Links": f"{ROWS} rows edge upper",
    "Outline": f"{OUTLINE} {SHAPE} __geo_interface__ _repr_svg_",
    "HullTable": f"{HULL} {TABLE} directions polygons connected",
    "OutlineTable": f"{OUTLINE} {TABLE}",
    "PointCloud": "coordinates attributes crs planar n_skipped __len__ __array__",
}
SHARED_FLAGS = (
    "-o --output --shape --json --by --cluster --min-points --x --y --class --layer --crs --planar "
    "--spacing --vertices-only --skip-invalid --delimiter --decimal --encoding --threads "
    "--scheduler --each --within --within-key --within-layer --threshold --keep-withheld"
)
FLAGS = {
    "hull": "--angle --directions",
    "best": "--objective --directions",
    "sweep": "--events --directions",
    "outline": "--tolerance --angle --directions --min-hole --offset --share-walls",
}
FIELDS = {
    "hull": HULL,
    "best": HULL,
    "sweep": f"{HULL} best period connected_intervals",
    "outline": OUTLINE,
}
POINTS = ell_grid(12, 10)
KEYS = ["a"] * len(POINTS)


def missing(names, present):
    return [name for name in names.split() if name not in present]


@pytest.fixture
def points_file(tmp_path):
    return write_points(tmp_path / "in.csv", POINTS, "x,y,lot", KEYS)


@pytest.mark.parametrize("function", CALLS, ids=lambda function: function.__qualname__)
def test_arguments(function):
    now, then = (inspect.signature(each).parameters for each in (function, CALLS[function]))
    for position, (name, old) in enumerate(then.items()):
        assert now[name].kind in (old.kind, old.POSITIONAL_OR_KEYWORD)
        assert old.default is old.empty or now[name].default == old.default
        assert old.kind == old.KEYWORD_ONLY or list(now)[position] == name
    added = [new for name, new in now.items() if name not in then and new.kind != new.VAR_KEYWORD]
    assert [new.name for new in added if new.default is new.empty] == []


def test_members():
    turning, chain, peaks = oh.sweep(POINTS), oh.arc_chain(POINTS), oh.maxima(POINTS)
    results = [oh.hull(POINTS), turning, turning.profile, turning.events, peaks, peaks.escapes]
    results += [chain, chain.arcs, chain.links, oh.outline(POINTS), oh.hulls(POINTS, KEYS)]
    results += [oh.outlines(POINTS, KEYS), oh.PointCloud(POINTS, {}, None, False, 0)]
    for result, (name, members) in zip(results, MEMBERS.items(), strict=True):
        assert isinstance(result, getattr(oh, name))
        assert [member for member in members.split() if not hasattr(result, member)] == []
    assert issubclass(oh.InputError, ValueError)
    assert missing("PointsLike DirectionsLike Objective", oh.__all__) == []


def test_objectives():
    for objective in "min-area", "max-area", "min-steps", "min-staircases", "min-components":
        assert oh.best_hull(POINTS, objective).n_points == len(POINTS)


def test_columns_of_a_geodataframe():
    pytest.importorskip("geopandas")
    for table, fields in (oh.hulls(POINTS, KEYS), HULL), (oh.outlines(POINTS, KEYS), OUTLINE):
        columns = list(table.to_geodataframe())
        assert columns[0] == "key"
        assert missing(f"{fields} geometry", columns) == []


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    commands = typer.main.get_command(app).commands
    assert "precompile" in commands
    options = commands[command].params
    names = {name for option in options for name in option.opts}
    assert missing(f"{SHARED_FLAGS} {FLAGS[command]}", names) == []


@pytest.mark.parametrize("command", FIELDS)
def test_printed_fields(command, points_file):
    (record,) = records(command, points_file, "--by", "lot")
    assert missing(f"key {FIELDS[command]} units crs", record) == []


@pytest.mark.parametrize("command", ["hull", "best", "outline"])
def test_written_fields(command, points_file, tmp_path):
    assert orthohull(command, points_file, "--by", "lot", "-o", tmp_path / "x.geojson").status == 0
    (feature,) = json.loads((tmp_path / "x.geojson").read_text())["features"]
    assert missing(f"key {FIELDS[command]}", feature["properties"]) == []


def test_fields_of_parcels_heights_and_features(tmp_path):
    points = write_points(tmp_path / "z.csv", POINTS, "x,y,z", [3] * len(POINTS))
    plots = tmp_path / "plots.csv"
    plots.write_text('WKT,area\n"SRID=4326;POLYGON ((-1 -1, 1 -1, 1 1, -1 1, -1 -1))",1\n')
    (record,) = records("hull", plots, "--each")
    assert missing("key note area area_1", record) == []
    plots.write_text('WKT\n"POLYGON ((-99 -99, 99 -99, 99 99, -99 99, -99 -99))"\n')
    (record,) = records("outline", points, "--within", plots, "--cluster", "auto")
    assert missing("key part z_min z_median z_max", record) == []


def test_columns_of_a_raster():
    pytest.importorskip("rasterio")
    columns = list(oh.hulls(oh.read_raster([[1]])).to_dataframe())
    assert missing("key note value n_pixels", columns) == []


def test_the_sweeps_tables(points_file, tmp_path):
    profile, events = tmp_path / "profile.csv", tmp_path / "events.csv"
    assert orthohull("sweep", points_file, "-o", profile, "--events", events).status == 0
    counts = "n_steps n_staircases n_components"
    for path, names in (
        (profile, f"start end constant cosine sine {counts}"),
        (events, "angle kind staircase row_1 row_2"),
    ):
        header = next(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
        assert header[: len(names.split())] == names.split()


@pytest.mark.parametrize(
    "name",
    "gpkg geojson json fgb shp parquet geoparquet csv png svg pdf".split(),  # noqa: SIM905
)
def test_outputs(name, points_file, tmp_path):
    pytest.importorskip("pyogrio")
    pytest.importorskip("matplotlib")
    assert orthohull("hull", points_file, "-o", tmp_path / f"x.{name}").status == 0
    assert (tmp_path / f"x.{name}").stat().st_size > 0
