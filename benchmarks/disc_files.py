"""Files of points in a disc, and the cost of running the command on them."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import laspy
import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

BATCH = 1_000_000


class Cost(NamedTuple):
    seconds: float
    peak_bytes: int


def disc(n_points: int, seed: int = 0) -> Iterator[pa.Table]:
    """Batches of points in a disc of radius 5 km, to the millimetre, at survey offsets."""
    random = np.random.default_rng(seed)
    for start in range(0, n_points, BATCH):
        size = min(BATCH, n_points - start)
        radius, turn = 5000 * np.sqrt(random.random(size)), random.uniform(0, 2 * np.pi, size)
        x, y = 85_000 + radius * np.cos(turn), 447_000 + radius * np.sin(turn)
        yield pa.table({"x": x.round(3), "y": y.round(3)})


def write_disc(path: Path, n_points: int, seed: int = 0) -> Path:
    """Write CSV, Parquet, LAS or LAZ, by the extension."""
    if path.suffix in (".las", ".laz"):
        header = laspy.LasHeader(point_format=0)
        header.scales, header.offsets = [0.001] * 3, [85_000, 447_000, 0]
        with laspy.open(path, "w", header=header) as writer:
            for batch in disc(n_points, seed):
                points = laspy.ScaleAwarePointRecord.zeros(len(batch), header=header)
                points.x, points.y = batch["x"].to_numpy(), batch["y"].to_numpy()
                writer.write_points(points)
    else:
        kind = pyarrow.csv.CSVWriter if path.suffix == ".csv" else pyarrow.parquet.ParquetWriter
        with kind(path, next(disc(1)).schema) as writer:
            for batch in disc(n_points, seed):
                writer.write_table(batch)
    return path


def run_best(n_points: int, path: Path) -> Cost:
    """The cost of `orthohull best` in a process of its own, which must count `n_points`."""
    command = [sys.executable, "-m", "orthohull", "best", "--json", path]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    seconds = time.perf_counter() - start
    if json.loads(output)[0]["n_points"] != n_points:
        sys.exit(f"{path} was not read in full")
    return Cost(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
