"""`orthohull.distributed` gives the in-memory answers, on separate processes."""

import os
import pickle
import sys

import dask
import dask.array as da
import dask.dataframe as dd
import dask_geopandas
import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from catalogue import UTM, disc

import orthohull as oh
import orthohull.distributed as spread
from orthohull._dask import grouped, tree

pytestmark = pytest.mark.usefixtures("client")

POINTS = disc(20_000) * 100 + UTM


def town():
    """Groups of 1 to 6,000 points, in any order, so that each spans the partitions."""
    sizes = [1, 2, 50, 700, 3000, 6000]
    lots = np.repeat(np.arange(len(sizes)), sizes)
    xy = disc(len(lots)) * (9, 4) + 30 * lots[:, None] + UTM
    frame = pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], "lot": 10 - 3 * lots})
    frame["name"] = np.array(["007", "7", "é", "=1", "b", "A"])[lots]
    return frame.sample(frac=1, random_state=0, ignore_index=True)


def with_empty_partitions(frame, size=2500):
    starts = range(0, len(frame), size)
    parts = [part for start in starts for part in (frame[:0], frame[start : start + size])]
    return dd.from_delayed([dask.delayed(part) for part in parts], meta=frame[:0])


def check_same_hulls(kept, points, directions=2):
    assert len(kept) < len(points) / 4
    for angle in (0, 33):
        found, expected = (oh.hull(xy, angle, directions) for xy in (kept, points))
        assert kept[found.vertices].tolist() == points[expected.vertices].tolist()
    found, expected = (oh.best_hull(xy, directions=directions) for xy in (kept, points))
    assert (found.angle, found.area) == pytest.approx((expected.angle, expected.area), rel=1e-9)


def check_same_table(found, expected):
    assert type(found) is type(expected)
    assert (found.crs, found.directions) == (expected.crs, expected.directions)
    for name in ("keys", "n_points", "n_steps", "n_staircases", "n_components"):
        assert getattr(found, name).tolist() == getattr(expected, name).tolist()
    np.testing.assert_allclose(found.angle, expected.angle, rtol=1e-9)
    np.testing.assert_allclose(found.area, expected.area, rtol=1e-11)
    assert shapely.equals_exact(found.geometry, expected.geometry, 1e-8).all()


COLLECTIONS = {
    "array": lambda: da.from_array(POINTS, chunks=(3000, 2)),
    "array split by column": lambda: da.from_array(POINTS[:, [0, 1, 0]], chunks=(9000, 1)),
    "array with empty chunks": lambda: da.from_array(POINTS, chunks=((0, 9000, 0, 11_000), 2)),
    "two levels of the tree": lambda: da.from_array(POINTS, chunks=(1000, 2)),
    "frame": lambda: with_empty_partitions(
        pd.DataFrame({"id": "a", "Northing": POINTS[:, 1], "Easting": POINTS[:, 0]})
    ),
    "array of unknown length": lambda: dd.from_array(POINTS, chunksize=7000).values,
    "geopandas": lambda: dask_geopandas.from_geopandas(
        geopandas.GeoDataFrame(geometry=shapely.points(POINTS), crs=32631), npartitions=3
    ),
}


@pytest.mark.parametrize("name", COLLECTIONS)
def test_condense(name):
    check_same_hulls(spread.condense(COLLECTIONS[name]()), POINTS)


def test_condense_for_other_directions():
    check_same_hulls(spread.condense(COLLECTIONS["array"](), (0, 35)), POINTS, (0, 35))


def test_the_tree_keeps_the_order_and_bounds_each_merge():
    def merge(lists):
        assert len(lists) <= tree.FAN_IN
        return [number for numbers in lists for number in numbers]

    leaves = [dask.delayed([number]) for number in range(300)]
    assert tree.reduce_in_tree(leaves, merge).compute(scheduler="sync") == list(range(300))


@pytest.mark.parametrize(
    ("by", "options"),
    [
        ("lot", {}),
        ("name", {"angle": 20, "directions": (0, 35)}),
        ("name", {"objective": "min-area"}),
        ("lot", {"objective": "min-steps", "directions": 3}),
    ],
)
def test_hulls(by, options):
    frame = town()
    found = spread.hulls(with_empty_partitions(frame), by, **options)
    check_same_table(pickle.loads(pickle.dumps(found)), oh.hulls(frame, by, **options))


@pytest.mark.parametrize("n_partitions", [1, 20])
def test_hulls_by_named_columns_and_categories(n_partitions):
    frame = town().astype({"name": "category"})
    lazy = dd.from_pandas(frame.rename(columns={"x": "u", "y": "v"}), npartitions=n_partitions)
    check_same_table(spread.hulls(lazy, "name", "u", "v"), oh.hulls(frame, "name"))


@pytest.mark.parametrize("crs", [32631, 4326])
def test_hulls_of_a_geodataframe(crs):
    frame = town()
    shapes = geopandas.GeoSeries.from_xy(frame.x, frame.y, crs=32631).to_crs(crs)
    layer = geopandas.GeoDataFrame(frame[["lot"]], geometry=shapes)
    found = spread.hulls(dask_geopandas.from_geopandas(layer, npartitions=3), "lot", angle=10)
    check_same_table(found, oh.hulls(layer, "lot", angle=10))


def test_hulls_of_longitude_and_latitude_across_the_antimeridian():
    frame = town()
    frame["lon"] = ((frame.pop("x") - UTM[0] - 120) / 1e3) % 360 - 180
    frame["lat"] = (frame.pop("y") - UTM[1]) / 1e3 - 17
    found = spread.hulls(with_empty_partitions(frame), "name", "lon", "lat")
    check_same_table(found, oh.hulls(frame, "name"))


def test_groups_are_condensed_before_the_shuffle(monkeypatch):
    merge, arriving = grouped._merge, []

    def counting_merge(parts, lines):
        arriving.extend(len(part.xy) for part in parts)
        return merge(parts, lines)

    monkeypatch.setattr(grouped, "_merge", counting_merge)
    frame = pd.DataFrame(disc(200_000), columns=["x", "y"]).assign(lot=lambda f: f.index % 2)
    with dask.config.set(scheduler="sync"):
        table = spread.hulls(dd.from_pandas(frame, npartitions=2), "lot")
    assert table.n_points.tolist() == [100_000, 100_000]
    assert 0 < sum(arriving) < len(frame) / 20


def test_nothing_but_empty_partitions():
    frame = with_empty_partitions(town()).query("lot > 99")
    assert spread.condense(frame).shape == (0, 2)
    assert len(spread.hulls(frame, "name").geometry) == 0


@pytest.mark.parametrize("job", ["condense", "hulls"])
def test_a_worker_killed_in_mid_run(tmp_path, job):
    frame, marker = town(), tmp_path / "died"

    def die_once(part, partition_info):
        if partition_info["number"] == 5 and not marker.exists():
            marker.touch()
            os._exit(1)
        return part

    lazy = dd.from_pandas(frame, npartitions=12)
    lazy = lazy.map_partitions(die_once, meta=lazy._meta)
    if job == "condense":
        check_same_hulls(spread.condense(lazy), frame[["x", "y"]].to_numpy())
    else:
        check_same_table(spread.hulls(lazy, "lot"), oh.hulls(frame, "lot"))
    assert marker.exists()


def spoiled(column):
    frame = town()
    frame.loc[2503, column] = None
    return with_empty_partitions(frame)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: spread.condense(spoiled("y")), "partition 3: row 3: .*NaN"),
        (lambda: spread.hulls(spoiled("y"), "lot"), "partition 3: row 3: .*NaN"),
        (lambda: spread.hulls(spoiled("name"), "name"), "partition 3: row 3: .*key is missing"),
        (lambda: spread.hulls(spoiled("y"), "plot"), "no column 'plot'"),
        (lambda: spread.hulls(spoiled("y"), "lot", x="name"), "'name' must be real numbers"),
        (lambda: spread.hulls(spoiled("y"), "lot", objective="least"), "unknown objective"),
        (lambda: spread.condense(da.zeros((9, 4))), r"shape \(n, 2\)"),
        (lambda: spread.condense(da.zeros((9, 2), dtype=bool)), "of numbers"),
        (lambda: spread.condense(dd.from_dict({"lon": [4], "lat": [5]}, 1)), "longitude"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(oh.InputError, match=message):
        call()


def test_points_in_memory_are_sent_to_the_plain_functions():
    with pytest.raises(TypeError, match=r"use orthohull\.condense"):
        spread.condense(POINTS)


def test_keys_must_be_a_columns_name():
    frame = dd.from_dict({"x": [0], "y": [0], "lot": [0]}, npartitions=1)
    with pytest.raises(TypeError, match="name of one column, not Series"):
        spread.hulls(frame, frame["lot"])


def test_a_missing_extra_gives_its_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "dask", None)
    with pytest.raises(ImportError, match=r"pip install .*\[dask\]"):
        spread.condense(POINTS)
