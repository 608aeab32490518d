"""A user's type checker accepts what works, and finds the usual mistakes."""

import re
import subprocess
import sys

import pytest

PROGRAM = """
from typing import assert_type
import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry
import orthohull as oh

pairs, array = [(0, 0), (1.5, 2)], np.zeros((3, 2))
for_all = oh.hull(pairs), oh.hull(array), oh.hull([]), oh.hull({"x": [1], "y": [2]})
oh.hull(shapely.Point(0, 0)), oh.hull([shapely.Point(0, 0)]), oh.hull(oh.PointCloud(array))
oh.hull(zip([1], [2])), oh.hull(array, 30, (0, 35.5)), oh.outline(array, directions="auto")
turning, hull = oh.sweep(pairs, directions=3), oh.best_hull(pairs, "min-steps")
assert_type(turning.area(3), float)
assert_type(turning.area([3.0]), NDArray[np.float64])
assert_type(turning.n_steps(array), NDArray[np.int64])
assert_type(hull.contains((0, 1)), bool)
assert_type(hull.contains(pairs), NDArray[np.bool_])
assert_type(hull.geometry, BaseGeometry)
assert_type(hull.polygons, shapely.MultiPolygon)
assert_type(oh.hulls(pairs, [1, 2])[1], oh.Hull)
assert_type(list(oh.outlines(pairs, ["a", "b"])), list[oh.Outline])

oh.hul([])  # wrong
oh.best_hull(pairs, "min-aera")  # wrong
oh.hull(pairs, directions="two")  # wrong
oh.outline(pairs, directions="two")  # wrong
turning.area(3.0).upper()  # wrong
hull.geometry.aera  # wrong
oh.hull("points.csv")  # wrong
oh.hull(3)  # wrong
hull.plot(colour="red")  # wrong
"""


def test_mypy_finds_just_the_mistakes(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "program.py").write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", "program.py", "--follow-imports=silent"]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    found = {int(line) for line in re.findall(r"^program.py:(\d+): error", printed, re.M)}
    lines = enumerate(PROGRAM.splitlines(), start=1)
    assert found == {number for number, line in lines if line.endswith("# wrong")}, printed
