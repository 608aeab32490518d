"""A pixel's value, and whether it counts."""

import numpy as np

from orthohull._errors import InputError
from orthohull._files.options import PixelMeaning, ReadOptions
from orthohull._files.rasters.raster import Patch, Pixels, Raster
from orthohull._types import Bools

WAYS_OUT = "give --threshold for probabilities, as in {}, or --class to pick values"


def values_of(patch: Patch, raster: Raster, meaning: PixelMeaning) -> tuple[Pixels, Bools]:
    """The values, and which are known. A colour's value is 0xRRGGBB."""
    (values, *others), is_known = patch.bands, patch.is_known
    if values.dtype.kind not in "biuf":
        raise InputError(f"the pixels must be real numbers, not {values.dtype}")
    if values.dtype.kind == "f":
        is_known = is_known & ~np.isnan(values)
    if patch.alpha is not None and meaning.has_alpha:
        is_known = is_known & (patch.alpha != 0)
    if raster.palette is not None and meaning.by_colour:
        colours = raster.palette.astype(np.uint8 if meaning.is_grey else np.int32)
        values = colours.take(values, mode="clip")
    for other in others if not meaning.is_grey else ():
        values = values.astype(np.int64) << 8 * other.itemsize | other
    return values, is_known


def pick(values: Pixels, is_known: Bools, options: ReadOptions) -> tuple[Pixels, Bools]:
    """Whole values, which are 1 under a threshold, and which of the pixels count."""
    kind = values.dtype.kind
    if options.threshold is not None:
        is_above = np.greater_equal(values, options.threshold)
        is_picked = is_known & (~is_above if options.classes else is_above)
        return is_picked.view(np.uint8), is_picked
    if options.classes:
        is_picked = is_known & np.isin(values, options.classes)
    else:
        is_picked = is_known & (values != 0)
    if kind == "f":
        values = np.where(is_picked, values, 0)
        if not ((np.abs(values) < np.float64(2**63)) & (values == np.rint(values))).all():
            raise InputError(f"the pixels are not whole numbers: {WAYS_OUT.format(0.5)}")
        values = values.astype(np.int64)
    if kind == "u" and values.itemsize == 8 and int(values[is_picked].max(initial=0)) >= 2**63:
        raise InputError(f"the limit for a label is 2**63 - 1: {WAYS_OUT.format(1)}")
    return values.view(np.uint8) if kind == "b" else values, is_picked
