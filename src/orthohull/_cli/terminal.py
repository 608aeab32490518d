"""Standard error: messages and progress. Standard output is kept for results."""

import errno
import sys
import threading
import time
import unicodedata
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, Self, TypeVar

from orthohull._errors import Note, counted

if TYPE_CHECKING:
    from rich.progress import Progress as Bar

_Result = TypeVar("_Result")

# A job that ends sooner than this many seconds shows no progress.
_PATIENCE = 0.5
# The time left is judged by this much of the past, since one tile may take minutes.
_SECONDS_FOR_SPEED = 3600


def say(message: str) -> None:
    # The line and its end go in one write, so that no other thread's line gets between them.
    print(f"orthohull: {printable(message)}\n", end="", file=sys.stderr, flush=True)


def print_result(text: str) -> None:
    """Typer ends quietly if the reader has left, but Windows has another error for that."""
    try:
        print(text, flush=True)
    except OSError as error:
        if sys.platform == "win32" and error.errno == errno.EINVAL:
            raise BrokenPipeError(errno.EPIPE, error.strerror) from error
        raise


@contextmanager
def notes_held_back() -> Iterator[None]:
    """Say a job's notes once it has succeeded, so that a failure is one line."""
    notes: list[str] = []
    show = warnings.showwarning

    def hold_back(message: Warning | str, *details: Any, **named: Any) -> None:
        if isinstance(message, Note):
            notes.append(str(message))
        else:
            show(message, *details, **named)

    with warnings.catch_warnings(action="always", category=Note):
        warnings.showwarning = hold_back
        yield
    for note in notes:
        say(f"note: {note}")


def printable(text: str) -> str:
    """Text on one line, with nothing in it that a terminal would obey."""
    return "".join(
        ascii(letter)[1:-1] if unicodedata.category(letter) in ("Cc", "Zl", "Zp") else letter
        for letter in text
    )


class Progress:
    """Waits for a job, and shows how far its reading has come: in lines, or on a terminal's bar."""

    def __init__(self, in_lines: bool = False) -> None:
        self._in_lines, self._last_line = in_lines, ""
        self._fraction, self._n_points = 0.0, 0
        self.n_files = 1
        self._bar: Bar | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            with suppress(OSError):  # The terminal may be gone.
                self._bar.stop()

    def update(self, fraction: float, n_points: int) -> None:
        self._fraction, self._n_points = fraction, n_points

    def wait_for(self, job: Callable[[], _Result]) -> _Result:
        """Run the job on another thread, since Python sees no Ctrl-C while it is in a kernel."""
        outcome: Future[_Result] = Future()

        def work() -> None:
            try:
                outcome.set_result(job())
            except BaseException as error:
                outcome.set_exception(error)

        threading.Thread(target=work, daemon=True).start()
        start = time.monotonic()
        on_terminal = sys.stderr.isatty()
        while not wait([outcome], timeout=0.1).done:
            with suppress(OSError):  # A terminal that closes may fail before its signal comes.
                if self._in_lines:
                    self._say_if_new()
                elif on_terminal and time.monotonic() - start > _PATIENCE:
                    self._draw()
        result = outcome.result()
        if self._in_lines:
            self._say_if_new()
        return result

    def _description(self) -> str:
        verb = "Reading" if self._fraction < 1 else "Working on"
        done = int(self._fraction * self.n_files + 1e-6)
        tiles = f", {done:,} of {self.n_files:,} tiles done" * (self.n_files > 1)
        return f"{verb} {counted(self._n_points, 'point')}{tiles}"

    def _say_if_new(self) -> None:
        line = f"progress: {int(100 * self._fraction)}% {self._description()}"
        if line != self._last_line:
            self._last_line = line
            say(line)

    def _draw(self) -> None:
        if self._bar is None:
            from rich.console import Console
            from rich.progress import Progress

            self._bar = Progress(
                console=Console(stderr=True),
                transient=True,
                auto_refresh=False,
                speed_estimate_period=_SECONDS_FOR_SPEED,
            )
            self._bar.add_task("", total=1.0)
            self._bar.start()
        self._bar.update(
            self._bar.task_ids[0],
            completed=self._fraction,
            description=self._description(),
            refresh=True,
        )
