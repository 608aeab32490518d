"""The life of a worker process. It reads pickled work from its standard input, and replies."""

import logging
import os
import pickle
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from orthohull._compiled import cache, hooks
from orthohull._compiled.running import announce


class Reply(NamedTuple):
    outcome: object = None
    error: Exception | None = None


def serve() -> None:
    """Before a reply, it may send calls for the command to make."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # On Windows, Ctrl-C reaches every process.
    replies, lock = os.dup(1), threading.Lock()
    os.dup2(2, 1)  # What a library prints must not get among the replies.

    def send(message: Reply | Callable[[], None]) -> None:
        with lock, open(replies, "wb", closefd=False) as pipe:
            pipe.write(pickle.dumps(message))

    def pass_on(record: logging.LogRecord) -> bool:
        """The note on compiling is all that is logged. The command gives it once for all."""
        send(announce)
        return False

    warnings.showwarning = lambda message, *details, **named: send(partial(_warn, message))
    logging.getLogger("orthohull").addFilter(pass_on)
    hooks.before_numba.append(partial(_take_turns_at_compiling, Path(sys.argv[1], "compiling")))
    with suppress(EOFError, pickle.UnpicklingError, BrokenPipeError):  # The command is gone.
        while True:
            send(_reply_to(pickle.load(sys.stdin.buffer)))


def _reply_to(work: Callable[[], object]) -> Reply:
    try:
        return Reply(work())
    except Exception as error:
        error.add_note(f"In a worker:\n{traceback.format_exc()}")
        return Reply(error=error)


def _warn(warning: Warning | str) -> None:
    """From one line, so that Python shows each text once."""
    warnings.warn(warning, stacklevel=1)


def _take_turns_at_compiling(lock_file: Path) -> None:
    """Extend Numba's lock to all the workers: one compiles a kernel, and the others load it."""
    if sys.platform == "win32" or not any(map(_is_writable, cache.folders())):
        return
    import fcntl

    from numba.core import event
    from numba.core.registry import cpu_target

    class Turns(event.Listener):  # type: ignore[misc]
        """Numba takes its lock on any thread, and again while it holds it."""

        among_threads, depth = threading.RLock(), 0
        among_processes = os.open(lock_file, os.O_CREAT | os.O_WRONLY)

        def on_start(self, _: object) -> None:
            self.among_threads.acquire()
            self.depth += 1
            with suppress(OSError):  # On a file system without locks, each compiles for itself.
                fcntl.flock(self.among_processes, fcntl.LOCK_EX)

        def on_end(self, _: object) -> None:
            self.depth -= 1
            if self.depth == 0:
                with suppress(OSError):
                    fcntl.flock(self.among_processes, fcntl.LOCK_UN)
            self.among_threads.release()

    cpu_target.target_context.refresh()  # Most of Numba's start, which needs no turn.
    event.register("numba:compiler_lock", Turns())


def _is_writable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return os.access(folder, os.W_OK)
