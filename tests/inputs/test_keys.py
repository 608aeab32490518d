"""Keys neither merge nor split."""

import datetime

import numpy as np
import pandas as pd
import pytest

from orthohull._inputs.keys import number_keys

pytestmark = pytest.mark.filterwarnings("error")

NOON = pd.Timestamp("2020-01-01 12:00")


@pytest.mark.parametrize(
    "keys",
    [
        ["\u00e9", "e\u0301", "\u00fc"],
        [np.datetime64(NOON, "s"), np.datetime64(NOON, "ns"), np.datetime64("2021")],
        [NOON.as_unit("s"), NOON.to_pydatetime(), NOON + pd.Timedelta(1, "ns")],
        [
            NOON.tz_localize("UTC"),
            NOON.tz_localize("UTC").tz_convert("Asia/Tokyo"),
            NOON + datetime.timedelta(1),
        ],
        [2**62, 2**62, 2**62 + 1],
    ],
)
def test_the_first_two_are_one_key(keys):
    assert number_keys(keys)[1].tolist() == [0, 0, 1]


def test_a_lone_spelling_is_kept():
    assert number_keys(["e\u0301", "f"])[0].tolist() == ["f", "e\u0301"]


@pytest.mark.parametrize(
    "twin", ["OLD MILL", "old mill ", "old\u00a0mill", "oldmill", "\u200bold mill"]
)
def test_lookalikes_stay_apart_with_a_note(twin):
    with pytest.warns(UserWarning, match="differ only in case or spaces"):
        assert len(number_keys(["old mill", twin])[0]) == 2
