"""GeoTIFF, PNG and the other images that rasterio opens."""

import math
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from orthohull._errors import InputError, require
from orthohull._files.declarations import crs_beside, settle_crs
from orthohull._files.gdal.complaints import catching_complaints
from orthohull._files.opening import plain_file
from orthohull._files.options import ReadOptions
from orthohull._files.rasters.picking import pick
from orthohull._files.rasters.raster import Grid, Patch, Raster, Window, choose_band, windows_of
from orthohull._files.rasters.tiff_blocks import stored_blocks
from orthohull._files.rasters.world_files import read_world_file, world_file_of
from orthohull._types import Bools, Ints

if TYPE_CHECKING:
    from rasterio import DatasetReader

# GDAL decodes a block at once.
MAX_BLOCK_BYTES = 1 << 30

# Left to choose, GDAL might take a file for one that refers to others.
_DRIVERS = ["GTiff", "PNG", "JPEG", "BMP", "AAIGrid"]
# GDAL's cache would grow to a twentieth of the memory.
_CACHE_BYTES = 64 << 20
# Without these, a PNG or a JPEG that is truncated passes for whole.
_SETTINGS = {"GDAL_PNG_WHOLE_IMAGE_OPTIM": "NO", "GDAL_ERROR_ON_LIBJPEG_WARNING": "TRUE"}
_RGB = ["red", "green", "blue"]


class _File(NamedTuple):
    path: Path
    plain: Path  # as GDAL is given it


@contextmanager
def open_raster(path: Path, options: ReadOptions) -> Iterator[Raster]:
    rasterio = require("rasterio", "geo", "Reading a raster")
    with ExitStack() as opened:
        plain = opened.enter_context(plain_file(path))
        opened.enter_context(rasterio.Env(**_SETTINGS))
        with catching_complaints() as complaints:
            warnings.simplefilter("always", UserWarning)
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            first = dataset = opened.enter_context(rasterio.DatasetReader(plain, driver=_DRIVERS))
            layer, pages, notes = options.layer, first.subdatasets, []
            if len(pages) > 1 and first.count == 1 and layer is not None:
                page = choose_band([str(n + 1) for n in range(len(pages))], layer, "page")
                dataset, layer = opened.enter_context(rasterio.open(pages[page - 1])), None
            elif len(pages) > 1:
                remedy = "; --layer picks another" * (first.count == 1)
                notes.append(f"read page 1 of {len(pages):,}{remedy}")
        notes += [str(each) for each in complaints if isinstance(each, UserWarning)]
        # A later page lies where the first does, unless it says otherwise.
        is_alike = dataset.transform.is_identity and dataset.shape == first.shape
        placed, file = first if is_alike else dataset, _File(path, plain)
        yield opened.enter_context(raster_of(dataset, placed, file, layer, tuple(notes), options))


@contextmanager
def raster_of(
    dataset: "DatasetReader",
    placed: "DatasetReader",
    file: _File | None,
    layer: str | None,
    notes: tuple[str, ...],
    options: ReadOptions,
) -> Iterator[Raster]:
    """`placed` has the transform and the CRS. There is no `file` if the user opened the dataset."""
    import rasterio

    if dataset.driver == "JPEG" and options.threshold is None:
        raise InputError("a JPEG's compression blurs a mask: give --threshold, as in 128")
    # A block that leaves the cache between two windows is decoded again for each.
    with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES + 2 * _block_bytes(dataset), **_SETTINGS):
        path, plain = file or (None, None)
        grid = Grid.of(_transform(placed, plain), dataset.height, dataset.width)
        if not grid.is_placed:
            crs = settle_crs(options)
        elif placed.crs:
            crs = settle_crs(options, placed.crs.to_wkt())
        else:
            crs = crs_beside(path, options)
        bands, has_alpha = _bands(dataset, layer)
        palette, block = _palette(dataset, bands[0]), dataset.block_shapes[0]
        is_stored = None if plain is None else _stored(dataset, plain, palette, options)
        read = partial(_patch, dataset, bands, has_alpha, options)
        yield Raster(
            grid,
            lambda: map(read, windows_of(grid.height, grid.width, block, is_stored)),
            math.prod(dataset.shape if is_stored is None else (int(is_stored.sum()), *block)),
            crs,
            len(bands) > 1 or has_alpha,
            palette,
            notes,
        )


def _block_bytes(dataset: "DatasetReader") -> int:
    high, wide = dataset.block_shapes[0]
    n_bands = 1 if dataset.profile.get("interleave") == "band" else dataset.count
    kind = dataset.dtypes[0].replace("complex_int16", "complex64")
    size = int(high * wide * n_bands * np.dtype(kind).itemsize)
    if size > MAX_BLOCK_BYTES:
        raise InputError(
            f"it is stored in blocks of {size:,} bytes, and the limit is {MAX_BLOCK_BYTES:,}: "
            "save it in tiles"
        )
    return size


def _transform(dataset: "DatasetReader", path: Path | None) -> tuple[float, ...] | None:
    may_need_one = dataset.transform.is_identity or len(dataset.files) > 1
    world = world_file_of(path) if path is not None and may_need_one else None
    if world and (dataset.transform.is_identity or str(world) in dataset.files):
        return read_world_file(world)
    if not dataset.transform.is_identity:
        return tuple(dataset.transform)
    if dataset.gcps[0] or dataset.rpcs:
        raise InputError("it is placed by control points, not by a transform: warp it first")
    return None


def _bands(dataset: "DatasetReader", wanted: str | None) -> tuple[list[int], bool]:
    """One band's number or those of red, green and blue, and whether the last may be alpha."""
    roles = [role.name for role in dataset.colorinterp]
    names = [
        text or (role if role in (*_RGB, "alpha") else str(number))
        for number, text, role in zip(dataset.indexes, dataset.descriptions, roles, strict=True)
    ]
    bands = [number for number in dataset.indexes if roles[number - 1] != "alpha"] or [1]
    is_rgb = [roles[n - 1] for n in bands] == _RGB and dataset.dtypes[0] in ("uint8", "uint16")
    if wanted is not None or (len(bands) > 1 and not is_rgb):
        bands = [choose_band(names, wanted)]
    flags = [flag.name for flag in dataset.mask_flag_enums[bands[0] - 1]]
    return bands, "alpha" in flags


def _palette(dataset: "DatasetReader", band: int) -> Ints | None:
    if dataset.colorinterp[band - 1].name != "palette" or dataset.dtypes[band - 1][0] != "u":
        return None
    return np.array([r << 16 | g << 8 | b for r, g, b, _ in dataset.colormap(band).values()])


def _patch(
    dataset: "DatasetReader", bands: list[int], has_alpha: bool, options: ReadOptions, at: Window
) -> Patch:
    span = tuple((side.start, side.stop) for side in at)
    values = dataset.read(bands, window=span)
    scale, offset = dataset.scales[bands[0] - 1], dataset.offsets[bands[0] - 1]
    if options.threshold is not None and (scale, offset) != (1, 0) and len(bands) == 1:
        values = values * scale + offset
    if has_alpha or [flag.name for flag in dataset.mask_flag_enums[bands[0] - 1]] == ["all_valid"]:
        is_known = np.ones(values.shape[1:], bool)
    else:
        is_known = dataset.read_masks(bands, window=span).any(axis=0)
    alpha = dataset.read(dataset.count, window=span) if has_alpha else None
    return Patch(at, values, is_known, alpha)


def _stored(
    dataset: "DatasetReader", path: Path, palette: Ints | None, options: ReadOptions
) -> Bools | None:
    """The blocks that need reading, if not all do. One that is absent is no-data, or else 0."""
    directory = dataset.get_tag_item("IFD_OFFSET", "TIFF", bidx=1)
    zero = np.array([dataset.offsets[0] if options.threshold is not None else 0])
    is_counted = pick(zero, np.ones(1, bool), options)[1][0] or (palette is not None and palette[0])
    if directory is None or (dataset.nodata is None and is_counted):
        return None
    high, wide = dataset.block_shapes[0]
    shape = -(-dataset.height // high), -(-dataset.width // wide)
    return stored_blocks(path, int(directory), shape)
