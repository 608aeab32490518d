"""What is said about compiling: each thing once, through the logger `orthohull`."""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_said: set[str] = set()
_wishes: list[Callable[[object], bool]] = []


def say_once(line: str) -> None:
    if line not in _said:
        _said.add(line)
        logging.getLogger("orthohull").warning(line)


def announce() -> None:
    """Say why the user waits."""
    if not (_wishes or is_set("ORTHOHULL_QUIET")):
        say_once(
            "orthohull: compiling for this machine, once; `orthohull precompile` does it ahead, "
            "and ORTHOHULL_QUIET=1 hides this note"
        )


@contextmanager
def compiling_ahead(is_wanted: Callable[[object], bool] = lambda kernel: True) -> Iterator[None]:
    """In this block, on any thread, just the wanted kernels are compiled, and need no excuse."""
    _wishes.append(is_wanted)
    try:
        yield
    finally:
        _wishes.pop()


def is_wanted_ahead(kernel: object) -> bool | None:
    """None outside `compiling_ahead`."""
    return next((is_wanted(kernel) for is_wanted in reversed(_wishes)), None)


def is_set(variable: str) -> bool:
    return bool(os.environ.get(variable, "").strip("0 "))
