"""The plugin's own Python environment, since the NumPy and Shapely of QGIS are often too old."""

from __future__ import annotations

import hashlib
import json
import shutil
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import NamedTuple

from .children import Failure, Feedback, Python
from .pythons import candidates, find_pip, first_that_suits, inside, make_empty

# Nothing is built from source, since few users of QGIS have a compiler.
_INSTALL = ("install", "--only-binary=:all:", "--no-user", "--disable-pip-version-check")
_CHECK_LIBRARIES = "import orthohull, geopandas, laspy, lazrs, pyarrow, pyogrio, rasterio, scipy"


class State(Enum):
    READY = "orthohull is set up."
    MISSING = "orthohull is not set up yet, or its set-up did not finish."
    OUTDATED = "The plugin has changed since orthohull was set up."
    BROKEN = "orthohull's environment no longer starts, as can happen when QGIS is upgraded."


class _Receipt(NamedTuple):
    """It is written last, so an environment without one is not whole."""

    # The Python that the environment was made from.
    base: Python
    # The wheel's fingerprint, since two builds may have one version.
    wheel: str


@dataclass(frozen=True)
class Environment:
    """A virtual environment in `folder`, for the orthohull in `wheel`."""

    folder: Path
    wheel: Path

    def state(self) -> State:
        try:
            receipt = self._read_receipt()
        except Failure:
            return State.MISSING
        if self.python().run(["-c", "import orthohull"]).status:
            return State.BROKEN
        return State.READY if receipt.wheel == self._fingerprint() else State.OUTDATED

    def python(self) -> Python:
        return inside(self.folder, self._read_receipt().base)

    def set_up(self, feedback: Feedback, program: Path | None = None, afresh: bool = False) -> None:
        """Make it ready. To name the Python `program` that it is made from is to start afresh."""
        state = State.MISSING if afresh or program else self.state()
        if state is State.READY:
            return
        try:
            if state is State.OUTDATED:
                # The libraries stay if they still suit, so an upgrade seldom needs the network.
                base = self._read_receipt().base
                self._receipt_file.unlink()
            else:
                feedback.setProgressText("Looking for a Python")
                base = first_that_suits([Python(program)] if program else candidates(), feedback)
                feedback.setProgressText(f"Making an environment from {base.program}")
                self._remove()
                make_empty(base, self.folder, feedback)
            self._install(base, feedback)
            self._write_receipt(_Receipt(base, self._fingerprint()))
        except OSError as error:
            raise Failure(f"orthohull cannot be set up in {self.folder}: {error}") from error

    def _remove(self) -> None:
        self._receipt_file.unlink(missing_ok=True)
        if self.folder.exists():
            shutil.rmtree(self.folder)

    def _install(self, base: Python, feedback: Feedback) -> None:
        feedback.setProgress(10)
        feedback.setProgressText("Installing orthohull and its libraries, which may take minutes")
        python, pip = find_pip(base, self.folder, feedback)
        # The first also replaces an orthohull of the same version, which pip would keep.
        for wanted in ["--force-reinstall", "--no-deps", str(self.wheel)], [f"{self.wheel}[geo]"]:
            arguments = [*pip, *_INSTALL, *wanted]
            outcome = python.run(arguments, feedback.isCanceled, feedback.pushConsoleInfo)
            if outcome.status:
                raise Failure(
                    f"pip could not install orthohull's libraries: {outcome.cause}. "
                    "Check the network and the free space, and try again."
                )
        feedback.setProgress(90)
        outcome = inside(self.folder, base).run(["-c", _CHECK_LIBRARIES], feedback.isCanceled)
        if outcome.status:
            raise Failure(
                f"orthohull's libraries do not load in {base.program}: {outcome.cause}. "
                "Name another Python in the tool “Set up orthohull”."
            )

    def _fingerprint(self) -> str:
        return hashlib.sha256(self.wheel.read_bytes()).hexdigest()

    @property
    def _receipt_file(self) -> Path:
        return self.folder / "receipt.json"

    def _read_receipt(self) -> _Receipt:
        try:
            stored = json.loads(self._receipt_file.read_text(encoding="ascii"))
            return _Receipt(Python(Path(stored["python"]), stored["home"]), stored["wheel"])
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise Failure(State.MISSING.value) from error

    def _write_receipt(self, receipt: _Receipt) -> None:
        base, wheel = receipt
        stored = {"python": str(base.program), "home": base.home, "wheel": wheel}
        self._receipt_file.write_text(json.dumps(stored), encoding="ascii")
