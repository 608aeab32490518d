"""The memory that streaming takes, and its time when no point can be dropped.

Writes one file of up to 2 GB at a time to a temporary folder.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from disc_files import BATCH, run_best, timed, write_disc

import orthohull as oh

CHUNK = 10_000


def memory(folder, n_points):
    print(f"| `orthohull best` on {n_points:,} points | time | peak memory | of their x and y |")
    print("|---|---|---|---|")
    for form, name in (("Parquet", "disc.parquet"), ("LAS", "disc.las")):
        # Compiling takes memory of its own, so a smaller run does that first.
        for size in (BATCH, n_points):
            seconds, peak = run_best(size, write_disc(folder / name, size))
        print(f"| {form} | {seconds:.1f} s | {peak / 1e6:.0f} MB | {peak / (16 * n_points):.2f} |")
        (folder / name).unlink()


def circle():
    print(f"| `condense` on a circle, {CHUNK:,} points a chunk | time | times one whole chunk |")
    print("|---|---|---|")
    for size in (100_000, 1_000_000, 10_000_000):
        turns = np.random.default_rng(0).uniform(0, 2 * np.pi, size)
        points = np.column_stack([np.cos(turns), np.sin(turns)])
        streamed, whole = (
            min(timed(oh.condense, np.split(points, n_chunks)) for _ in range(3))
            for n_chunks in (size // CHUNK, 1)
        )
        print(f"| {size:,} points | {streamed:.3f} s | {streamed / whole:.1f} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=float, default=1e8)
    with tempfile.TemporaryDirectory() as folder:
        memory(Path(folder), int(parser.parse_args().points))
    print()
    circle()


if __name__ == "__main__":
    main()
