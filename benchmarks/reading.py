"""How fast the command reads CSV, beside Arrow alone. Writes 0.2 GB to a temporary folder."""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import pyarrow.csv

from benchmarks.disc_files import run_best, write_disc
from benchmarks.measuring import median_seconds, print_table

# The time for a file of so few rows is the command's start-up.
FEW = 1000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=float, default=1e7)
    n_points = int(parser.parse_args().points)
    with tempfile.TemporaryDirectory() as folder:
        large, small = (write_disc(Path(folder, f"{n}.csv"), n) for n in (n_points, FEW))
        calls = partial(run_best, n_points, large), partial(run_best, FEW, small)
        whole, start_up, arrow = median_seconds([*calls, partial(pyarrow.csv.read_csv, large)], 9)
    header = ["rows", "`orthohull best`", "less its start-up", "`pyarrow.csv.read_csv`", "ratio"]
    times = (f"{seconds:.2f} s" for seconds in (whole, whole - start_up, arrow))
    print_table("CSV", header, [[f"{n_points:,}", *times, f"{(whole - start_up) / arrow:.2f}×"]])


if __name__ == "__main__":
    main()
