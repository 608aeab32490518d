"""A Dask cluster as users start one, with a process for the scheduler and for each worker."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil
from distributed import Client

# The second is the LAZ reader's.
_ONE_THREAD = {"ORTHOHULL_THREADS": "1", "RAYON_NUM_THREADS": "1"}
# Dask's own timers otherwise take 2 % of a core in the scheduler, with or without a job.
_SLOW_TIMERS = {
    "DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL": "1s",
    "DASK_DISTRIBUTED__ADMIN__SYSTEM_MONITOR__INTERVAL": "10s",
}
_LOCAL = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


class Cluster:
    """It listens only on the loopback interface. Each worker has one thread."""

    def __init__(self, folder: Path, processes: ExitStack) -> None:
        self._processes = processes
        note = folder / "scheduler.json"
        note.unlink(missing_ok=True)
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", str(note))
        while not (note.exists() and note.stat().st_size):
            if self.scheduler.poll() is not None:
                sys.exit("the scheduler did not start")
            time.sleep(0.1)
        self.address = json.loads(note.read_text())["address"]
        self.workers: list[psutil.Popen] = []

    def add_worker(self) -> None:
        self.workers.append(self._start("worker", self.address, "--nthreads", "1", "--no-nanny"))

    def replace(self, worker: psutil.Popen) -> None:
        """Kill it without warning, and start another."""
        _end(worker)
        self.workers.remove(worker)
        self.add_worker()

    def _start(self, role: str, *arguments: str) -> psutil.Popen:
        command = [sys.executable, "-m", "dask", role, *arguments, *_LOCAL]
        settings = os.environ | _ONE_THREAD | _SLOW_TIMERS
        process = psutil.Popen(command, env=settings, stderr=subprocess.DEVNULL)
        self._processes.callback(_end, process)
        return process


@contextmanager
def cluster_of(n_workers: int, folder: Path) -> Iterator[Cluster]:
    with ExitStack() as processes:
        cluster = Cluster(folder, processes)
        for _ in range(n_workers):
            cluster.add_worker()
        with Client(cluster.address) as client:
            client.wait_for_workers(n_workers, timeout=120)
        yield cluster


def cpu_seconds(*processes: psutil.Process) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def loopback_bytes() -> int:
    """All traffic within this machine: points, tasks and heartbeats, and other programs' too."""
    interfaces = psutil.net_io_counters(pernic=True)
    return sum(counts.bytes_sent for name, counts in interfaces.items() if name in ("lo", "lo0"))


def _end(process: psutil.Popen) -> None:
    if process.poll() is None:
        process.kill()
        process.wait()
