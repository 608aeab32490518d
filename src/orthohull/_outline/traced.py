"""Outlines as columns."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from orthohull._outline.measured import Drawn
from orthohull._types import Bools, Floats, Ints, Shapes

_PRIVATE = ("shapes", "is_blurred", "spacing")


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
    spacing: Floats

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def row(self, position: int) -> "Traced":
        return Traced._make(column[position : position + 1] for column in self)

    def take(self, positions: Ints) -> "Traced":
        return Traced._make(column[positions] for column in self)

    def put(self, groups: Ints, drawn: Drawn) -> None:
        self.shapes[groups], self.angle[groups] = drawn.polygons, drawn.angle
        self.area[groups], self.fit[groups] = drawn.area, drawn.fit
        self.misfit[groups] = drawn.misfit

    def columns(self) -> dict[str, NDArray[np.generic]]:
        """The public attributes."""
        return {name: column for name, column in self._asdict().items() if name not in _PRIVATE}
