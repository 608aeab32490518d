"""`orthohull best --scheduler` on one worker and on two, and the bytes that move.

The workers are processes on this machine with one thread each. Every file covers the whole disc.
Writes 0.6 GB of LAZ to a temporary folder.
"""

import argparse
import contextlib
import io
import os
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
from distributed import Client, LocalCluster

from benchmarks.disc_files import write_disc
from benchmarks.measuring import print_table, timed
from orthohull._cli.main import run

ONE_THREAD = {"ORTHOHULL_THREADS": "1", "RAYON_NUM_THREADS": "1"}  # The second is the LAZ reader's.


class ClusterCost(NamedTuple):
    seconds: float
    workers_cpu: float
    # Of the command and the scheduler.
    own_cpu: float
    moved: float


def run_quietly(*arguments: object) -> None:
    said = io.StringIO()
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(said):
        if run([*map(str, arguments)]) != 0:
            raise SystemExit(said.getvalue())


def loopback_bytes() -> int:
    """All traffic within this machine: points, tasks and heartbeats, and other programs' too."""
    interfaces = psutil.net_io_counters(pernic=True)
    return sum(counts.bytes_sent for name, counts in interfaces.items() if name in ("lo", "lo0"))


def on_workers(job: list[object], paths: list[Path], n_workers: int) -> ClusterCost:
    """The cost of one job, once the workers have loaded their kernels."""
    os.environ.update(ONE_THREAD)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=n_workers, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
    ):

        def meters() -> np.ndarray:
            workers_cpu = sum(client.run(lambda: time.process_time()).values())
            return np.array([workers_cpu, time.process_time(), loopback_bytes()])

        run_on = partial(run_quietly, *job, "--scheduler", cluster.scheduler_address)
        run_on(*paths[: 2 * n_workers])
        before = meters()
        seconds = timed(partial(run_on, *paths))
        return ClusterCost(seconds, *(meters() - before))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=20)
    parser.add_argument("--points", type=float, default=5e6, help="in each file")
    arguments = parser.parse_args()
    per_file, n_points = int(arguments.points), int(arguments.points) * arguments.files
    with tempfile.TemporaryDirectory() as folder:
        paths = [write_disc(Path(folder, f"{n}.laz"), per_file, n) for n in range(arguments.files)]
        stored = sum(path.stat().st_size for path in paths)
        costs = {n_workers: on_workers(["best"], paths, n_workers) for n_workers in (1, 2)}
    rows = []
    for n_workers, (seconds, _, _, moved) in costs.items():
        rate = f"{n_points / seconds / 1e6:.1f} million"
        speed = f"{seconds:.1f} s", f"{costs[1].seconds / seconds:.2f}×", rate
        rows.append([str(n_workers), *speed, f"{moved / 1e6:.1f} MB", f"{moved / stored:.1%}"])
    title = f"{n_points:,} points in {len(paths)} LAZ files, {stored / 1e6:.0f} MB in all"
    header = ["workers", "time", "speed-up", "points a second", "bytes moved", "of the files' size"]
    print_table(title, header, rows)


if __name__ == "__main__":
    main()
