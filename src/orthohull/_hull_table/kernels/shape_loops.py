"""The kernels for the hull of a shape, called in a compiled loop over groups of shapes."""

from typing import NamedTuple

import numpy as np

from orthohull._compiled.growing import append_records
from orthohull._compiled.marking import helper, kernel
from orthohull._compiled.memory import empty
from orthohull._hull.kernels.pieces import VERTEX
from orthohull._hull.kernels.sample_steps import count_sample_steps, plain_us_to_count
from orthohull._hull.kernels.shape_sides import (
    Skeleton,
    list_shape_parts,
    plain_us_to_trace,
    skeleton_of,
    trace_shape,
)
from orthohull._sweep.kernels.polishing import Search, polish_angle
from orthohull._types import Bools, Floats, Ints, Records


class ShapeBatch(NamedTuple):
    """Group g has the vertices xy[starts[g]:starts[g + 1]], as in `Paths`."""

    xy: Floats
    is_last: Bools
    starts: Ints


def _plain_us(batch: ShapeBatch, rays: Floats, *_: object) -> float:
    n_groups = max(len(batch.starts) - 1, 1)
    return n_groups * plain_us_to_trace(len(batch.xy) // n_groups, rays)


@helper
def _skeleton(batch: ShapeBatch, group: int) -> Skeleton:
    first, stop = batch.starts[group], batch.starts[group + 1]
    return skeleton_of(batch.xy[first:stop], batch.is_last[first:stop])


@kernel(plain_us=_plain_us)
def measure_shapes(
    batch: ShapeBatch, rays: Floats, turns: Floats, areas: Floats, n_components: Ints, blurs: Bools
) -> None:
    """Fill the last three, in axes turned by each group's degrees."""
    for group in range(len(turns)):
        skeleton = _skeleton(batch, group)
        sides, scale = trace_shape(skeleton, rays, turns[group]), skeleton.vertices.scale
        areas[group], blurs[group] = sides.area * scale * scale, skeleton.vertices.is_blurred
        n_components[group] = len(sides.overlaps.steps) + (len(sides.lower) > 0)


@kernel(plain_us=lambda *arguments: 4 * _plain_us(*arguments))
def parts_of_shapes(batch: ShapeBatch, rays: Floats, turns: Floats, sizes: Ints) -> Records:
    """Every group's `list_shape_parts`, one below the other. Fills their `sizes`."""
    vertices, filled = empty(0, VERTEX), 0
    for group in range(len(turns)):
        skeleton = _skeleton(batch, group)
        parts = list_shape_parts(trace_shape(skeleton, rays, turns[group]), skeleton)
        vertices = append_records(vertices, filled, parts)
        sizes[group], filled = len(parts), filled + len(parts)
    return vertices[:filled]


@kernel(
    plain_us=lambda batch, rays, turns, *_: (
        len(turns) * plain_us_to_count(len(batch.xy) / max(len(turns), 1), rays)
    )
)
def count_steps(
    batch: ShapeBatch, rays: Floats, turns: Floats, pieces: Ints, n_steps: Ints, n_staircases: Ints
) -> None:
    """Fill the last two with `count_sample_steps`."""
    for group in range(len(turns)):
        own = pieces[batch.starts[group] : batch.starts[group + 1]]
        found = count_sample_steps(_skeleton(batch, group), own, rays, turns[group])
        n_steps[group], n_staircases[group] = found


@kernel(plain_us=lambda batch, search, *_: 150 * _plain_us(batch, search.rays))
def polish_angles(batch: ShapeBatch, search: Search, hints: Floats, starts: Ints) -> Floats:
    """Group g has hints[starts[g]:starts[g + 1]]."""
    angles = empty(len(starts) - 1, np.float64)
    for group in range(len(angles)):
        own = hints[starts[group] : starts[group + 1]]
        angles[group] = polish_angle(_skeleton(batch, group), search, own)
    return angles
