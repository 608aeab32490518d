"""Outlines as columns."""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from orthohull._outline.rings import empty_polygons
from orthohull._outline.settings import Settings, is_given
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
            angle=np.nan_to_num(np.full(size, 0.0 if settings.angle is None else settings.angle)),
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

    @classmethod
    def of_rows_alike(
        cls, size: int, settings: Settings, trace: Callable[[Ints, Settings], Self]
    ) -> Self:
        """Call `trace` with some rows at a time, and with their settings, which have no NaN."""
        kinds = settings.rows_alike(size)
        if len(kinds) <= 1:
            return trace(np.arange(size), settings.take(slice(None)))
        traced = cls.blank(size, settings)
        for rows in kinds:
            traced.put(rows, trace(rows, settings.take(rows)))
        return traced

    def put_tolerance(self, settings: Settings) -> None:
        """Where the user gave one, that is the one to report."""
        if (given := settings.tolerance) is not None:
            np.copyto(self.tolerance, given, where=is_given(given, len(self.tolerance)))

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
