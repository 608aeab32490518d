"""What `read_points` returns."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray

from orthohull._inputs.arrays import from_array
from orthohull._inputs.columns import find_axes
from orthohull._inputs.crs import as_crs, crs_label
from orthohull._inputs.tables import column_labels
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
        if isinstance(self.attributes, str | int) or hasattr(self.attributes, "to_epsg"):
            raise TypeError("the second argument is the attributes: give a CRS as crs=...")
        xy = from_array(np.asanyarray(self.coordinates))
        _warn_of_other_axes(self.coordinates)
        vars(self).update(coordinates=xy, crs=as_crs(self.crs))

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


def _warn_of_other_axes(table: object) -> None:
    """A table counts as an array here, though everywhere else its names decide."""
    names = [str(label) for label in column_labels(table) or ()]
    if (axes := find_axes(names)) is not None and (axes.x, axes.y) != (0, 1):
        warnings.warn(
            f"took the first two columns, {names[0]!r} and {names[1]!r}, as x and y; "
            f"for {names[axes.x]!r} and {names[axes.y]!r}, pass those in that order",
            stacklevel=4,
        )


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
