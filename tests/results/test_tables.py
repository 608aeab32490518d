import datetime
import warnings

import numpy as np
import pandas as pd
import pytest
import shapely
from catalogue import disc

import orthohull as oh

POINTS = disc(900)
KEYS = np.array(["shed", "barn", "café"])[np.arange(900) % 3]


def test_a_key_gives_that_groups_hull_with_the_inputs_rows():
    table = oh.hulls(POINTS, KEYS, objective="min-area", directions=3)
    rows = np.flatnonzero(KEYS == "shed")
    hull, alone = table["shed"], oh.best_hull(POINTS[rows], directions=3)
    assert (hull.angle, hull.area, hull.n_points) == (alone.angle, alone.area, 300)
    assert hull.geometry == alone.geometry
    assert hull.vertices.tolist() == rows[alone.vertices].tolist()


def test_a_key_gives_that_groups_outline():
    outline, alone = oh.outlines(POINTS, KEYS)["barn"], oh.outline(POINTS[KEYS == "barn"])
    assert (repr(outline), outline.n_points) == (repr(alone), 300)
    assert outline.geometry == alone.geometry


@pytest.mark.parametrize("tabulate", [oh.hulls, oh.outlines])
def test_tables_iterate_in_the_order_of_their_keys(tabulate):
    pytest.importorskip("pyproj")
    table = tabulate(oh.PointCloud(POINTS / 1000 + (5, 52), crs="EPSG:4326"), KEYS)
    assert [row.area for row in table] == table.area.tolist()
    assert [row.geometry for row in reversed(table)] == table.geometry.tolist()[::-1]
    assert {row.crs for row in table} == {table.crs}


def test_keys_are_no_positions():
    table = oh.hulls(POINTS[:3], [10, 20, 20])
    assert (table[20].n_points, 20.0 in table, 0 in table, "20" in table) == (2, True, False, False)
    for key in 1, 99, "x", None, (10, 20):
        with pytest.raises(KeyError):
            table[key]
    assert "cafe\N{COMBINING ACUTE ACCENT}" in oh.hulls(POINTS, KEYS)
    assert datetime.date(2020, 1, 2) in oh.hulls(POINTS[:1], np.array(["2020-01-02"], "M8[ns]"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "keys",
    [
        ["f", "z", "e\N{COMBINING ACUTE ACCENT}"],
        np.array([1, 2, 3], np.uint64) + 2**60,
        pd.date_range("2020-01-01", periods=3, freq="ns"),
        pd.date_range("2020-01-01", periods=3, freq="h", tz="Europe/Amsterdam"),
    ],
    ids=["accent", "unsigned", "nanoseconds", "zone"],
)
def test_each_key_finds_its_own_group(keys):
    table = oh.hulls(POINTS[:6], pd.Series(keys).repeat([1, 2, 3]))
    assert [table[key].n_points for key in pd.Series(keys).tolist()] == [1, 2, 3]
    assert -1 not in table


def test_data_frames_hold_every_column():
    polars = pytest.importorskip("polars")
    turning, chain = oh.sweep(POINTS), oh.arc_chain(POINTS)
    for result, names in (
        (turning.events, "angle kind staircase row_1 row_2"),
        (turning.profile, "start end constant cosine sine"),
        (oh.maxima(POINTS).escapes, "row start end bound_1 bound_2"),
        (chain.arcs, "centre_x centre_y radius row_1 row_2 start end link"),
        (chain.links, "row_1 row_2 edge_1 edge_2 upper"),
    ):
        frame = result.to_dataframe()
        assert list(frame) == names.split()
        assert polars.DataFrame(result).to_dict(as_series=False) == frame.to_dict("list")
    assert turning.events.to_dataframe()["row_2"].tolist() == turning.events.rows[:, 1].tolist()


@pytest.mark.parametrize("tabulate", [oh.hulls, oh.outlines])
def test_a_table_goes_to_polars_and_geopandas_through_arrow(tabulate):
    polars, geopandas = pytest.importorskip("polars"), pytest.importorskip("geopandas")
    table = tabulate(oh.PointCloud(POINTS, crs="EPSG:28992"), KEYS)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        frame = polars.DataFrame(table)
    assert frame["key"].to_list() == ["barn", "café", "shed"]
    assert frame["area"].to_list() == table.area.tolist() == table.to_dataframe()["area"].tolist()
    assert shapely.from_wkb(frame["geometry"].to_list()).tolist() == table.geometry.tolist()
    assert geopandas.GeoDataFrame.from_arrow(table).crs.to_epsg() == 28992
    assert len(polars.DataFrame(tabulate([], []))) == 0
