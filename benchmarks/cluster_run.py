"""`orthohull best --scheduler` on one worker and on two, and the bytes that move.

The workers are processes on this machine with one thread each. Every file covers the whole disc.
Writes 0.6 GB of LAZ to a temporary folder.
"""

import argparse
import contextlib
import io
import os
import tempfile
from functools import partial
from pathlib import Path

import psutil
from disc_files import write_disc
from distributed import LocalCluster
from measuring import print_table, timed

from orthohull._cli.main import run

ONE_THREAD = {"ORTHOHULL_THREADS": "1", "RAYON_NUM_THREADS": "1"}  # The second is the LAZ reader's.


def best(paths: list[Path], address: str) -> None:
    with contextlib.redirect_stdout(io.StringIO()):
        if run(["best", *map(str, paths), "--scheduler", address]) != 0:
            raise SystemExit("the job failed")


def loopback_bytes() -> int:
    """All traffic within this machine: points, tasks and heartbeats, and other programs' too."""
    interfaces = psutil.net_io_counters(pernic=True)
    return sum(counts.bytes_sent for name, counts in interfaces.items() if name in ("lo", "lo0"))


def measure(paths: list[Path], n_workers: int) -> tuple[float, int]:
    """The seconds and the bytes of one job, once the workers have loaded their kernels."""
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=n_workers, threads_per_worker=1, **local) as cluster:
        best(paths[: 2 * n_workers], cluster.scheduler_address)
        before = loopback_bytes()
        return timed(partial(best, paths, cluster.scheduler_address)), loopback_bytes() - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=20)
    parser.add_argument("--points", type=float, default=5e6, help="in each file")
    arguments = parser.parse_args()
    per_file, n_points = int(arguments.points), int(arguments.points) * arguments.files
    with tempfile.TemporaryDirectory() as folder:
        paths = [write_disc(Path(folder, f"{n}.laz"), per_file, n) for n in range(arguments.files)]
        stored = sum(path.stat().st_size for path in paths)
        os.environ.update(ONE_THREAD)
        costs = {n_workers: measure(paths, n_workers) for n_workers in (1, 2)}
    rows = []
    for n_workers, (seconds, moved) in costs.items():
        rate = f"{n_points / seconds / 1e6:.1f} million"
        speed = f"{seconds:.1f} s", f"{costs[1][0] / seconds:.2f}×", rate
        rows.append([str(n_workers), *speed, f"{moved / 1e6:.1f} MB", f"{moved / stored:.1%}"])
    title = f"{n_points:,} points in {len(paths)} LAZ files, {stored / 1e6:.0f} MB in all"
    header = ["workers", "time", "speed-up", "points a second", "bytes moved", "of the files' size"]
    print_table(title, header, rows)


if __name__ == "__main__":
    main()
