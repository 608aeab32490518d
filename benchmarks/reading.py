"""How fast the command starts, and how fast it reads CSV. Writes 0.2 GB to a temporary folder."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow.csv
from disc_files import run_best, timed, write_disc

SMALL = 1000


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=float, default=1e7)
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    n_points = int(arguments.points)
    with tempfile.TemporaryDirectory() as folder:
        large = write_disc(Path(folder, "large.csv"), n_points)
        small = write_disc(Path(folder, "small.csv"), SMALL)
        trials = [
            (
                timed(subprocess.check_call, [sys.executable, "-c", "import numba, shapely"]),
                run_best(SMALL, small).seconds,
                timed(pyarrow.csv.read_csv, large),
                run_best(n_points, large).seconds,
            )
            for _ in range(arguments.repeats)
        ]
    importing, start_up, arrow, whole = np.min(trials, axis=0)
    print("| `orthohull best` on | time | beside | time | ratio |\n|---|---|---|---|---|")
    for job, ours, peer, theirs in (
        (f"a CSV of {SMALL:,} rows", start_up, 'python -c "import numba, shapely"', importing),
        (f"{n_points:,} rows, less that start-up", whole - start_up, "pyarrow.csv.read_csv", arrow),
    ):
        print(f"| {job} | {ours:.2f} s | `{peer}` | {theirs:.2f} s | {ours / theirs:.2f} |")


if __name__ == "__main__":
    main()
