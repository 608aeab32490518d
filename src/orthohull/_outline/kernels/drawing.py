"""Draw right-angled walls around points, and search for the angle that suits them best.

1. At an angle, cover the points with cells and trace those (`grid`, `cover`, `walls`).
2. Fill what is detail or chance, and pull the walls tight (`filling`, `fitting`).
3. Refine the angle along those walls, and draw them again (`aligning`).
4. Let each wall settle where the points thin out (`fitting`).
"""

import math

import numpy as np

from orthohull._compiled.arithmetic import unit_vector
from orthohull._compiled.growing import with_room_for
from orthohull._compiled.marking import inline, kernel
from orthohull._outline.kernels.aligning import better_turn
from orthohull._outline.kernels.cover import cover_points
from orthohull._outline.kernels.filling import corner_price, fill_detail
from orthohull._outline.kernels.fitting import measure_fit, settle, tighten
from orthohull._outline.kernels.grid import OPENING, SPARE_CELLS, cell_size, file_points, turn
from orthohull._outline.kernels.records import Record, record_type
from orthohull._outline.kernels.walls import (
    GONE,
    Scales,
    Walls,
    enclosed_area,
    perimeter,
    remaining,
    span,
    trace_walls,
)
from orthohull._types import Floats, Records

# The walls of one `group`, whose corners are rows first to stop - 1. The `cost` counts the points
# due inside the tight walls, and those that the corners must earn.
DRAWING = record_type("tolerance angle area fit misplaced cost", "group first stop")
CORNER = record_type("x y", "is_last")  # of its ring, where it repeats the first

MOST_WALLS = 1 << 14
# Cells grow by this until the walls are few enough. A size that gave far too many is not tried
# again after a turn, which halves the time on speckle.
_COARSER, _FAR_TOO_MANY = 1.5, 1.05 * MOST_WALLS
_REFINEMENTS = 3
# In spacings. A turn that shifts no point by more than this is not worth another drawing.
_LEAST_SHIFT = 0.1
# After a turn that shifts none by more than this, the walls are the same and so is their verdict.
_LAST_SHIFT = 0.5


@inline
def _scales(measures: Record, tolerance: float, spacing: float, cell: float) -> Scales:
    rounding, price = measures["rounding"], corner_price(measures["stop"] - measures["first"])
    clearance = min(measures["spacing"] / 4, max(measures["strip_width"] / 2, 4 * rounding))
    return Scales(tolerance, spacing, measures["disorder"], price, clearance, rounding, cell)


@inline
def _put_corners(walls: Walls, angle: float, measures: Record, corners: Records) -> int:
    """Where each wall starts, in the plane, as closed rings. Returns the number of rows."""
    cosine, sine = unit_vector(angle)
    first = count = 0
    for wall in range(len(walls)):
        x, _ = span(walls, wall)
        y = -walls[wall]["height"]
        for _ in range(walls[wall]["heading"]):
            x, y = -y, x
        corner, count = corners[count], count + 1
        corner["x"] = (x * cosine - y * sine) * measures["scale"] + measures["centre_x"]
        corner["y"] = (x * sine + y * cosine) * measures["scale"] + measures["centre_y"]
        corner["is_last"] = False
        if walls[wall]["after"] < wall:
            corners[count] = corners[first]
            corners[count]["is_last"] = True
            first = count = count + 1
    return count


def _plain_us(points: Floats, table: Records, drawings: Records, refine: bool) -> float:
    """A thin strip has many cells to a point, above all when it lies askew."""
    own = table[drawings["group"]]
    n_points, askew = own["stop"] - own["first"], np.radians(drawings["angle"] - own["lengthwise"])
    sides = own["diagonal"] / own["spacing"] * np.abs([np.cos(askew), np.sin(askew)])
    n_cells = np.minimum((sides + 2 * OPENING).prod(axis=0), SPARE_CELLS)
    return float(np.maximum((80 if refine else 35) * n_points + 6000, 12 * n_cells).sum())


@kernel(plain_us=_plain_us)
def draw_groups(points: Floats, table: Records, drawings: Records, refine: bool) -> Records:
    """Finish `drawings`, at their angles in degrees or, to `refine` those, at the best nearby.

    `table` has the groups' measures. Returns all corners.
    """
    corners, filled = np.empty(0, CORNER), 0
    for number in range(len(drawings)):
        drawing = drawings[number]
        measures = table[drawing["group"]]
        own, spacing = points[measures["first"] : measures["stop"]], measures["spacing"]
        angle, diagonal = drawing["angle"], measures["diagonal"]
        tolerance, n_turns = min(drawing["tolerance"], diagonal), _REFINEMENTS if refine else 0
        found, n_too_fine = np.empty((len(own) + 1, 2), np.float64), 0
        while True:
            cosine, sine = unit_vector(angle)
            turned, box = turn(own, cosine, sine)
            cell, level = cell_size(box, len(own), spacing, tolerance), 0
            while level < n_too_fine:
                cell, level = cell * _COARSER, level + 1
            while True:
                grid = file_points(turned, box, cell)
                walls = trace_walls(cover_points(grid), grid)
                if len(walls) <= MOST_WALLS:
                    break
                cell, level = cell * _COARSER, level + 1
                n_too_fine = level if len(walls) > _FAR_TOO_MANY else n_too_fine
            # Walls on the grid may be a cell off, so at first only what is surely detail goes.
            walls, scales = remaining(walls, cell), _scales(measures, tolerance, spacing, cell)
            fill_detail(walls, _scales(measures, tolerance - cell, 0.5 * spacing, cell))
            while True:
                walls = remaining(walls, cell)
                tighten(walls, grid, scales, found)
                if not fill_detail(walls, scales):
                    break
            least = _LEAST_SHIFT * spacing / diagonal
            change = better_turn(walls, grid, scales, least, found) if n_turns else 0.0
            if change == 0:
                break
            angle = (angle + math.degrees(change) + 90) % 90
            n_turns = n_turns - 1 if abs(change) * diagonal > _LAST_SHIFT * spacing else 0

        area = enclosed_area(walls)
        drawing["cost"] = area / spacing**2 + scales.corner_price * len(walls)
        if area < 0.5 * spacing * perimeter(walls):  # A mere rim of points surrounds no courtyard.
            for wall in range(walls[0]["before"] + 1, len(walls)):
                walls[wall]["heading"] = GONE
            walls = remaining(walls, cell)
            tighten(walls, grid, scales, found)  # They had kept clear of the courtyard's walls.
        elif len(own) >= scales.corner_price * len(walls):  # Enough to tell a stray.
            walls = settle(walls, grid, scales, found)
            fill_detail(walls, scales)
            walls = remaining(walls, cell)
        drawing["angle"], drawing["area"] = angle, enclosed_area(walls)
        agreement = measure_fit(walls, grid, scales, found)
        drawing["fit"], drawing["misplaced"] = agreement.fit, agreement.misplaced
        corners = with_room_for(corners, filled, len(walls) + len(walls) // 4)
        drawing["first"] = filled
        filled += _put_corners(walls, angle, measures, corners[filled:])
        drawing["stop"] = filled
    return corners[:filled]
