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
# Once the workers have used this much CPU time, they are at their first tiles.
SECONDS_TO_FIRST_TILES = 0.5
SECONDS_IDLE = 10


class Run(NamedTuple):
    """Of the command's own process."""

    seconds: float
    cpu: float
    peak: int


class ClusterRun(NamedTuple):
    seconds: float
    workers_cpu: float
    # Of command and scheduler: until the first tiles are under way, and from then on.
    start_cpu: float
    own_cpu: float
    moved: int


def run(*arguments: object, meanwhile: Callable[[psutil.Process], None] = lambda _: None) -> Run:
    """The command in a process of its own, which is looked at twenty times a second."""
    start, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "orthohull", *map(str, arguments)]
    with (
        tempfile.TemporaryFile("w+") as said,
        subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=said) as process,
    ):
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, (seen := psutil.Process(process.pid)).memory_info().rss)
                meanwhile(seen)
            time.sleep(0.05)
        _, process.returncode, usage = ended
        if process.returncode:
            said.seek(0)
            sys.exit(said.read())
    return Run(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak)


def compare_cores(tiles: list[Path], output: Path) -> None:
    """The last run leaves the rows of one process in `output`."""
    rows = []
    for job, counts in (OUTLINE, (2, 12, 48)), (BUILDINGS, (2, 24)):
        for count in counts:
            arguments = *job, *tiles[:count], "-o", output, "--threads"
            rounds = [[run(*arguments, n).seconds for n in (2, 1)] for _ in range(3)]
            two, one = np.median(rounds, axis=0)
            times = f"{one:.1f} s", f"{two:.1f} s"
            rows.append([f"`{job[0]}`", str(count), *times, f"{two / one:.2f}"])
    print_table("Real tiles", ["command", "tiles", "one core", "two cores", "ratio"], rows)


def kill_a_worker(cluster: Cluster, tiles: list[Path], folder: Path, expected: Path) -> None:
    """Once it has worked for some seconds. Another is started in its place."""
    victim = cluster.workers[0]
    limit = cpu_seconds(victim) + 5

    def kill(command: psutil.Process) -> None:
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


def run_on(cluster: Cluster, tiles: list[Path], folder: Path) -> ClusterRun:
    workers, scheduler, started = cluster.workers, cluster.scheduler, []
    before, scheduler_before, moved = (
        cpu_seconds(*workers),
        cpu_seconds(scheduler),
        loopback_bytes(),
    )

    def note_start(command: psutil.Process) -> None:
        if not started and cpu_seconds(*workers) > before + SECONDS_TO_FIRST_TILES:
            started.append(cpu_seconds(command, scheduler) - scheduler_before)

    # The gap that "auto" chooses. Its search would not be repeated for every eight tiles.
    job = *BUILDINGS, *tiles, "--cluster", 0.68, "-o", f"{folder}/"
    command = run(*job, "--scheduler", cluster.address, meanwhile=note_start)
    work, moved = cpu_seconds(*workers) - before, loopback_bytes() - moved
    own = command.cpu + cpu_seconds(scheduler) - scheduler_before - started[0]
    return ClusterRun(command.seconds, work, started[0], own, moved)


def share_of_the_command(cluster: Cluster, tiles: list[Path], folder: Path) -> None:
    """What it costs once to start and to end a job drops out of the difference of two runs."""
    few, many = run_on(cluster, tiles[:2], folder), run_on(cluster, tiles, folder)
    n_more = len(tiles) - 2
    work, own = (many.workers_cpu - few.workers_cpu) / n_more, (many.own_cpu - few.own_cpu) / n_more
    idle = idle_rate(cluster)
    for_tile = own - idle * (many.seconds - few.seconds) / n_more
    costs = {
        "2": (few.workers_cpu, few.start_cpu + few.own_cpu),
        str(len(tiles)): (many.workers_cpu, many.start_cpu + many.own_cpu),
        "each further one": (work, own),
        "the same, less Dask's timers": (work, for_tile),
    }
    rows = [[name, f"{a:.1f} s", f"{b:.3f} s", f"{b / a:.1%}"] for name, (a, b) in costs.items()]
    n_points = count_points(tiles)
    header = ["tiles", "CPU time of the workers", "of command and scheduler", "share"]
    print_table(f"Tiles of {n_points / len(tiles):,.0f} points", header, rows)

    scale = SURVEY / n_points
    hours = work * len(tiles) * scale / 3600
    rows = [
        ["LAZ to read", f"{sum(path.stat().st_size for path in tiles) * scale / 1e12:.1f} TB"],
        ["work", f"{hours:.0f} worker-hours"],
        [f"time on {N_WORKERS} workers", f"{hours / N_WORKERS:.1f} hours"],
        [
            "work of command and scheduler",
            f"{hours * (for_tile / work + idle / N_WORKERS):.1f} hours",
        ],
        ["bytes moved between processes", f"up to {many.moved * scale / 1e12:.1f} TB"],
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

    def look(command: psutil.Process) -> None:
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
        file, parts = folder / "file.parquet", folder / "parts.parquet"
        run(*BUILDINGS, *tiles[:2], "-o", file)  # Loads the libraries into the system's cache.
        compare_cores(tiles, file)
        with cluster_of(2, folder) as cluster:
            kill_a_worker(cluster, tiles[:24], parts, file)
            compare_memory(cluster, folder)
            share_of_the_command(cluster, large, parts)


if __name__ == "__main__":
    main()
