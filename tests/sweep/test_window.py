"""The least area of so many points that a sample narrows the sweep."""

import numpy as np
import pytest
from catalogue import band, ring
from reference import turned

import orthohull as oh
from orthohull._sweep import window

N = 70_000
X = np.random.default_rng(0).uniform(-1, 1, N)
PARABOLA = np.column_stack([X, X * X])
CURVES = {"parabola": PARABOLA, "cubic": np.column_stack([X, X**3]), "band": band(N)}


@pytest.fixture
def windows(monkeypatch):
    """What each window found."""
    found, sweep_window = [], window._least_in_window

    def noted(*arguments):
        found.append(sweep_window(*arguments))
        return found[-1]

    monkeypatch.setattr(window, "_least_in_window", noted)
    return found


def check_least(points, lines=2):
    """The whole profile is tested against the definition, and takes no part in the window."""
    best, sweep = oh.best_hull(points, "min-area", lines), oh.sweep(points, lines)
    slack = 1e-13 * np.ptp(points, axis=0).max() ** 2
    assert best.area <= sweep.area(sweep.profile.start).min() + slack
    assert 0 <= best.angle < sweep.period
    assert sweep.best().angle == best.angle
    return best


@pytest.mark.parametrize("name", CURVES)
@pytest.mark.parametrize("turn", [0, 20, 43, 47])
def test_no_angle_beats_the_window(windows, name, turn):
    """The parabola's least is at 45°, so the last two windows reach past an end of the period."""
    check_least(turned(CURVES[name], turn))
    assert windows or name != "parabola"


@pytest.mark.parametrize("lines", [(0, 60), (10, 30, 120)])
def test_uneven_directions(windows, lines):
    check_least(turned(PARABOLA, 7), lines)
    assert windows


def test_of_the_angles_without_area_the_least_wins(windows):
    """A cubic's points stay apart while no direction lies among its slopes, 0 to 3."""
    assert oh.best_hull(CURVES["cubic"]).angle == 0
    first = np.degrees(np.arctan(3)) + 20 - 90
    assert oh.best_hull(turned(CURVES["cubic"], 20)).angle == pytest.approx(first, abs=0.01)
    assert len(windows) == 2


def test_a_level_area_gets_no_window(windows):
    check_least(ring(N))
    assert windows == []


def test_a_sample_that_misleads_costs_only_time(windows):
    """Three points that the sample lacks make a hull whose least is somewhere else."""
    points = PARABOLA[np.argsort(X)]
    points[[1100, 35_001, 68_001], 1] += 3, -2, 1
    best = check_least(points)
    assert abs(best.angle - np.degrees(windows[0].radians)) > 1
