"""Tell shades from labels, which are both whole numbers.

A label is a patch, and a class is some patches. A shade is a contour line between other shades.
"""

import numpy as np

from orthohull._files.rasters.raster import Pixels

# A square's edge, squared, is 16 times its area, and that of one turned by 45° is 32 times.
_MOST_FOR_A_PATCH = 64
# Classes may be thin or scattered too, but they are few, and their codes are small.
_MOST_CLASSES, _GREATEST_CODE = 16, 32
_MOST_LEVELS = 64


def are_shades(values: Pixels) -> bool:
    """`values` are whole, and 0 for the background."""
    flat = values.ravel()
    starts = np.flatnonzero(np.concatenate([[True], flat[1:] != flat[:-1]]))
    levels, runs = np.unique(flat[starts], return_inverse=True)
    is_used = levels != 0
    if is_used.sum() < 3:
        return False
    areas = np.bincount(runs, np.diff(starts, append=len(flat)))

    # For each value: its edges, those against other values than 0, the sum of the steps across its
    # edges, and its pixels that lie between a lower and a higher one.
    edges, contacts, steps, on_slopes = np.zeros((4, len(levels)))
    for lines in values, values.T:
        before, after = lines[:-1], lines[1:]
        rises, falls = before < after, before > after
        sides = before[rises | falls], after[rises | falls]
        step = np.abs(sides[0].astype(np.float64) - sides[1])
        for own, other in sides, sides[::-1]:
            owners = np.searchsorted(levels, own)
            edges += np.bincount(owners, minlength=len(levels))
            contacts += np.bincount(owners, other != 0, len(levels))
            steps += np.bincount(owners, step, len(levels))
        between = lines[1:-1][(rises[:-1] & rises[1:]) | (falls[:-1] & falls[1:])]
        on_slopes += np.bincount(np.searchsorted(levels, between), minlength=len(levels))

    sprawls = edges**2 > _MOST_FOR_A_PATCH * areas
    # Next to a class there may be any other, and next to a shade there is much the same.
    lower, upper = np.quantile(levels.astype(np.float64), [0.25, 0.75])
    is_gentle = steps <= edges * max((upper - lower) / 8, 2)
    is_on_slope = 2 * on_slopes >= areas
    is_shade = sprawls & (is_gentle | is_on_slope | (edges >= 2 * areas))
    if len(levels) > _MOST_LEVELS:  # Then each may have only a pixel or two.
        is_shade |= edges >= 2.5 * areas
    is_shade &= is_used & (4 * contacts >= edges)
    if 4 * is_shade.sum() < is_used.sum():
        return False
    # A mask that was resized or compressed has just a few shades, along its edges.
    is_fringe = is_shade & (is_on_slope | (is_gentle & (edges >= 2 * areas)))
    has_fringe = is_fringe.sum() >= 2 and int(levels[-1]) > _GREATEST_CODE
    return bool(is_shade.sum() > _MOST_CLASSES or has_fringe)
