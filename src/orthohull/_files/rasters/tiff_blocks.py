"""Which blocks a sparse TIFF stores. GDAL tells it one block at a time, and there are millions."""

from pathlib import Path

import numpy as np

from orthohull._types import Bools

# StripByteCounts and TileByteCounts, and the sizes of the types SHORT, LONG and LONG8.
_COUNTS = (279, 325)
_SIZES = {3: 2, 4: 4, 16: 8}


def stored_blocks(path: Path, directory: int, shape: tuple[int, int]) -> Bools | None:
    """None if all are, or if that cannot be told. `directory` is where the page's tags start."""
    with path.open("rb") as file:
        mark = file.read(4)
        order, word = "<" if mark[:2] == b"II" else ">", 8 if b"+" in mark else 4
        number = f"{order}u{word}"
        file.seek(directory)
        (n_tags,) = np.fromfile(file, number if word == 8 else f"{order}u2", 1)
        entry = [("tag", f"{order}u2"), ("type", f"{order}u2"), ("count", number), ("at", number)]
        for tag, kind, count, at in np.fromfile(file, np.dtype(entry), int(n_tags)).tolist():
            # A few counts would stand in the entry itself.
            if tag in _COUNTS and kind in _SIZES and word < count * _SIZES[kind]:
                if count % (shape[0] * shape[1]) or at + count * _SIZES[kind] > path.stat().st_size:
                    return None
                file.seek(at)
                sizes = np.fromfile(file, f"{order}u{_SIZES[kind]}", count)
                return None if sizes.all() else np.asarray(sizes.reshape(-1, *shape).any(axis=0))
    return None
