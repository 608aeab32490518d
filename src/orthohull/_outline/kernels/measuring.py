"""Arrange each group's points, and take the measures that all later steps go by."""

import math

from orthohull._compiled.arithmetic import unit_vector
from orthohull._compiled.marking import inline, kernel
from orthohull._outline.kernels.records import Record, record_type
from orthohull._outline.kernels.spacing import estimate_spacing
from orthohull._points.kernels.arranging import arrange
from orthohull._types import Floats, Ints, Records

# A group's distinct points are points[first:stop], sorted by x, with xy = centre + scale * points.
# Lengths are in their units. The strip lies along the chord between two rows of xy, `one_end` and
# `other_end`, at the degrees `lengthwise`. Points on one line have a `spacing` of 0.
MEASURES = record_type(
    "centre_x centre_y scale rounding spacing disorder diagonal lengthwise strip_width strip_area",
    "first stop one_end other_end is_blurred",
)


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
def _measure_strip(points: Floats, first: int, last: int, measures: Record) -> float:
    """Returns how far the points stray from the chord."""
    dx, dy = points[last, 0] - points[first, 0], points[last, 1] - points[first, 1]
    low = high = 0.0
    for index in range(len(points)):
        x, y = points[index, 0] - points[first, 0], points[index, 1] - points[first, 1]
        low, high = min(low, dx * y - dy * x), max(high, dx * y - dy * x)
    length = math.hypot(dx, dy)
    measures["lengthwise"] = (math.degrees(math.atan2(dy, dx)) + 180) % 180
    measures["strip_width"] = (high - low) / length
    measures["strip_area"] = length * measures["strip_width"]
    return float(max(high, -low) / length)


@inline
def _box_sides(points: Floats, angle: float) -> tuple[float, float]:
    cosine, sine = unit_vector(angle)
    left = bottom = math.inf
    right = top = -math.inf
    for index in range(len(points)):
        x, y = points[index, 0], points[index, 1]
        x, y = x * cosine + y * sine, y * cosine - x * sine
        left, right, bottom, top = min(left, x), max(right, x), min(bottom, y), max(top, y)
    return right - left, top - bottom


@kernel(plain_us=lambda xy, starts, *_: 25 * (starts[-1] - starts[0]) + 3000 * len(starts))
def measure_groups(
    xy: Floats, starts: Ints, angles: Floats, points: Floats, table: Records
) -> None:
    """Fill `points` and a zeroed `table` of measures. Boxes lie at the `angles`."""
    filled = 0
    for group in range(len(angles)):
        arranged = arrange(xy[starts[group] : starts[group + 1]])
        own, order, rounding = arranged.points, arranged.order, arranged.rounding
        measures = table[group]
        measures["centre_x"], measures["centre_y"] = arranged.centre_x, arranged.centre_y
        measures["scale"], measures["rounding"] = arranged.scale, rounding
        measures["first"], measures["stop"] = filled, filled + len(own)
        measures["is_blurred"] = arranged.is_blurred
        for index in range(len(own)):
            points[filled, 0], points[filled, 1] = own[index, 0], own[index, 1]
            filled += 1
        if len(own) == 0:
            continue
        first, last = _far_apart(own)
        measures["one_end"] = starts[group] + order[first]
        measures["other_end"] = starts[group] + order[last]
        if first != last and _measure_strip(own, first, last, measures) > rounding:
            width, height = _box_sides(own, angles[group])
            spacing, disorder = estimate_spacing(own, min(width * height, measures["strip_area"]))
            # The floor keeps walls apart when their corners are rounded to the plane.
            measures["spacing"], measures["disorder"] = max(spacing, 16 * rounding), disorder
            measures["diagonal"] = math.hypot(width, height)
