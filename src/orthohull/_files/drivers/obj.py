"""The vertices of a Wavefront OBJ mesh, without its normals, texture coordinates and faces."""

import re
from collections.abc import Iterator
from pathlib import Path

from orthohull._errors import InputError
from orthohull._files.chunks import Chunk
from orthohull._files.declarations import crs_beside
from orthohull._files.options import ReadOptions
from orthohull._files.records import Records, chunks_of_records, numbers_in
from orthohull._files.text.blocks import read_blocks
from orthohull._inputs.columns import Axes, table_axes

READS_GZIP = True

# A weight or a colour may follow.
_NAMES = ["x", "y", "z"]
_VERTEX = re.compile(rb"(?<![^\r\n])[ \t]*v[ \t]([^\r\n#]*)")


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    def parts() -> Iterator[Records]:
        for block in read_blocks(path, options.encoding):
            if lines := _VERTEX.findall(block.data):
                yield Records([*numbers_in(lines, 3, may_have_more=True).T], block.progress)

    # Columns are numbered as the words of a line are, so v is the first.
    found = table_axes(["v", *_NAMES], options.x, options.y, "name them with --x and --y")
    if 0 in (found.x, found.y):
        raise InputError("the first column is the letter v: give --x and --y as x, y or z")
    axes = Axes(found.x - 1, found.y - 1)
    yield from chunks_of_records(parts(), _NAMES, axes, crs_beside(path, options), options)
