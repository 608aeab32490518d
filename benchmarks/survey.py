"""Surveys: two cores against one, the command's share on a cluster, its memory, and an estimate.

The real tiles are shifted copies of the two of Delft in ORTHOHULL_DATA. The cluster runs on this
machine. Writes 0.5 GB to a temporary folder.
"""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import geopandas
import numpy as np
import psutil
from distributed import Client

from benchmarks.loopback import Cluster, cluster_of, cpu_seconds, loopback_bytes
from benchmarks.measuring import print_table
from benchmarks.real_tiles import as_one_tile, count_points, delft, side_by_side
from synthetic import towns

BUILDINGS = ["buildings"]
OUTLINE = ["outline", "--class", "6", "--cluster", "auto", "--directions", "auto", "--share-walls"]
SURVEY, N_WORKERS = 1e12, 100
SECONDS_IDLE = 10


class Run(NamedTuple):
    """Of the command's own process."""

    seconds: float
    cpu: float
    peak: int


class ClusterRun(NamedTuple):
    seconds: float
    workers_cpu: float
    # Of command and scheduler.
    own_cpu: float
    moved: int


def run(*arguments: object, meanwhile: Callable[[], None] = lambda: None) -> Run:
    """The command in a process of its own, which is looked at twenty times a second."""
    start, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "orthohull", *map(str, arguments)]
    with (
        tempfile.TemporaryFile("w+") as said,
        subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=said) as process,
    ):
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, psutil.Process(process.pid).memory_info().rss)
            meanwhile()
            time.sleep(0.05)
        _, process.returncode, usage = ended
        if process.returncode:
            said.seek(0)
            sys.exit(said.read())
    return Run(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak)


def run_on(cluster: Cluster, *arguments: object) -> ClusterRun:
    def meters() -> np.ndarray:
        cpu = cpu_seconds(*cluster.workers), cpu_seconds(cluster.scheduler)
        return np.array([*cpu, loopback_bytes()])

    before = meters()
    command = run(*arguments, "--scheduler", cluster.address)
    workers_cpu, scheduler_cpu, moved = meters() - before
    return ClusterRun(command.seconds, workers_cpu, command.cpu + scheduler_cpu, moved)


def compare_cores(tiles: list[Path], output: Path) -> None:
    """The last run leaves the rows of one process in `output`."""
    rows = []
    for job, counts in (OUTLINE, (2, 12, 48)), (BUILDINGS, (2, 24)):
        for count in counts:
            two, one = (run(*job, *tiles[:count], "-o", output, "--threads", n) for n in (2, 1))
            times = f"{one.seconds:.1f} s", f"{two.seconds:.1f} s"
            rows.append([f"`{job[0]}`", str(count), *times, f"{two.seconds / one.seconds:.2f}"])
    print_table("Real tiles", ["command", "tiles", "one core", "two cores", "ratio"], rows)


def kill_a_worker(cluster: Cluster, tiles: list[Path], folder: Path, expected: Path) -> None:
    """Once it has worked for some seconds. Another is started in its place."""
    victim = cluster.workers[0]
    limit = cpu_seconds(victim) + 5

    def kill() -> None:
        if victim in cluster.workers and cpu_seconds(victim) > limit:
            cluster.replace(victim)

    job = *BUILDINGS, *tiles, "-o", f"{folder}/", "--scheduler", cluster.address
    run(*job, meanwhile=kill)
    ours, theirs = (
        geopandas.read_parquet(path).to_wkb().sort_values("key", ignore_index=True)
        for path in (folder, expected)
    )
    if victim in cluster.workers or not ours.equals(theirs):
        sys.exit("no worker was killed, or the rows differ from those of one process")
    print(f"\nWith a worker killed, all {len(ours):,} rows are those of one process.")


def share_of_the_command(
    cluster: Cluster, tiles: list[Path], tiny: list[Path], folder: Path
) -> None:
    """The start is what a job of two tiny tiles costs. Waiting follows the time, not the tiles."""
    # The gap that "auto" chooses. Its search would not be repeated for every eight tiles.
    job = *BUILDINGS, "--cluster", 0.68, "-o", f"{folder}/"
    start = run_on(cluster, *job, *tiny)
    idle = idle_rate(cluster)
    whole = run_on(cluster, *job, *tiles)
    waiting = idle * (whole.seconds - start.seconds)
    for_tiles = whole.own_cpu - start.own_cpu - waiting
    costs = {
        "the workers": whole.workers_cpu,
        "command and scheduler, to start a job": start.own_cpu,
        "command and scheduler, from then on": for_tiles + waiting,
        "of that, what they take without a job": waiting,
    }
    rows = [[name, f"{cpu:.2f} s", f"{cpu / whole.workers_cpu:.2%}"] for name, cpu in costs.items()]
    n_points = count_points(tiles)
    title = f"{len(tiles)} tiles of {n_points / len(tiles):,.0f} points, in {whole.seconds:.0f} s"
    print_table(title, ["who", "CPU time", "of the workers'"], rows)

    scale = SURVEY / n_points
    hours = whole.workers_cpu * scale / 3600
    own_hours = for_tiles * scale / 3600 + idle * hours / N_WORKERS
    rows = [
        ["LAZ to read", f"{sum(path.stat().st_size for path in tiles) * scale / 1e12:.1f} TB"],
        ["work", f"{hours:.0f} worker-hours"],
        [f"time on {N_WORKERS} workers", f"{hours / N_WORKERS:.1f} hours"],
        ["work of command and scheduler", f"{own_hours:.1f} hours"],
        ["bytes moved between processes", f"up to {whole.moved * scale / 1e12:.1f} TB"],
        [
            "GeoParquet written",
            f"{sum(p.stat().st_size for p in folder.iterdir()) * scale / 1e9:.0f} GB",
        ],
    ]
    print_table("Scaled up", ["for 10¹² points", "estimate"], rows)


def idle_rate(cluster: Cluster) -> float:
    """The share of a core that the scheduler and a client take when there is nothing to do."""
    with Client(cluster.address):
        time.sleep(1)
        before = cpu_seconds(cluster.scheduler) + time.process_time()
        time.sleep(SECONDS_IDLE)
        return (cpu_seconds(cluster.scheduler) + time.process_time() - before) / SECONDS_IDLE


def write_sheds(path: Path, across: int) -> Path:
    """So many on each side, of nine points each."""
    shed, plots = np.argwhere(np.ones((3, 3))), 6 * np.argwhere(np.ones((across, across)))
    xy = (plots[:, None] + shed).reshape(-1, 2) + towns.CORNER
    return towns.write_las(path, np.column_stack([xy, np.full((len(xy), 2), towns.ROOF)]))


def compare_memory(cluster: Cluster, folder: Path) -> None:
    """The tiles' outer sheds join those of the next, so each tile adds 49 by 49."""
    tiles = side_by_side([write_sheds(folder / "sheds.las", 50)], folder / "sheds", 8, 8)
    job = "outline", "--cluster", 1.5, "--min-points", 1, "--share-walls"
    rows, peaks = [], []

    def look() -> None:
        peaks.append(cluster.scheduler.memory_info().rss)

    for count, output in (8, "a.parquet/"), (64, "a.parquet/"), (64, "b.parquet"):
        peaks.clear()
        where = "-o", f"{folder}/{output}", "--scheduler", cluster.address
        command = run(*job, *tiles[:count], *where, meanwhile=look)
        n_rows = len(geopandas.read_parquet(folder / output))
        memory = f"{command.peak / 1e6:.0f} MB", f"{max(peaks) / 1e6:.0f} MB"
        rows.append(["a folder" if output.endswith("/") else "one file", f"{n_rows:,}", *memory])
    print_table("Peak memory", ["output", "outlines", "command", "scheduler"], rows)


def main() -> None:
    if not os.environ.get("ORTHOHULL_DATA"):
        print("The surveys are left out, since ORTHOHULL_DATA is not set.")
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        tiles = side_by_side(delft(), folder / "real", 6, 4)
        large = side_by_side(
            [as_one_tile(delft(), folder / "large.laz", 3, 2)], folder / "large", 4, 2
        )
        tiny = side_by_side([write_sheds(folder / "tiny.las", 2)], folder / "tiny", 2, 1)
        file, parts = folder / "file.parquet", folder / "parts.parquet"
        run(*BUILDINGS, *tiles[:2], "-o", file)  # Loads the libraries into the system's cache.
        compare_cores(tiles, file)
        with cluster_of(2, folder) as cluster:
            kill_a_worker(cluster, tiles[:24], parts, file)
            compare_memory(cluster, folder)
            share_of_the_command(cluster, large, tiny, parts)


if __name__ == "__main__":
    main()
