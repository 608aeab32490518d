"""Worker processes on this machine: their answers, their messages, and their end."""

import logging
import os
import re
import signal
import subprocess
import sys
import time
import warnings
from concurrent.futures import CancelledError
from contextlib import closing, suppress
from functools import partial

import psutil
import pytest
from command import heed_signals, layer, messages_in
from shapely import box

from orthohull._compiled import notices
from orthohull._compiled.threads import limited_to
from orthohull._errors import InputError
from orthohull._runners import local
from orthohull._runners.processes import ProcessPool
from orthohull._runners.runner import Task
from orthohull._survey import reading
from synthetic import towns

JOB = "outline", "--class", "6", "--cluster", "auto", "--threads", "2"
POINTS = towns.town()
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals")

# The command in a daemonic process of a script that has no guard, with tiles that never end.
STUCK = """
import multiprocessing
from functools import partial
from orthohull._cli import main
from orthohull._runners import local, processes

def do(worker, name, work, do=processes._Worker.do):
    return do(worker, name, partial(exec, "import os, time; os.write(2, b'!'); time.sleep(90)"))

processes._Worker.do, local._SECONDS_WORTH_PROCESSES = do, 0
multiprocessing.current_process().daemon = True
main.main()
"""
COMPILING = """
import numpy
from orthohull._points.kernels.arranging import first_unusable
first_unusable(numpy.zeros((3, 2)))
with open(log, "a") as file:
    file.write("compiled " if first_unusable.compiled.stats.cache_misses else "loaded ")
"""


@pytest.fixture
def pool(tmp_path):
    with closing(ProcessPool(2, 1, tmp_path)) as started:
        yield started


def on_both(pool, work):
    return [future.result() for future in [pool.submit("a.laz", work) for _ in range(2)]]


def test_the_rows_and_notes_are_those_of_one_file(tmp_path, monkeypatch):
    tiles = towns.cut(POINTS, 30, overlap=2)[::-1]
    paths, whole = towns.write_tiles(tmp_path, tiles)
    shapes = [box(0, 0, 33, 45), box(33, 0, 90, 45), box(0, 45, 90, 90)]
    job = *JOB, "--within", towns.write_parcels(tmp_path / "parcels.geojson", shapes, [*"abc"])
    expected = layer(tmp_path, *job, whole)
    monkeypatch.setattr(local, "_SECONDS_WORTH_PROCESSES", 0)
    monkeypatch.delattr(reading, "read_chunks")  # So this process cannot be the one that reads.
    before = psutil.Process().children()
    assert layer(tmp_path, *job, *paths) == expected
    assert set(psutil.Process().children()) <= set(before)


def test_a_small_job_starts_no_process(tmp_path, monkeypatch):
    paths, _ = towns.write_tiles(tmp_path, towns.cut(POINTS))
    monkeypatch.delattr(local, "ProcessPool")
    assert len(layer(tmp_path, *JOB, *paths)[0]) == 7


@pytest.mark.parametrize("program", ["qgis-bin.exe", ""])
def test_a_program_that_embeds_python_is_not_started_again(tmp_path, monkeypatch, program):
    paths, _ = towns.write_tiles(tmp_path, towns.cut(POINTS))
    monkeypatch.setattr(local, "_SECONDS_WORTH_PROCESSES", 0)
    monkeypatch.setattr(sys, "executable", program)
    assert len(layer(tmp_path, *JOB, *paths)[0]) == 7


@pytest.mark.parametrize(("megabytes", "n_workers"), [([5] * 2, 1), ([90, 1, 1], 1), ([5] * 9, 2)])
def test_processes_start_only_where_they_save_time(tmp_path, megabytes, n_workers):
    paths = [tmp_path / f"{n}.laz" for n in range(len(megabytes))]
    for path, size in zip(paths, megabytes, strict=True):
        path.touch()
        os.truncate(path, size * 10**6)
    with closing(local.LocalRunner(paths)) as runner, limited_to(2):
        assert runner.n_at_once() == n_workers


def test_what_workers_have_to_say_is_said_once(pool, monkeypatch, caplog):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        on_both(pool, partial(warnings.warn, "mind the gap"))
    assert [str(each.message) for each in caught] == ["mind the gap"]

    caplog.set_level(logging.WARNING)  # A Dask cluster of another test may have silenced it.
    monkeypatch.setattr(notices, "_said", set())
    monkeypatch.delenv("ORTHOHULL_QUIET", raising=False)
    on_both(pool, partial(logging.getLogger("orthohull").warning, "compiling"))
    assert len(caplog.records) == 1

    assert on_both(pool, partial(os.write, 1, b"noise")) == [5, 5]
    with pytest.raises(ValueError, match="invalid literal"):
        on_both(pool, partial(int, "x"))
    with pytest.raises(InputError, match=r"a\.laz: the process .* ended with status 3"):
        on_both(pool, partial(os._exit, 3))


def test_of_two_workers_only_one_compiles(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("ORTHOHULL_COMPILE", "always")
    with closing(ProcessPool(2, 1, tmp_path)) as pool:
        on_both(pool, partial(exec, COMPILING, {"log": tmp_path / "log"}))
    assert sorted((tmp_path / "log").read_text().split()) == ["compiled", "loaded"]


def test_nothing_is_started_after_an_interrupt(tmp_path):
    runner = local.LocalRunner([tmp_path / "a.laz"])
    local.close_all()
    with pytest.raises(CancelledError):
        runner.run_each([Task("a.laz", time.time, print, keeps=0)])


@posix_only
@pytest.mark.parametrize("end", ["Ctrl-C", "out of memory"])
def test_an_early_end_leaves_nothing_behind(tmp_path, end):
    paths, _ = towns.write_tiles(tmp_path, towns.cut(POINTS, 45))
    (tmp_path / "script.py").write_text(STUCK)
    before = set(tmp_path.iterdir())
    with subprocess.Popen(
        [sys.executable, tmp_path / "script.py", *JOB, *paths, "-o", f"{tmp_path}/a.parquet/"],
        stderr=subprocess.PIPE,
        env=os.environ | {"TMPDIR": str(tmp_path)},
        preexec_fn=heed_signals,
    ) as command:
        try:
            assert [os.read(command.stderr.fileno(), 1) for _ in range(2)] == [b"!", b"!"]
            children = psutil.Process(command.pid).children()
            if end == "Ctrl-C":
                command.send_signal(signal.SIGINT)
            else:
                for child in children:
                    with suppress(psutil.NoSuchProcess):  # The command was quicker.
                        child.kill()
            _, said = command.communicate(timeout=60)
        finally:
            command.kill()
    (line,) = messages_in(said.decode())
    if end == "Ctrl-C":
        assert (command.returncode, line) == (130, "orthohull: interrupted")
    else:
        assert command.returncode == 1
        assert re.search(r"tile\d\.las: the process that worked on this was killed", line)
    assert len(children) == 2
    assert not any(child.is_running() for child in children)
    assert set(tmp_path.iterdir()) == before
