"""A shaded picture of a tile's surface, for the review page."""

import math

import numpy as np

from orthohull._buildings.roofs.grids import scipy
from orthohull._results.scene import Relief
from orthohull._sets.boxes import box_around
from orthohull._types import Floats

# A pixel holds about this many points, so few are empty, and is no finer than this many metres.
_POINTS_PER_PIXEL, _FINEST = 1.5, 0.2
# Pixels further than this from any point stay blank.
_FILLED_PIXELS = 3
# The light comes from the north-west, as on maps.
_LIGHT = np.array([-0.5, 0.5, math.sqrt(0.5)])


def relief_of(xy: Floats, z: Floats, sides: Floats, most_pixels: int) -> Relief | None:
    """`z` is in metres, and `sides` are the metres in a unit of x and of y."""
    box = box_around(xy)
    size = (box[2:] - box[:2]) * sides
    if not size.min() > 0:
        return None
    ndimage = scipy("ndimage")
    n_pixels = max(min(len(z) / _POINTS_PER_PIXEL, most_pixels), 1)
    pixel = max(math.sqrt(size.prod() / n_pixels), size.max() / n_pixels, _FINEST)
    width, height = shape = np.maximum(size // pixel, 2).astype(np.int64)
    column, row = np.minimum((xy - box[:2]) / (box[2:] - box[:2]) * shape, shape - 1).T.astype(int)
    top = np.full(height * width, -np.inf)
    np.maximum.at(top, row * width + column, z)
    top = top.reshape(height, width)

    distances, nearest = ndimage.distance_transform_edt(np.isinf(top), return_indices=True)
    top = top[tuple(nearest)]
    north, east = np.gradient(top, pixel)
    lit = (_LIGHT[2] - _LIGHT[0] * east - _LIGHT[1] * north) / np.sqrt(1 + east**2 + north**2)
    # What stands above its surroundings is lighter, or a flat roof would look like the street.
    raised = np.clip((top - ndimage.minimum_filter(top, int(40 / pixel) | 1)) / 8, 0, 1)
    shades = 70 + 115 * np.clip(lit, 0, 1) + 65 * raised
    # Fewer shades make a much smaller file.
    shades = np.where(distances > _FILLED_PIXELS, 0, shades // 6 * 6)
    return Relief(box, shades[::-1].astype(np.uint8))
