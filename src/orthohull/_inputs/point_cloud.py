"""What `read_points` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from orthohull._inputs.arrays import from_array
from orthohull._inputs.crs import as_crs, crs_label
from orthohull._types import Floats

if TYPE_CHECKING:
    from pyproj import CRS


@dataclass(frozen=True, eq=False, repr=False)
class PointCloud:
    """Points read from files. Every function that takes points takes this, and so does NumPy.

    ``PointCloud(xy, crs="EPSG:27700")`` gives an array a CRS.

    Attributes
    ----------
    coordinates : ndarray of shape (n, 2)
        x and y as the files have them. Longitude comes before latitude.
    attributes : mapping of str to ndarray of shape (n,)
        The other columns.
    crs : pyproj.CRS or None
        The coordinate reference system, if it is known.
    planar : bool
        Whether longitude and latitude are to be taken as plain numbers.
    n_skipped : int
        How many invalid rows were left out on request.
    """

    coordinates: Floats
    attributes: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    crs: "CRS | None" = None
    planar: bool = False
    n_skipped: int = 0

    def __post_init__(self) -> None:
        vars(self).update(
            coordinates=from_array(np.asanyarray(self.coordinates)), crs=as_crs(self.crs)
        )

    def __len__(self) -> int:
        return len(self.coordinates)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.coordinates, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        crs = None if self.crs is None else crs_label(self.crs)
        return f"PointCloud(n_points={len(self)}, attributes={list(self.attributes)}, crs={crs})"
