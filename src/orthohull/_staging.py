"""Outputs appear together and whole, or not at all, and never in place of an input."""

import os
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from orthohull._errors import InputError

# The files that go with a Shapefile. Left over from an older one, they would describe that.
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx")


def check_outputs(outputs: Sequence[Path], inputs: Sequence[Path]) -> None:
    """Refuse paths that cannot or must not be written, before any time goes into the job."""
    sources = [part for path in inputs for part in _with_parts(path)]
    taken = {_identity(path) for path in sources} - {None}
    for number, path in enumerate(outputs):
        if any(_identity(part) in taken for part in _with_parts(path)):
            raise InputError(f"{path}: this would overwrite an input; choose another name")
        if path.resolve() in (other.resolve() for other in outputs[:number]):
            raise InputError(f"{path} is given twice as an output")
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise InputError(f"cannot write {path}: it is a folder, a device or read-only")
        with _blaming(path), _folder_beside(path):
            pass


def write_together(writers: Mapping[Path, Callable[[Path], object]]) -> None:
    """Call each writer with a path in a hidden folder, then move all that they wrote into place."""
    with ExitStack() as folders:
        moves: dict[Path, Path] = {}
        for path, write in writers.items():
            with _blaming(path):
                target = path.resolve()
                folder = Path(folders.enter_context(_folder_beside(target)))
                write(folder / target.name)
                moves |= {target.with_name(made.name): made for made in folder.iterdir()}
        stale = {part for path in writers for part in _leftovers(path.resolve())} - moves.keys()
        for target in [target for target in moves if _is_anothers(target, writers)]:
            _check_same_crs(moves.pop(target), target)
        for target in moves:
            if target.is_dir():
                raise InputError(f"cannot write {target}: it is a folder")
        with _uninterrupted():
            for target, made in moves.items():
                with _blaming(target):
                    made.replace(target)
            for part in stale:
                part.unlink(missing_ok=True)


def _with_parts(path: Path) -> list[Path]:
    parts = _SHAPEFILE_PARTS if path.suffix.lower() == ".shp" else ()
    return [path, *(path.with_suffix(suffix) for suffix in parts)]


def _leftovers(path: Path) -> list[Path]:
    if path.suffix.lower() == ".csv" and not path.with_suffix(".shp").exists():
        return [path.with_suffix(".prj")]
    return _with_parts(path)[1:]


def _is_anothers(target: Path, outputs: Mapping[Path, object]) -> bool:
    """Whether this is a CSV's .prj that has the name of the .prj of a Shapefile which stays."""
    shapefile = target.with_suffix(".shp")
    return (
        target.suffix == ".prj"
        and shapefile.exists()
        and shapefile not in (path.resolve() for path in outputs)
    )


def _check_same_crs(made: Path, existing: Path) -> None:
    from orthohull._inputs.crs import as_crs, same_crs

    ours, theirs = (
        as_crs(path.read_text()) if path.exists() else None for path in (made, existing)
    )
    if ours is None or theirs is None or not same_crs(ours, theirs):
        raise InputError(
            f"the CSV's CRS belongs in {existing}, where it would change that of the Shapefile "
            "beside it; choose another name"
        )


def _identity(path: Path) -> tuple[int, int] | None:
    """What tells a file from others under any name. Standard input may be a file too."""
    with suppress(OSError, ValueError):
        status = os.fstat(sys.stdin.fileno()) if str(path) == "-" else path.stat()
        return status.st_dev, status.st_ino
    return None


def _folder_beside(path: Path) -> "tempfile.TemporaryDirectory[str]":
    return tempfile.TemporaryDirectory(prefix=".orthohull-", dir=path.resolve().parent)


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, InputError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot write {path}: {cause}") from error


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C for the moment that the moves take: the job is done by then."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = {kind: signal.signal(kind, signal.SIG_IGN) for kind in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for kind, handler in before.items():
            signal.signal(kind, handler)
