import numpy as np
import pytest
from catalogue import SMALL_SETS
from command import write_points


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """A working folder with a.csv, one set of 14 points, and lots.csv, three sets far apart."""
    monkeypatch.chdir(tmp_path)
    points = SMALL_SETS["random"]
    write_points(tmp_path / "a.csv", points)
    lots = np.concatenate([points, points[:9] * 2 + 10, [(30, 30)]])
    write_points(tmp_path / "lots.csv", lots, "x,y,lot", ["007"] * 14 + ["=1+1"] * 9 + ["7"])
    return tmp_path
