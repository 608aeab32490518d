"""Many points, read where they lie, in any layout or type of number, with no copy of them all."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from orthohull._inputs.columns import find_axes
from orthohull._inputs.points import is_shape
from orthohull._inputs.tables import column_labels
from orthohull._types import Floats, Ints

_Numbers = NDArray[np.floating | np.integer]


class PointsInPlace(NamedTuple):
    x: _Numbers
    y: _Numbers
    pairs: _Numbers | None = None  # both, if they lie side by side

    @classmethod
    def of_array(cls, array: _Numbers) -> "PointsInPlace":
        is_paired = array.strides[1] == array.itemsize and array.flags.aligned
        return cls(array[:, 0], array[:, 1], array[:, :2] if is_paired else None)

    @property
    def size(self) -> int:
        return len(self.x)

    def block(self, start: int, stop: int) -> Floats:
        """Some rows as the kernels take them. It is a view if they are like that already."""
        pairs = None if self.pairs is None else self.pairs[start:stop]
        if pairs is not None and pairs.flags.c_contiguous:
            return np.asarray(pairs, np.float64)
        if pairs is not None and pairs.dtype == np.float64:  # Twice as quick as two columns.
            return pairs.view(np.complex128).copy().view(np.float64)
        return _side_by_side(self.x[start:stop], self.y[start:stop])

    def take(self, rows: Ints) -> Floats:
        if self.pairs is not None and self.pairs.flags.c_contiguous:
            return np.asarray(self.pairs.take(rows, axis=0), np.float64)
        return _side_by_side(self.x[rows], self.y[rows])


def in_place(points: Any) -> PointsInPlace | None:
    """A plain array, or a table with plain x and y. All else, and any error, is for `as_points`."""
    if type(points) in (np.ndarray, np.memmap) and points.dtype.kind in "fiu":
        is_points = points.ndim == 2 and points.shape[1] in (2, 3)
        return PointsInPlace.of_array(np.asarray(points)) if is_points else None
    labels = None if is_shape(points) else column_labels(points)
    if labels is None:
        return None
    axes = find_axes([str(label) for label in labels])
    if axes is None and len(labels) == 2 and all(isinstance(label, int) for label in labels):
        x, y = labels
    elif axes is None or axes.geographic or axes.passed_over:
        return None
    else:
        x, y = labels[axes.x], labels[axes.y]
    columns = np.asanyarray(points[x]), np.asanyarray(points[y])
    are_plain = all(type(each) is np.ndarray and each.dtype.kind in "fiu" for each in columns)
    are_alike = columns[0].ndim == 1 and columns[0].shape == columns[1].shape
    return PointsInPlace(*columns) if are_plain and are_alike else None


def _side_by_side(x: _Numbers, y: _Numbers) -> Floats:
    xy = np.empty((len(x), 2))
    xy[:, 0], xy[:, 1] = x, y
    return xy
