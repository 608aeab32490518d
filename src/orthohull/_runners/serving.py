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
from typing import NamedTuple

from orthohull._compiled import hooks
from orthohull._compiled.notices import say_once


class Reply(NamedTuple):
    outcome: object = None
    error: Exception | None = None


def serve() -> None:
    """Before a reply, it may send calls for the parent to make."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # On Windows, Ctrl-C reaches every process.
    replies, lock = os.dup(1), threading.Lock()
    os.dup2(2, 1)  # What a library prints must not get among the replies.

    def send(message: Reply | Callable[[], None]) -> None:
        with lock, open(replies, "wb", closefd=False) as pipe:
            pipe.write(pickle.dumps(message))

    def pass_on(record: logging.LogRecord) -> bool:
        """Notes on compiling are all that is logged. The parent gives each once for all."""
        send(partial(say_once, record.getMessage()))
        return False

    warnings.showwarning = lambda message, *details, **named: send(partial(_warn, message))
    logging.getLogger("orthohull").addFilter(pass_on)
    hooks.owns_process = True
    with suppress(EOFError, pickle.UnpicklingError, BrokenPipeError):  # The parent is gone.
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
