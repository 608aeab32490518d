"""What the benchmarks share: timing side by side, peak memory and tables."""

import statistics
import time
import tracemalloc
from collections.abc import Callable, Iterable, Sequence

Call = Callable[[], object]


def median_seconds(calls: Sequence[Call], repeats: int = 5) -> list[float]:
    """Warm each call up, then run them in turn, so that a busy spell slows them all alike."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(repeats + 1):
        for call, own in zip(calls, times, strict=True):
            start = time.perf_counter()
            call()
            own.append(time.perf_counter() - start)
    return [statistics.median(own[1:]) for own in times]


def peak_bytes(call: Call) -> int:
    """The most that NumPy and the kernels hold at once, pages that they never touch included."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
