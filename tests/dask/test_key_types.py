"""A key is the same on Dask as in memory, whatever type each partition gives it."""

import datetime
from decimal import Decimal

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import orthohull as oh
import orthohull.distributed as spread

DAYS = pd.to_datetime(["2020-01-02", "2020-01-01"])
PAIRS = {
    "text": pd.array(["b", "007"], "string"),
    "categories": pd.Categorical([7, 3]),
    "nullable": pd.array([2**62 + 1, 2**62], "Int64"),
    "unsigned": np.array([2**63 + 1, 2**63], np.uint64),
    "small": np.array([7, 3], np.int8),
    "booleans": np.array([True, False]),
    "times": DAYS,
    "zoned": DAYS.tz_localize("Asia/Tokyo"),
    "durations": DAYS - DAYS[1],
    "dates": [datetime.date(2020, 1, 2), datetime.date(2020, 1, 1)],
    "decimals": [Decimal("1.5"), Decimal("1.25")],
    "bytes": [b"\xff", b"a"],
}


def frames(parts, x="x", y="y"):
    return [pd.DataFrame({x: n / 8, y: np.arange(len(k)) / 8, "k": k}) for n, k in enumerate(parts)]


def on_dask(parts, **names):
    tables = frames(parts, **names)
    with dask.config.set({"dataframe.convert-string": False}):
        frame = dd.from_delayed([*map(dask.delayed, tables)], tables[0][:0], verify_meta=False)
        return spread.hulls(frame, "k", **names)


@pytest.mark.parametrize("name", PAIRS)
def test_a_key_keeps_its_type(name):
    parts = [PAIRS[name]] * 3
    found, expected = on_dask(parts), oh.hulls(pd.concat(frames(parts), ignore_index=True), "k")
    assert (found.keys.dtype, found.keys.tolist()) == (expected.keys.dtype, expected.keys.tolist())
    assert found.n_points.tolist() == [3, 3]


@pytest.mark.parametrize("names", [{}, {"x": "lon", "y": "lat"}])
@pytest.mark.parametrize(
    "parts",
    [
        [DAYS.as_unit(unit) for unit in ("s", "ns", "ms")],
        [["\u00e9", "f"], ["e\u0301", "f"], ["e\u0301", "f"]],
        [np.array([2**62, 2**62 + 1], kind) for kind in (np.int64, np.uint64, np.int64)],
        [np.array([1, 2], kind) for kind in (np.int8, float, np.int64)],
    ],
)
def test_partitions_may_differ_in_type(parts, names):
    assert on_dask(parts, **names).n_points.tolist() == [3, 3]


def test_lookalikes_in_two_partitions_get_a_note():
    with pytest.warns(UserWarning, match="'Mill' and 'mill'"):
        assert len(on_dask([["mill"], ["Mill"]])) == 2
