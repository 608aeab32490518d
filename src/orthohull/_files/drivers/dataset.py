"""A rasterio dataset that the user has opened, of any format, and that stays open."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from orthohull._errors import InputError
from orthohull._files.drivers.raster import raster_of
from orthohull._files.options import ReadOptions
from orthohull._files.rasters.raster import Raster

if TYPE_CHECKING:
    from rasterio import DatasetReader


@contextmanager
def open_raster(dataset: "DatasetReader", options: ReadOptions) -> Iterator[Raster]:
    if not hasattr(dataset, "read_masks"):
        raise InputError(f"a {type(dataset).__name__} has no pixels: rasterio.open(path) has")
    if dataset.closed:
        raise InputError("the dataset is closed: use it inside its `with` block, or give its path")
    if dataset.mode == "w":
        raise InputError("the dataset is open for writing only: close it, and open it again")
    if dataset.count == 0:
        raise InputError("it has no bands: rasterio.open(dataset.subdatasets[0]) opens a part")
    with raster_of(dataset, dataset, None, options.layer, (), options) as raster:
        yield raster
