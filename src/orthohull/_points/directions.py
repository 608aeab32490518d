"""A set of lines, and all that follows from it alone."""

import math
from collections.abc import Set
from functools import cached_property, lru_cache
from numbers import Integral
from typing import Any, TypeVar

import numpy as np

from orthohull._compiled.arithmetic import unit_vector
from orthohull._errors import InputError
from orthohull._inputs.accepted import DirectionsLike
from orthohull._inputs.arguments import finite_number, finite_numbers
from orthohull._types import Floats, Ints, Records

Angle = TypeVar("Angle", float, Floats)

MOST_DIRECTIONS = 3600
# Degrees. Closer lines would cost an area its last digits; narrower wedges, too much time.
NARROWEST_SECTOR = 0.01
NARROWEST_WEDGE = 1.0
# Degrees that differ by no more than this differ by rounding.
_SAME = 1e-11


# In radians. A frame's up direction is `middle` counterclockwise from +y.
FRAME = np.dtype([("middle", "f8"), ("half_width", "f8"), ("aperture", "f8")])
# Sectors of equal aperture share their frames.
SECTOR = np.dtype([("first_frame", "i8"), ("stop_frame", "i8"), ("bisector", "f8")])


class Directions:
    """k distinct lines, sorted, in degrees within [0, 180)."""

    def __init__(self, degrees: tuple[float, ...]) -> None:
        self.degrees = degrees
        self.sectors: Floats = np.diff(degrees, append=degrees[0] + 180)
        self.narrowest_wedge = 180 - float(self.sectors.max())

    def __reduce__(self) -> tuple[object, ...]:
        return as_directions, (self.degrees,)

    @cached_property
    def period(self) -> float:
        k = len(self.degrees)
        return next(
            180 * shift / k
            for shift in range(1, k + 1)
            if k % shift == 0 and np.abs(np.roll(self.sectors, shift) - self.sectors).max() <= _SAME
        )

    @cached_property
    def rays(self) -> Floats:
        """The rays of the staircase kernels, in axes where the first line points down."""
        half = _unit_vectors([line - self.degrees[0] - 90 for line in self.degrees])
        return np.concatenate([half, -half, half[:1]])

    def axes_turn(self, angle: Angle) -> Angle:
        """The degrees from the plane's axes to those of `rays`, at an angle or an array of them."""
        return angle % 360 + (self.degrees[0] + 90)

    @cached_property
    def wedges(self) -> Floats:
        """(2k, 2) radians: where each staircase's wedge starts, and its aperture."""
        starts = np.concatenate([self.degrees, np.add(self.degrees, 180)])
        apertures = 180 - np.tile(np.roll(self.sectors, 1), 2)
        return np.column_stack([np.radians(starts), np.radians(apertures)])

    def run_along_axes(self, angle: Angle) -> Any:
        """Whether, at an angle or at each of an array, the lines are those of x and y."""
        return (self.sectors.tolist() == [90, 90]) & ((angle + self.degrees[0]) % 90 == 0)

    def staircase_number(self, traced: Ints) -> Ints:
        """The public number of a kernel's staircase, which counts from its first edge's ray."""
        return (traced + len(self.degrees) + 1) % (2 * len(self.degrees))

    @cached_property
    def frames(self) -> Records:
        """Each FRAME of the area's sweep."""
        frames, _ = self._frames_and_sectors
        return frames

    @cached_property
    def sector_table(self) -> Records:
        _, sectors = self._frames_and_sectors
        return sectors

    @cached_property
    def _frames_and_sectors(self) -> tuple[Records, Records]:
        frames: list[tuple[float, float, float]] = []
        sectors = np.empty(len(self.degrees), SECTOR)
        bisectors = np.radians(self.degrees + self.sectors / 2)
        shared, first = -math.inf, 0
        for sector in np.argsort(self.sectors):
            if self.sectors[sector] - shared > _SAME:
                shared, first = self.sectors[sector], len(frames)
                count = math.ceil((180 - _SAME) / (180 - shared))
                width, aperture = math.pi / count, math.radians(180 - shared)
                frames += [(frame * width, width / 2, aperture) for frame in range(count)]
            sectors[sector] = first, len(frames), bisectors[sector]
        return np.array(frames, FRAME), sectors

    def sieve_lines(self, angle: float | None = None) -> Floats:
        """Lines such that every wedge holds one of their cones: at an angle, or at all angles."""
        if angle is None or self.narrowest_wedge > 90:
            return sieve_lines(self.narrowest_wedge)
        # The widest sector's wedges are two of its cones, and all others hold one of the rest.
        widest = int(self.sectors.argmax())
        first = angle % 360 + self.degrees[widest]
        return _unit_vectors([first, first + self.sectors[widest], first + 180])


@lru_cache(maxsize=64)
def sieve_lines(aperture: float) -> Floats:
    """Lines such that every wedge of this aperture, however turned, holds one of their cones."""
    count = math.ceil((360 - _SAME) / aperture)
    return _unit_vectors([180 * line / count for line in range(count + 1)])


def _unit_vectors(degrees: list[float]) -> Floats:
    return np.array([unit_vector(float(angle)) for angle in degrees])


def as_directions(directions: DirectionsLike) -> Directions:
    if isinstance(directions, int | Integral) and not isinstance(directions, bool):
        return _evenly_spaced(int(directions))
    degrees = np.asarray(list(directions) if isinstance(directions, Set) else directions)
    if degrees.ndim != 1:
        raise TypeError(
            f"directions must be a whole number of lines or a list of degrees, not {directions!r}"
        )
    return _from_degrees(tuple(finite_numbers(degrees, "directions").tolist()))


def as_aperture(aperture: float) -> float:
    degrees = finite_number(aperture, "aperture")
    if not NARROWEST_WEDGE <= degrees <= 180:
        raise InputError(f"aperture must be from {NARROWEST_WEDGE:g}° to 180°, not {degrees:g}°")
    return degrees


@lru_cache(maxsize=64)
def _evenly_spaced(count: int) -> Directions:
    _check_count(count)
    return Directions(tuple(180 * line / count for line in range(count)))


@lru_cache(maxsize=64)
def _from_degrees(degrees: tuple[float, ...]) -> Directions:
    lines = np.mod(degrees, 180.0)
    lines = np.sort(np.where(lines > 180 - _SAME, 0.0, lines))
    lines = lines[np.diff(lines, prepend=-1.0) > _SAME]
    _check_count(len(lines))
    directions = Directions(tuple(lines.tolist()))
    if directions.narrowest_wedge < NARROWEST_WEDGE - _SAME:
        raise InputError(
            f"these directions leave a wedge of {directions.narrowest_wedge:.3g}°; "
            f"the limit is {NARROWEST_WEDGE:g}°, so spread them further"
        )
    if directions.sectors.min() < NARROWEST_SECTOR - _SAME:
        raise InputError(
            f"two directions are {directions.sectors.min():.3g}° apart; "
            f"the limit is {NARROWEST_SECTOR:g}°, so drop one of them"
        )
    return directions


def _check_count(count: int) -> None:
    if count < 2:
        raise InputError(f"need at least two distinct directions (modulo 180°), not {count}")
    if count > MOST_DIRECTIONS:
        raise InputError(f"{count} directions are too many: the limit is {MOST_DIRECTIONS}")
