"""An image in a .npy file: a mask, labels or probabilities, perhaps in several bands."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from orthohull._files.declarations import crs_beside, settle_crs
from orthohull._files.options import ReadOptions
from orthohull._files.rasters.raster import Raster, raster_of_array
from orthohull._files.rasters.world_files import read_world_file, world_file_of


@contextmanager
def open_raster(path: Path, options: ReadOptions) -> Iterator[Raster]:
    array = np.asarray(np.load(path, mmap_mode="r", allow_pickle=False))
    if world := world_file_of(path):
        transform, crs = read_world_file(world), crs_beside(path, options)
    else:
        transform, crs = None, settle_crs(options)
    yield raster_of_array(array, transform, crs, options.layer)
