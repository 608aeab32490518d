"""`read_raster`."""

import os
import warnings
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from orthohull._errors import InputError
from orthohull._files.chunks import Chunk
from orthohull._files.declarations import FileCrs
from orthohull._files.forks import without_forks
from orthohull._files.objects.wrapping import in_memory
from orthohull._files.options import ReadOptions, as_classes
from orthohull._files.rasters.image import Image, trace_image
from orthohull._files.rasters.judging import judge
from orthohull._files.rasters.mosaic import as_one_layer
from orthohull._files.rasters.raster import raster_of_array
from orthohull._files.sources import read_chunks
from orthohull._inputs.accepted import OpenRaster
from orthohull._inputs.crs import as_crs
from orthohull._inputs.features import Features
from orthohull._inputs.objects import Kind, kind_of
from orthohull._inputs.point_cloud import PointCloud


def read_raster(
    source: str | os.PathLike[str] | ArrayLike | OpenRaster,
    transform: Sequence[float] | None = None,
    *,
    crs: object = None,
    threshold: float | None = None,
    classes: int | Iterable[int] | None = None,
    layer: int | str | None = None,
) -> PointCloud:
    """The blobs of a mask, or the labels of a labelled image, as the exact shapes of their pixels.

    Zero, NaN, no-data and masked pixels are background. An image with one other value has a shape
    for each blob of pixels that share sides. One with several has a shape for each value.

    Parameters
    ----------
    source : path, rasterio dataset or array
        A GeoTIFF, PNG, JPEG, BMP, ASCII grid or .npy file, an open dataset, or the pixels.
    transform : affine.Affine or six numbers, optional
        For an array, in rasterio's order: x = a·column + b·row + c and y = d·column + e·row + f, at
        a pixel's corner. By default x is the column and y the row.
    crs : optional
        The CRS of an array, or of a file that has none.
    threshold : float, optional
        Take the blobs of the pixels that are at least this, as for probabilities.
    classes : int or iterable of int, optional
        Take the blobs of each of these values. With a threshold, 0 takes the pixels below it.
    layer : int or str, optional
        A band, by name or by number from 1, or a TIFF's page.

    Returns
    -------
    PointCloud
        It keeps the shapes, with the attributes ``value`` and ``n_pixels``, and may have none.
        `outlines` and `hulls` give a row for each.

    Examples
    --------
    >>> chance = np.zeros((40, 60))
    >>> chance[5:25, 5:35], chance[30:36, 40:50] = 0.9, 0.7
    >>> blobs = oh.read_raster(chance, (0.5, 0, 1000, 0, -0.5, 2000), threshold=0.5)
    >>> oh.outlines(blobs).area
    array([150.,  15.])
    """
    options = ReadOptions(
        crs=crs,
        threshold=threshold,
        classes=as_classes(classes),
        layer=None if layer is None else str(layer),
        columns=None,
        keeps_shapes=True,
        keeps_rows=True,
    )
    system, notes = as_crs(crs), []
    if isinstance(source, str | os.PathLike) or kind_of(source) in (Kind.RASTER, Kind.LAS):
        if transform is not None:
            raise InputError("a file has its own transform: give one only with an array")
        file = Path(source) if isinstance(source, str | os.PathLike) else in_memory(source)
        chunk: Chunk = next(read_chunks(file, options))
        if chunk.image is None:
            raise InputError(f"{file}: this is not a raster; use read_points")
        image, system, notes = chunk.image, chunk.crs, [f"{file}: {n}" for n in chunk.notes]
    else:
        image = _image_of(source, transform, options)
    features = as_one_layer(Features(image.shapes, image.attributes, system), [image], notes)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return PointCloud._of_features(features, 0)


@without_forks()
def _image_of(source: object, transform: Sequence[float] | None, options: ReadOptions) -> Image:
    if transform is not None:
        transform = tuple(transform) if hasattr(transform, "to_gdal") else _checked(transform)
    raster = raster_of_array(np.asanyarray(source), transform, FileCrs(None), options.layer)
    return trace_image(raster, judge([lambda: nullcontext(raster)], options), options)


def _checked(transform: Sequence[float]) -> list[float]:
    numbers = np.ravel(transform)
    if numbers.dtype.kind not in "iuf" or len(numbers) not in (6, 9):
        raise InputError(f"transform must be an Affine or six numbers, not {transform!r:.80}")
    a, b, c, d, e, f = map(float, numbers[:6])
    if c == e == 0 and b and f:
        raise InputError("this transform is in GDAL's order: give Affine.from_gdal(*transform)")
    return [a, b, c, d, e, f]
