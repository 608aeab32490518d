"""When a kernel is compiled, and what the cache holds. Each run is a new process."""

import json
import os
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

import orthohull as oh
from orthohull._compiled import cache

# A kernel that compiles in a moment, with its helper and a constant in another file.
KERNEL = """
from orthohull._compiled.marking import kernel
from orthohull._compiled.memory import empty
from other import term
import numpy as np

@kernel(plain_us=lambda n: 0.3 * n)
def total(n):
    found = empty(1, np.int64)
    found[0] = 0
    for index in range(n):
        found[0] += term(index)
    return found[0]

@kernel(plain_us=lambda n: 1)
def doubled(n):
    return 2 * n

def rehearse():
    doubled(total(1))
"""
OTHER = """
from orthohull._compiled.marking import inline
FACTOR = 2

@inline
def term(index):
    return FACTOR * index
"""
LARGE = 10**8


@pytest.fixture
def run(tmp_path):
    (tmp_path / "toy.py").write_text(KERNEL)
    (tmp_path / "other.py").write_text(OTHER)

    def run(script, **settings):
        own = {"ORTHOHULL_COMPILE": "", "ORTHOHULL_QUIET": "", "PYTHONDONTWRITEBYTECODE": "1"}
        own |= {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        start = "import json, sys, numpy as np, orthohull as oh\nfrom toy import total\n"
        end = "\nprint(json.dumps([answer, 'numba' in sys.modules]))"
        done = subprocess.run(
            [sys.executable, "-c", start + script + end],
            cwd=tmp_path,
            env=os.environ | own | settings,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert done.returncode == 0, done.stderr
        answer, has_numba = json.loads(done.stdout)
        notes = done.stderr.splitlines()
        assert all(note.startswith("orthohull: compiling") for note in notes), done.stderr
        return answer, ["plain", "loaded", "compiled", "said twice"][has_numba + len(notes)]

    return run


def test_small_work_of_every_kind_needs_no_compiler(run):
    script = """
xy = [(0, 1), (1, 0), (2, 1), (1, 2), (1, 1)]
oh.arc_chain(xy).geometry, oh.outline(xy), oh.sweep(xy).events, oh.cluster(xy, 1)
answer = round(oh.best_hull(xy, "max-area").geometry.area, 9)
"""
    assert run(script) == (2, "plain")


def test_large_work_compiles_once_and_says_so(run):
    script, answer = f"answer = total({LARGE})", LARGE * (LARGE - 1)
    assert run(script) == (answer, "compiled")
    assert run(script) == (answer, "loaded")
    assert run("answer = total(10)") == (90, "plain")


def test_a_million_points_in_a_disc_need_no_compiler(run):
    script = """
turns, squares = np.random.default_rng(0).random((2, 10**6))
disc = np.c_[np.cos(7 * turns), np.sin(7 * turns)] * np.sqrt(squares)[:, None]
answer = round(oh.best_hull(disc).geometry.area, 1)
"""
    assert run(script) == (3.1, "plain")


FORESEEN = """
from orthohull._compiled.foresight import foreseeing
from toy import doubled, rehearse
with foreseeing(rehearse, doubled):
    answer = [total(10), doubled(21)]
answer.append(sum(doubled.compiled._cache_hits.values()))
"""


@pytest.mark.parametrize(
    ("before", "n_loaded"),
    [
        ("oh.set_threads(2)", 1),
        ("oh.set_threads(1)", 0),
        ("oh.set_threads(2); sys.executable = sys.executable + '-is-gone'", 0),
    ],
)
def test_a_later_kernel_is_compiled_on_a_spare_core(run, before, n_loaded):
    script = before + FORESEEN
    assert run(script, ORTHOHULL_COMPILE="always") == ([90, 42, n_loaded], "compiled")


@pytest.mark.parametrize("ending", ["sys.exit()", "os._exit(0)"])
def test_a_side_process_ends_with_its_parent(ending):
    """The side process holds a connection to this test, which closes when it ends."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        child = f"import socket, time; s = socket.create_connection({server.getsockname()})"
        script = f"""
import functools, os, sys
from orthohull._compiled.side_process import SideProcess
SideProcess(functools.partial(exec, {child + "; time.sleep(200)"!r}))
input()
{ending}
"""
        with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE) as parent:
            server.settimeout(100)
            with server.accept()[0] as connection:
                parent.communicate(b"\n")
                connection.settimeout(100)
                with suppress(ConnectionResetError):
                    assert connection.recv(1) == b""


@pytest.mark.parametrize(
    ("settings", "outcome"),
    [
        ({"ORTHOHULL_COMPILE": "always"}, "compiled"),
        ({"ORTHOHULL_COMPILE": "always", "ORTHOHULL_QUIET": "1"}, "loaded"),
        ({"ORTHOHULL_COMPILE": "always", "NUMBA_DISABLE_JIT": "1"}, "plain"),
    ],
)
def test_settings(run, settings, outcome):
    assert run("answer = total(10)", **settings) == (90, outcome)


def test_compiling_leaves_numba_and_the_collector_as_they_were(run):
    """With these options, the user's function shares Numba's own `np.empty` with the kernel."""
    script = """
import gc, numba
total(10)
own = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=True)
answer = [own(lambda n: len(np.empty(n, np.int64)))(7), gc.isenabled()]
"""
    assert run(script, ORTHOHULL_COMPILE="always") == ([7, True], "compiled")


def test_never_means_never(run):
    script = "total._plain_us = lambda n: 1e12\nanswer = total(10)"
    assert run(script, ORTHOHULL_COMPILE="never") == (90, "plain")


def test_bad_settings(monkeypatch):
    monkeypatch.setenv("ORTHOHULL_COMPILE", "sometimes")
    with pytest.raises(oh.InputError, match="auto, always, never, not 'sometimes'"):
        oh.precompile()
    monkeypatch.setenv("ORTHOHULL_COMPILE", "never")
    with pytest.raises(oh.InputError, match="turned off"):
        oh.precompile()


LOOP = """
def loop(_=None):
    answers = {total(1000)}
    while not total.compiled:
        answers.add(total(1000))
    return sorted(answers | {total(1000)})
"""


def test_a_loop_of_small_calls_changes_over(run):
    assert run(LOOP + "answer = loop()") == ([999_000], "compiled")


def test_a_loop_of_processes_changes_over(run):
    """However quick this machine is, each process notes its time."""
    script = "import orthohull._compiled.running as running; running._WORTH_NOTING = 0\n"
    outcomes = []
    while "compiled" not in outcomes and len(outcomes) < 20:
        outcomes.append(run(script + "answer = total(1_400_000)")[1])
    assert (outcomes[0], outcomes[-1]) == ("plain", "compiled")


def test_threads_change_over_together(run):
    script = """
from concurrent.futures import ThreadPoolExecutor
answer = list(ThreadPoolExecutor(4).map(loop, range(4)))
"""
    assert run(LOOP + script) == ([[999_000]] * 4, "compiled")


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
def test_forks_while_another_thread_changes_over(run):
    script = """
import os, threading, time
thread, children = threading.Thread(target=loop), []
thread.start()
while thread.is_alive() and len(children) < 4:
    time.sleep(0.1)
    if "numba" in sys.modules:
        children.append(os.fork())
        if children[-1] == 0:
            os._exit(loop() != [999_000])
answer = sorted({os.waitpid(child, 0)[1] for child in children})
"""
    assert run(LOOP + script, ORTHOHULL_QUIET="1", PYTHONWARNINGS="ignore")[0] == [0]


def test_dask_workers_change_over(run):
    pytest.importorskip("distributed")
    script = """
from distributed import Client, LocalCluster
quiet = dict(dashboard_address=None, silence_logs=50, host="127.0.0.1")
with LocalCluster(n_workers=2, threads_per_worker=2, **quiet) as cluster, Client(cluster) as client:
    source = "from toy import total\\n" + LOOP + "\\nanswer = loop()"
    work = lambda _: (exec(source, scope := {}), scope["answer"])[1]
    answer = client.gather(client.map(work, range(4)))
"""
    assert run(f"LOOP = {LOOP!r}" + script, ORTHOHULL_QUIET="1")[0] == [[999_000]] * 4


@pytest.mark.parametrize(("old", "new"), [("= 2", "= 4"), ("* index", "* index * 2")])
def test_an_edit_in_another_file_is_noticed(run, tmp_path, old, new):
    assert run("answer = total(10)", ORTHOHULL_COMPILE="always") == (90, "compiled")
    (tmp_path / "other.py").write_text(OTHER.replace(old, new))
    os.utime(next(tmp_path.rglob("*.code")), (0, 0))  # Old ones are tidied away.
    assert run("answer = total(10)", ORTHOHULL_COMPILE="always") == (180, "compiled")
    assert len(list(tmp_path.rglob("*.code"))) == 1


def test_a_damaged_cache_costs_only_time(run, tmp_path):
    run("answer = total(10)", ORTHOHULL_COMPILE="always")
    (path,) = tmp_path.rglob("*.code")
    data = path.read_bytes()
    for damaged in data[:99], data[:999] + bytes(999) + data[1998:]:
        path.write_bytes(damaged)
        assert run("answer = total(10)", ORTHOHULL_COMPILE="always") == (90, "compiled")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_full_disk_costs_only_time(run, tmp_path):
    script = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99))\n"
    assert run(script + "answer = total(10)", ORTHOHULL_COMPILE="always") == (90, "compiled")
    assert [path for path in (tmp_path / "cache").rglob("*") if path.is_file()] == []


def test_the_cache_is_not_in_the_package_nor_under_a_name_to_import(monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    beside = cache.folders()[0].relative_to(Path(oh.__file__).parents[1])
    assert beside.parts[0] == "__pycache__"


def test_no_folder_and_no_huge_pages(run, tmp_path):
    script = "import mmap; vars(mmap).pop('MADV_HUGEPAGE', 0)\nanswer = total(10)"
    settings = {"ORTHOHULL_COMPILE": "always", "NUMBA_CACHE_DIR": str(tmp_path / "toy.py")}
    assert run(script, **settings) == (90, "compiled")
