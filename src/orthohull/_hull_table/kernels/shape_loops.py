"""The kernels for the hull of a shape, called in a compiled loop over groups of shapes."""

from orthohull._compiled.growing import append_records
from orthohull._compiled.marking import kernel
from orthohull._compiled.memory import empty
from orthohull._hull.kernels.pieces import VERTEX
from orthohull._hull.kernels.sample_steps import count_sample_steps, plain_us_to_count
from orthohull._hull.kernels.shape_batch import ShapeBatch, plain_us_for_batch, skeleton_in
from orthohull._hull.kernels.shape_sides import (
    list_shape_parts,
    trace_shape,
)
from orthohull._types import Bools, Floats, Ints, Records


@kernel(plain_us=plain_us_for_batch)
def measure_shapes(
    batch: ShapeBatch, rays: Floats, turns: Floats, areas: Floats, n_components: Ints, blurs: Bools
) -> None:
    """Fill the last three, in axes turned by each group's degrees."""
    for group in range(len(turns)):
        skeleton = skeleton_in(batch, group)
        sides, scale = trace_shape(skeleton, rays, turns[group]), skeleton.vertices.scale
        areas[group], blurs[group] = sides.area * scale * scale, skeleton.vertices.is_blurred
        n_components[group] = len(sides.overlaps.steps) + (len(sides.lower) > 0)


@kernel(plain_us=lambda *arguments: 4 * plain_us_for_batch(*arguments))
def parts_of_shapes(batch: ShapeBatch, rays: Floats, turns: Floats, sizes: Ints) -> Records:
    """Every group's `list_shape_parts`, one below the other. Fills their `sizes`."""
    vertices, filled = empty(0, VERTEX), 0
    for group in range(len(turns)):
        skeleton = skeleton_in(batch, group)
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
        found = count_sample_steps(skeleton_in(batch, group), own, rays, turns[group])
        n_steps[group], n_staircases[group] = found
