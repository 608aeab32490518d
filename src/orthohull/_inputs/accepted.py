"""The types that the public functions take."""

import os
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray


class _ArrayLike(Protocol):
    def __array__(self) -> object: ...


class _SizedArray(_ArrayLike, Protocol):
    """Unlike one of NumPy's scalars."""

    def __len__(self) -> int: ...


class _GeoLike(Protocol):
    @property
    def __geo_interface__(self) -> object: ...


class _TableLike(Protocol):
    @property
    def columns(self) -> object: ...


class _InPlane(Protocol):
    """One of our own stages of a point set."""

    @property
    def plane(self) -> object: ...


class _InFeatures(Protocol):
    """Our own `Features`."""

    @property
    def is_absent(self) -> object: ...


class _ArrowStream(Protocol):
    def __arrow_c_stream__(self) -> object: ...


class _ArrowArray(Protocol):
    def __arrow_c_array__(self) -> object: ...


class _LasLike(Protocol):
    @property
    def header(self) -> object: ...


class OpenRaster(Protocol):
    @property
    def read_masks(self) -> object: ...


Number: TypeAlias = float | np.floating | np.integer
Numbers: TypeAlias = Sequence[Number] | NDArray[np.floating] | NDArray[np.integer]
PointsLike: TypeAlias = (
    _ArrayLike
    | _TableLike
    | _GeoLike
    | _InPlane
    | _InFeatures
    | _ArrowStream
    | _ArrowArray
    | _LasLike
    | OpenRaster
    | bytes
    | Mapping[str, object]
    | Iterable[
        Sequence[Number]
        | _ArrayLike
        | _GeoLike
        | Mapping[str, object]
        | _LasLike
        | OpenRaster
        | bytes
        | None
    ]
)
_Path: TypeAlias = str | os.PathLike[str]
# Files, or what is read as they would be.
SourceLike: TypeAlias = _Path | Iterable[_Path] | PointsLike
DirectionsLike: TypeAlias = int | np.integer | Numbers | Set[float]
# A key for each point, or the name of a column.
KeysLike: TypeAlias = _ArrayLike | Sequence[object]
# One for all rows, one for each in order or by label, or the name of a column.
ValuesLike: TypeAlias = Number | _SizedArray | Sequence[Number | None] | Mapping[Any, Any] | str
ArrayOfAngles: TypeAlias = _SizedArray | Sequence[Number] | Sequence[Sequence[Number]]
