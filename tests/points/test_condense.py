"""Condensing changes no answer, however the points arrive."""

import weakref

import geopandas
import numpy as np
import pandas as pd
import polars as pl
import pytest
import reference
from catalogue import DIRECTIONS, SMALL_SETS, UTM, area_slack, band, disc, ell_grid, ring

import orthohull as oh
from orthohull._points import condense as condensing
from orthohull._sweep.objectives import OBJECTIVES

SETS = {
    "disc": disc(1500),
    "offset": disc(1500, seed=1) * 50 + UTM,
    "turned grid": reference.turned(ell_grid(), 30),
    "band": band(400),
    "duplicates": np.round(disc(1500, seed=2) * 6),
    "clusters": np.concatenate([disc(500, seed) + 3 * seed for seed in range(3)]),
}


@pytest.fixture(autouse=True)
def frequent_joins(monkeypatch):
    monkeypatch.setattr(condensing, "_SMALL", 300)


@pytest.mark.parametrize("directions", DIRECTIONS, ids=str)
@pytest.mark.parametrize("name", ["disc", "clusters"])
def test_no_point_of_any_staircase_is_lost(name, directions):
    points = SETS[name][::3]
    kept = {tuple(point) for point in oh.condense(np.array_split(points, 3), directions)}
    for angle in (0, 17.3, 101):
        for rows in reference.staircases(points, angle, directions):
            assert {tuple(point) for point in points[rows]} <= kept


@pytest.mark.parametrize("directions", [2, 3, (0, 35)], ids=str)
@pytest.mark.parametrize("name", SETS)
def test_sweeps_and_optima_equal_those_of_the_whole(name, directions):
    points = SETS[name]
    whole = oh.sweep(points, directions)
    few = oh.sweep(oh.condense(np.array_split(points, 7), directions), directions)
    angles = np.linspace(0, 180, 181)
    np.testing.assert_allclose(few.area(angles), whole.area(angles), 0, area_slack(points))
    for count in ("n_steps", "n_staircases", "n_components"):
        assert getattr(few, count)(angles).tolist() == getattr(whole, count)(angles).tolist()
    for objective in OBJECTIVES:
        assert few.best(objective).angle == pytest.approx(whole.best(objective).angle, abs=1e-6)


def test_the_result_is_a_few_of_the_points_in_their_order():
    points = disc(300_000)
    kept = oh.condense(np.array_split(points, 3))
    rows = np.flatnonzero(np.isin(points[:, 0], kept[:, 0]))
    assert points[rows].tolist() == kept.tolist()
    assert len(kept) < len(points) / 50


def test_results_can_be_joined():
    points = SETS["disc"]
    joined = oh.condense([oh.condense(points[:700]), oh.condense(points[700:])])
    assert oh.hull(joined, 12).geometry.equals(oh.hull(points, 12).geometry)


@pytest.mark.parametrize("name", SMALL_SETS)
def test_degenerate_sets_among_empty_chunks(name):
    points = SMALL_SETS[name]
    kept = oh.condense([[], *np.array_split(points, 20), np.empty((0, 3))])
    assert oh.hull(kept).geometry.equals(oh.hull(points).geometry)


def test_one_chunk_is_held_at_a_time():
    handed_out = []

    def chunks():
        for seed in range(10):
            assert sum(chunk() is not None for chunk in handed_out) <= 1
            points = disc(1000, seed)
            handed_out.append(weakref.ref(points))
            yield points

    oh.condense(chunks())
    assert len(handed_out) == 10


@pytest.mark.parametrize("size", [50, 200])
def test_a_reused_buffer_is_not_relied_on(size):
    points, buffer = disc(1000), np.empty((size, 2))

    def chunks():
        for start in range(0, len(points), size):
            buffer[:] = points[start : start + size]
            yield buffer

    assert oh.hull(oh.condense(chunks())).geometry.equals(oh.hull(points).geometry)


def test_a_circle_is_not_sifted_anew_for_every_chunk(monkeypatch):
    sieve, sizes = condensing.sieve, []
    monkeypatch.setattr(condensing, "sieve", lambda xy, *a: sizes.append(len(xy)) or sieve(xy, *a))
    points = np.random.default_rng(0).permutation(ring(200_000))
    assert len(oh.condense(np.array_split(points, 1000))) == len(points)
    # Sizes that grow geometrically add up to a few times n; once a chunk would be 500 n.
    assert len(points) <= sum(sizes) <= 4 * len(points)


@pytest.mark.parametrize(
    "wrap",
    [
        np.asarray,
        lambda xy: pd.DataFrame(xy, columns=["x", "y"]),
        lambda xy: pl.DataFrame({"y": xy[:, 1], "x": xy[:, 0]}),
        lambda xy: geopandas.GeoSeries.from_xy(*xy.T, crs=28992),
        oh.PointCloud,
    ],
)
def test_any_points_are_a_chunk_alone_or_in_a_list(wrap):
    expected = oh.condense([SETS["disc"]]).tolist()
    assert oh.condense([wrap(SETS["disc"])]).tolist() == expected
    assert oh.condense(wrap(SETS["disc"])).tolist() == expected


@pytest.mark.parametrize("size", [10, 1000, 100_000])
def test_a_bad_row_is_counted_from_the_start_of_the_stream(size):
    last = disc(size)
    last[7, 1] = np.nan
    with pytest.raises(oh.InputError, match=rf"row {size + 7}: .*NaN"):
        oh.condense([disc(size), last])


def test_chunks_must_share_a_plane():
    with pytest.raises(oh.InputError, match="longitude and latitude"):
        oh.condense([{"lon": [4.0], "lat": [52.0]}])
    with pytest.raises(oh.InputError, match="differ in CRS"):
        oh.condense([geopandas.GeoSeries.from_xy([1], [2], crs=crs) for crs in (28992, 2154)])


@pytest.mark.parametrize("form", [list, tuple, iter])
def test_pairs_are_one_chunk(form):
    pairs = [(0, 0), (1, 1), (2, 0)]
    assert oh.condense(form(pairs)).tolist() == [[0, 0], [1, 1], [2, 0]]
    assert len(oh.condense(form([pairs, [], pairs[:1]]))) == 4
