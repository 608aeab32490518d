"""Another Python that fills the cache while this one goes on. Numba itself uses only one core."""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from orthohull._compiled import cache, hooks


def can_start() -> bool:
    return has_python() and cache.is_writable()


def has_python() -> bool:
    """Where Python is embedded or frozen, `sys.executable` would start the host program."""
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    return is_python and not getattr(sys, "frozen", False)


def python_calling(function: Callable[[], object]) -> tuple[list[str], dict[str, str]]:
    """The command and the environment for a fresh Python that finds the modules of this one."""
    call = f"from {function.__module__} import {function.__name__}; {function.__name__}()"
    found_here = os.pathsep.join(map(os.path.abspath, sys.path))
    return [sys.executable, "-P", "-c", call], os.environ | {"PYTHONPATH": found_here}


class SideProcess:
    """It ends with this process at the latest. If it fails, that costs only time."""

    def __init__(self, work: Callable[[], object]) -> None:
        command, environment = python_calling(serve)
        self._process = None
        with suppress(OSError):
            self._process = subprocess.Popen(
                command,
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=environment | {"ORTHOHULL_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            atexit.register(self.close)
            assert self._process.stdin is not None
            self._process.stdin.write(pickle.dumps(work))

    def is_running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def wait(self, seconds: float) -> None:
        """After that long it is given up."""
        if self._process is not None:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(seconds)
        self.close()

    def close(self) -> None:
        if self._process is not None and self._process.stdin is not None:
            self._process.kill()
            self._process.wait()
            self._process.stdin.close()


def serve() -> None:
    hooks.owns_process = True
    work = pickle.load(sys.stdin.buffer)
    # On Windows, loading SciPy's libraries hangs while a thread waits on standard input itself.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_end_with_parent, args=[pipe], daemon=True).start()
    work()
    os._exit(0)


def _end_with_parent(pipe: int) -> None:
    os.read(pipe, 1)  # The pipe closes however the parent ends.
    os._exit(0)
