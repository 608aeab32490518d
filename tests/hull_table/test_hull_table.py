import geopandas
import numpy as np
import pandas as pd
import pytest
import reference
import shapely
from catalogue import SMALL_SETS, UTM, disc, ell_grid

import orthohull as oh

GROUPS = {
    **SMALL_SETS,
    "sieved": disc(500),
    "large": disc(70_000),
    "row at an offset": reference.turned(np.arange(2000)[:, None] * [0.05, 0], 12.3456789) + UTM,
    "ell at an offset": reference.turned(ell_grid(), 30) + UTM,
}
ORDER = np.random.default_rng(0).permutation(sum(map(len, GROUPS.values())))
POINTS = np.concatenate(list(GROUPS.values()))[ORDER]
KEYS = np.repeat(list(GROUPS), list(map(len, GROUPS.values())))[ORDER]
FIELDS = "angle", "area", "n_steps", "n_staircases", "n_components", "n_points", "geometry"


@pytest.mark.parametrize("lines", [2, (0, 20, 90)], ids=str)
@pytest.mark.parametrize(
    "choice", [0, 30, "min-area", "max-area", "min-steps", "min-staircases", "min-components"]
)
def test_each_row_equals_the_single_call(choice, lines):
    single, name = (oh.best_hull, "objective") if isinstance(choice, str) else (oh.hull, "angle")
    table = oh.hulls(POINTS, KEYS, directions=lines, **{name: choice})
    assert table.keys.tolist() == sorted(GROUPS)
    for row, key in enumerate(table.keys):
        hull = single(GROUPS[key], choice, lines)
        for field in (*FIELDS, "polygons", "connected"):
            assert getattr(table, field)[row] == getattr(hull, field), (key, field)


@pytest.mark.parametrize("objective", ["min-area", "min-steps"])
def test_a_group_too_large_for_the_loops_keeps_its_place(objective, monkeypatch):
    monkeypatch.setattr("orthohull._hull_table.table.WORTH_A_GRID", 20)
    groups = [disc(8), disc(25, 1), disc(9, 2)]
    table = oh.hulls(np.concatenate(groups), np.repeat([0, 1, 2], [8, 25, 9]), objective=objective)
    for row, group in enumerate(groups):
        hull = oh.best_hull(group, objective)
        assert [getattr(table, field)[row] for field in FIELDS] == [
            getattr(hull, field) for field in FIELDS
        ]


def test_a_speck_whose_polygon_merging_flattens_is_valid_alone_and_in_a_table():
    x = [11, 42, -35, 13, 25, 40, -46, 2, 31, -21]
    y = [4, 32, 20, -12, -28, -53, 63, 23, -9, -16]
    speck, lines = 5e6 + np.spacing(5e6) * np.column_stack([x, y]), (0, 20, 90)
    groups = [disc(10), speck, disc(10) + 1]
    table = oh.hulls(np.concatenate(groups), np.arange(30) // 10, 45, directions=lines)
    assert table.geometry.tolist() == [oh.hull(group, 45, lines).geometry for group in groups]
    assert table.geometry[1].is_valid
    assert table.geometry[1].within(shapely.Point(5e6, 5e6).buffer(1e-6))


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ([10, -2, 10, 9], [-2, 9, 10]),
        ([2**62, 1, 1, 2**62 + 1], [1, 2**62, 2**62 + 1]),
        ([0.5, 0.25, 0.5, 0.5], [0.25, 0.5]),
        (["7", "007", "=1+1", "7"], ["007", "7", "=1+1"]),
        (pd.Categorical(["b", "a", "b", "b"], ["c", "b", "a"]), ["a", "b"]),
    ],
)
def test_keys_are_kept_and_sorted(keys, expected):
    table = oh.hulls(disc(4), keys)
    assert table.keys.tolist() == expected
    assert table.n_points.tolist() == [list(keys).count(key) for key in expected]


@pytest.mark.parametrize(
    "keys", [[1, 2, np.nan], ["a", "b", None], pd.array([1, 2, None]), pd.array(["a", "b", None])]
)
def test_a_missing_key_names_its_row(keys):
    with pytest.raises(oh.InputError, match="row 2"):
        oh.hulls(disc(3), keys)


def test_other_mistakes():
    with pytest.raises(oh.InputError, match="3 points but 2 group keys"):
        oh.hulls(disc(3), [1, 2])
    with pytest.raises(oh.InputError, match="not both"):
        oh.hulls(disc(3), [1, 1, 2], angle=3, objective="min-area")
    with pytest.raises(oh.InputError, match=r"row 1: .* NaN"):
        oh.hulls([(0, 0), (np.nan, 0)], [2, 1])


def test_a_column_as_keys_and_a_data_frame_out():
    frame = pd.DataFrame({"x": [0, 2, 2, 0, 9], "y": [0, 0, 3, 3, 9], "plot": list("bbbba")})
    result = oh.hulls(frame, "plot").to_geodataframe()
    assert result["key"].tolist() == ["a", "b"]
    assert result["area"].tolist() == result.geometry.area.tolist() == [0, 6]


@pytest.mark.parametrize("crs", [None, 4326])
def test_a_geometrys_key_groups_all_its_points(crs):
    shapes = [shapely.box(0, 0, 2, 1), shapely.MultiPoint([(5, 5), (6, 6)]), shapely.Point(5, 6)]
    frame = geopandas.GeoDataFrame({"plot": ["b", "a", "a"]}, geometry=shapes, crs=crs)
    table = oh.hulls(frame, "plot")
    assert table.n_points[0] == 3
    assert table.area.tolist() == pytest.approx([oh.hull(frame[1:]).area, oh.hull(frame[:1]).area])
    with pytest.raises(oh.InputError, match="3 geometries but 2 group keys"):
        oh.hulls(frame, [1, 2])


def test_keys_with_the_frames_index_in_another_order_are_refused():
    frame = pd.DataFrame({"x": [0, 1, 5], "y": [0, 1, 5], "plot": list("aab")})
    assert oh.hulls(frame, frame["plot"]).n_points.tolist() == [2, 1]
    with pytest.raises(oh.InputError, match="another order"):
        oh.hulls(frame.iloc[::-1], frame["plot"])


def test_the_limit_on_sweeps_holds_for_all_groups_and_comes_first(monkeypatch):
    """Each circle is within the limit for one set, and interior points do not count."""
    turns = np.linspace(0, 2 * np.pi, 3000, endpoint=False)
    circle, keys = np.column_stack([np.cos(turns), np.sin(turns)]), np.arange(3000) % 3
    monkeypatch.setattr("orthohull._sweep.areas.MOST_WORK", 2 * 1000)
    assert len(oh.hulls(circle, keys, objective="min-area")) == 3
    monkeypatch.setattr("orthohull._sweep.areas.MOST_WORK_IN_ALL", 2 * 2500)
    filled = np.random.default_rng(0).random((3000, 2))
    assert len(oh.hulls(filled, keys, objective="min-area")) == 3
    monkeypatch.delattr("orthohull._hull_table.doors.tabulate_hulls")
    with pytest.raises(oh.InputError, match="3,000 points lie near the boundary"):
        oh.hulls(circle, keys, objective="min-area")
    with pytest.raises(oh.InputError, match=r"1,001 points .* product is 2,000"):
        oh.hulls(circle[:1010], np.arange(1010) > 8, objective="min-area")
