"""How kernels are compiled and cached.

Numba's cache does not notice an edit to a callee in another file: `make clean` clears it.

Two habits of the kernels are for speed. An index cast to `np.uint32` is not checked for being
negative, and after `assert points.shape[1] == 2` the compiler knows the stride.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # No folder is writable: compile anew in each process.
        return cast(Function, numba.njit(**_OPTIONS)(function))


def helper(function: Function) -> Function:
    """Compile a function that only kernels call. Unlike `njit`, once for all constant arguments."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def inline(function: Function) -> Function:
    """Compile a helper that allocates nothing into its callers, without reference counting."""
    return cast(Function, register_jitable(forceinline=True, _nrt=False, **_OPTIONS)(function))


class _FirstCompile(event.Listener):  # type: ignore[misc]
    def __init__(self, callback: Callable[[], object]) -> None:
        self._pending = [callback]

    def on_start(self, _: object) -> None:
        if self._pending:
            self._pending.pop()()

    def on_end(self, _: object) -> None:
        pass


def on_first_compile(callback: Callable[[], object]) -> None:
    """Call back once if a kernel is missing from the cache and has to be compiled."""
    event.register("numba:compile", _FirstCompile(callback))
