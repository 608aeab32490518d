"""Esri's ASCII grid, also as a text editor has saved it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from orthohull._files.drivers import raster
from orthohull._files.opening import Start, plain_file
from orthohull._files.options import ReadOptions
from orthohull._files.rasters.raster import Raster


@contextmanager
def open_raster(path: Path, options: ReadOptions) -> Iterator[Raster]:
    # GDAL knows the format only if its very first bytes are a keyword.
    is_known = re.match(rb"[A-Za-z]{2}", Start(path, options).data)
    with (
        plain_file(path, as_text=not is_known) as plain,
        raster.open_raster(plain, options) as grid,
    ):
        yield grid
