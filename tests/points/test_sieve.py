"""Dropping interior points changes no answer."""

import numpy as np
import pytest
import reference
from catalogue import UTM, disc, grid

import orthohull as oh

N = 70_000  # enough for the grid that is made from a sample


def _families():
    rng = np.random.default_rng(0)
    round_ = disc(N)
    clustered = rng.random((12, 2))[rng.integers(0, 12, N)] + rng.normal(0, 0.01, (N, 2))
    far = np.concatenate([round_, rng.normal(0, 1e6, (5, 2))])
    return {
        "disc": round_,
        "sorted": round_[np.argsort(round_[:, 0])],
        "gaussian": rng.normal(size=(N, 2)),
        "heavy tails": rng.standard_cauchy((N, 2)),
        "clustered": clustered,
        "hollow": disc(2 * N)[np.hypot(*disc(2 * N).T) > 0.7],
        "bay": disc(2 * N)[np.abs(np.arctan2(*disc(2 * N).T)) > 1.2],
        "grid": grid(300, 240),
        "turned grid at an offset": reference.turned(grid(300, 240) * 0.1, 30) + UTM,
        "duplicates": rng.integers(0, 12, (N, 2)).astype(float),
        "outliers": rng.permutation(far),
        "thin": reference.turned(round_ * [1, 1e-4], 20),
        "small": rng.random((500, 2)),
    }


FAMILIES = _families()


def answers(points, lines):
    sweep = oh.sweep(points, lines)
    hulls = [sweep.best(goal) for goal in ("min-area", "max-area", "min-steps")]
    hulls += [oh.hull(points, angle, lines) for angle in (0, 30, 77.7)]
    exact = [[rows.tolist() for rows in hull.staircases] for hull in hulls[2:]]
    areas = [*(hull.area for hull in hulls), *sweep.area(np.arange(0, 180, 0.37))]
    return (exact, sweep.n_steps(np.arange(0, 180, 0.37)).tolist()), areas


@pytest.mark.parametrize("lines", [2, 5, (0, 140)], ids=str)
@pytest.mark.parametrize("name", FAMILIES)
def test_answers_equal_those_without_the_sieve(name, lines, monkeypatch):
    points = FAMILIES[name]
    exact, areas = answers(points, lines)
    monkeypatch.setattr("orthohull._points.stages.WORTH_SIEVING", np.inf)
    assert len(oh.sweep(points, lines)._arranged.sieved.xy) == len(points)
    expected_exact, expected_areas = answers(points, lines)
    assert exact == expected_exact
    assert areas == pytest.approx(expected_areas, abs=1e-14 * np.ptp(points) ** 2, rel=0)


@pytest.mark.parametrize("name", ["disc", "sorted", "gaussian", "outliers"])
def test_most_points_are_dropped(name):
    assert len(oh.sweep(FAMILIES[name])._arranged.points) < 0.05 * N
