"""The entry point: whatever goes wrong becomes one line and an exit status."""

import atexit
import gc
import io
import os
import shutil
import signal
import sys
import tempfile
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import NoReturn

import typer

from orthohull._cli.commands import app
from orthohull._cli.terminal import say
from orthohull._compiled import hooks
from orthohull._errors import InputError, MissingExtraError
from orthohull._staging import STOP_SIGNALS

INTERRUPTED = 130


def main() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    hooks.owns_process = True
    for kind in STOP_SIGNALS:
        if signal.getsignal(kind) != signal.SIG_IGN:  # Under nohup, SIGHUP is to stay ignored.
            signal.signal(kind, _interrupt)
    remove_temporary_files = _own_temporary_folder()
    status = run(sys.argv[1:])
    _ignore_signals()
    if status == INTERRUPTED:
        remove_temporary_files()
        os._exit(status)  # A normal exit would wait for the threads that are still computing.
    gc.freeze()  # The exit need not search for garbage: 15 to 20 % of a small job's time.
    sys.exit(status)


def _interrupt(*_: object) -> None:
    _ignore_signals()
    raise KeyboardInterrupt


def _ignore_signals() -> None:
    """Nothing must stop the tidying up, and a closed terminal sends its signal twice."""
    for kind in STOP_SIGNALS:
        if signal.getsignal(kind) is _interrupt:
            signal.signal(kind, signal.SIG_IGN)


def _own_temporary_folder() -> Callable[[], None]:
    """Put all temporary files in one folder, since an interrupted job's thread cannot tidy up.

    It goes when the returned function is called, or else after the libraries' own exit handlers.
    """
    try:
        tempfile.tempdir = tempfile.mkdtemp(prefix="orthohull-")
    except OSError:  # Most jobs need none, and the others will say so.
        return lambda: None
    return atexit.register(partial(shutil.rmtree, tempfile.tempdir, ignore_errors=True))


def run(arguments: Sequence[str]) -> int:
    """Run a command line and return its exit status."""
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *details, **named: say(f"note: {message}")
            status = app(
                list(arguments) or ["--help"], prog_name="orthohull", standalone_mode=False
            )
    except typer.TyperException as error:
        message = error.format_message().rstrip(".")
        say(f"error: {message} (see --help)")
        return 2
    except (InputError, MissingExtraError, OSError) as error:
        say(f"error: {error}")
        return 1
    except MemoryError:
        say("error: out of memory; this job holds a whole tile, or all the points, at once")
        return 1
    except KeyboardInterrupt:
        status = INTERRUPTED
    if status == INTERRUPTED:
        with suppress(OSError):  # The terminal may be gone.
            say("interrupted")
    return int(status or 0)
