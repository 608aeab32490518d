import multiprocessing
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from catalogue import band, disc

import orthohull as oh
from orthohull._compiled import running
from orthohull._compiled.threads import add_up_in_order, run_all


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


@pytest.mark.parametrize("count", [1, 2, 5])
def test_escapes_on_threads_equal_those_of_one_loop(count, monkeypatch):
    points = np.concatenate([band(400), disc(400)])
    expected = oh.sweep(points, (0, 20)).events
    monkeypatch.setattr("orthohull._sweep.escapes._WORTH_THREADS", 0)
    oh.set_threads(count)
    found = oh.sweep(points, (0, 20)).events
    for name in "angle", "kind", "staircase", "rows":
        assert np.array_equal(getattr(found, name), getattr(expected, name))


def test_a_step_that_fails_leaves_no_thread_waiting():
    oh.set_threads(3)
    assert add_up_in_order(str, str.__add__, "", 10) == "0123456789"
    with pytest.raises(ZeroDivisionError):
        add_up_in_order(lambda number: 1 / (number - 4), float.__add__, 0.0, 10)


def test_tasks_that_start_together_make_the_same_choice_of_compiling():
    oh.set_threads(2)
    assert run_all(lambda _: running._thread.n_calls_to_come, range(4)) == [4, 4, 3, 2]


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
