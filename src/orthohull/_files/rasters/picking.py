"""Which pixels count, and which of them belong together."""

import numpy as np
from numpy.typing import NDArray

from orthohull._errors import InputError
from orthohull._files.options import ReadOptions
from orthohull._types import Bools

Pixels = NDArray[np.generic]

# Labels come in patches. With more values than this, and twice as many pixels that are unlike all
# their neighbours, the values are shades.
_MOST_SHADES = 16
_WAYS_OUT = "give --threshold for probabilities, as in {}, or --class to pick values"


def pick(values: Pixels, is_known: Bools, options: ReadOptions) -> tuple[Pixels, Bools]:
    """A window's whole values, and which of its pixels count."""
    kind = values.dtype.kind
    if kind not in "biuf":
        raise InputError(f"the pixels must be real numbers, not {values.dtype}")
    if kind == "f":
        is_known = is_known & ~np.isnan(values)
    if options.threshold is not None:
        is_picked = is_known & np.greater_equal(values, options.threshold)
        return is_picked.view(np.uint8), is_picked
    if options.classes:
        is_picked = is_known & np.isin(values, options.classes)
    else:
        is_picked = is_known & (values != 0)
    if kind == "f":
        values = np.where(is_picked, values, 0)
        if not ((np.abs(values) < 2**63) & (values == np.rint(values))).all():
            raise InputError(f"the pixels are not whole numbers: {_WAYS_OUT.format(0.5)}")
        values = values.astype(np.int64)
    if kind == "u" and values.itemsize == 8 and int(values[is_picked].max(initial=0)) >= 2**63:
        raise InputError(f"the limit for a label is 2**63 - 1: {_WAYS_OUT.format(1)}")
    if not options.classes and _are_shades(values, is_picked):
        middle = (int(values[is_picked].max()) + 1) // 2
        raise InputError(f"the pixels look like shades, not labels: {_WAYS_OUT.format(middle)}")
    return values.view(np.uint8) if kind == "b" else values, is_picked


def _are_shades(values: Pixels, is_picked: Bools) -> bool:
    picked = values[is_picked]
    if len(picked) == 0 or (picked == picked[0]).all():
        return False
    across, down = values[:, 1:] != values[:, :-1], values[1:] != values[:-1]
    is_lone = across[1:-1, 1:] & across[1:-1, :-1] & down[1:, 1:-1] & down[:-1, 1:-1]
    lone = values[1:-1, 1:-1][is_lone & is_picked[1:-1, 1:-1]]
    return _MOST_SHADES < len(np.unique(lone)) < len(lone) / 2
