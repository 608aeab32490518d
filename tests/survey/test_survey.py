"""`Survey` gives what the command gives, and what the functions give for the same sets."""

import json
import pickle
import warnings

import geopandas
import numpy as np
import pytest
import shapely
from command import orthohull, records, write_points
from shapely import box

import orthohull as oh
from orthohull._survey import reading
from synthetic import towns

POINTS = towns.town()
PLOTS = [box(0, 0, 33, 45), box(33, 0, 90, 45), box(0, 45, 90, 90)]
pytestmark = pytest.mark.filterwarnings("ignore::orthohull._errors.Note")


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """The tiles, one file of the same points in the same order, and parcels."""
    folder = tmp_path_factory.mktemp("town")
    paths, whole = towns.write_tiles(folder, towns.cut(POINTS))
    return paths, whole, towns.write_parcels(folder / "plots.geojson", PLOTS, [*"bac"])


def test_outlines_have_the_rows_and_notes_of_the_command(town):
    paths, _, plots = town
    flags = "--class", 6, "--cluster", "auto", "--within", plots, "--within-key", "name"
    outcome = orthohull("outline", *paths, *flags, "--offset", -0.3, "--json")
    survey = oh.Survey(paths, classes=6, cluster="auto", within=plots, within_key="name")
    with warnings.catch_warnings(record=True, action="always") as caught:
        table = survey.outlines(offset=-0.3)
    assert [f"orthohull: note: {each.message}" for each in caught] == outcome.messages
    assert {each.filename for each in caught} == {__file__}
    rows, frame = json.loads(outcome.printed), pickle.loads(pickle.dumps(table)).to_geodataframe()
    for name in "key", "part", "area", "n_points", "is_cut", "z_median":
        assert frame[name].tolist() == [row[name] for row in rows]
    assert (frame.crs, table.is_cut.any()) == (towns.CRS, True)
    assert [(each.area, each.n_points) for each in table] == [
        (table[row["key"], row["part"]].area, row["n_points"]) for row in rows
    ]
    assert not any(key in table for key in ("a", ("a", 99), ("a", -1), ("z", 0), ("a", "b")))


@pytest.mark.parametrize("is_tiled", [False, True])
def test_hulls_and_sweeps_are_those_of_each_cluster(town, is_tiled):
    paths, whole, _ = town
    survey = oh.Survey(paths if is_tiled else whole, classes=6, cluster=1.5)
    everything = oh.read_points(whole)
    rows = np.flatnonzero(everything.attributes["classification"] == 6)
    xy = everything.coordinates[rows]
    labels = oh.cluster(xy, 1.5)
    table, sweeps = survey.hulls(objective="min-area"), survey.sweeps()
    assert table.keys.tolist() == sweeps.keys.tolist() == [*range(labels.max() + 1)]
    for key, sweep in zip(table.keys, sweeps, strict=True):
        expected = oh.best_hull(xy[labels == key])
        for found in table[key], sweep.best():
            assert (found.area, found.n_points) == (pytest.approx(expected.area), expected.n_points)
            assert set(found.vertices) == set(rows[labels == key][expected.vertices])


def test_without_a_way_to_split_all_is_one_set(town):
    survey, expected = oh.Survey(town[0], classes=6), oh.read_points(town[0], classes=6)
    assert survey.paths == tuple(town[0])
    assert survey.hull(30).geometry.equals(oh.hull(expected, 30).geometry)
    assert survey.hulls(30).area.tolist() == [pytest.approx(oh.hull(expected, 30).area)]
    assert survey.sweeps()[0].n_points == len(expected)


def test_parcels_may_be_in_memory_and_in_another_crs(town):
    paths, _, plots = town
    expected = oh.Survey(paths, classes=6, within=plots, within_key="name").hulls()
    frame = geopandas.read_file(plots)
    for within, key in (frame.to_crs(4326), "name"), (list(frame.geometry[[1, 0, 2]]), None):
        found = oh.Survey(paths, classes=6, within=within, within_key=key).hulls()
        assert found.n_points.tolist() == expected.n_points.tolist()
    assert expected.keys.tolist() == [*"abc"]


def test_progress_ends_with_all_the_points(town):
    calls = []
    oh.Survey(town[0], classes=6, cluster=1.5, progress=lambda *call: calls.append(call)).hulls()
    assert calls[-1] == (1, np.count_nonzero(POINTS[:, 3] == towns.ROOF))


@pytest.mark.parametrize("command", ["hull", "outline"])
def test_one_rule_tells_shapes_from_points(tmp_path, monkeypatch, command):
    """A closed line stays one shape under a gap far below the spacing of its samples."""
    ring = tmp_path / "ring.gpkg"
    geopandas.GeoSeries([box(0, 0, 4000, 3000).boundary], crs=27700).to_file(ring)
    assert records(command, ring, "--cluster", 1) == [{"key": 0} | records(command, ring)[0]]
    pegs = write_points(tmp_path / "pegs.csv", np.array([[9.0, 9], [5, 5]]))
    monkeypatch.setattr(reading, "MOST_POINTS_AMONG_SHAPES", 1)
    assert "were sampled" in orthohull(command, ring, pegs).messages[-1]


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"columns": "a"}, TypeError, "columns"),
        ({"keeps_shapes": True}, TypeError, "keeps_shapes"),
        ({"cluster": "wide"}, TypeError, "cluster must be a number"),
        ({"cluster": -1}, oh.InputError, "0 or more"),
        ({"cluster": 1, "min_points": 2.5}, TypeError, "whole number"),
        ({"by": 3}, TypeError, "name of a column"),
        ({"within": 3}, TypeError, "a path or polygons"),
        ({"within": [shapely.Point(0, 0)]}, oh.InputError, "is a Point"),
        ({"scheduler": 8786}, TypeError, "an address or a Client"),
        ({"cluster": 1}, oh.InputError, "ask for its hulls"),
    ],
)
def test_mistakes_are_named(town, options, error, words):
    with pytest.raises(error, match=words):
        oh.Survey(town[1], **options).hull()
