"""Sort the points of one tile into roofs, ground and the rest. All lengths are in metres."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orthohull._buildings.roofs.finding import find_roofs
from orthohull._buildings.roofs.grids import number_cells, spacing_of
from orthohull._buildings.roofs.noise import find_noise
from orthohull._buildings.strays import are_on_surfaces
from orthohull._files.chunks import GROUND_CLASSES, NOISE_CLASSES
from orthohull._types import Bools, Floats

ROOF_CLASS = 6
# A crown hangs this far above a roof. A chimney or a dormer does not.
_CLEARANCE = 2.0
_CROWN_CELL = 1.0
# With points further apart, a house has too few to tell it from a tree.
WIDEST_SPACING = 4.0


class Sorted(NamedTuple):
    """An entry for each point."""

    is_roof: Bools
    is_ground: Bools
    is_noise: Bools
    # Of a roof's points, those with something else high above them.
    is_overhung: Bools
    # Filed as a roof, but none.
    n_strays: int
    was_searched: bool
    is_too_thin: bool


def sort_points(
    xyz: Floats,
    codes: NDArray[np.uint8],
    is_last: Bools | None,
    roof_classes: tuple[int, ...],
    must_search: bool,
) -> Sorted:
    """Without `roof_classes` the roofs are class 6, or are searched for if there is none."""
    is_filed = np.isin(codes, roof_classes or ROOF_CLASS)
    is_noise = (np.isin(codes, NOISE_CLASSES) & ~is_filed) | find_noise(xyz)
    is_ground = np.isin(codes, GROUND_CLASSES) & ~is_filed & ~is_noise
    is_roof = is_filed & ~is_noise
    is_searched = must_search or not (roof_classes or is_roof.any())

    lacks_ground = not is_ground.any() and (~is_filed & ~is_noise).any()
    real, is_too_thin = np.flatnonzero(~is_noise), False
    if is_searched:
        is_roof[:] = False
        is_too_thin = len(real) == 0 or spacing_of(xyz[real]) > WIDEST_SPACING
    if (is_searched or lacks_ground) and not is_too_thin:
        known = is_ground[real] if is_ground.any() else None
        found = find_roofs(xyz[real], known, is_last=None if is_last is None else is_last[real])
        if is_searched:
            is_roof[real] = found.is_roof
        is_ground[real] = found.is_ground & ~is_roof[real]
    n_strays = 0
    if not is_searched:
        is_roof[is_roof] = are_on_surfaces(xyz[is_roof])
        n_strays = int(is_filed.sum() - is_roof.sum())
    is_overhung = _are_overhung(xyz, is_roof, ~(is_roof | is_ground | is_noise))
    return Sorted(is_roof, is_ground, is_noise, is_overhung, n_strays, is_searched, is_too_thin)


def _are_overhung(xyz: Floats, is_roof: Bools, is_other: Bools) -> Bools:
    is_overhung = np.zeros(len(xyz), bool)
    if is_roof.any() and is_other.any():
        both = np.flatnonzero(is_roof | is_other)
        cells = number_cells(xyz[both, :2], _CROWN_CELL)
        tops = np.full((2, cells.max() + 1), -np.inf)
        np.maximum.at(tops, (is_roof[both].astype(np.intp), cells), xyz[both, 2])
        is_overhung[both] = (tops[0] > tops[1] + _CLEARANCE)[cells] & is_roof[both]
    return is_overhung
