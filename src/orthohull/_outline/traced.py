"""Outlines as columns."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from orthohull._outline.rings import empty_polygons
from orthohull._outline.settings import Settings
from orthohull._types import Bools, Floats, Ints, Shapes

_PRIVATE = ("shapes", "is_blurred", "sliver", "given")


class Traced(NamedTuple):
    """An entry for each outline. The shapes lie in the plane."""

    shapes: Shapes
    angle: Floats
    area: Floats
    n_corners: Ints
    fit: Floats
    misfit: Floats
    tolerance: Floats
    directions: NDArray[np.object_]
    is_cut: Bools
    is_blurred: Bools  # by rounding: see `Arrangement`
    # These two are for sharing walls.
    sliver: Floats  # a narrower gap beside it is no alley
    given: Shapes  # the polygon that it was fitted to; None for points

    @classmethod
    def blank(cls, size: int, settings: Settings) -> Self:
        """Empty outlines."""
        directions = np.empty(size, object)
        directions.fill(settings.lines.degrees)
        return cls(
            shapes=empty_polygons(size),
            angle=np.full(size, settings.angle or 0.0),
            area=np.zeros(size),
            n_corners=np.zeros(size, np.int64),
            fit=np.zeros(size),
            misfit=np.ones(size),
            tolerance=np.zeros(size),
            directions=directions,
            is_cut=np.zeros(size, bool),
            is_blurred=np.zeros(size, bool),
            sliver=np.zeros(size),
            given=np.empty(size, object),
        )

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        return parts[0] if len(parts) == 1 else cls(*map(np.concatenate, zip(*parts, strict=True)))

    def row(self, position: int) -> "Traced":
        return Traced._make(column[position : position + 1] for column in self)

    def take(self, positions: Ints) -> "Traced":
        return Traced._make(column[positions] for column in self)

    def put(self, positions: Ints, other: Self) -> None:
        for column, values in zip(self, other, strict=True):
            column[positions] = values

    def columns(self) -> dict[str, NDArray[np.generic]]:
        """The public attributes."""
        return {name: column for name, column in self._asdict().items() if name not in _PRIVATE}
