"""Many outlines at once."""

import pickle

import numpy as np
import pytest
import shapely
from catalogue import SMALL_SETS, grid

import orthohull as oh
from synthetic import buildings

FIELDS = ("angle", "area", "n_corners", "fit", "tolerance", "n_points")
LATER_FIELDS = ("misfit", "is_cut", "directions", "length", "width", "long_axis")


@pytest.fixture(scope="module")
def town():
    """Buildings among degenerate groups, shuffled, and enough points for several batches."""
    random = np.random.default_rng(0)
    kinds = (buildings.SOLID + buildings.HOLLOW) * 3
    groups = {
        f"{kind} {number}": buildings.building(kind, random)[0] for number, kind in enumerate(kinds)
    } | SMALL_SETS
    keys = np.repeat(list(groups), [len(points) for points in groups.values()])
    order = random.permutation(len(keys))
    return np.concatenate(list(groups.values()))[order], keys[order]


@pytest.mark.parametrize(
    "arguments", [{}, {"tolerance": 2}, {"angle": 115}, {"directions": "auto"}, {"directions": 4}]
)
def test_each_row_equals_the_single_call(town, arguments):
    points, keys = town
    table = oh.outlines(points, keys, **arguments)
    assert table.keys.tolist() == sorted(set(keys))
    for row, key in enumerate(table.keys):
        single = oh.outline(points[keys == key], **arguments)
        assert table.geometry[row] == single.geometry
        for field in (*FIELDS, "directions", "is_cut", "misfit"):
            assert getattr(table, field)[row] == getattr(single, field)


def test_threads_change_nothing(town):
    try:
        oh.set_threads(1)
        alone = oh.outlines(*town)
        oh.set_threads(3)
        shared = oh.outlines(*town)
    finally:
        oh.set_threads(None)
    assert alone.geometry.tolist() == shared.geometry.tolist()


def test_a_data_frame_keeps_its_keys_and_crs():
    import geopandas

    points = np.concatenate([grid(11, 6), grid(4, 4) + 50])
    frame = geopandas.GeoDataFrame(
        {"house": ["7"] * 66 + ["007"] * 16}, geometry=shapely.points(points), crs=28992
    )
    result = pickle.loads(pickle.dumps(oh.outlines(frame, "house"))).to_geodataframe()
    assert result.columns.tolist() == ["key", *FIELDS, *LATER_FIELDS, "geometry"]
    assert result["key"].tolist() == ["007", "7"]
    assert result["area"].tolist() == result.area.tolist() == [9, 50]
    assert result.crs.to_epsg() == 28992


def test_a_data_frame_lists_the_directions_that_were_asked_for():
    points = grid(11, 6)
    frame = oh.outlines(points, [0] * len(points), directions=4).to_geodataframe()
    assert frame.columns.tolist() == ["key", *FIELDS, *LATER_FIELDS, "geometry"]
    assert frame["directions"].tolist() == ["0,45,90,135"]


def test_polars_takes_the_table():
    polars = pytest.importorskip("polars")
    frame = polars.DataFrame(oh.outlines(grid(11, 6), [0] * 66))
    assert frame.select("area", "is_cut", "directions").rows() == [(50, False, "0,90")]


def test_a_no_data_value_gives_a_warning():
    points = np.concatenate([grid(11, 6), grid(11, 6), [(-3.4e38, -3.4e38)]])
    with pytest.warns(UserWarning, match="these points is lost") as caught:
        oh.outline(points)
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="key 'bad' is lost") as caught:
        oh.outlines(points, ["all right"] * 66 + ["bad"] * 67)
    assert caught[0].filename == __file__


def test_no_points_give_no_rows():
    table = oh.outlines(np.empty((0, 2)), [])
    assert len(table) == len(table.area) == len(table.geometry) == 0


def test_only_degenerate_groups():
    table = oh.outlines([(0, 0), (5, 5), (2, 0)], [2, 1, 2])
    assert [shape.wkt for shape in table.geometry] == ["POINT (5 5)", "LINESTRING (0 0, 2 0)"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [([1, 1, np.nan, 2], "row 2"), (["a", None, "b", "b"], "row 1"), ([1, 2], "4 points but 2")],
)
def test_bad_keys(keys, words):
    with pytest.raises(ValueError, match=words):
        oh.outlines(grid(2, 2), keys)
