"""Tiles in, buildings out: memory, cores, the command's own work, workers and the bytes moved.

Each tile is 200 m across, with 10 points/m² and buildings at any angle, which its edges cut. The
workers are processes on this machine with one thread each. Writes 0.2 GB to a temporary folder.
"""

import argparse
import contextlib
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
import shapely
from shapely import affinity

from benchmarks.cluster_run import on_workers
from benchmarks.measuring import print_table
from synthetic import buildings, towns

PLOT, DENSITY = 34, 10
SURVEY = 1e12
TINY_SIDE, TINY_ACROSS = 10, 64
JOB = ["outline", "--class", "6", "--cluster", "auto", "--directions", "auto", "--share-walls"]


class Cost(NamedTuple):
    seconds: float
    # Of all the processes, and of the command's alone.
    cpu: float
    own_cpu: float
    # The sum of each process's peak, so that a shared library counts in each.
    peak: int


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


def write_tiny_tiles(folder: Path) -> None:
    """Each has 400 points, and a quarter of a building on each corner."""
    corners = TINY_SIDE * np.argwhere(np.ones((2, 2)))
    shapes = shapely.box(*(corners - 3).T, *(corners + 3).T)
    tile = towns.scan(shapes, (0, 0, TINY_SIDE, TINY_SIDE), np.random.default_rng(0), 4, 4)
    for column, row in np.ndindex(TINY_ACROSS, TINY_ACROSS):
        (folder / str(column)).mkdir(parents=True, exist_ok=True)
        shift = TINY_SIDE * np.array([column, row, 0, 0])
        towns.write_las(folder / str(column) / f"{row}.las", tile + shift)


def on_cores(paths: list[Path], output: Path, n_cores: int) -> Cost:
    """The cost of the command in a process of its own, looked at twenty times a second."""
    job = *JOB, *paths, "-o", output, "--threads", str(n_cores)
    peaks, cpu, start = Counter(), Counter(), time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with psutil.Popen([sys.executable, "-m", "orthohull", *job], **quiet) as command:
        while command.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                for process in [command, *command.children()]:
                    peaks[process.pid] = max(peaks[process.pid], process.memory_info().rss)
                    cpu[process.pid] = sum(process.cpu_times()[:2])
            time.sleep(0.05)
        if command.returncode:
            raise SystemExit(command.stderr.read().decode())
    return Cost(time.perf_counter() - start, cpu.total(), cpu[command.pid], peaks.total())


def compare_cores(six: list[Path], paths: list[Path], output: Path) -> None:
    on_cores(six, output, 2)  # Compiles.
    rows = []
    for n_cores in 1, 2:
        few, many = on_cores(six, output, n_cores), on_cores(paths, output, n_cores)
        for tiles, cost in (six, few), (paths, many):
            times = f"{cost.seconds:.1f} s", f"{cost.cpu:.1f} s"
            memory = f"{cost.peak / 1e6:.0f} MB", f"{cost.peak / few.peak:.2f}×"
            rows.append([str(n_cores), str(len(tiles)), *times, *memory])
    header = ["`--threads`", "tiles", "time", "CPU time", "peak memory", "of that for 6 tiles"]
    print_table("On this machine's cores", header, rows)


def compare_counts(folder: Path, output: Path) -> None:
    write_tiny_tiles(folder)
    rows = []
    for n_columns in TINY_ACROSS // 16, TINY_ACROSS // 4, TINY_ACROSS:
        cost = on_cores([folder / str(column) for column in range(n_columns)], output, 2)
        times = f"{cost.seconds:.1f} s", f"{cost.own_cpu:.1f} s"
        rows.append([f"{n_columns * TINY_ACROSS:,}", *times, f"{cost.peak / 1e6:.0f} MB"])
    header = ["tiles", "time", "CPU time of the command itself", "peak memory"]
    print_table("Tiny tiles, on two cores", header, rows)


def compare_workers(paths: list[Path], n_points: int, output: Path) -> None:
    costs = {n_workers: on_workers([*JOB, "-o", output], paths, n_workers) for n_workers in (1, 2)}
    stored = sum(path.stat().st_size for path in paths)
    rows = [
        [
            *(str(n_workers), f"{cost.seconds:.1f} s", f"{costs[1].seconds / cost.seconds:.2f}×"),
            *(f"{cost.workers_cpu:.1f} s", f"{cost.own_cpu:.1f} s"),
            *(f"{cost.moved / 1e6:.0f} MB", f"{cost.moved / stored:.0%}"),
        ]
        for n_workers, cost in costs.items()
    ]
    header = ["workers", "time", "speed-up", "CPU time of the workers", "of command and scheduler"]
    title = f"With --scheduler: {n_points:,} points, {stored / 1e6:.0f} MB of LAZ"
    print_table(title, [*header, "bytes moved", "of the files' size"], rows)

    scale, cost = SURVEY / n_points, costs[2]
    hours = cost.workers_cpu * scale / 3600
    rows = [
        ["LAZ to read", f"{stored * scale / 1e12:.0f} TB"],
        ["work", f"{hours:.0f} worker-hours"],
        ["time on 100 workers", f"{hours / 100:.1f} hours"],
        ["work of command and scheduler", f"up to {cost.own_cpu * scale / 3600:.0f} hours"],
        ["bytes moved between processes", f"up to {cost.moved * scale / 1e12:.1f} TB"],
        ["GeoPackage written", f"{output.stat().st_size * scale / 1e9:.0f} GB"],
    ]
    print_table("Scaled up", ["for 10¹² points", "estimate"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--across", type=int, default=8, help="tiles along each side")
    parser.add_argument("--side", type=int, default=200, help="of a tile, in metres")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        grid = write_survey(Path(folder), arguments.across, arguments.side)
        paths, output = list(grid.values()), Path(folder, "buildings.gpkg")
        six = [path for (column, row), path in grid.items() if column < 3 and row < 2]
        compare_cores(six, paths, output)
        compare_counts(Path(folder, "tiny"), output)
        compare_workers(paths, DENSITY * arguments.side**2 * len(paths), output)


if __name__ == "__main__":
    main()
