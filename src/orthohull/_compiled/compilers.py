"""The best way to compile that works here: Numba's private names, its public ones, or none.

Numba is imported only when a kernel is worth compiling or loading.
"""

import os
import threading
from collections.abc import Callable
from contextlib import ExitStack
from types import ModuleType

from orthohull._compiled.cache import Shelf
from orthohull._compiled.notices import say_once

_lock = threading.RLock()
# Those that work, the best first. None until one is needed.
_working: list[ModuleType] | None = None
# Why the private names failed. That is said once the public ones have been seen to work.
_failures: list[Exception] = []
_held_for_fork = ExitStack()


def is_started() -> bool:
    return _working is not None


def can_cache() -> bool:
    return len(_started()) > 1


def identity() -> str:
    """Stands for all but the kernel itself that shapes its machine code."""
    working = _started()
    return working[0].IDENTITY if can_cache() else "uncached"


def machine_code(
    functions: tuple[Callable[..., object], ...], shelf: Shelf, arguments: tuple[object, ...]
) -> Callable[..., object] | None:
    """Of the first function, which reaches the others. It is loaded or made for these arguments."""

    def made_by(compiler: ModuleType) -> Callable[..., object]:
        dispatcher: Callable[..., object] = compiler.dispatcher_of(functions, shelf)
        working[-1].compile_for(dispatcher, arguments)
        return dispatcher

    with _lock:
        working = _started()
        if can_cache():
            try:
                with shelf.taking_turns():
                    return made_by(working[0])
            except Exception as error:
                _failures.append(error)
            for marked in working.pop(0).withdraw():
                working[0].introduce(marked)
        try:
            code = made_by(working[0]) if working else None
        except Exception as error:
            if working[0].is_fault_of_kernel(error):
                raise
            working.clear()
            _note_plain("compile", error)
            return None
        if code is not None and _failures:
            _note_public(_failures.pop())
        return code


def _started() -> list[ModuleType]:
    global _working
    with _lock:
        if _working is None:
            _working = _import_compilers()
        return _working


def _import_compilers() -> list[ModuleType]:
    try:
        from orthohull._compiled import public_numba
    except Exception as error:
        _note_plain("be imported", error)
        return []
    if public_numba.is_turned_off():
        return []
    try:
        from orthohull._compiled import private_numba
    except Exception as error:
        _failures.append(error)
        return [public_numba]
    return [private_numba, public_numba]


def _note_plain(verb: str, error: Exception) -> None:
    say_once(
        f"orthohull: note: Numba cannot {verb} ({_cause(error)}), so all runs as plain Python, "
        "which is slow for large jobs"
    )


def _note_public(error: Exception) -> None:
    say_once(
        f"orthohull: note: this version of Numba lacks what the cache needs ({_cause(error)}), so "
        "large jobs are compiled anew in each process"
    )


def _cause(error: Exception) -> str:
    return " ".join(str(error).split())[:120] or type(error).__name__


def _hold_for_fork() -> None:
    """A child must inherit neither half an import of Numba nor half a compilation."""
    _lock.acquire()
    if is_started() and can_cache():
        _held_for_fork.enter_context(_started()[0].COMPILER_LOCK)


def _release_after_fork() -> None:
    _held_for_fork.close()
    _lock.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_hold_for_fork,
        after_in_parent=_release_after_fork,
        after_in_child=_release_after_fork,
    )
