"""The kernels of `best_hull` and `hull`, called in a compiled loop over groups of points.

Each loop skips groups that deserve the grid sieve and threads of their own.
"""

from typing import NamedTuple

import numpy as np

from orthohull._compiled.growing import append_records
from orthohull._compiled.marking import helper, kernel
from orthohull._compiled.memory import empty
from orthohull._hull.kernels.parts import list_parts
from orthohull._hull.kernels.pieces import VERTEX
from orthohull._hull.kernels.sides import measure
from orthohull._hull.kernels.staircases import find_boundary
from orthohull._points.kernels.sieve import arrange_survivors
from orthohull._sweep.kernels.counts import COMPONENTS, angle_of_fewest, count_profile, total_at
from orthohull._sweep.kernels.playing import angle_of_extreme, play_frames
from orthohull._types import Bools, Floats, Ints, Records

MEASURES = np.dtype(
    [("area", "f8"), ("n_steps", "i8"), ("n_staircases", "i8"), ("n_components", "i8")]
)


class Batch(NamedTuple):
    """Group g is xy[starts[g]:starts[g + 1]]."""

    xy: Floats
    starts: Ints
    most: int  # points in a group that is not skipped
    lines: Floats  # of the sieve


def _n_points(batch: Batch) -> int:
    sizes = np.diff(batch.starts)
    return int(sizes[sizes <= batch.most].sum())


@helper
def _points_of(batch: Batch, group: int) -> Floats:
    """No points for a group that is skipped."""
    first, stop = batch.starts[group], batch.starts[group + 1]
    return batch.xy[first : stop if stop - first <= batch.most else first]


@kernel(plain_us=lambda batch, frames, *_: 100 * _n_points(batch) * len(frames))
def angles_of_extreme_area(
    batch: Batch, frames: Records, sectors: Records, period: float, sign: float, best: Floats
) -> None:
    """Fill `best` with the degrees at which sign * area is least."""
    for group in range(len(best)):
        xy = _points_of(batch, group)
        if len(xy):
            profiles = play_frames(arrange_survivors(xy, batch.lines).points, frames)
            best[group] = angle_of_extreme(profiles, sectors, period, sign)


@kernel(plain_us=lambda batch, *_: 300 * _n_points(batch))
def angles_of_fewest(
    batch: Batch, wedges: Floats, period: float, count: int, best: Floats, totals: Ints
) -> None:
    """Fill `best` with the degrees of one count's least, and `totals` with `total_at` there."""
    for group in range(len(best)):
        xy = _points_of(batch, group)
        if len(xy):
            arranged = arrange_survivors(xy, batch.lines)
            with_cuts = count == COMPONENTS
            counts = count_profile(arranged.points, arranged.rounding, wedges, period, with_cuts)
            best[group] = angle_of_fewest(counts, count, period)
            totals[group] = total_at(counts, count, best[group])


@kernel(plain_us=lambda batch, *_: 50 * _n_points(batch))
def measure_hulls(
    batch: Batch, rays: Floats, turns: Floats, measures: Records, is_blurred: Bools
) -> None:
    """Fill the MEASURES, in axes turned by each group's degrees."""
    for group in range(len(measures)):
        xy = _points_of(batch, group)
        if len(xy):
            arranged = arrange_survivors(xy, batch.lines)
            boundary = find_boundary(arranged.points, arranged.rounding, rays, turns[group])
            found, row = measure(boundary, arranged.scale), measures[group]
            is_blurred[group] = arranged.is_blurred
            row["area"], row["n_steps"] = found.area, found.n_steps
            row["n_staircases"], row["n_components"] = found.n_staircases, found.n_components


@kernel(plain_us=lambda batch, *_: 150 * _n_points(batch))
def parts_of_hulls(batch: Batch, rays: Floats, turns: Floats, sizes: Ints) -> Records:
    """Every group's `list_parts`, one below the other. Fills their `sizes`."""
    vertices, filled = empty(0, VERTEX), 0
    for group in range(len(sizes)):
        xy = _points_of(batch, group)
        if len(xy):
            arranged = arrange_survivors(xy, batch.lines)
            boundary = find_boundary(arranged.points, arranged.rounding, rays, turns[group])
            parts = list_parts(boundary, arranged)
            vertices = append_records(vertices, filled, parts)
            sizes[group], filled = len(parts), filled + len(parts)
    return vertices[:filled]
