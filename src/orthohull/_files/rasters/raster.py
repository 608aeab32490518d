"""A raster that is open: where it lies, and its pixels a window at a time."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._errors import InputError
from orthohull._files.declarations import FileCrs
from orthohull._inputs.columns import listing
from orthohull._types import Bools, Floats, Ints, Shapes

Pixels = NDArray[Any]

# Pixels in a window. Reading one takes some tens of bytes for each.
WINDOW_SIZE = 1 << 22


class Grid(NamedTuple):
    """The corner of the pixel in row r and column c lies at origin + (r, c) @ sides."""

    origin: Floats
    sides: Floats
    height: int
    width: int
    # If not, x is the column and y the row.
    is_placed: bool

    @classmethod
    def of(cls, transform: Sequence[float] | None, height: int, width: int) -> "Grid":
        """`transform` starts with a, b, c, d, e, f: x = a·column + b·row + c, and so on."""
        a, b, c, d, e, f = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0) if transform is None else transform[:6]
        if not np.isfinite([a, b, c, d, e, f]).all() or a * e == b * d:
            raise InputError(f"the transform {(a, b, c, d, e, f)} gives the pixels no area")
        sides = np.array([[b, e], [a, d]], np.float64)
        return cls(np.array([c, f], np.float64), sides, height, width, transform is not None)

    def to_map(self, shapes: Shapes) -> Shapes:
        down, across = self.sides
        placed = shapely.transform(
            shapes, lambda at: at[:, :1] * down + at[:, 1:] * across + self.origin
        )
        return np.asarray(shapely.orient_polygons(placed))

    def to_pixels(self, xy: Floats) -> Floats:
        return (xy - self.origin) @ np.linalg.inv(self.sides)

    @property
    def box(self) -> Shapes:
        """On the map, in an array of one."""
        return self.to_map(np.array([shapely.box(0, 0, self.height, self.width)]))


class Window(NamedTuple):
    rows: slice
    columns: slice


class Patch(NamedTuple):
    window: Window
    # One band, or red, green and blue.
    bands: Pixels
    is_known: Bools
    # What the file calls alpha. By default GDAL calls any fourth band of bytes that.
    alpha: Pixels | None = None


class Raster(NamedTuple):
    grid: Grid
    # They may leave out what is all background, and have `n_stored` pixels.
    patches: Callable[[], Iterator[Patch]]
    n_stored: int
    crs: FileCrs
    # Whether it has red, green and blue, or alpha.
    has_colours: bool = False
    # Each index's colour, as 0xRRGGBB.
    palette: Ints | None = None
    notes: tuple[str, ...] = ()


# Whatever goes wrong while the raster is open is blamed on its file.
Opener = Callable[[], AbstractContextManager[Raster]]


def windows_of(
    height: int, width: int, block: tuple[int, int] = (1, 1), is_stored: Bools | None = None
) -> Iterator[Window]:
    """In an order that finishes with each block of the file before it starts on others.

    Blocks that are not stored are left out, where they do not lie between others.
    """
    high, wide = block
    across = max(min(int(WINDOW_SIZE**0.5), width) // wide, 1)
    down = max(WINDOW_SIZE // (across * wide * high), 1)
    for row in range(0, -(-height // high), down):
        if is_stored is not None and not is_stored[row : row + down].any():
            continue
        for column in range(0, -(-width // wide), across):
            first, last = np.array([row, column]), np.array([row + down, column + across])
            if is_stored is not None:
                found = np.argwhere(is_stored[row : row + down, column : column + across])
                if len(found) == 0:
                    continue
                first, last = first + found.min(axis=0), first + found.max(axis=0) + 1
            yield from _split(first * block, np.minimum(last * block, (height, width)))


def _split(first: Ints, last: Ints) -> Iterator[Window]:
    (top, left), (bottom, right) = first.tolist(), last.tolist()
    wide = min(right - left, WINDOW_SIZE)
    high = WINDOW_SIZE // wide
    for row in range(top, bottom, high):
        for column in range(left, right, wide):
            rows = slice(row, min(row + high, bottom))
            yield Window(rows, slice(column, min(column + wide, right)))


def choose_band(names: Sequence[str], wanted: str | None, noun: str = "band") -> int:
    """Its number, from 1."""
    if wanted is None:
        if len(names) > 1:
            raise InputError(f"choose one of the {noun}s {listing(names)} with --layer")
        return 1
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted)
    if wanted not in names:
        raise InputError(f"there is no {noun} {wanted!r}; the {noun}s are {listing(names)}")
    return names.index(wanted) + 1


def raster_of_array(
    array: Pixels, transform: Sequence[float] | None, crs: FileCrs, layer: str | None
) -> Raster:
    """Bands may come first, as in rasterio, or last, as in Pillow."""
    if array.ndim == 4 and array.shape[0] == 1:  # As a model gives one image.
        array = array[0]
    if array.ndim not in (2, 3):
        raise InputError(f"an image must have rows and columns, not the shape {array.shape}")
    bands = array[None] if array.ndim == 2 else array
    if array.ndim == 3 and array.shape[2] < array.shape[0]:
        bands = np.moveaxis(array, 2, 0)
    band = bands[choose_band([str(n + 1) for n in range(len(bands))], layer) - 1]

    def patches() -> Iterator[Patch]:
        for window in windows_of(*band.shape):
            part = band[window]
            yield Patch(window, np.ma.getdata(part)[None], ~np.ma.getmaskarray(part))

    return Raster(Grid.of(transform, *band.shape), patches, band.size, crs)
