"""What is said about compiling: each thing once, through the logger `orthohull`."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager

_said: set[str] = set()
_precompiling: list[None] = []


def say_once(line: str) -> None:
    if line not in _said:
        _said.add(line)
        logging.getLogger("orthohull").warning(line)


def announce() -> None:
    """Say why the user waits."""
    if not (is_precompiling() or is_set("ORTHOHULL_QUIET")):
        say_once(
            "orthohull: compiling for this machine, once; `orthohull precompile` does it ahead, "
            "and ORTHOHULL_QUIET=1 hides this note"
        )


@contextmanager
def compiling_everything() -> Iterator[None]:
    """In this block, on any thread, every call is worth compiling, and needs no excuse."""
    _precompiling.append(None)
    try:
        yield
    finally:
        _precompiling.pop()


def is_precompiling() -> bool:
    return bool(_precompiling)


def is_set(variable: str) -> bool:
    return bool(os.environ.get(variable, "").strip("0 "))
