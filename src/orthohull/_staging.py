"""Outputs appear together and whole, or not at all, and never in place of an input."""

import os
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from orthohull._errors import InputError
from orthohull._side_files import (
    SHAPEFILE_PARTS,
    SIDE_SUFFIXES,
    parts_of,
    shared_prj,
    was_written_before,
)


def check_outputs(outputs: Sequence[Path], inputs: Sequence[Path]) -> None:
    """Refuse paths that cannot or must not be written, before any time goes into the job."""
    if not outputs:
        return
    stems = {path.stem.casefold() for path in outputs}
    parts = [part for path in inputs if path.stem.casefold() in stems for part in parts_of(path)]
    taken = {_identity(path) for path in (*inputs, *parts)} - {None}
    for number, path in enumerate(outputs):
        with _blaming(path), _folder_beside(path) as folder:
            target = path.resolve()
            for part in (target, *parts_of(target)):
                Path(folder, part.name).touch()  # Only the file system knows what names it takes.
        if target.name.lower().endswith(SIDE_SUFFIXES):
            raise InputError(f"{path}: it links to {target.name}, which is part of another file")
        # Whether a shared .prj can stay as it is shows only once the CRS is known.
        touched = [target, *(part for part in parts_of(target) if part.suffix.lower() != ".prj")]
        if any(_identity(part) in taken for part in touched):
            raise InputError(f"{path}: this would overwrite an input; choose another name")
        if target in (other.resolve() for other in outputs[:number]):
            raise InputError(f"{path} is given twice as an output")
        was_ours = was_written_before(target)
        for part in filter(Path.exists, touched):
            if not (part.is_file() and os.access(part, os.W_OK)):
                shown = path if part == target else part
                raise InputError(f"cannot write {shown}: it is a folder, a device or read-only")
            if part != target and part.suffix.lower() in SHAPEFILE_PARTS and not was_ours:
                raise InputError(f"{path}: this would overwrite {part.name}; choose another name")
        with _blaming(path):
            _check_not_open(target)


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
        targets = [path.resolve() for path in writers]
        stale = {part for target in targets for part in parts_of(target)} - moves.keys()
        shared = set()
        for path, target in zip(writers, targets, strict=True):
            with _blaming(path):
                _check_not_open(target)
                shared |= shared_prj(target, moves.get(target.with_suffix(".prj")), targets)
        for target in moves:
            if target.is_dir():
                raise InputError(f"cannot write {target}: it is a folder")
        with _uninterrupted():
            # First, since some file systems take a.PRJ for a.prj.
            for part in filter(Path.is_file, stale - shared):
                with _blaming(part):
                    part.unlink()
            for target in [target for target in moves if target not in shared]:
                with _blaming(target):
                    moves[target].replace(target)


def _check_not_open(path: Path) -> None:
    """A program that has a GeoPackage open would write its journal into the new one."""
    journals = [path.with_name(path.name + ending) for ending in ("-wal", "-journal")]
    if path.suffix.lower() != ".gpkg" or not path.exists() or not any(map(Path.exists, journals)):
        return
    import sqlite3

    # The last connection to close clears away the journal, also one that a crash has left.
    with suppress(sqlite3.Error), closing(sqlite3.connect(path, timeout=0)) as database:
        database.execute("SELECT count(*) FROM sqlite_master").fetchall()
    wal, journal = journals
    if wal.exists() or (journal.exists() and journal.stat().st_size):
        raise InputError("another program has it open; close it there, or choose another name")


def _identity(path: Path) -> tuple[int, int] | None:
    """What tells a file from others under any name. Standard input may be a file too."""
    with suppress(OSError, ValueError):
        status = os.fstat(sys.stdin.fileno()) if str(path) == "-" else path.stat()
        return status.st_dev, status.st_ino
    return None


def _folder_beside(path: Path) -> "tempfile.TemporaryDirectory[str]":
    try:
        parent = path.resolve().parent
    except (RuntimeError, ValueError) as error:  # A loop of links, or a NUL in the name.
        raise InputError(str(error)) from error
    return tempfile.TemporaryDirectory(prefix=".orthohull-", dir=parent)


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
