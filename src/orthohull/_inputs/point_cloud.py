"""What `read_points` returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray

from orthohull._inputs.arrays import from_array
from orthohull._inputs.crs import as_crs, crs_label
from orthohull._types import Floats

if TYPE_CHECKING:
    from pyproj import CRS

    from orthohull._inputs.features import Features


@dataclass(frozen=True, eq=False, repr=False)
class PointCloud:
    """Points read from files. Every function that takes points takes this, and so does NumPy.

    ``PointCloud(xy, crs="EPSG:27700")`` gives an array a CRS. A cloud read from lines or polygons
    keeps them, and makes their samples, which are its points, when those are first asked for.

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
    _features: ClassVar["Features | None"] = None  # Not a field, so that `replace` gives points.

    def __post_init__(self) -> None:
        vars(self).update(
            coordinates=from_array(np.asanyarray(self.coordinates)), crs=as_crs(self.crs)
        )

    @classmethod
    def _of_features(cls, features: "Features", n_skipped: int) -> Self:
        cloud = cls.__new__(cls)
        vars(cloud).update(
            attributes=_PerSample(features),
            crs=features.crs,
            planar=features.planar,
            n_skipped=n_skipped,
            _features=features,
        )
        return cloud

    if not TYPE_CHECKING:  # A type checker would take this to allow any attribute.

        def __getattr__(self, name):
            if name != "coordinates" or self._features is None:
                raise AttributeError(f"'PointCloud' object has no attribute {name!r}")
            samples = np.concatenate([np.empty((0, 2)), *self._features.samples()])
            return vars(self).setdefault(name, samples)

    def __len__(self) -> int:
        features = self._features
        return len(self.coordinates) if features is None else int(features.n_samples.sum())

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.coordinates, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        crs = None if self.crs is None else crs_label(self.crs)
        return f"PointCloud(n_points={len(self)}, attributes={list(self.attributes)}, crs={crs})"


class _PerSample(Mapping[str, NDArray[Any]]):
    """The features' attributes, repeated for each sample when they are first asked for."""

    def __init__(self, features: "Features") -> None:
        self._features = features
        self._made: dict[str, NDArray[Any]] = {}

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._made:
            self._made[name] = np.repeat(self._features.attributes[name], self._features.n_samples)
        return self._made[name]

    def __contains__(self, name: object) -> bool:
        return name in self._features.attributes

    def __iter__(self) -> Iterator[str]:
        return iter(self._features.attributes)

    def __len__(self) -> int:
        return len(self._features.attributes)
