"""Run a program outside QGIS, follow what it says, and end it when the user cancels."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, NamedTuple, Protocol

# QGIS points these at its own Python, GDAL and PROJ, whose files do not suit other versions.
_HOST_VARIABLES = (
    "PYTHONPATH",
    "PYTHONHOME",
    "PYTHONEXECUTABLE",
    "__PYVENV_LAUNCHER__",
    "PROJ_DATA",
    "PROJ_LIB",
    "GDAL_DATA",
    "GDAL_DRIVER_PATH",
)
_SECONDS_TO_TIDY_UP = 5
_NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)


class Failure(Exception):
    """Its message is one line for the user."""


class Cancelled(Failure):
    def __init__(self) -> None:
        super().__init__("Cancelled. Nothing was written.")


class Feedback(Protocol):
    """The part of QgsProcessingFeedback that the modules without QGIS use."""

    def isCanceled(self) -> bool: ...
    def setProgress(self, percent: float) -> None: ...
    def setProgressText(self, text: str) -> None: ...
    def pushInfo(self, text: str) -> None: ...
    def pushWarning(self, text: str) -> None: ...
    def pushConsoleInfo(self, text: str) -> None: ...


class Outcome(NamedTuple):
    status: int
    lines: list[str]

    @property
    def cause(self) -> str:
        """Of a failure: its last line that speaks of an error, or else its very last."""
        lines = [line for line in self.lines if "error" in line.lower()] or self.lines
        return lines[-1].strip(" .") if lines else f"it ended with status {self.status}"


class Python(NamedTuple):
    program: Path
    # PYTHONHOME, for a Python that cannot find its own library, as in QGIS for macOS.
    home: str | None = None

    def run(
        self,
        arguments: Sequence[str | Path],
        is_cancelled: Callable[[], bool] = lambda: False,
        on_line: Callable[[str], None] = lambda line: None,
        temporary_folder: Path | None = None,
    ) -> Outcome:
        variables = {key: text for key, text in os.environ.items() if key not in _HOST_VARIABLES}
        # The safe path keeps a user's numpy.py in the working folder from being imported.
        variables.update(PYTHONIOENCODING="utf-8", PYTHONUNBUFFERED="1", PYTHONSAFEPATH="1")
        if self.home:
            variables["PYTHONHOME"] = self.home
        if temporary_folder:
            variables["TMPDIR"] = str(temporary_folder)
        return _run([self.program, *arguments], variables, is_cancelled, on_line)

    def check(self, arguments: Sequence[str | Path], feedback: Feedback) -> None:
        outcome = self.run(arguments, feedback.isCanceled)
        if outcome.status:
            raise Failure(outcome.cause)


def _run(
    command: Sequence[str | Path],
    variables: Mapping[str, str],
    is_cancelled: Callable[[], bool],
    on_line: Callable[[str], None],
) -> Outcome:
    try:
        child = subprocess.Popen(
            [str(word) for word in command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=variables,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
            creationflags=_NO_WINDOW,
        )
    except OSError as error:
        on_line(reason := f"it cannot be started ({error.strerror})")
        return Outcome(1, [reason])
    # A thread reads, since Windows cannot wait on a pipe for a limited time.
    waiting: SimpleQueue[str | None] = SimpleQueue()
    threading.Thread(target=_read, args=(child.stdout, waiting), daemon=True).start()
    lines: list[str] = []
    try:
        while not is_cancelled():
            with suppress(Empty):
                line = waiting.get(timeout=0.1)
                if line is None:
                    return Outcome(child.wait(), lines)
                lines.append(line)
                on_line(line)
        raise Cancelled
    except BaseException:
        _end_with_its_children(child)
        raise


def _read(pipe: IO[str], waiting: SimpleQueue[str | None]) -> None:
    with pipe:
        for line in filter(str.strip, pipe):
            waiting.put(line.rstrip())
    waiting.put(None)


def _end_with_its_children(child: subprocess.Popen[str]) -> None:
    if sys.platform == "win32":
        command = ["taskkill", "/F", "/T", "/PID", str(child.pid)]
        with suppress(OSError):
            subprocess.run(
                command, stdin=subprocess.DEVNULL, capture_output=True, creationflags=_NO_WINDOW
            )
        child.kill()
    else:
        # The command's workers are in groups of their own, and it ends them when it is asked to.
        with suppress(OSError, subprocess.TimeoutExpired):
            os.killpg(child.pid, signal.SIGTERM)
            child.wait(_SECONDS_TO_TIDY_UP)
        with suppress(OSError):
            os.killpg(child.pid, signal.SIGKILL)
    child.wait()
