"""Arrays of numbers as coordinates."""

from decimal import Decimal
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from orthohull._errors import InputError
from orthohull._types import Floats, Ints

if TYPE_CHECKING:
    from pyproj import CRS

_KINDS = {"b": "booleans", "c": "complex numbers", "m": "durations", "M": "dates"}
_FOR_AN_IMAGE = (
    "; if this is an image, read_raster(image) gives its blobs or labels as shapes, "
    "and image > 0 its pixels as points"
)


class InputPoints(NamedTuple):
    """Points with the numbers that the input has."""

    xy: Floats
    crs: "CRS | None" = None
    # For geometries: each point's geometry, and whether some points are samples of edges.
    owners: Ints | None = None
    has_edges: bool = False


def from_array(array: NDArray[Any]) -> Floats:
    """The first two columns of an (n, 2) or (n, 3) array, or the pixels of a boolean mask."""
    if array.dtype.kind == "b" and array.ndim == 2:
        rows, columns = np.nonzero(np.ma.filled(array, False))
        return np.column_stack([columns, rows]).astype(np.float64)
    if array.ndim == 3 and array.shape[1:] == (1, 2):  # OpenCV's contours
        array = array[:, 0]
    if array.shape == (0,):
        return np.empty((0, 2))
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        if array.dtype.kind != "O":
            _check_kind(array, "points")
        transposed = array.ndim == 2 and array.shape[0] in (2, 3)
        raise InputError(
            f"points must have shape (n, 2) or (n, 3), not {array.shape}"
            + ("; transpose them" if transposed else _FOR_AN_IMAGE * (array.ndim in (2, 3)))
        )
    return as_floats(array[:, :2], "points")


def as_floats(values: NDArray[Any], what: str) -> Floats:
    """Cast real numbers to contiguous float64. NumPy alone would also cast text and drop masks."""
    if np.ma.is_masked(values):
        row = np.argwhere(np.ma.getmaskarray(values))[0, 0]
        raise InputError(f"row {row} is masked: leave masked rows out first")
    if values.dtype.kind != "O":
        _check_kind(values, what)
    elif not all(issubclass(kind, Real | Decimal) for kind in set(map(type, values.flat))):
        index, value = next(
            cell for cell in np.ndenumerate(values) if not isinstance(cell[1], Real | Decimal)
        )
        raise InputError(f"{what} must be real numbers, but row {index[0]} has {value!r:.40}")
    try:
        return np.ascontiguousarray(values, dtype=np.float64)
    except OverflowError as error:
        raise InputError(f"{what} must fit in 64-bit floats: {error}") from error


def _check_kind(values: NDArray[Any], what: str) -> None:
    if values.dtype.kind not in "fiu":
        found = _KINDS.get(values.dtype.kind, "text")
        raise InputError(f"{what} must be real numbers, not {found}")
