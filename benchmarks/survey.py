"""Tiles in, buildings out: memory for 6 tiles and for 64, threads, workers and the bytes moved.

Each tile is 200 m across, with 10 points/m² and buildings at any angle, which its edges cut. The
workers are processes on this machine with one thread each. Writes 0.2 GB to a temporary folder.
"""

import argparse
import contextlib
import io
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from cluster_run import ONE_THREAD, loopback_bytes
from distributed import Client, LocalCluster
from measuring import print_table, timed
from shapely import affinity

from orthohull._cli.main import run

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))
import buildings
import towns

PLOT, DENSITY = 34, 10
SURVEY, SURVEY_TILE = 1e12, 5e6
JOB = ["outline", "--class", "6", "--cluster", "auto", "--directions", "auto", "--share-walls"]


class ClusterCost(NamedTuple):
    seconds: float
    workers_cpu: float
    own_cpu: float
    moved: int


def write_survey(folder: Path, across: int, side: int) -> dict[tuple[int, int], Path]:
    random, shapes = np.random.default_rng(0), []
    n_plots = across * side // PLOT + 1
    for x, y in PLOT * np.argwhere(np.ones((n_plots, n_plots))):
        kind = random.choice(buildings.SOLID + buildings.HOLLOW)
        shape = buildings.footprint(kind, random, 12, 22)
        shapes.append(affinity.translate(affinity.rotate(shape, random.uniform(0, 360)), x, y))
    tree, paths = shapely.STRtree(shapes), {}
    for column, row in np.ndindex(across, across):
        bounds = side * np.array([column, row, column + 1, row + 1])
        near = tree.geometries[tree.query(shapely.box(*bounds))]
        points = towns.scan(near, bounds, random, DENSITY, DENSITY)
        paths[column, row] = towns.write_las(folder / f"{column}_{row}.laz", points)
    return paths


def in_a_process(paths: list[Path], output: Path, threads: int) -> tuple[float, float, int]:
    """Seconds, seconds of CPU, and peak bytes."""
    command = [sys.executable, "-m", "orthohull", *JOB, *paths, "-o", output]
    environment = os.environ | dict.fromkeys(ONE_THREAD, str(threads))
    start = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, env=environment, **quiet) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit("the job failed")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak


def on_workers(paths: list[Path], output: Path, n_workers: int) -> ClusterCost:
    """The cost of one job, once the workers have loaded their kernels."""

    def job(tiles: list[Path], address: str) -> None:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            if run([*JOB, *map(str, tiles), "-o", str(output), "--scheduler", address]) != 0:
                raise SystemExit("the job failed")

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=n_workers, threads_per_worker=1, **local) as cluster:
        job(paths[:4], cluster.scheduler_address)
        with Client(cluster) as client:

            def meters() -> np.ndarray:
                on_theirs = sum(client.run(lambda: time.process_time()).values())
                return np.array([on_theirs, time.process_time(), loopback_bytes()])

            before = meters()
            seconds = timed(partial(job, paths, cluster.scheduler_address))
            return ClusterCost(seconds, *(meters() - before))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--across", type=int, default=8, help="tiles along each side")
    parser.add_argument("--side", type=int, default=200, help="of a tile, in metres")
    arguments = parser.parse_args()
    per_tile = DENSITY * arguments.side**2
    with tempfile.TemporaryDirectory() as folder:
        grid = write_survey(Path(folder), arguments.across, arguments.side)
        paths, output = list(grid.values()), Path(folder, "buildings.gpkg")
        six = [path for (column, row), path in grid.items() if column < 3 and row < 2]
        n_points, stored = per_tile * len(paths), sum(path.stat().st_size for path in paths)

        in_a_process(six, output, 2)  # Compiles.
        runs = [(six, 2), (paths, 2), (paths, 1)]
        costs = [in_a_process(tiles, output, threads) for tiles, threads in runs]
        rows = [
            [
                *map(str, (len(tiles), threads)),
                *(f"{seconds:.1f} s", f"{cpu:.1f} s"),
                *(f"{peak / 1e6:.0f} MB", f"{peak / costs[0][2]:.2f}×"),
            ]
            for (tiles, threads), (seconds, cpu, peak) in zip(runs, costs, strict=True)
        ]
        header = ["tiles", "threads", "time", "CPU time", "peak memory", "of that for 6 tiles"]
        print_table(f"{per_tile:,} points in each LAZ tile", header, rows)

        os.environ.update(ONE_THREAD)
        remote = {n_workers: on_workers(paths, output, n_workers) for n_workers in (1, 2)}
        written = output.stat().st_size
    rows = [
        [
            *(str(n_workers), f"{cost.seconds:.1f} s", f"{remote[1].seconds / cost.seconds:.2f}×"),
            *(f"{cost.workers_cpu:.1f} s", f"{cost.own_cpu:.1f} s"),
            *(f"{cost.moved / 1e6:.0f} MB", f"{cost.moved / stored:.0%}"),
        ]
        for n_workers, cost in remote.items()
    ]
    header = ["workers", "time", "speed-up", "CPU time of the workers", "of command and scheduler"]
    title = f"{n_points:,} points, {stored / 1e6:.0f} MB of LAZ"
    print_table(title, [*header, "bytes moved", "of the files' size"], rows)

    scale, cost = SURVEY / n_points, remote[2]
    hours = cost.workers_cpu * scale / 3600
    # The share of a tile that is border falls with the length of its side.
    border = (per_tile / SURVEY_TILE) ** 0.5
    rows = [
        ["LAZ to read", f"{stored * scale / 1e12:.0f} TB"],
        ["work", f"{hours:.0f} worker-hours"],
        ["time on 100 workers", f"{hours / 100:.1f} hours"],
        ["work of command and scheduler", f"up to {cost.own_cpu * scale / 3600:.0f} hours"],
        ["bytes moved between processes", f"{cost.moved * scale * border / 1e12:.1f} TB"],
        ["GeoPackage written", f"{written * scale / 1e9:.0f} GB"],
    ]
    print_table("Scaled up", ["for 10¹² points", "estimate"], rows)


if __name__ == "__main__":
    main()
