"""`orthohull best --scheduler` on one worker and on two, and the bytes that move.

The workers are processes on this machine with one thread each. Every file covers the whole disc.
Writes 0.6 GB of LAZ to a temporary folder.
"""

import argparse
import contextlib
import io
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.disc_files import write_disc
from benchmarks.loopback import cluster_of, loopback_bytes
from benchmarks.measuring import print_table, timed
from orthohull._cli.main import run


def run_quietly(*arguments: object) -> None:
    said = io.StringIO()
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(said):
        if run([*map(str, arguments)]) != 0:
            raise SystemExit(said.getvalue())


def on_workers(paths: list[Path], n_workers: int) -> tuple[float, int]:
    """The seconds and the bytes moved, once the workers have loaded their kernels."""
    with cluster_of(n_workers, paths[0].parent) as cluster:
        best = partial(run_quietly, "best", "--scheduler", cluster.address)
        best(*paths[: 2 * n_workers])
        before = loopback_bytes()
        return timed(partial(best, *paths)), loopback_bytes() - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=20)
    parser.add_argument("--points", type=float, default=5e6, help="in each file")
    arguments = parser.parse_args()
    per_file, n_points = int(arguments.points), int(arguments.points) * arguments.files
    with tempfile.TemporaryDirectory() as folder:
        paths = [write_disc(Path(folder, f"{n}.laz"), per_file, n) for n in range(arguments.files)]
        stored = sum(path.stat().st_size for path in paths)
        costs = {n_workers: on_workers(paths, n_workers) for n_workers in (1, 2)}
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
