"""Run a kernel as plain Python for as long as that is quicker than compiling it.

A kernel is compiled once its plain runs, with the one at hand, would have cost as much. Whatever
calls follow, that is at most about twice the cost of the better choice. Seconds are those of the
benchmarks' machine; only their ratios matter.
"""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, update_wrapper
from typing import NamedTuple

import numpy as np

from orthohull._compiled import compilers
from orthohull._compiled.cache import Shelf
from orthohull._compiled.notices import is_set, is_wanted_ahead
from orthohull._compiled.reach import Reach, reach_of
from orthohull._compiled.side_process import SideProcess
from orthohull._errors import InputError

_MODES = ("auto", "always", "never")
_SECONDS_TO_START_NUMBA = 0.4
_SECONDS_FOR_A_KERNEL, _SECONDS_FOR_A_BYTE = 0.15, 2.2e-4
# Plain time is noted for later processes in amounts of at least this.
_WORTH_NOTING = 0.25
# A side process that takes this many times the usual has probably been stopped.
_PATIENCE = 10


class _Thread(threading.local):
    is_in_plain_run = False
    n_calls_to_come = 1.0
    before_compiling: "Callable[[Kernel], None] | None" = None


_thread = _Thread()
_plain_seconds = 0.0


def mode() -> str:
    """What ORTHOHULL_COMPILE asks for, unless Numba's own switch is off."""
    setting = os.environ.get("ORTHOHULL_COMPILE", "").strip().lower() or "auto"
    if setting not in _MODES:
        raise InputError(f"ORTHOHULL_COMPILE must be one of {', '.join(_MODES)}, not {setting!r}")
    return "never" if is_set("NUMBA_DISABLE_JIT") else setting


@contextmanager
def expecting(n_calls: float) -> Iterator[None]:
    """Say that each call in this block, on this thread, stands for so many like it."""
    before = _thread.n_calls_to_come
    _thread.n_calls_to_come = before * n_calls
    try:
        yield
    finally:
        _thread.n_calls_to_come = before


@contextmanager
def before_compiling(prepare: "Callable[[Kernel], None]") -> Iterator[None]:
    """In this block, on this thread, call `prepare` with each kernel that has to be compiled."""
    before, _thread.before_compiling = _thread.before_compiling, prepare
    try:
        yield
    finally:
        _thread.before_compiling = before


class _Aside(NamedTuple):
    process: SideProcess
    started: float


class Kernel:
    """Called as the function that it wraps."""

    def __init__(self, function: Callable[..., object], plain_us: Callable[..., float]) -> None:
        update_wrapper(self, function)
        self.compiled: Callable[..., object] | None = None
        self._function, self._plain_us = function, plain_us
        self._seconds = self._noted_seconds = 0.0
        self._has_code: dict[str | None, bool] = {}
        self._aside: _Aside | None = None
        self._first_aside = threading.Lock()

    def __reduce__(self) -> str:
        return self._function.__qualname__

    def __call__(self, *arguments: object) -> object:
        if _thread.is_in_plain_run:
            return self._function(*arguments)
        if self.compiled is None:
            if not self._is_worth_compiling(arguments):
                return self._run_plain(arguments)
            if _thread.before_compiling and not self._is_cached(None):
                _thread.before_compiling(self)
            if self._aside:
                self._aside.process.wait(_PATIENCE * self._seconds_to_compile)
            self.compiled = compilers.machine_code(self.reach.functions, self.shelf, arguments)
        return self.compiled(*arguments) if self.compiled else self._run_plain(arguments)

    def compile_aside(self, compile_it: Callable[[], object]) -> None:
        """Have a side process do that, unless the kernel has been seen to."""
        if self.compiled or self._is_cached(None):
            return
        if self._first_aside.acquire(blocking=False):  # Never released: one thread, once.
            self._aside = _Aside(SideProcess(compile_it), time.monotonic())

    @cached_property
    def reach(self) -> Reach:
        return reach_of(self)

    @cached_property
    def shelf(self) -> Shelf:
        name = f"{self._function.__module__.removeprefix('orthohull.')}.{self._function.__name__}"
        return Shelf(name, self.reach.fingerprint)

    @cached_property
    def _earlier_seconds(self) -> float:
        """Plain runs of earlier processes count, so a loop in a shell changes over too."""
        return self.shelf.load_seconds()

    @property
    def _seconds_to_compile(self) -> float:
        return _SECONDS_FOR_A_KERNEL + _SECONDS_FOR_A_BYTE * self.reach.n_bytes

    def _is_worth_compiling(self, arguments: tuple[object, ...]) -> bool:
        if (is_wanted := is_wanted_ahead(self)) is not None:
            return is_wanted
        if (chosen := mode()) != "auto":
            return chosen == "always"
        ahead = 1e-6 * max(self._plain_us(*arguments), 1) * _thread.n_calls_to_come
        start = 0.0 if compilers.is_started() else _SECONDS_TO_START_NUMBA
        if _plain_seconds + ahead < start:
            return False
        if self._is_cached(None) and self._is_cached(compilers.identity()):
            return True
        cost = start + self._seconds_to_compile
        if self._aside:
            passed = time.monotonic() - self._aside.started
            cost = cost - passed if self._aside.process.is_running() else 0
        return self._earlier_seconds + self._seconds + ahead >= cost

    def _is_cached(self, compiler: str | None) -> bool:
        if compiler not in self._has_code:
            self._has_code[compiler] = self.shelf.has_code(compiler)
        return self._has_code[compiler]

    def _run_plain(self, arguments: tuple[object, ...]) -> object:
        start = time.thread_time()
        try:
            _thread.is_in_plain_run = True
            with np.errstate(all="ignore"):  # Machine code divides by zero in silence too.
                return _with_python_numbers(self._function(*arguments))
        finally:
            _thread.is_in_plain_run = False
            self._charge(time.thread_time() - start)

    def _charge(self, seconds: float) -> None:
        global _plain_seconds
        _plain_seconds += seconds
        self._seconds += seconds
        if self._seconds - self._noted_seconds >= _WORTH_NOTING and mode() == "auto":
            self._noted_seconds = self._seconds
            self.shelf.store_seconds(self._earlier_seconds + self._seconds)


def _with_python_numbers(result: object) -> object:
    """Machine code returns Python's numbers, where plain code may have NumPy's."""
    if isinstance(result, tuple):
        return tuple.__new__(type(result), map(_with_python_numbers, result))
    return result.item() if isinstance(result, np.generic) else result
