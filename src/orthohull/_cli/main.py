"""The entry point: whatever goes wrong becomes one line and an exit status."""

import gc
import io
import os
import signal
import sys
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import NoReturn

import typer

from orthohull._cli.commands import app
from orthohull._cli.terminal import say
from orthohull._compiled import hooks
from orthohull._errors import InputError, MissingExtraError

INTERRUPTED = 130


def main() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    hooks.has_numba_to_itself = True
    for name in "SIGINT", "SIGTERM", "SIGHUP":
        # Windows has no SIGHUP, and under nohup it is to stay ignored.
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), _interrupt)
    with _own_temporary_folder():
        status = run(sys.argv[1:])
    if status == INTERRUPTED:
        os._exit(status)  # A normal exit would wait for the threads that are still computing.
    gc.freeze()  # The exit need not search for garbage: 15 to 20 % of a small job's time.
    sys.exit(status)


def _interrupt(*_: object) -> None:
    """A closed terminal sends its signal twice, and the second must not stop the tidying up."""
    for number in signal.valid_signals():
        if signal.getsignal(number) is _interrupt:
            signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


@contextmanager
def _own_temporary_folder() -> Iterator[None]:
    """An interrupted job's thread cannot tidy up, so its temporary files go in a folder of ours."""
    with ExitStack() as stack:
        with suppress(OSError):  # Most jobs need none, and the others will say so.
            folder = tempfile.TemporaryDirectory(prefix="orthohull-", ignore_cleanup_errors=True)
            tempfile.tempdir = stack.enter_context(folder)
        yield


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
