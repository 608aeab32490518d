"""World files. GDAL passes over one that it cannot read, and takes a stray byte for a zero."""

import os
from pathlib import Path

from orthohull._errors import InputError
from orthohull._files.encodings import decode_start
from orthohull._files.text.numbers import Spelling, evident_mark
from orthohull._side_files import world_suffixes


def world_file_of(path: Path) -> Path | None:
    endings = (form for end in world_suffixes(path.suffix) for form in (end, end.upper()))
    names = (Path(base + end) for end in endings for base in (str(path.with_suffix("")), str(path)))
    return next(filter(os.path.isfile, names), None)


def read_world_file(path: Path) -> tuple[float, ...]:
    """The transform, which starts at the first pixel's corner. The file names its middle."""
    text = decode_start(path.read_bytes()[:4096], None).replace("\x1a", "")
    cells = text.split()
    if len(cells) != 6:  # A remark may follow each number.
        cells = [line.split()[0] for line in text.splitlines() if line.strip()][:6]
    spelling = Spelling(evident_mark(cells) or ("," if "," in "".join(cells) else "."))
    numbers = [number for number in map(spelling.parse, cells) if number is not None]
    if len(numbers) != 6:
        raise InputError(f"its world file {path.name} does not hold six numbers, one to a line")
    a, d, b, e, x, y = numbers
    return a, b, x - (a + b) / 2, d, e, y - (d + e) / 2
