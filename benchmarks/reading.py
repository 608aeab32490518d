"""How fast the command reads CSV, and how much memory streaming takes.

    python benchmarks/reading.py              # 1e7 rows of CSV, beside pyarrow.csv.read_csv
    python benchmarks/reading.py --memory     # 1e8 points from Parquet and from LAS

The points are uniform in a disc. The files go to a temporary folder: 0.3 GB, or 2 GB for --memory.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

BATCH = 1_000_000


def disc(n_points):
    """Batches of points in a disc of radius 5 km, to the millimetre, at survey offsets."""
    random = np.random.default_rng(0)
    for start in range(0, n_points, BATCH):
        size = min(BATCH, n_points - start)
        radius, turn = 5000 * np.sqrt(random.random(size)), random.uniform(0, 2 * np.pi, size)
        x, y = 85_000 + radius * np.cos(turn), 447_000 + radius * np.sin(turn)
        yield pa.table({"x": x.round(3), "y": y.round(3)})


def write_arrow(path, n_points):
    kind = pyarrow.csv.CSVWriter if path.suffix == ".csv" else pyarrow.parquet.ParquetWriter
    with kind(path, next(disc(1)).schema) as writer:
        for batch in disc(n_points):
            writer.write_table(batch)


def write_las(path, n_points):
    import laspy

    header = laspy.LasHeader(point_format=0)
    header.scales, header.offsets = [0.001] * 3, [85_000, 447_000, 0]
    with laspy.open(path, "w", header=header) as writer:
        for batch in disc(n_points):
            points = laspy.ScaleAwarePointRecord.zeros(len(batch), header=header)
            points.x, points.y = batch["x"].to_numpy(), batch["y"].to_numpy()
            writer.write_points(points)


def run_best(path, n_points):
    """The seconds and the peak bytes of `orthohull best` on a file."""
    command = [sys.executable, "-m", "orthohull", "best", "--json", path]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    seconds = time.perf_counter() - start
    if json.loads(output)[0]["n_points"] != n_points:
        sys.exit(f"{path} was not read in full")
    return seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def timed(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def speed(folder, n_points, repeats):
    large, small = folder / "large.csv", folder / "small.csv"
    write_arrow(large, n_points)
    write_arrow(small, 1000)
    imports = [sys.executable, "-c", "import numba, shapely"]
    trials = [
        (
            timed(lambda: pyarrow.csv.read_csv(large)),
            run_best(large, n_points)[0],
            run_best(small, 1000)[0],
            timed(lambda: subprocess.run(imports, check=True)),
        )
        for _ in range(repeats)
    ]
    arrow, whole, start_up, importing = np.min(trials, axis=0)
    print(f"{n_points:,} rows of CSV, best of {repeats}")
    print(f"  pyarrow.csv.read_csv      {arrow:5.2f} s")
    print(f"  orthohull best            {whole:5.2f} s")
    print(f"    without its start-up    {whole - start_up:5.2f} s", end="")
    print(f"  {(whole - start_up) / arrow:.2f} times read_csv")
    print(f"  import numba, shapely     {importing:5.2f} s")
    print(f"  orthohull best small.csv  {start_up:5.2f} s  {start_up / importing:.2f} times that")


def memory(folder, n_points):
    print(f"orthohull best on {n_points:,} points")
    for name, write in (("disc.parquet", write_arrow), ("disc.las", write_las)):
        # Compiling takes memory of its own, so a smaller run does that first.
        for size in (BATCH, n_points):
            write(folder / name, size)
            seconds, peak = run_best(folder / name, size)
        print(f"  {name:<14}{seconds:6.1f} s  {peak / 1e6:5.0f} MB at the peak")
        (folder / name).unlink()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--memory", action="store_true", help="measure memory, not CSV speed")
    parser.add_argument("--points", type=float, help="default: 1e7, or 1e8 with --memory")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if arguments.memory:
            memory(Path(folder), int(arguments.points or 1e8))
        else:
            speed(Path(folder), int(arguments.points or 1e7), arguments.repeats)


if __name__ == "__main__":
    main()
