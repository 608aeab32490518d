"""What the benchmarks share: timing side by side, peak memory and tables."""

import os
import statistics
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

Call = Callable[[], object]


def timed(call: Call) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def median_seconds(calls: Sequence[Call], repeats: int = 5) -> list[float]:
    """Warm each call up, then run them in turn, so that a busy spell slows them all alike."""
    rounds = [[timed(call) for call in calls] for _ in range(repeats + 1)]
    return [statistics.median(times) for times in zip(*rounds[1:], strict=True)]


def peak_bytes(call: Call) -> int:
    """The most that NumPy and the kernels hold at once, pages that they never touch included."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def run_python(script: str, **settings: str) -> tuple[float, int]:
    """The seconds and the peak bytes of a new process, with some environment variables set."""
    start, folder = time.perf_counter(), Path(__file__).parents[1]
    process = subprocess.Popen(
        [sys.executable, "-c", script], cwd=folder, env=os.environ | settings
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    if status:
        sys.exit(f"this failed:\n{script}")
    return time.perf_counter() - start, 1024 * usage.ru_maxrss


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
