"""Arrange each group's points, and take the measures that all later steps go by."""

import math

from orthohull._compiled.marking import inline, kernel
from orthohull._outline.evidence.kernels.spacing import (
    MEDIAN_SQUARE,
    OwnAxes,
    in_own_axes,
    probe_gaps,
)
from orthohull._outline.kernels.records import Record, record_type
from orthohull._points.kernels.arranging import arrange, bounds
from orthohull._types import Floats, Ints, Records

# A group's distinct points are points[first:stop], sorted by x, with xy = centre + scale * points.
# Lengths are in their units. `cosine`, `sine` and `hand` are those of its `OwnAxes`. Points on one
# line have a `spacing` of 0, and that line runs from row `one_end` of xy to row `other_end`.
MEASURES = record_type(
    "centre_x centre_y scale rounding spacing gap diagonal cosine sine hand",
    "first stop n_turned one_end other_end is_blurred",
)
# The median of this many is good to about 4 %.
_PROBES = 64
# Points along walls alone have gaps as wide as the room: stop at this many mean spacings.
_WIDEST = 2.0


@inline
def _ends_and_width(points: Floats, own: OwnAxes) -> tuple[int, int, float]:
    """The two furthest along the main axis, and how far others stray from their line."""
    first = last = 0
    for index in range(len(points)):
        x, y = points[index, 0], points[index, 1]
        if (x - points[first, 0]) * own.cosine + (y - points[first, 1]) * own.sine < 0:
            first = index
        if (x - points[last, 0]) * own.cosine + (y - points[last, 1]) * own.sine > 0:
            last = index
    dx, dy, furthest = points[last, 0] - points[first, 0], points[last, 1] - points[first, 1], 0.0
    for index in range(len(points)):
        x, y = points[index, 0] - points[first, 0], points[index, 1] - points[first, 1]
        furthest = max(furthest, abs(dx * y - dy * x))
    length = math.sqrt(dx * dx + dy * dy)
    return min(first, last), max(first, last), furthest / length if length > 0 else 0.0


@inline
def _set_spacing(measures: Record, turned: Floats, gaps: Floats, area: float) -> None:
    """The side of the square that holds one point, were they random with gaps like theirs."""
    left, bottom, right, top = bounds(turned)
    spacing = math.sqrt((right - left) * (top - bottom) / len(turned))
    measures["gap"] = 1
    if len(gaps):
        measures["gap"] = math.sqrt(gaps[len(gaps) // 2] / MEDIAN_SQUARE / area)
        spacing = min(math.sqrt(gaps[len(gaps) // 2] / MEDIAN_SQUARE), _WIDEST * spacing)
    # The floor keeps walls apart when their corners are rounded to the plane.
    measures["spacing"] = max(spacing, 16 * measures["rounding"])
    measures["diagonal"] = math.sqrt((right - left) ** 2 + (top - bottom) ** 2)


@kernel(plain_us=lambda xy, starts, *_: 35 * (starts[-1] - starts[0]) + 4000 * len(starts))
def measure_groups(
    xy: Floats, starts: Ints, points: Floats, turned: Floats, order: Ints, table: Records
) -> None:
    """Fill `points`, the same in their own axes and their `order`, and a zeroed `table`."""
    first = 0
    for group in range(len(table)):
        arranged, measures = arrange(xy[starts[group] : starts[group + 1]]), table[group]
        size = len(arranged.points)
        measures["centre_x"], measures["centre_y"] = arranged.centre_x, arranged.centre_y
        measures["scale"], measures["rounding"] = arranged.scale, arranged.rounding
        measures["first"], measures["stop"] = first, first + size
        measures["is_blurred"] = arranged.is_blurred
        if size == 0:
            continue
        own = in_own_axes(arranged.points)
        for index in range(size):
            points[first + index, 0], points[first + index, 1] = (
                arranged.points[index, 0],
                arranged.points[index, 1],
            )
        for index in range(len(own.order)):
            turned[first + index, 0], turned[first + index, 1] = (
                own.points[index, 0],
                own.points[index, 1],
            )
            order[first + index] = own.order[index]
        measures["n_turned"], first = len(own.order), first + size
        measures["cosine"], measures["sine"], measures["hand"] = own.cosine, own.sine, own.hand
        one_end, other_end, width = _ends_and_width(arranged.points, own)
        measures["one_end"] = starts[group] + arranged.order[one_end]
        measures["other_end"] = starts[group] + arranged.order[other_end]
        if width > arranged.rounding:
            gaps, area = probe_gaps(own.points, min(len(own.order), _PROBES))
            _set_spacing(measures, own.points, gaps, area)
