"""Dropping interior points changes no answer."""

import tracemalloc

import numpy as np
import pytest
import reference
from catalogue import UTM, disc, grid

import orthohull as oh
from orthohull._points import sieving
from orthohull._points.kernels.cells import in_open_cells, open_cells
from orthohull._points.sieving import read_only

N = 70_000  # enough for the grid that is made from a sample


def _families():
    rng = np.random.default_rng(0)
    round_ = disc(N)
    clustered = rng.random((12, 2))[rng.integers(0, 12, N)] + rng.normal(0, 0.01, (N, 2))
    far = np.concatenate([round_, rng.normal(0, 1e6, (5, 2))])
    return {
        "disc": round_,
        "sorted": round_[np.argsort(round_[:, 0])],
        "gaussian": rng.normal(size=(N, 2)),
        "heavy tails": rng.standard_cauchy((N, 2)),
        "clustered": clustered,
        "hollow": disc(2 * N)[np.hypot(*disc(2 * N).T) > 0.7],
        "bay": disc(2 * N)[np.abs(np.arctan2(*disc(2 * N).T)) > 1.2],
        "grid": grid(300, 240),
        "turned grid at an offset": reference.turned(grid(300, 240) * 0.1, 30) + UTM,
        "duplicates": rng.integers(0, 12, (N, 2)).astype(float),
        "outliers": rng.permutation(far),
        "thin": reference.turned(round_ * [1, 1e-4], 20),
        "small": rng.random((500, 2)),
    }


FAMILIES = _families()


def answers(points, lines):
    sweep = oh.sweep(points, lines)
    hulls = [sweep.best(goal) for goal in ("min-area", "max-area", "min-steps")]
    hulls += [oh.hull(points, angle, lines) for angle in (0, 30, 77.7)]
    exact = [[rows.tolist() for rows in hull.staircases] for hull in hulls[2:]]
    areas = [*(hull.area for hull in hulls), *sweep.area(np.arange(0, 180, 0.37))]
    return (exact, sweep.n_steps(np.arange(0, 180, 0.37)).tolist()), areas


@pytest.mark.parametrize("lines", [2, 5, (0, 140)], ids=str)
@pytest.mark.parametrize("name", FAMILIES)
def test_answers_equal_those_without_the_sieve(name, lines, monkeypatch):
    points = FAMILIES[name]
    exact, areas = answers(points, lines)
    for limit in "WORTH_SIEVING", "WORTH_A_GRID":
        monkeypatch.setattr(f"orthohull._points.stages.{limit}", np.inf)
    assert len(oh.sweep(points, lines)._arranged.sieved.xy) == len(points)
    expected_exact, expected_areas = answers(points, lines)
    assert exact == expected_exact
    assert areas == pytest.approx(expected_areas, abs=1e-14 * np.ptp(points) ** 2, rel=0)


@pytest.mark.parametrize("name", ["disc", "sorted", "gaussian", "outliers"])
def test_most_points_are_dropped(name):
    assert len(oh.sweep(FAMILIES[name])._arranged.points) < 0.05 * N


@pytest.mark.parametrize("degrees", [(0, 90), (10, 55), (33, 36), (100, 101), (20, 195)], ids=str)
@pytest.mark.parametrize("name", ["disc", "clustered", "heavy tails", "turned grid at an offset"])
def test_a_closed_cell_has_a_witness_in_both_cones(name, degrees):
    rng = np.random.default_rng(1)
    witnesses = read_only(rng.permutation(FAMILIES[name])[:600])
    lines = np.column_stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    grid = open_cells(witnesses, lines, 30, 2000)
    # A cell is likeliest to be misjudged at its corners.
    corners = np.indices((30, 30)).reshape(2, -1).T[:, None] + [[0, 0], [0, 1], [1, 0], [1, 1]]
    corners = corners + 1e-5 * (corners.mean(axis=1, keepdims=True) - corners)
    queries = corners.reshape(-1, 2) / grid[3:] + grid[1:3]
    dropped = np.delete(queries, in_open_cells(read_only(queries), 0, grid)[1], axis=0)
    assert len(dropped) or degrees[1] - degrees[0] < 5
    x, y = (witnesses - dropped[:, None]).transpose(2, 0, 1)
    first, second = (along_x * y - along_y * x for along_x, along_y in lines)
    assert ((first > 0) & (second < 0)).any(axis=1).all()
    assert ((first < 0) & (second > 0)).any(axis=1).all()


def layouts(points):
    wide = np.column_stack([points, points[:, 0]])
    yield from (wide, wide[:, :2], np.asfortranarray(points), np.repeat(points, 2, axis=0)[::2])
    yield from (points.astype(kind) for kind in ("f4", "i4", ">f8"))
    yield wide.astype("f4")
    yield {"y": points[:, 1], "x": points[:, 0].astype("f4")}
    yield np.rec.fromarrays(wide.T, names="x,y,z")
    pandas, polars = pytest.importorskip("pandas"), pytest.importorskip("polars")
    yield from (pandas.DataFrame(points), polars.DataFrame(wide, schema=["x", "y", "z"]))


def test_any_layout_gives_the_same_hull_without_a_copy():
    points = np.round(disc(1_500_000) * 2**20)
    expected = oh.best_hull(points)
    for layout in layouts(points):
        oh.hull(layout)
        tracemalloc.start()
        found = oh.best_hull(layout)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert (found.area, found.vertices.tolist()) == (expected.area, expected.vertices.tolist())
        assert peak < 0.5 * points.nbytes


def test_a_bad_row_is_named_in_any_layout():
    points = np.zeros((200_000, 3), "f4")
    points[123_456, 1] = np.nan
    for layout in points, {"x": points[:, 0], "y": points[:, 1]}:
        with pytest.raises(oh.InputError, match=r"row 123456: .* NaN"):
            oh.hull(layout)
    points[:] = disc(200_000)[:, [0, 1, 0]]
    points[123_456, 1] = np.inf
    with pytest.raises(oh.InputError, match=r"row 123456: .* infinite"):
        oh.best_hull(points, directions=(0, 5))


def test_narrow_wedges_on_a_wide_rim():
    points = disc(1_500_000)
    rim = points[np.hypot(*points.T) > 0.93]  # A 3° wedge from deeper down is due 60 points.
    found, expected = (oh.best_hull(each, directions=(0, 3)) for each in (points, rim))
    assert (found.angle, found.area) == (expected.angle, expected.area)


def test_narrow_cones_are_not_tried_where_wide_ones_drop_nothing(monkeypatch):
    """That would hold up the refusal of a sweep that is too large."""
    turns = np.random.default_rng(0).random(40_000) * 2 * np.pi
    tried, survives = [], sieving.survives

    def counting(xy, lines, most_bins):
        tried.append(len(lines) - 1)
        return survives(xy, lines, most_bins)

    monkeypatch.setattr(sieving, "survives", counting)
    assert len(oh.condense(np.column_stack([np.cos(turns), np.sin(turns)]), [0, 1])) == 40_000
    assert sum(tried) < 36
