"""The files that a folder or a pattern stands for."""

import glob
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from orthohull._errors import InputError
from orthohull._files.formats import FORMATS, LAS, PARQUET
from orthohull._inputs.columns import listing
from orthohull._side_files import SIDE_SUFFIXES


class _Kind(NamedTuple):
    title: str
    # Beside files of a kind that is less vague, these are a read-me, a preview or the download.
    vagueness: int = 0


# A folder's files are chosen by their extension, so that none has to be opened.
_KINDS = {
    suffix.rstrip("?"): _Kind(form.title, suffix.count("?"))
    for form in FORMATS
    for suffix in form.suffixes.split()
}
_NAMES_SHOWN = 3
# A Path keeps one slash of the two in https:// or s3://, and Windows turns it round.
_ADDRESS = re.compile(r"[a-z][a-z0-9]+:" + re.escape(os.sep))


class FoundFiles(NamedTuple):
    paths: list[Path]
    # What was passed over.
    notes: list[str]


def find_files(given: Iterable[Path]) -> FoundFiles:
    """Replace each folder and each pattern by its files, sorted. No shell is needed for that."""
    files: list[str] = []
    notes: list[str] = []
    for name in map(str, given):
        if _ADDRESS.match(name) and not os.path.lexists(name.partition(os.sep)[0]):
            raise InputError(f"{name}: only local files are read, so download or mount it first")
        if name != "-" and os.path.isdir(name):
            present = list(_walk(name))
            chosen = _of_one_kind(name, _visible(present))
        elif glob.has_magic(name) and not os.path.lexists(name):
            present = _matching(name)
            chosen = _without_side_files(_visible(present))
            if name.endswith(("*", os.sep)) or _kind(name) is None:
                chosen = _of_one_kind(name, chosen) if any(map(_kind, chosen)) else chosen
            if not chosen:
                raise InputError(f"{name}: No such file, and no file matches it as a pattern")
        else:
            files.append(name)
            continue
        files += sorted(chosen, key=lambda file: file.split(os.sep))
        notes += [f"{name}: {note}" for note in _passed_over(present, chosen)]
    # A shell expands tiles/* to the side files too.
    chosen = _without_side_files(files)
    notes += _passed_over(files, chosen)
    if repeated := [file for file, n in Counter(map(os.path.abspath, chosen)).items() if n > 1]:
        names = listing([*map(os.path.basename, repeated)], _NAMES_SHOWN)
        notes.append(f"given more than once, and counted each time: {names}")
    return FoundFiles([Path(file) for file in chosen], notes)


def _walk(folder: str) -> Iterator[str]:
    """The files below a folder. A hidden folder is not entered, and stands for itself."""

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: {error.strerror}") from error

    entered = set()
    for parent, folders, files in os.walk(folder, onerror=refuse, followlinks=True):
        if (real := os.path.realpath(parent)) in entered:
            folders.clear()
            continue
        entered.add(real)
        if "_delta_log" in folders or ".hoodie" in folders:
            raise InputError(
                f"{parent}: this table's log says which of its files still count, "
                "and orthohull does not read it; export the table to Parquet"
            )
        hidden = [name for name in folders if _is_hidden(name) or name == "_temporary"]
        folders[:] = sorted(set(folders) - set(hidden))
        yield from (os.path.join(parent, name) for name in files)
        yield from (os.path.join(parent, name, "") for name in hidden)


def _matching(pattern: str) -> list[str]:
    # Brackets in the name of a folder that exists are no pattern.
    path = Path(os.path.expanduser(pattern))
    root = next((parent for parent in path.parents if os.path.isdir(parent)), Path())
    rest = str(path.relative_to(root))
    matches = [os.path.join(root, m) for m in glob.iglob(rest, root_dir=root, recursive=True)]
    files = [match for match in matches if not os.path.isdir(match)]
    if not files or path.name != "**":
        folders = set(matches) - set(files)
        files += [file for folder in folders for file in _walk(folder)]
    return list(dict.fromkeys(map(os.path.normpath, files) if ".." not in path.parts else files))


def _visible(files: list[str]) -> list[str]:
    return [file for file in files if not _is_hidden(os.path.basename(file))]


def _is_hidden(name: str) -> bool:
    """Also the lock files of Office, and what Spark and macOS leave among data."""
    return (
        not name
        or name.startswith((".", "~$", "__MACOSX"))
        or (name.startswith("_") and "=" not in name and name.endswith(("_metadata", "_SUCCESS")))
    )


def _kind(file: str) -> _Kind | None:
    return _KINDS.get(os.path.splitext(file.lower().removesuffix(".gz"))[1])


def _of_one_kind(source: str, files: list[str]) -> list[str]:
    """Tiles come with an index and reports, whose points are not the scan's."""
    kinds: dict[_Kind, list[str]] = {}
    for file in files:
        if kind := _kind(file) or _kind_without_extension(file):
            kinds.setdefault(kind, []).append(file)
    if not kinds:
        held = f"only {listing(sorted(map(os.path.basename, files)), _NAMES_SHOWN)}"
        raise InputError(
            f"{source}: found no file of points in this folder" + (f", {held}" if files else "")
        )
    if _Kind(LAS.title) in kinds:
        return kinds[_Kind(LAS.title)]
    least = min(kind.vagueness for kind in kinds)
    telling = [kind for kind in kinds if kind.vagueness == least]
    rivals = sorted(telling, key=lambda kind: (-len(kinds[kind]), kind))
    most = kinds[rivals[0]]
    if 2 * len(most) <= sum(len(kinds[kind]) for kind in rivals):
        raise InputError(
            f"{source}: found files of several kinds ({', '.join(k.title for k in rivals)}); "
            f"choose with a pattern, such as *{os.path.splitext(most[0])[1]}"
        )
    return most


def _kind_without_extension(file: str) -> _Kind | None:
    """Hive and Athena give their Parquet files none."""
    if os.path.splitext(file)[1] or not os.path.isfile(file) or not os.access(file, os.R_OK):
        return None
    with open(file, "rb") as opened:
        return _Kind(PARQUET.title) if opened.read(4) == PARQUET.sign else None


def _without_side_files(files: list[str]) -> list[str]:
    """Alone, a side file stays, so that the reader can say what to give in its place."""
    main = [file for file in files if not file.lower().endswith(SIDE_SUFFIXES)]
    stems = {stem for file in main for stem in (file, os.path.splitext(file)[0])}

    def has_main_file(file: str) -> bool:
        suffixes = filter(file.lower().endswith, SIDE_SUFFIXES)
        return any(file[: -len(suffix)] in stems for suffix in suffixes)

    # When QGIS shows a tile, it puts a copy of all its points beside it, as an index.
    tiles = (file for file in files if _kind(file) == _Kind(LAS.title))
    copies = {os.path.splitext(tile)[0] + ".copc.laz" for tile in tiles}
    return [file for file in files if not has_main_file(file) and file not in copies]


def _passed_over(present: list[str], chosen: list[str]) -> list[str]:
    others = sorted(os.path.basename(os.path.normpath(f)) for f in set(present) - set(chosen))
    # Files that may hold points come first, since the user may have meant them.
    others.sort(key=lambda name: _kind(name) is None)
    return [f"passed over {listing(others, _NAMES_SHOWN)}"] if others else []
