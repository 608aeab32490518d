"""GeoPackage, through GDAL."""

import os
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from orthohull._errors import InputError
from orthohull._files.chunks import Chunk
from orthohull._files.gdal.reading import read_layer
from orthohull._files.gdal.writing import check_layer_name, write_from_memory
from orthohull._files.opening import plain_file
from orthohull._files.options import ReadOptions
from orthohull._files.shapes.sampling import chunks_of_shapes
from orthohull._files.tables import Layer
from orthohull._inputs.columns import listing


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    # Its count of rows is a mere cache, and SQLite notices a file that is truncated.
    with plain_file(path, ".gpkg") as plain:
        rows = read_layer(plain, options).rows
    yield from chunks_of_shapes(rows, options)


def write(path: Path, layer: Layer) -> None:
    write_from_memory(path, layer, "GPKG")


def check_output(path: Path) -> None:
    check_layer_name(path, "GPKG")
    target = Path(os.path.realpath(path))
    if others := [name for name in _layers_in(target) if name != target.stem]:
        raise InputError(
            f"{path}: replacing it would lose its layers {listing(others)}; "
            "choose another name, or delete it first"
        )


def _layers_in(package: Path) -> list[str]:
    """Those of a GeoPackage, rasters and tables included; none for any other file."""
    if not os.path.isfile(package):
        return []
    import sqlite3

    try:
        # Opened read-only, it could not clear away the journal that opening it makes.
        with closing(sqlite3.connect(package, timeout=0)) as database:
            return [name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")]
    except sqlite3.Error:
        return []
