"""A Shapefile's parts, where GDAL does not find them or does not compare them."""

import shutil
import struct
import zipfile
from collections.abc import Callable
from pathlib import Path, PurePosixPath

import numpy as np

from orthohull._errors import InputError

_PARTS = (".shp", ".shx", ".dbf", ".cpg")
_HEADER_BYTES = 100


def find_part(shapefile: Path, suffix: str) -> Path | None:
    return next(filter(Path.is_file, map(shapefile.with_suffix, (suffix, suffix.upper()))), None)


def copy_without_prj(shapefile: Path, copy: Path) -> Path:
    for suffix in _PARTS:
        if part := find_part(shapefile, suffix):
            shutil.copyfile(part, copy.with_suffix(suffix))
    return copy


def unpack(path: Path, folder: Path, choose: Callable[[list[str]], str]) -> Path:
    """Copy out one Shapefile, from any depth of an archive. No name in it becomes a path."""
    with zipfile.ZipFile(path) as archive:
        members = {PurePosixPath(name.replace("\\", "/")): name for name in archive.namelist()}
        found = [m for m in members if m.suffix.lower() == ".shp" and not m.name.startswith("._")]
        are_distinct = len({member.stem for member in found}) == len(found)
        layers = {m.stem if are_distinct else str(m.with_suffix("")): m for m in found}
        chosen = layers[choose(list(layers))]
        for member, name in members.items():
            suffix = member.suffix.lower()
            is_namesake = (member.parent, member.stem.lower()) == (
                chosen.parent,
                chosen.stem.lower(),
            )
            if is_namesake and suffix in (*_PARTS, ".prj"):
                with archive.open(name) as source, (folder / f"layer{suffix}").open("wb") as copy:
                    shutil.copyfileobj(source, copy)
    return folder / "layer.shp"


def check_is_whole(shapefile: Path, skips_invalid: bool) -> None:
    """GDAL takes the shapes past the end for rows without a geometry."""
    index = find_part(shapefile, ".shx")
    if index is None:
        raise InputError("a Shapefile needs its .shx file beside it, which is missing")
    if skips_invalid or index.stat().st_size < _HEADER_BYTES:
        return
    entries = np.fromfile(index, ">u4", offset=_HEADER_BYTES).astype(np.int64)
    starts, lengths = entries[: len(entries) // 2 * 2].reshape(-1, 2).T
    # Both count pairs of bytes. Some writers count a record's own header in its length.
    n_whole = np.count_nonzero(2 * (starts + lengths) <= shapefile.stat().st_size)
    if n_whole < len(starts):
        raise InputError(
            f"the file is cut short: it has {n_whole} of {len(starts)} features; "
            "--skip-invalid reads those"
        )


def count_deleted(shapefile: Path, n_shapes: int) -> int:
    """An editor deletes a record by putting a star before it in the .dbf, until it packs that."""
    table = find_part(shapefile, ".dbf")
    if table is None or table.stat().st_size < 32:
        return 0
    data = np.memmap(table, np.uint8, "r")
    count, start, size = struct.unpack("<IHH", data[4:12].tobytes())
    flags = data[start : len(data) - size + 1 : max(size, 1)][:count]
    if size > 1 and len(flags) != n_shapes:
        raise InputError(
            f"the .shx file lists {n_shapes:,} shapes, but the .dbf file has {len(flags):,} "
            "records: one of them is cut short or out of date"
        )
    return int(np.count_nonzero(flags == ord("*")))
