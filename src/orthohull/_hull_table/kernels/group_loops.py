"""The kernels of `best_hull` and `hull`, called in a compiled loop over groups of points."""

from typing import NamedTuple

import numpy as np

from orthohull._compiled.growing import append_records
from orthohull._compiled.marking import kernel
from orthohull._compiled.memory import empty
from orthohull._hull.kernels.parts import list_parts
from orthohull._hull.kernels.pieces import VERTEX
from orthohull._hull.kernels.sides import measure
from orthohull._hull.kernels.staircases import find_boundary
from orthohull._points.kernels.arranging import Arrangement
from orthohull._points.kernels.sieve import arrange_survivors
from orthohull._sweep.kernels.counts import COMPONENTS, angle_of_fewest, count_profile, total_at
from orthohull._sweep.kernels.playing import angle_of_extreme, play_frames
from orthohull._types import Floats, Ints, Records

MEASURES = np.dtype(
    [("area", "f8"), ("n_steps", "i8"), ("n_staircases", "i8"), ("n_components", "i8")]
)
# The numbers of an `Arrangement`, and where its points are.
_GROUP = np.dtype(
    [(name, "f8") for name in ("centre_x", "centre_y", "scale", "rounding")]
    + [("first", "i8"), ("stop", "i8"), ("is_blurred", "?")],
    align=True,
)


class Batch(NamedTuple):
    """Arranged groups. The loops skip one that has no points."""

    points: Floats
    groups: Records


def _n_points(starts: Ints, most: int) -> int:
    sizes = np.diff(starts)
    return int(sizes[sizes <= most].sum())


@kernel(plain_us=lambda xy, starts, most, _: 10 * _n_points(starts, most))
def arrange_groups(xy: Floats, starts: Ints, most: int, lines: Floats) -> Batch:
    """Group g is xy[starts[g]:starts[g + 1]]. With over `most` points, it is left empty."""
    points = empty((starts[-1] - starts[0], 2), np.float64)
    groups, filled = empty(len(starts) - 1, _GROUP), 0
    for number in range(len(groups)):
        first, stop, group = starts[number], starts[number + 1], groups[number]
        arranged = arrange_survivors(xy[first : stop if stop - first <= most else first], lines)
        group["centre_x"], group["centre_y"] = arranged.centre_x, arranged.centre_y
        group["scale"], group["rounding"] = arranged.scale, arranged.rounding
        group["first"], group["is_blurred"] = filled, arranged.is_blurred
        for row in range(len(arranged.points)):
            points[filled, 0], points[filled, 1] = arranged.points[row, 0], arranged.points[row, 1]
            filled += 1
        group["stop"] = filled
    return Batch(points[:filled], groups)


@kernel(plain_us=lambda batch, frames, *_: 100 * len(batch.points) * len(frames))
def angles_of_extreme_area(
    batch: Batch, frames: Records, sectors: Records, period: float, sign: float, best: Floats
) -> None:
    """Fill `best` with the degrees at which sign * area is least."""
    for number in range(len(best)):
        group = batch.groups[number]
        points = batch.points[group["first"] : group["stop"]]
        if len(points):
            best[number] = angle_of_extreme(play_frames(points, frames), sectors, period, sign)


@kernel(plain_us=lambda batch, *_: 300 * len(batch.points))
def angles_of_fewest(
    batch: Batch, wedges: Floats, period: float, count: int, best: Floats, totals: Ints
) -> None:
    """Fill `best` with the degrees of one count's least, and `totals` with `total_at` there."""
    for number in range(len(best)):
        group = batch.groups[number]
        points = batch.points[group["first"] : group["stop"]]
        if len(points):
            counts = count_profile(points, group["rounding"], wedges, period, count == COMPONENTS)
            best[number] = angle_of_fewest(counts, count, period)
            totals[number] = total_at(counts, count, best[number])


@kernel(plain_us=lambda batch, *_: 40 * len(batch.points))
def measure_hulls(batch: Batch, rays: Floats, turns: Floats, measures: Records) -> None:
    """Fill the MEASURES, in axes turned by each group's degrees."""
    for number in range(len(measures)):
        group = batch.groups[number]
        points = batch.points[group["first"] : group["stop"]]
        if len(points):
            boundary = find_boundary(points, group["rounding"], rays, turns[number])
            found, row = measure(boundary, group["scale"]), measures[number]
            row["area"], row["n_steps"] = found.area, found.n_steps
            row["n_staircases"], row["n_components"] = found.n_staircases, found.n_components


@kernel(plain_us=lambda batch, *_: 150 * len(batch.points))
def parts_of_hulls(batch: Batch, rays: Floats, turns: Floats, sizes: Ints) -> Records:
    """Every group's `list_parts`, one below the other. Fills their `sizes`."""
    vertices, filled = empty(2 * len(batch.points), VERTEX), 0
    for number in range(len(sizes)):
        group = batch.groups[number]
        points = batch.points[group["first"] : group["stop"]]
        if len(points):
            boundary = find_boundary(points, group["rounding"], rays, turns[number])
            centre_x, centre_y, scale = group["centre_x"], group["centre_y"], group["scale"]
            # The parts refer to no input row, so any order will do.
            arranged = Arrangement(points, boundary.order, centre_x, centre_y, scale, 0.0, False)
            parts = list_parts(boundary, arranged)
            vertices = append_records(vertices, filled, parts)
            sizes[number], filled = len(parts), filled + len(parts)
    return vertices[:filled]
