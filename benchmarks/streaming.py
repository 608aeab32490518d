"""The memory that streaming takes, and its time when no point can be dropped.

Writes one file of up to 2 GB at a time to a temporary folder.
"""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import orthohull as oh
from benchmarks import families
from benchmarks.disc_files import BATCH, run_best, write_disc
from benchmarks.measuring import median_seconds, print_table

CHUNK = 10_000


def _memory_row(form: str, n_points: int) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"disc.{form.lower()}")
        # Compiling takes memory of its own, so a smaller run does that first.
        for size in (BATCH, n_points):
            seconds, peak = run_best(size, write_disc(path, size))
    return [form, f"{seconds:.1f} s", f"{peak / 1e6:.0f} MB", f"{peak / (16 * n_points):.2f}×"]


def _circle_row(n_points: int) -> list[str]:
    points = families.circle(n_points)
    calls = [partial(oh.condense, np.split(points, count)) for count in (n_points // CHUNK, 1)]
    streamed, whole = median_seconds(calls, 3)
    return [f"{n_points:,} points", f"{streamed:.3f} s", f"{streamed / whole:.1f}×"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=float, default=1e8)
    n_points = int(parser.parse_args().points)
    header = [f"`orthohull best` on {n_points:,} points", "time", "peak memory", "of their x and y"]
    print_table("Memory", header, (_memory_row(form, n_points) for form in ("Parquet", "LAS")))
    header = [f"`condense` on a circle, {CHUNK:,} points a chunk", "time", "of one whole chunk"]
    print_table("Nothing to drop", header, map(_circle_row, (100_000, 1_000_000, 10_000_000)))


if __name__ == "__main__":
    main()
