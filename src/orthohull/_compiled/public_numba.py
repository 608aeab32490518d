"""Compiling through Numba's public names alone. It is slower, and nothing is cached."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba.extending import overload

from orthohull._compiled import intrinsics
from orthohull._compiled.cache import Shelf
from orthohull._compiled.reach import Role, role_of

OPTIONS = {"nogil": True, "error_model": "numpy"}


def is_turned_off() -> bool:
    return bool(numba.config.DISABLE_JIT)


def is_fault_of_kernel(error: Exception) -> bool:
    return isinstance(error, numba.TypingError)


def compile_for(dispatcher: Any, arguments: tuple[object, ...]) -> None:
    dispatcher.compile(tuple(map(numba.typeof, arguments)))


@cache
def dispatcher_of(functions: tuple[Callable[..., object], ...], shelf: Shelf) -> Any:
    """For the first of the functions, which reaches the others."""
    for marked in functions:
        introduce(marked)
    return numba.njit(**OPTIONS)(inspect.unwrap(functions[0]))


@cache
def introduce(marked: Callable[..., object]) -> None:
    """Tell Numba what a marked function is. A hint to the machine does nothing, as in Python."""
    function = inspect.unwrap(marked)
    if role_of(marked) is Role.INTRINSIC and hasattr(intrinsics, function.__name__):
        instruction = getattr(intrinsics, function.__name__)
        overload(marked)(lambda word: lambda word: instruction(word))
    else:
        overload(marked, jit_options=OPTIONS, strict=False)(lambda *_: function)
