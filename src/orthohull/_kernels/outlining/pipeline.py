"""From points to an outline.

1. Start at the angle of fewest steps, and estimate the spacing (`spacing`).
2. Cover the points with cells, leaving out every opening (`grid`, `cover`, `walls`).
3. Fill what is detail or chance, and pull the walls tight (`filling`, `fitting`).
4. Refine the angle along those walls, and draw them again (`aligning`).
5. Let each wall settle where the points thin out (`fitting`).
"""

import math

import numpy as np

from orthohull._kernels.arithmetic import unit_vector
from orthohull._kernels.arranging import arrange, bounds
from orthohull._kernels.compiling import helper, inline, kernel
from orthohull._kernels.outlining.aligning import better_turn
from orthohull._kernels.outlining.cover import cover_points
from orthohull._kernels.outlining.filling import fill_detail
from orthohull._kernels.outlining.fitting import measure_fit, settle, tighten
from orthohull._kernels.outlining.grid import OPENING, Grid, file_points, turn
from orthohull._kernels.outlining.spacing import estimate_spacing
from orthohull._kernels.outlining.walls import (
    GONE,
    Scales,
    Walls,
    area_and_perimeter,
    remaining,
    span,
    trace_walls,
)
from orthohull._types import Floats, Ints

# Columns of a summary.
ANGLE, AREA, FIT, TOLERANCE, N_VERTICES = range(5)
# Columns of a vertex, after x and y. Ring 0 is the outer one.
RING = 2

_TOLERANCE_IN_SPACINGS = 3.0
_REFINEMENTS = 3
# Cells are made larger rather than exceed these, which bound memory and time.
_CELLS_PER_POINT, _SPARE_CELLS = 16, 1 << 18
_MOST_WALLS = 1 << 14


@helper
def _tight_walls(turned: Floats, scales: Scales, found: Floats) -> tuple[Walls, Grid]:
    """Walls that hold all the points."""
    left, bottom, right, top = bounds(turned)
    most_cells = _CELLS_PER_POINT * len(turned) + _SPARE_CELLS
    cell = max(scales.spacing, scales.tolerance / (OPENING + 1))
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
        walls,
        Scales(scales.tolerance - cell, 0.5 * scales.spacing, scales.clearance, scales.rounding),
    )
    while True:
        walls = remaining(walls)
        tighten(walls, grid, scales, found)
        if not fill_detail(walls, scales):
            return walls, grid


@inline
def _furthest(points: Floats, origin: int) -> int:
    furthest, most = origin, 0.0
    for index in range(len(points)):
        dx, dy = points[index, 0] - points[origin, 0], points[index, 1] - points[origin, 1]
        if dx * dx + dy * dy > most:
            furthest, most = index, dx * dx + dy * dy
    return furthest


@inline
def _on_one_line(points: Floats, first: int, last: int, rounding: float) -> bool:
    dx, dy = points[last, 0] - points[first, 0], points[last, 1] - points[first, 1]
    reach = rounding * math.hypot(dx, dy)
    for index in range(len(points)):
        x, y = points[index, 0] - points[first, 0], points[index, 1] - points[first, 1]
        if abs(dx * y - dy * x) > reach:
            return False
    return True


@helper
def _corners(walls: Walls, angle: float) -> Floats:
    """Where each wall starts, in unturned axes, and its ring."""
    cosine, sine = unit_vector(angle)
    corners = np.empty((len(walls.height), 3), np.float64)
    ring = 0
    for wall in range(len(corners)):
        along, height = span(walls, wall)[0], walls.height[wall]
        x, y = ((along, -height), (height, along), (-along, height), (-height, -along))[
            walls.heading[wall]
        ]
        corners[wall, 0], corners[wall, 1] = x * cosine - y * sine, x * sine + y * cosine
        corners[wall, RING] = ring
        ring += walls.after[wall] < wall
    return corners


@kernel
def outline_groups(
    xy: Floats, starts: Ints, angles: Floats, refine: bool, tolerance: float
) -> tuple[Floats, Floats]:
    """The (groups, 5) summaries and the (m, 3) vertices of all outlines, one after another.

    A negative `tolerance` follows each group's spacing. Points on one line
    give its two ends, or one point.
    """
    summaries = np.empty((len(angles), 5), np.float64)
    vertices, filled = np.empty((0, 3), np.float64), 0
    for group in range(len(angles)):
        own = xy[starts[group] : starts[group + 1]]
        points, order, centre_x, centre_y, scale, rounding = arrange(own)
        angle, area, fit, used = angles[group], 0.0, 0.0, max(tolerance, 0.0)
        last = _furthest(points, np.int64(0))
        first = _furthest(points, last)
        if len(points) <= 2 or _on_one_line(points, first, last, rounding):
            corners = np.empty((min(len(points), 2), 3), np.float64)
            for index in range(len(corners)):
                end = order[last if index else first]
                corners[index, 0], corners[index, 1] = own[end, 0], own[end, 1]
                corners[index, RING] = 0
        else:
            cosine, sine = unit_vector(angle)
            turned = turn(points, cosine, sine)
            left, bottom, right, top = bounds(turned)
            spacing = max(estimate_spacing(points, (right - left) * (top - bottom)), 16 * rounding)
            used = tolerance if tolerance >= 0 else _TOLERANCE_IN_SPACINGS * spacing * scale
            # The points span less than 1, so a larger tolerance changes nothing.
            scales = Scales(min(used / scale, 2.0), spacing, spacing / 4, rounding)
            found = np.empty((len(points) + 1, 2), np.float64)
            for attempt in range(_REFINEMENTS + 1):
                walls, grid = _tight_walls(turned, scales, found)
                if not refine or attempt == _REFINEMENTS:
                    break
                change = better_turn(walls, grid, scales, found)
                if abs(change) < 0.05 * spacing:
                    break
                angle = (angle + math.degrees(change)) % 90
                cosine, sine = unit_vector(angle)
                turned = turn(points, cosine, sine)
            area, perimeter = area_and_perimeter(walls)
            if area < 0.5 * spacing * perimeter:
                for wall in range(walls.before[0] + 1, len(walls.height)):
                    walls.heading[wall] = GONE
                walls = remaining(walls)
            walls = settle(walls, grid, scales, len(points) / area_and_perimeter(walls)[0], found)
            area = area_and_perimeter(walls)[0] * scale * scale
            fit = measure_fit(walls, grid, scales, found)
            corners = _corners(walls, angle)
            for index in range(len(corners)):
                corners[index, 0] = corners[index, 0] * scale + centre_x
                corners[index, 1] = corners[index, 1] * scale + centre_y
        summary = summaries[group]
        summary[ANGLE], summary[AREA], summary[FIT] = angle, area, fit
        summary[TOLERANCE], summary[N_VERTICES] = used, len(corners)
        if filled + len(corners) > len(vertices):
            larger = np.empty((2 * (filled + len(corners)), 3), np.float64)
            _copy(vertices[:filled], larger)
            vertices = larger
        _copy(corners, vertices[filled:])
        filled += len(corners)
    return summaries, vertices[:filled]


@inline
def _copy(source: Floats, target: Floats) -> None:
    for row in range(len(source)):
        for column in range(3):
            target[row, column] = source[row, column]
