"""What only a real process shows: imports, pipes, terminals and signals."""

import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from command import heed_signals, messages_in, orthohull

import orthohull as oh

PROGRAM = [sys.executable, "-m", "orthohull"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")

# The real program, but its picture takes for ever once the first bytes are on disk.
STUCK_WHILE_WRITING = """
import time
from orthohull._cli import main, outputs

def write_slowly(path, **details):
    path.write_text("half a picture")
    print("stuck", flush=True)
    time.sleep(90)

outputs._write_picture = write_slowly
main.main()
"""
# Here it is the reading that goes on for ever.
STUCK_WHILE_READING = """
import os, time
from orthohull._cli import main
from orthohull._files import passes

def read_slowly(*details, read=passes.read_chunks):
    yield from read(*details)
    os.write(1, b"stuck\\n")  # Once the bar is up, it would catch a print.
    time.sleep(90)

passes.read_chunks = read_slowly
main.main()
"""


def run(*arguments, **options):
    return subprocess.run([*PROGRAM, *arguments], capture_output=True, text=True, **options)


def imports_of(*arguments):
    done = run(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}, check=True)
    return done.stdout, {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


@pytest.mark.parametrize("arguments", [["--help"], ["best", "--help"]])
def test_help_has_examples_and_needs_no_numba(arguments):
    printed, imported = imports_of(*arguments)
    assert "orthohull best points.csv" in printed
    assert "<" not in printed  # As in <bool>.
    assert "typer" in imported
    assert not imported & {"numba", "numpy"}


def test_a_plain_csv_needs_no_extra():
    _, imported = imports_of("best", "a.csv")
    assert "pyarrow" in imported
    assert not imported & {"pandas", "pyproj", "pyogrio", "matplotlib", "dask", "scipy.linalg"}


def test_version():
    assert run("--version").stdout == f"orthohull {oh.__version__}\n"


def test_standard_input():
    done = run("hull", "--json", input="0 0\n3 0\n3 2\n0 2\n")
    assert (done.returncode, messages_in(done.stderr)) == (0, [])
    assert json.loads(done.stdout)[0]["area"] == 6


def test_a_mistake_is_one_line():
    done = run("hull", "-", input="x,y\n1,2\n3,oops\n")
    assert (done.returncode, done.stdout) == (1, "")
    (line,) = messages_in(done.stderr)
    assert line.startswith("orthohull: error: standard input: line 3: 'oops'")


def test_a_reader_that_leaves_early_gets_no_complaint():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*PROGRAM, "hull", "a.csv"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert messages_in(done.stderr.decode()) == []


@posix_only
@pytest.mark.parametrize(
    ("script", "sign"),
    [
        (STUCK_WHILE_READING, signal.SIGINT),
        (STUCK_WHILE_WRITING, signal.SIGINT),
        (STUCK_WHILE_WRITING, signal.SIGTERM),
        (STUCK_WHILE_READING, getattr(signal, "SIGHUP", None)),
    ],
    ids=["Ctrl-C in reading", "Ctrl-C in writing", "terminated", "hung up"],
)
def test_an_interrupt_leaves_nothing_behind(scratch, script, sign):
    Path("old.csv").write_text("as it was")
    before = set(scratch.iterdir())
    with (
        open("a.csv") as points,
        subprocess.Popen(
            [sys.executable, "-c", script, "hull", "-o", "old.csv", "-o", "new.png"],
            stdin=points,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | {"TMPDIR": str(scratch), "MPLCONFIGDIR": str(scratch.parent)},
            preexec_fn=heed_signals,
        ) as process,
    ):
        try:
            assert process.stdout.readline() == "stuck\n"
            process.send_signal(sign)
            _, said = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, messages_in(said)) == (130, ["orthohull: interrupted"])
    assert set(scratch.iterdir()) == before
    assert Path("old.csv").read_text() == "as it was"


@posix_only
def test_a_terminal_that_is_closed_leaves_nothing_behind(scratch):
    before, (screen, terminal) = set(scratch.iterdir()), os.openpty()
    command = [sys.executable, "-c", STUCK_WHILE_READING, "hull", "a.csv"]
    environment = os.environ | {"TERM": "xterm", "TMPDIR": str(scratch)}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, env=environment, preexec_fn=heed_signals
    ) as job:
        os.close(terminal)
        assert job.stdout.readline() == b"stuck\n"
        os.read(screen, 1)  # The bar is up.
        os.close(screen)
        job.send_signal(signal.SIGHUP)
        job.send_signal(signal.SIGHUP)
        assert job.wait(60) == 130
    assert set(scratch.iterdir()) == before


def test_a_picture_needs_no_home(scratch):
    nowhere = dict.fromkeys(["HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME"], str(scratch / "a.csv"))
    done = run("hull", "a.csv", "-o", "a.png", env=os.environ | nowhere | {"MPLCONFIGDIR": ""})
    assert (done.returncode, Path("a.png").exists()) == (0, True)
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("files", [["a.csv", "lots.csv", "--cluster", "2"], ["-"]])
def test_only_a_pipe_needs_a_temporary_folder(files):
    script = "import tempfile, orthohull._cli.main as m; tempfile.tempdir = 'a.csv'; m.main()"
    command = [sys.executable, "-c", script, "hull"]
    done = subprocess.run([*command, *files], capture_output=True, text=True, input="0 0\n")
    is_pipe = files == ["-"]
    assert (done.returncode, len(messages_in(done.stderr))) == (is_pipe, is_pipe)


def test_progress_in_lines_comes_while_the_job_runs():
    command = [sys.executable, "-c", STUCK_WHILE_READING, "hull", "a.csv", "lots.csv", "--progress"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as job:
        try:
            line = next(line for line in job.stderr if b"14 points" in line)
        finally:
            job.terminate()
    assert re.fullmatch(rb"orthohull: progress: [1-9]\d% Reading 14 points.*\n", line)


def test_progress_in_lines_ends_at_100_and_leaves_the_results_alone():
    status, printed, lines = orthohull("hull", "a.csv", "--json", "--progress")
    assert (status, printed) == orthohull("hull", "a.csv", "--json")[:2]
    assert lines[-1] == "orthohull: progress: 100% Working on 14 points"
    assert len(set(lines)) == len(lines)


@posix_only
def test_a_long_read_shows_progress_on_a_terminal():
    screen, terminal = os.openpty()
    command = [sys.executable, "-c", STUCK_WHILE_READING, "hull", "a.csv", "lots.csv"]
    environment = os.environ | {"TERM": "xterm", "ORTHOHULL_COMPILE": "never"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment) as job:
        os.close(terminal)
        assert job.stdout.readline() == b"stuck\n"
        shown = b""
        while b"%" not in shown or b"Reading 14 points" not in shown:
            shown += os.read(screen, 4096)
            assert len(shown) < 100_000
        job.terminate()
        assert job.stdout.read() == b""
    os.close(screen)
