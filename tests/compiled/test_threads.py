import multiprocessing
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from catalogue import band, disc

import orthohull as oh


@pytest.fixture(autouse=True)
def default_threads():
    yield
    oh.set_threads(None)


def answers(seed=0):
    found = []
    for points in disc(600_000, seed), band(40_000, seed):
        best = oh.best_hull(points, directions=(0, 20, 90))
        found.append((best.angle, best.area, best.vertices.tolist()))
    table = oh.hulls(disc(50_000, seed), np.arange(50_000) % 1000, objective="min-area")
    return found, table.angle.tolist(), table.area.tolist()


def test_results_are_identical_for_any_number_of_threads():
    oh.set_threads(1)
    expected = answers()
    for count in 2, 5:
        oh.set_threads(count)
        assert answers() == expected


def test_calls_from_the_users_own_threads():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(answers, range(4))) == [answers(seed) for seed in range(4)]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_calls_after_fork():
    expected = answers()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(answers).get(timeout=120) == expected


def test_bad_settings(monkeypatch):
    with pytest.raises(oh.InputError, match="at least 1"):
        oh.set_threads(0)
    with pytest.raises(TypeError, match="integer"):
        oh.set_threads(1.5)
    monkeypatch.setenv("ORTHOHULL_THREADS", "many")
    with pytest.raises(oh.InputError, match=r"ORTHOHULL_THREADS .* 'many'"):
        answers()
