"""From points to an outline.

1. Find an angle to start from, and how far apart the points lie (`starting`, `spacing`).
2. At that angle, cover them with cells and trace those (`grid`, `cover`, `walls`).
3. Fill what is detail or chance, and pull the walls tight (`filling`, `fitting`).
4. Refine the angle along those walls, and draw them again (`aligning`, `drawing`).
5. Let each wall settle where the points thin out (`fitting`).
"""

import math

import numpy as np

from orthohull._compiled.arithmetic import unit_vector
from orthohull._compiled.growing import append_rows
from orthohull._compiled.marking import helper, inline, kernel
from orthohull._outline.kernels.drawing import draw
from orthohull._outline.kernels.filling import corner_price
from orthohull._outline.kernels.grid import turn
from orthohull._outline.kernels.spacing import estimate_spacing
from orthohull._outline.kernels.walls import Scales, Walls, area_and_perimeter, span
from orthohull._points.kernels.arranging import arrange, bounds
from orthohull._types import Floats, Ints

# Columns of a summary.
ANGLE, AREA, FIT, TOLERANCE, N_VERTICES = range(5)
# The column of a vertex after x and y. Ring 0 is the outer one.
RING = 2

# Of random points, a square of this side is empty once in 8000 tries.
_TOLERANCE_IN_SPACINGS = 3.0
# Straight walls reach this fit. Below it they may run another way, so other starts are tried,
# from which refinements reach every angle.
_POOR_FIT = 0.8
_OTHER_STARTS = (30.0, 60.0)


@inline
def _far_apart(points: Floats) -> tuple[int, int]:
    """Two points about as far apart as any: on a line, its ends."""
    first = last = 0
    for _ in range(2):
        last, most = first, 0.0
        for index in range(len(points)):
            dx, dy = points[index, 0] - points[last, 0], points[index, 1] - points[last, 1]
            if dx * dx + dy * dy > most:
                first, most = index, dx * dx + dy * dy
    return first, last


@inline
def _strip(points: Floats, first: int, last: int) -> tuple[float, float, float, float]:
    """A chord's degrees and length, and the points' width across it and greatest offset."""
    if first == last:
        return 0.0, 0.0, 0.0, 0.0
    dx, dy = points[last, 0] - points[first, 0], points[last, 1] - points[first, 1]
    low = high = 0.0
    for index in range(len(points)):
        x, y = points[index, 0] - points[first, 0], points[index, 1] - points[first, 1]
        low, high = min(low, dx * y - dy * x), max(high, dx * y - dy * x)
    length = math.hypot(dx, dy)
    degrees = (math.degrees(math.atan2(dy, dx)) + 180) % 90
    return degrees, length, (high - low) / length, max(high, -low) / length


@helper
def _corners(walls: Walls, angle: float, centre_x: float, centre_y: float, scale: float) -> Floats:
    """Where each wall starts in the plane, and its ring."""
    cosine, sine = unit_vector(angle)
    corners = np.empty((len(walls.height), 3), np.float64)
    ring = 0
    for wall in range(len(corners)):
        x, y = span(walls, wall)[0], -walls.height[wall]
        for _ in range(walls.heading[wall]):
            x, y = -y, x
        corners[wall, 0] = (x * cosine - y * sine) * scale + centre_x
        corners[wall, 1] = (x * sine + y * cosine) * scale + centre_y
        corners[wall, RING] = ring
        ring += walls.after[wall] < wall
    return corners


@kernel(plain_us=lambda xy, starts, *_: 80 * (starts[-1] - starts[0]))
def outline_groups(
    xy: Floats, starts: Ints, angles: Floats, refine: bool, tolerance: float
) -> tuple[Floats, Floats]:
    """The (groups, 5) summaries and the (m, 3) vertices of all outlines, one after another.

    A negative `tolerance` follows each group's spacing. Points on one line give its two ends.
    """
    summaries = np.empty((len(angles), 5), np.float64)
    vertices, filled = np.empty((0, 3), np.float64), 0
    for group in range(len(angles)):
        own = xy[starts[group] : starts[group + 1]]
        points, order, centre_x, centre_y, scale, rounding = arrange(own)
        angle, area, fit, used = angles[group], 0.0, 0.0, max(tolerance, 0.0)
        ends = _far_apart(points)
        lengthwise, length, width, offset = _strip(points, *ends)
        if offset <= rounding:
            corners = np.empty((min(len(points), 2), 3), np.float64)
            for end in range(len(corners)):
                row = order[ends[end]]
                corners[end, 0], corners[end, 1], corners[end, RING] = own[row, 0], own[row, 1], 0
        else:
            cosine, sine = unit_vector(angle)
            left, bottom, right, top = bounds(turn(points, cosine, sine))
            extent = math.hypot(right - left, top - bottom)
            box_area = min((right - left) * (top - bottom), length * width)
            spacing, disorder = estimate_spacing(points, box_area)
            # The floors keep walls apart when their corners are rounded to the plane.
            spacing = max(spacing, 16 * rounding)
            clearance = min(spacing / 4, max(width / 2, 4 * rounding))
            used = tolerance if tolerance >= 0 else _TOLERANCE_IN_SPACINGS * spacing * scale
            detail, price = min(used / scale, extent), corner_price(len(points))
            scales = Scales(detail, spacing, disorder, price, clearance, rounding)
            best = draw(points, angle, refine, scales, extent)
            if refine and best.fit < _POOR_FIT:
                angle = best.angle
                for ahead in _OTHER_STARTS:
                    other = draw(points, (angle + ahead) % 90, refine, scales, extent)
                    best = other if other.cost < best.cost and other.fit > best.fit else best
            # A few points in a thin strip can have their fewest steps at any angle.
            if refine and area_and_perimeter(best.walls)[0] > length * width:
                other = draw(points, lengthwise, False, scales, extent)
                best = other if other.cost < best.cost else best
            angle, fit = best.angle, best.fit
            area = area_and_perimeter(best.walls)[0] * scale * scale
            corners = _corners(best.walls, angle, centre_x, centre_y, scale)
        summary = summaries[group]
        summary[ANGLE], summary[AREA], summary[FIT] = angle, area, fit
        summary[TOLERANCE], summary[N_VERTICES] = used, len(corners)
        vertices, filled = append_rows(vertices, filled, corners)
    return summaries, vertices[:filled]
