"""Share work among threads. The work is split the same way for any number of them."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from numbers import Integral
from typing import TypeVar

from orthohull._compiled.running import expecting
from orthohull._errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")
Total = TypeVar("Total")

_VARIABLE = "ORTHOHULL_THREADS"
# Past this many, memory bandwidth is the limit.
_MOST_BY_DEFAULT = 8
_chosen: int | None = None


class _Share(threading.local):
    count: int | None = None


_share = _Share()


def set_threads(count: int | None) -> None:
    """Choose how many threads one call may use. Results are identical for any number.

    Parameters
    ----------
    count : int or None
        None restores the default: the environment variable ``ORTHOHULL_THREADS``, or else the
        cores that this process may use, up to 8.

    Examples
    --------
    >>> oh.set_threads(1)
    >>> oh.set_threads(None)
    """
    global _chosen
    if count is not None and (isinstance(count, bool) or not isinstance(count, Integral)):
        raise TypeError(f"the number of threads must be an integer or None, not {count!r}")
    if count is not None and count < 1:
        raise InputError(f"the number of threads must be at least 1, not {count}")
    _chosen = None if count is None else int(count)


def chosen_threads() -> int | None:
    return _chosen


@contextmanager
def limited_to(count: int | None) -> Iterator[None]:
    """Give the calls in this block, on this thread, only their share of the threads."""
    before, _share.count = _share.count, count
    try:
        yield
    finally:
        _share.count = before


def thread_count() -> int:
    if _share.count is not None:
        return _share.count
    if _chosen is not None:
        return _chosen
    setting = os.environ.get(_VARIABLE, "").strip()
    if setting:
        if not setting.isdecimal() or int(setting) < 1:
            raise InputError(f"{_VARIABLE} must be a whole number from 1 up, not {setting!r}")
        return int(setting)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_BY_DEFAULT)


def run_all(
    work: Callable[[Task], Result], tasks: Sequence[Task], worth_threads: bool = True
) -> list[Result]:
    """The results of all tasks, in order."""
    count = min(thread_count(), len(tasks)) if worth_threads else 1

    def one_of_many(number: int) -> Result:
        # Tasks that start together expect the same, or one would run plain while another compiles.
        with expecting(len(tasks) - max(number + 1 - count, 0)):
            return work(tasks[number])

    if count <= 1:
        return [one_of_many(number) for number in range(len(tasks))]
    # A pool for each call leaves no threads or locks behind for a fork to inherit.
    pool = ThreadPoolExecutor(count)
    try:
        return list(pool.map(one_of_many, range(len(tasks))))
    finally:
        pool.shutdown(cancel_futures=True)


def add_up_in_order(
    prepare: Callable[[int], Result], add: Callable[[Total, Result], Total], total: Total, n: int
) -> Total:
    """Add prepare(0) to prepare(n - 1) to a total, while other threads prepare the next ones."""
    has_its_turn, numbers = [threading.Event() for _ in range(n + 1)], iter(range(n))
    has_its_turn[0].set()

    def prepare_and_add(_: int) -> None:
        nonlocal total
        number = next(numbers)  # Drawn here, so that nobody waits for a task that was cancelled.
        try:
            prepared = prepare(number)
            has_its_turn[number].wait()
            total = add(total, prepared)
        finally:
            has_its_turn[number].wait()  # Even after a failure, no two add at once.
            has_its_turn[number + 1].set()

    run_all(prepare_and_add, range(n))
    return total
