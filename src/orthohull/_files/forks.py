"""Keep a fork from copying a library in the middle of a call.

Only the thread that forks lives on in the child. A lock that another held, in GDAL, PROJ or an
import, would stay locked for good. So a fork waits for the steps of reading that are under way.
"""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from importlib import import_module


class _Gate:
    def __init__(self, is_in_child: bool) -> None:
        self.is_in_child = is_in_child
        self.changed = threading.Condition()
        self.busy: set[int] = set()
        self.n_forks_waiting = 0


_gate = _Gate(is_in_child=False)


@contextmanager
def without_forks() -> Iterator[None]:
    """Any number of threads may be in here at once, and each any number of times."""
    gate, thread = _gate, threading.get_ident()
    if thread in gate.busy:
        yield
        return
    try:
        with gate.changed:
            gate.changed.wait_for(lambda: gate.n_forks_waiting == 0)
            gate.busy.add(thread)
        yield
    finally:
        with gate.changed:
            gate.busy.discard(thread)
            gate.changed.notify_all()


def is_forked() -> bool:
    """If so, a library's pool of threads may have been left behind in the parent."""
    processes = sys.modules.get("multiprocessing")  # It may have forked before we were imported.
    return _gate.is_in_child or bool(
        processes and processes.parent_process() and processes.get_start_method(True) == "fork"
    )


def _close_gate() -> None:
    with _gate.changed:
        _gate.n_forks_waiting += 1
        _gate.changed.wait_for(lambda: _gate.busy <= {threading.get_ident()})


def _open_gate() -> None:
    with _gate.changed:
        _gate.n_forks_waiting = max(_gate.n_forks_waiting - 1, 0)
        _gate.changed.notify_all()


def _start_child() -> None:
    global _gate
    _gate = _Gate(is_in_child=True)
    if sys.version_info < (3, 12):
        _unlock_cached_properties()


def _unlock_cached_properties() -> None:
    """Before Python 3.12 each has one lock for all instances, which any thread may have held."""
    modules = [module for name, module in sys.modules.items() if name.startswith("orthohull.")]
    for kind in {each for m in modules for each in vars(m).values() if isinstance(each, type)}:
        for member in vars(kind).values():
            if isinstance(member, cached_property):
                vars(member)["lock"] = threading.RLock()


if hasattr(os, "register_at_fork"):
    # These take locks before a fork, which a reader may need. What registers last runs first.
    for module in "logging", "concurrent.futures.thread", "orthohull._compiled.running":
        import_module(module)
    os.register_at_fork(before=_close_gate, after_in_parent=_open_gate, after_in_child=_start_child)
