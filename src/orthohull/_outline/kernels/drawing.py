"""Draw the walls at one angle, and search for the angle that suits them best."""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled.arithmetic import unit_vector
from orthohull._compiled.marking import helper
from orthohull._outline.kernels.aligning import better_turn
from orthohull._outline.kernels.cover import cover_points
from orthohull._outline.kernels.filling import fill_detail
from orthohull._outline.kernels.fitting import measure_fit, settle, tighten
from orthohull._outline.kernels.grid import OPENING, Grid, file_points, turn
from orthohull._outline.kernels.walls import (
    GONE,
    Scales,
    Walls,
    area_and_perimeter,
    remaining,
    trace_walls,
)
from orthohull._points.kernels.arranging import bounds
from orthohull._types import Floats

_REFINEMENTS = 3
# In spacings. A turn that shifts no point by more than this is not worth another drawing.
_LEAST_SHIFT = 0.1
# After a turn that shifts none by more than this, the walls are the same and so is their verdict.
_LAST_SHIFT = 0.5
# Cells are made larger rather than exceed these, which bound memory and time.
_CELLS_PER_POINT, _SPARE_CELLS = 16, 1 << 18
_MOST_WALLS = 1 << 14


class Drawing(NamedTuple):
    walls: Walls
    angle: float
    fit: float
    cost: float  # the points due inside the tight walls, and those that the corners must earn


@helper
def _tight_walls(turned: Floats, scales: Scales, found: Floats) -> tuple[Walls, Grid]:
    """Walls that hold all the points."""
    tolerance, spacing, disorder, price, clearance, rounding = scales
    left, bottom, right, top = bounds(turned)
    most_cells = _CELLS_PER_POINT * len(turned) + _SPARE_CELLS
    cell = max(spacing, tolerance / (OPENING + 1))
    cell = max(cell, math.sqrt((right - left) * (top - bottom) / most_cells))
    cell = max(cell, 2 * OPENING * (right - left + top - bottom) / most_cells)
    while True:
        grid = file_points(turned, cell)
        walls = trace_walls(cover_points(grid), grid)
        if len(walls.height) <= _MOST_WALLS:
            break
        cell *= 1.5
    # Walls on the grid may be a cell off, so at first only what is surely detail goes.
    fill_detail(
        walls, Scales(tolerance - cell, 0.5 * spacing, disorder, price, clearance, rounding)
    )
    while True:
        walls = remaining(walls)
        tighten(walls, grid, scales, found)
        if not fill_detail(walls, scales):
            return walls, grid


@helper
def draw(points: Floats, angle: float, refine: bool, scales: Scales, extent: float) -> Drawing:
    """The outline at an angle in degrees or, to `refine` it, at the best one nearby."""
    found = np.empty((len(points) + 1, 2), np.float64)
    for attempt in range(_REFINEMENTS + 1):
        cosine, sine = unit_vector(angle)
        walls, grid = _tight_walls(turn(points, cosine, sine), scales, found)
        if not refine or attempt == _REFINEMENTS:
            break
        change = better_turn(walls, grid, scales, _LEAST_SHIFT * scales.spacing / extent, found)
        if change == 0:
            break
        angle = (angle + math.degrees(change) + 90) % 90
        refine = abs(change) * extent > _LAST_SHIFT * scales.spacing
    area, perimeter = area_and_perimeter(walls)
    cost = area / scales.spacing**2 + scales.corner_price * len(walls.height)
    if area < 0.5 * scales.spacing * perimeter:  # A mere rim of points surrounds no courtyard.
        for wall in range(walls.before[0] + 1, len(walls.height)):
            walls.heading[wall] = GONE
        walls = remaining(walls)
        tighten(walls, grid, scales, found)  # They had kept clear of the courtyard's walls.
    elif len(points) >= scales.corner_price * len(walls.height):  # Enough to tell a stray.
        walls = settle(walls, grid, scales, found)
        fill_detail(walls, scales)
        walls = remaining(walls)
    return Drawing(walls, angle, measure_fit(walls, grid, scales, found), cost)
