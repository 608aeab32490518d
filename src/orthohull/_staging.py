"""Outputs appear together and whole, or not at all, and never in place of an input."""

import errno
import os
import re
import shutil
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from orthohull._errors import InputError, reason_for
from orthohull._side_files import (
    SHAPEFILE_PARTS,
    SIDE_SUFFIXES,
    parts_of,
    shared_prj,
    was_written_before,
)

# Only Windows has the last, for Ctrl-Break and a window that closes, and it has no SIGHUP.
STOP_SIGNALS = [
    kind for kind in signal.Signals if kind.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
]
_IS_OPEN = "another program has it open; close it there, or choose another name"
_SHARING_VIOLATION = 32
# Unlike those of other programs, so that a folder of theirs is never taken for one of ours.
_PART = re.compile(r"orthohull-\d{6,}\.parquet")


class StagedFolder(NamedTuple):
    # As the user gave it.
    path: Path
    # For the parts. Its parent is hidden, and tasks may keep their own files there.
    made: Path


def part_name(number: int) -> str:
    return f"orthohull-{number:06}.parquet"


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
            if sys.platform == "win32" and ":" in target.name:  # It would make a hidden stream.
                raise InputError("on Windows, a file's name cannot have a colon")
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


@contextmanager
def staged_folder(
    path: Path, inputs: Sequence[Path], others: Sequence[Path] = ()
) -> Iterator[StagedFolder]:
    """An empty folder, for `write_together` to move to `path`. `others` are further outputs."""
    with ExitStack() as folders:
        with _blaming(path):
            # Workers may run as another user, so it is as open as the output will be.
            hidden = folders.enter_context(_folder_beside(path, mode=0o777))
            target = path.resolve()
            if parts := {*map(_identity, _parts_in(target))}:
                if not parts.isdisjoint(map(_identity, inputs)):
                    raise InputError("this would overwrite an input; choose another name")
                shutil.copymode(target, hidden)
            if any(other.resolve().is_relative_to(target) for other in others):
                raise InputError("another output has its name, or lies in it")
            (made := hidden / target.name).mkdir()
        yield StagedFolder(path, made)


def _parts_in(folder: Path) -> list[Path]:
    """Refuse to replace anything but an earlier folder of parts."""
    if not os.path.lexists(folder):
        return []
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError("it is a file, or a folder that is read-only")
    parts = sorted(folder.iterdir())
    for part in parts:
        if not (_PART.fullmatch(part.name) and part.is_file()):
            raise InputError(
                f"the folder holds {part.name}, which orthohull did not write; "
                "move that away, or choose another name"
            )
    return parts


def write_together(
    writers: Mapping[Path, Callable[[Path], object]], staged: StagedFolder | None = None
) -> None:
    """Call each writer with a path in a hidden folder, then move all that they wrote into place."""
    with ExitStack() as folders:
        moves: dict[Path, Path] = {}
        for path, write in writers.items():
            with _blaming(path):
                target = path.resolve()
                folder = folders.enter_context(_folder_beside(target))
                write(folder / target.name)
                for made in folder.iterdir():
                    moves[place := target.with_name(made.name)] = made
                    _make_ready(made, place if place.exists() else target)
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
        # Stale parts go first, since some file systems take a.PRJ for a.prj.
        changes: dict[Path, Path | None] = dict.fromkeys(filter(Path.is_file, stale - shared))
        changes |= {target: made for target, made in moves.items() if target not in shared}
        if staged is not None:  # It comes last, so it never has to be taken back.
            path, made = staged
            with _blaming(path):
                _make_folder_ready(made, path.resolve())
            changes[path.resolve()] = made
        with _uninterrupted():
            _change_all(changes)


def _make_folder_ready(made: Path, old: Path) -> None:
    for part in made.iterdir():
        _make_ready(part, old / part.name)
    _parts_in(old)  # Something may have been put there while the job ran.
    if old.is_dir():
        _pass_on_access(old, made)


def _make_ready(made: Path, old: Path) -> None:
    """Get a file onto the disk, which may be full only now, with the permissions of the old one."""
    with made.open("r+b") as file:
        try:
            os.fsync(file.fileno())
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # Not every file system can.
                raise
    if old.is_file():
        _pass_on_access(old, made)


def _pass_on_access(old: Path, made: Path) -> None:
    status = old.stat()
    # Only root may give a file away, and some file systems have no permissions.
    for owner, group in (-1, status.st_gid), (status.st_uid, -1):
        with suppress(OSError, AttributeError):
            os.chown(made, owner, group)
    with suppress(OSError):
        shutil.copystat(old, made)  # With its list of who has access, but also its times.
    with suppress(OSError):
        os.utime(made)


def _change_all(changes: Mapping[Path, Path | None]) -> None:
    """Replace each file, or remove it for None. If one fails, those before it are put back."""
    done: dict[Path, Path | None] = {}
    try:
        for target, made in changes.items():
            with _blaming(target):
                done[target] = _set_aside(target, stays=made is not None)
                if made is not None:
                    os.replace(made, target)
    except BaseException as error:
        if lost := [(t, old) for t, old in reversed(done.items()) if not _put_back(t, old)]:
            places = ", ".join(
                f"the old {target.name} is in {old}" if old else f"{target.name} is new"
                for target, old in lost
            )
            raise InputError(f"{error}; not all could be put back: {places}") from error
        raise
    for old in filter(None, done.values()):
        with suppress(OSError, InputError):
            _remove(old)


def _remove(old: Path) -> None:
    if old.is_symlink() or not old.is_dir():
        old.unlink()
        return
    for part in _parts_in(old):
        part.unlink()
    old.rmdir()


def _set_aside(target: Path, stays: bool) -> Path | None:
    """A second name for a file. With a link, the first never stands empty for a reader."""
    if not os.path.lexists(target):
        return None
    old = _hidden_name(target.parent)
    if stays and not target.is_symlink():
        with suppress(OSError):
            os.link(target, old)
            return old
    os.replace(target, old)
    return old


def _put_back(target: Path, old: Path | None) -> bool:
    try:
        if old is None:
            target.unlink(missing_ok=True)
        elif os.path.lexists(target) and _are_one_file(target.lstat(), old.lstat()):
            with suppress(OSError):  # It never left its place.
                old.unlink()
        else:
            os.replace(old, target)
    except OSError:
        return False
    return True


def _are_one_file(first: os.stat_result, second: os.stat_result) -> bool:
    return first.st_ino != 0 and os.path.samestat(first, second)


def _check_not_open(path: Path) -> None:
    if any(map(_is_held, (path, *parts_of(path)))):
        raise InputError(_IS_OPEN)
    _check_no_journal(path)


def _is_held(path: Path) -> bool:
    """Windows lets nobody replace or rename a file that Excel or QGIS has open."""
    if sys.platform == "win32":
        try:
            spelled = path.resolve()  # As on the disk, or the case of its letters would change.
            spelled.rename(spelled)
        except OSError as error:
            return error.winerror == _SHARING_VIOLATION
    return False


def _check_no_journal(path: Path) -> None:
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
        raise InputError(_IS_OPEN)


def _identity(path: Path) -> tuple[int, int] | Path | None:
    """What tells a file from others under any name. Standard input may be a file too."""
    with suppress(OSError, ValueError):
        status = os.fstat(sys.stdin.fileno()) if str(path) == "-" else path.stat()
        # Some network and cloud drives give every file the number 0.
        return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()
    return None


def _hidden_name(folder: Path) -> Path:
    return folder / f".orthohull-{os.urandom(8).hex()}"


@contextmanager
def _folder_beside(path: Path, mode: int = 0o700) -> Iterator[Path]:
    """A file made in it has the group and the access that it would have beside `path`."""
    try:
        target = path.resolve()
    except (RuntimeError, ValueError) as error:  # A loop of links, or a NUL in the name.
        raise InputError(str(error)) from error
    if os.path.islink(target):  # From Python 3.13 on, resolving a loop just stops.
        raise InputError("it is a link in a loop of links")
    folder = _hidden_name(target.parent)
    # Windows hands a private folder's access down to its files, and other systems do not.
    folder.mkdir(0o777 if os.name == "nt" else mode)
    try:
        yield folder
    finally:
        with suppress(OSError):  # Under a new name, a task that is still running adds nothing.
            folder = folder.rename(_hidden_name(folder.parent))
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, InputError) as error:
        cause = reason_for(error) if isinstance(error, OSError) else error
        raise InputError(f"cannot write {path}: {cause}") from error


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C for the moment that the moves take: the job is done by then."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = {kind: signal.signal(kind, signal.SIG_IGN) for kind in STOP_SIGNALS}
    try:
        yield
    finally:
        for kind, handler in before.items():
            signal.signal(kind, handler)
