"""GeoTIFF and PNG, through rasterio."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from orthohull._errors import InputError, require
from orthohull._files.chunks import NO_PIXELS, Chunk
from orthohull._files.declarations import crs_beside, settle_crs
from orthohull._files.gdal.complaints import catching_complaints
from orthohull._files.opening import plain_file
from orthohull._files.options import ReadOptions
from orthohull._files.rasters.blobs import Window, trace_blobs, windows_of
from orthohull._files.rasters.picking import Pixels, pick
from orthohull._files.rasters.placing import Grid, Image
from orthohull._files.shapes.sampling import ShapeRows, chunks_of_shapes
from orthohull._inputs.columns import listing
from orthohull._inputs.edges import Edges
from orthohull._types import Bools

if TYPE_CHECKING:
    from rasterio import DatasetReader

# GDAL's cache would grow to a twentieth of the memory, and its quick way with a PNG takes a file
# that is truncated for whole.
_SETTINGS = {"GDAL_CACHEMAX": 64 << 20, "GDAL_PNG_WHOLE_IMAGE_OPTIM": "NO"}
_RGB = ["red", "green", "blue"]


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    rasterio = require("rasterio", "geo", "Reading a raster")
    with path.open("rb") as file:
        driver = "PNG" if file.read(4) == b"\x89PNG" else "GTiff"
    with plain_file(path) as plain, rasterio.Env(**_SETTINGS):
        with catching_complaints() as complaints:
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            dataset = rasterio.open(plain, driver=driver)
        with dataset:
            image, declared = _image_of(dataset, options), dataset.crs
    for complaint in complaints:
        warnings.warn(complaint, stacklevel=1)
    settled = settle_crs(options, declared.to_wkt()) if declared else crs_beside(path, options)
    notes, crs = image.notes + settled.notes, settled.crs
    if not image.grid.is_placed:
        notes += ("it has no transform or world file, so x is the column and y the row",)
        crs = settle_crs(options).crs
    notes += (NO_PIXELS,) * (len(image.shapes) == 0)
    columns = image.attributes
    wanted = options.attributes(list(columns))
    attributes = {name: pa.array([*columns.values()][place]) for name, place in wanted.items()}
    blobs = ShapeRows(image.shapes, attributes, crs, notes, Edges.STRAIGHT)
    chunks = list(chunks_of_shapes(blobs, options))
    for chunk in chunks or [Chunk(np.empty((0, 2)), 0, crs=crs, notes=notes)]:
        is_area = options.keeps_shapes and not options.asks_for_points
        yield replace(chunk, image=image) if is_area else chunk


def _image_of(dataset: "DatasetReader", options: ReadOptions) -> Image:
    height, width, bands = dataset.height, dataset.width, _bands_of(dataset, options.layer)
    transform = None if dataset.transform.is_identity else tuple(dataset.transform)
    if transform is None and (dataset.gcps[0] or dataset.rpcs):
        raise InputError("it is placed by control points, not by a transform: warp it first")
    grid = Grid.of(transform, height, width)
    windows = list(windows_of(height, width, is_tiled=dataset.block_shapes[0][1] < width))
    if len(bands) > 1 and all(_is_grey(dataset.read(bands, window=_span(w))) for w in windows):
        bands = bands[:1]
    if len(bands) > 1 and options.threshold is not None:
        raise InputError("--threshold needs one band of a colour image: choose it with --layer")
    pieces = ((w, *pick(*_read_window(dataset, bands, w, options), options)) for w in windows)
    return Image.of(trace_blobs(pieces, height, width), grid, options)


def _bands_of(dataset: "DatasetReader", wanted: str | None) -> list[int]:
    """One band's number, or those of red, green and blue."""
    roles = [role.name for role in dataset.colorinterp]
    names = [
        text or (role if role in (*_RGB, "alpha") else str(number))
        for number, text, role in zip(dataset.indexes, dataset.descriptions, roles, strict=True)
    ]
    if wanted is not None:
        if wanted.isdecimal() and int(wanted) in dataset.indexes:
            return [int(wanted)]
        if wanted not in names:
            raise InputError(f"there is no band {wanted!r}; the bands are {listing(names)}")
        return [names.index(wanted) + 1]
    bands = [number for number in dataset.indexes if roles[number - 1] != "alpha"] or [1]
    if len(bands) > 1 and ([roles[n - 1] for n in bands] != _RGB or dataset.dtypes[0][0] != "u"):
        raise InputError(f"choose one of the bands {listing(names)} with --layer")
    return bands


def _span(window: Window) -> tuple[tuple[int, int], ...]:
    return tuple((side.start, side.stop) for side in window)


def _is_grey(colours: Pixels) -> bool:
    return bool((colours[1:] == colours[0]).all())


def _read_window(
    dataset: "DatasetReader", bands: list[int], window: Window, options: ReadOptions
) -> tuple[Pixels, Bools]:
    """The values, and which are known. A colour's value is 0xRRGGBB."""
    values, *others = dataset.read(bands, window=_span(window))
    for other in others:
        values = values.astype(np.int64) << 8 * other.itemsize | other
    scale, offset = dataset.scales[bands[0] - 1], dataset.offsets[bands[0] - 1]
    if options.threshold is not None and (scale, offset) != (1, 0):
        values = values * scale + offset
    return values, dataset.read_masks(bands, window=_span(window)).any(axis=0)
