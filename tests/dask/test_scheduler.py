"""--scheduler: the workers read the files, and the answers are those of a local run."""

import os
import signal
import socket
import subprocess
import sys
import time

import distributed
import laspy
import numpy as np
import pytest
from catalogue import disc
from command import heed_signals, orthohull, records, refusal, write_points
from distributed import WorkerPlugin

import orthohull as oh
from orthohull._dask.tree import FAN_IN
from orthohull._files import passes
from orthohull._runners import on_dask


@pytest.fixture
def on_cluster(client):
    return "--scheduler", client.scheduler.address


def up_to_rounding(results):
    return [
        result | {name: pytest.approx(result[name], rel=1e-9) for name in ("angle", "area")}
        for result in results
    ]


def tiles(folder, header="x,y,lot", count=FAN_IN + 2):
    parts = np.array_split(disc(300 * count) * (0.02, 0.01) + (4, 52), count)
    return [
        write_points(folder / f"tile{number}.csv", xy, header, np.arange(len(xy)) % 3)
        for number, xy in enumerate(parts)
    ]


@pytest.mark.parametrize("header", ["x,y,lot", "lon,lat,lot"])
@pytest.mark.parametrize("job", [["best"], ["hull", "--angle", "9", "--by", "lot"]], ids=" ".join)
def test_the_answer_is_that_of_a_local_run(tmp_path, monkeypatch, on_cluster, header, job):
    monkeypatch.chdir(tmp_path)
    names = [path.name for path in tiles(tmp_path, header)]
    expected = records(*job, *names)
    monkeypatch.delattr(passes, "read_chunks")  # So this process cannot be the one that reads.
    found = records(*job, *names, *on_cluster)
    assert found == up_to_rounding(expected)
    assert sum(record["n_points"] for record in found) == 300 * len(names)


def test_events_notes_and_files_without_points(tmp_path, on_cluster):
    paths = tiles(tmp_path, count=4)
    paths[1].write_text("x,y\n1,n/a\n")
    job = "sweep", *paths, "--skip-invalid", "--events", tmp_path / "events.csv"
    local, events = orthohull(*job), (tmp_path / "events.csv").read_text()
    assert orthohull(*job, *on_cluster) == local
    assert (tmp_path / "events.csv").read_text() == events
    assert "tile1.csv: skipped 1 invalid row" in local.messages[0]


@pytest.mark.parametrize("content", [None, b"PAR1 cut short", b"x,y\n1,2\n3,four\n"])
def test_an_unreadable_file_fails_the_job_by_name(tmp_path, on_cluster, content):
    paths = tiles(tmp_path, count=5)
    paths[3].unlink() if content is None else paths[3].write_bytes(content)
    assert "tile3.csv: " in refusal("best", *paths, *on_cluster, "-o", tmp_path / "hull.gpkg")
    assert not (tmp_path / "hull.gpkg").exists()


def kill_a_worker_at_file(client, number, marker):
    class DiesOnce(WorkerPlugin):
        def transition(self, key, start, finish, **details):
            if str(key).endswith(f"-{number}") and finish == "executing" and not marker.exists():
                marker.touch()
                os._exit(1)

    client.register_plugin(DiesOnce(), name="dies-once")


def test_a_worker_killed_in_mid_run(tmp_path, client, on_cluster):
    paths = tiles(tmp_path)
    kill_a_worker_at_file(client, 9, tmp_path / "died")
    assert records("best", *paths, *on_cluster) == up_to_rounding(records("best", *paths))
    assert (tmp_path / "died").exists()


def test_a_file_that_kills_too_many_workers_is_named(tmp_path, monkeypatch, client, on_cluster):
    monkeypatch.setattr(client.cluster.scheduler, "allowed_failures", 0)
    kill_a_worker_at_file(client, 0, tmp_path / "died")
    assert "tile0.csv: every worker" in refusal("best", *tiles(tmp_path, count=1), *on_cluster)


def test_workers_with_another_version_are_refused(tmp_path, monkeypatch, on_cluster):
    monkeypatch.setattr("orthohull.__version__", "99")
    assert "the worker at" in refusal("best", *tiles(tmp_path, count=1), *on_cluster)


def test_python_may_give_its_client_and_keeps_it(tmp_path, client):
    paths = tiles(tmp_path, count=3)
    found = oh.Survey(paths, cluster=0.002, scheduler=client).hulls()
    assert found.area.tolist() == pytest.approx(oh.Survey(paths, cluster=0.002).hulls().area)
    assert client.status == "running"


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("job", [["best"], ["outline", "--cluster", "1"]], ids=" ".join)
def test_ctrl_c_is_one_line_and_frees_the_cluster(tmp_path, client, on_cluster, job):
    def hold_up():
        distributed.Event("go on").wait()

    def wait_until(is_done):
        deadline = time.monotonic() + 60
        while not is_done():
            assert time.monotonic() < deadline
            time.sleep(0.02)

    held = [client.submit(hold_up, pure=False, workers=[name]) for name in client.nthreads()]
    known = client.cluster.scheduler.tasks
    wait_until(lambda: set(known) == {future.key for future in held})
    with subprocess.Popen(
        [sys.executable, "-m", "orthohull", *job, *tiles(tmp_path, count=3), *on_cluster],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=heed_signals,
    ) as command:
        try:
            wait_until(lambda: len(known) > len(held))
            command.send_signal(signal.SIGINT)
            _, said = command.communicate(timeout=60)
            wait_until(lambda: len(known) == len(held))
        finally:
            command.kill()
            distributed.Event("go on").set()
            client.gather(held)
            distributed.Event("go on").clear()
    assert (command.returncode, said) == (130, "orthohull: interrupted\n")


def test_a_pipe_cannot_be_read_by_workers(on_cluster):
    assert "give files" in refusal("best", "-", *on_cluster)


def test_a_scheduler_that_is_not_there(tmp_path, monkeypatch):
    monkeypatch.setattr(on_dask, "_SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        line = refusal("best", *tiles(tmp_path, count=1), "--scheduler", address)
    assert f"cannot reach a scheduler at {address}" in line


def test_a_panic_in_lazrs_ends_the_job(tmp_path, on_cluster):
    data = laspy.create(point_format=1)
    data.x, data.y = disc(50).T
    data.write(tmp_path / "a.laz")
    content = bytearray((tmp_path / "a.laz").read_bytes())
    content[content.index(b"laszip encoded") + 84] = 0  # The number of fields in a point.
    (tmp_path / "a.laz").write_bytes(content)
    assert "a.laz: cannot be read" in refusal("hull", tmp_path / "a.laz", *on_cluster)
