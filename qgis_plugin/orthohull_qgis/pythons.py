"""Find a Python that can make a virtual environment, and make one."""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from .children import Cancelled, Failure, Feedback, Python

_CHECK_AGE = "import sys; sys.version_info < (3, 11) and sys.exit('it is older than 3.11')"
# A plain python3 is not tried, since on macOS it may offer to install Xcode's tools.
_NAMES = (*(f"python3.{minor}" for minor in range(11, 20)), "py")
# A program that is started from the Dock does not have these on its PATH.
_MACOS_FOLDERS = ("/usr/local/bin", "/opt/homebrew/bin")


def candidates() -> Iterator[Python]:
    """The Python of QGIS, and then the system's. `sys.executable` is often QGIS itself."""
    name = "python{}.{}".format(*sys.version_info)
    prefix, beside = Path(sys.base_prefix), Path(sys.executable).parent
    places = prefix / "python.exe", prefix / "bin" / name, beside / name, beside / "bin" / name
    own = [place for place in dict.fromkeys(places) if place.is_file()]
    for program in own:
        yield Python(program)
        yield Python(program, home=sys.base_prefix)
    path = os.pathsep.join([*os.get_exec_path(), *_MACOS_FOLDERS])
    for found in filter(None, (shutil.which(each, path=path) for each in _NAMES)):
        if Path(found) not in own:
            yield Python(Path(found))


def first_that_suits(pythons: Iterable[Python], feedback: Feedback) -> Python:
    """Each is tried in a scratch folder, so that a wrong choice costs no working environment."""
    reasons: dict[Path, Failure] = {}
    for python in pythons:
        with tempfile.TemporaryDirectory(prefix="orthohull-") as scratch:
            try:
                make_empty(python, Path(scratch), feedback)
                find_pip(python, Path(scratch), feedback)
            except Cancelled:
                raise
            except Failure as reason:
                reasons[python.program] = reason
            else:
                return python
    tried = "".join(f"{program} does not suit: {reason}. " for program, reason in reasons.items())
    raise Failure(
        f"orthohull needs Python 3.11 or later, with pip. {tried}"
        "Install such a Python, and name it in the tool “Set up orthohull”."
    )


def inside(folder: Path, base: Python) -> Python:
    """The Python of the environment that `base` made in `folder`."""
    program = "Scripts/python.exe" if sys.platform == "win32" else "bin/python"
    return Python(folder / program, base.home)


def make_empty(base: Python, folder: Path, feedback: Feedback) -> None:
    base.check(["-c", _CHECK_AGE], feedback)
    base.check(["-m", "venv", "--without-pip", folder], feedback)
    if sys.platform == "win32" and (root := os.environ.get("OSGEO4W_ROOT")):
        # OSGeo4W keeps the libraries behind Python's ssl and sqlite3 apart from Python.
        libraries = ascii(str(Path(root, "bin")))
        line = f"import os; os.path.isdir({libraries}) and os.add_dll_directory({libraries})"
        (folder / "Lib/site-packages/osgeo4w.pth").write_text(line, encoding="ascii")
    inside(folder, base).check(["-c", "import ctypes, sqlite3, ssl"], feedback)


def find_pip(base: Python, folder: Path, feedback: Feedback) -> tuple[Python, list[str | Path]]:
    """A Python, and the arguments with which it runs pip for the environment in `folder`.

    Some builds of QGIS have no pip, and Debian has no ensurepip, so either will do.
    """
    python = inside(folder, base)
    from_outside: list[str | Path] = ["-m", "pip", "--python", python.program]
    if base.run([*from_outside, "--version"], feedback.isCanceled).status == 0:
        return base, from_outside
    if python.run(["-m", "ensurepip"], feedback.isCanceled).status == 0:
        return python, ["-m", "pip"]
    raise Failure("it has no pip, which on Debian and Ubuntu comes with the package python3-venv")
