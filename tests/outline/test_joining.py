"""Runs become walls. Each ring here is sampled exactly, so its right walls are known."""

import math

import numpy as np
import pytest
import shapely
from shapely import Polygon

from orthohull._outline.kernels.checking import check_edges
from orthohull._outline.kernels.joining import join_runs
from orthohull._outline.kernels.placing import Rules
from orthohull._outline.kernels.records import ANY_LINE, FREE, LINE, NO_LINE, RUN, SAMPLE

LEVEL, UPRIGHT = 1, 2


def joined(walls, tolerance=3.0, detail=0.0, caution=math.inf):
    """The polygon from runs, each given as its line, its start and its end."""
    lines = np.zeros(3, LINE)
    lines["family"], lines["mate"] = (FREE, 0, 0), (0, UPRIGHT, LEVEL)
    lines["dx"], lines["dy"] = (0, 1, 0), (0, 0, 1)
    runs, samples = np.zeros(len(walls), RUN), []
    for run, (line, start, end) in zip(runs[::-1], walls, strict=True):
        start, chord = complex(*start), complex(*end) - complex(*start)
        size = round(abs(chord))
        run["first"], run["stop"] = len(samples), len(samples) + size
        run["line"], run["weight"] = line, size
        run["stretch"], run["shear"] = (chord**2).real, (chord**2).imag
        samples += list(start + chord * (np.arange(size) + 0.5) / size)
    rim = np.ones(len(samples), SAMPLE)
    rim["x"], rim["y"] = np.real(samples), np.imag(samples)
    index = first = join_runs(runs, rim, lines, Rules(tolerance, detail, 0.0, 0.0, caution))
    corners = []
    while index != first or not corners:
        wall = runs[index]
        corners.append((wall["start_x"], wall["start_y"]))
        if wall["step_line"] != NO_LINE:
            corners.append((wall["end_x"], wall["end_y"]))
        index = wall["after"]
    return Polygon(corners)


def around(corners, lines):
    return list(zip(lines, corners, [*corners[1:], corners[0]], strict=True))


def assert_corners(polygon, corners):
    assert shapely.equals_exact(polygon, Polygon(corners), 1e-9, normalize=True), polygon.wkt


CHAMFERED = [(0, 0), (20, 0), (20, 17), (17, 20), (0, 20)]


@pytest.mark.parametrize(
    ("tolerance", "expected"), [(2.0, [(0, 0), (20, 0), (20, 20), (0, 20)]), (1.0, CHAMFERED)]
)
def test_a_short_chamfer_goes_only_if_its_samples_are_near_the_corner(tolerance, expected):
    """The middle two of its four lie 9/8 inside the nearer wall."""
    walls = around(CHAMFERED, [LEVEL, UPRIGHT, ANY_LINE, LEVEL, UPRIGHT])
    assert_corners(joined(walls, tolerance, detail=5.0), expected)


def test_a_crisp_edge_tilts_its_wall():
    """Its slope is one of those that are tried. Upright, it leaves an area of about 20 empty."""
    corners = [(0, 0), (30, 0), (30 - 20 * 0.105, 20), (0, 20)]
    walls = around(corners, [LEVEL, UPRIGHT, LEVEL, UPRIGHT])
    assert_corners(joined(walls, caution=1.0), corners)
    cautious = joined(walls, caution=6.0)
    assert cautious.equals(cautious.envelope)


@pytest.mark.parametrize(
    ("lines", "tolerance", "between"),
    [
        ((ANY_LINE, LEVEL), 3.0, [(20, 2)]),
        ((LEVEL, ANY_LINE), 3.0, [(20, 0)]),
        ((ANY_LINE, LEVEL), 1.0, [(20, 0), (20, 2)]),
        ((LEVEL, LEVEL), 3.0, [(20, 0), (20, 2)]),
    ],
)
def test_a_wall_with_its_own_direction_swings_to_close_a_low_step(lines, tolerance, between):
    """The step stands on the sample that is next to its convex corner, at x = 20."""
    rest = [(40.5, 2), (40.5, 20), (0.5, 20), (0.5, 0)]
    walls = [(lines[0], (0.5, 0), (20.5, 0)), (lines[1], (20.5, 2), (40.5, 2))]
    walls += around(rest, [UPRIGHT, LEVEL, UPRIGHT, None])[:3]
    assert_corners(joined(walls, tolerance), [*between, *rest])


def test_an_edge_of_no_length_counts_for_nothing():
    lattice = np.mgrid[:6, :6].reshape(2, -1).T.astype(float, order="C")
    ring = np.array([(0, 0), (5, 0), (5, 0), (5, 5), (0, 5), (0, 0)], float)
    is_held = np.zeros(len(lattice), bool)
    verdict = check_edges(lattice, np.hstack([ring[:-1], ring[1:]]), 1.0, 0.5, is_held)
    assert (verdict.fit, verdict.misplaced, is_held.all()) == (1, 0, True)
