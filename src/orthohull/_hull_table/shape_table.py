"""An exact hull for each group of lines and polygons. Memory follows their vertices."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

import numpy as np
import shapely

from orthohull._compiled.threads import limited_to, run_all, thread_count
from orthohull._hull.geometry import Parts
from orthohull._hull.hull import Hull
from orthohull._hull.kernels.sample_steps import UNKNOWN
from orthohull._hull.shape_hull import Figure, ShapeHull, batch_of
from orthohull._hull_table.kernels import shape_loops
from orthohull._hull_table.table import HullTable, tabulate_hulls
from orthohull._inputs.edges import paths_of
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._points.directions import Directions, as_directions
from orthohull._points.shape_samples import pieces_of, sampled_groups
from orthohull._points.sieving import check_usable
from orthohull._points.stages import warn_of_blur
from orthohull._results.result import frozen
from orthohull._sweep.objectives import OBJECTIVES, Objective
from orthohull._sweep.shape_angles import best_angles
from orthohull._sweep.sweep import Sweep
from orthohull._types import Bools, Floats, Ints, Shapes

Outcome = TypeVar("Outcome")

_VERTICES_PER_BATCH = 1 << 15
# A group with more samples than this goes alone, and streams them.
_SAMPLES_PER_BATCH = 1 << 18


class _Steps(NamedTuple):
    n_steps: Ints
    n_staircases: Ints


class ShapeHullTable(HullTable):
    """The `HullTable` of shapes. The steps of their samples are counted when first asked for."""

    _groups: ShapeGroups  # type: ignore[assignment]

    @property
    def n_steps(self) -> Ints:  # type: ignore[override]
        return self._steps.n_steps

    @property
    def n_staircases(self) -> Ints:  # type: ignore[override]
        return self._steps.n_staircases

    @cached_property
    def _steps(self) -> _Steps:
        groups, directions = self._groups, as_directions(self.directions)
        found = _in_batches(groups, lambda some, at: _count(some, directions, self.angle[at]))
        return frozen(_Steps(*map(np.concatenate, zip(*found, strict=True))))

    def _row(self, position: int) -> Hull:
        directions, angle = as_directions(self.directions), float(self.angle[position])
        figure = Figure(self._groups.group(position), directions.sieve_lines(angle))
        return ShapeHull(figure, directions, angle)

    def _shapes(self, build: Callable[[Parts], Shapes]) -> Shapes:
        directions = as_directions(self.directions)

        def build_some(some: ShapeGroups, at: Ints) -> Shapes:
            batch, sizes = batch_of(some), np.zeros(len(at), np.int64)
            turns = directions.axes_turn(self.angle[at])
            return build(
                Parts(shape_loops.parts_of_shapes(batch, directions.rays, turns, sizes), sizes)
            )

        return np.concatenate(_in_batches(self._groups, build_some))


def tabulate_shapes(
    groups: ShapeGroups, directions: Directions, choice: float | Floats | Objective
) -> HullTable:
    check_usable(groups.xy, np.repeat(groups.rows, shapely.get_num_coordinates(groups.shapes)))

    def measure(some: ShapeGroups, at: Ints) -> tuple[Floats, Floats, Ints, Bools]:
        batch = batch_of(some)
        if isinstance(choice, str):
            of_samples = partial(_angles_of_samples, some, directions, choice)
            angles = best_angles(some, directions, OBJECTIVES[choice], of_samples)
        else:
            angles = np.broadcast_to(choice, len(groups.keys))[at]
        found = np.zeros(len(at)), np.zeros(len(at), np.int64), np.zeros(len(at), bool)
        shape_loops.measure_shapes(batch, directions.rays, directions.axes_turn(angles), *found)
        return angles, *found

    batches = _in_batches(groups, measure)
    angle, area, n_components, is_blurred = map(np.concatenate, zip(*batches, strict=True))
    if is_blurred.any():
        warn_of_blur("shapes", groups.keys[is_blurred.argmax()])
    area[groups.is_too_wide] = np.nan
    columns = {"angle": angle, "area": area, "n_components": n_components}
    return ShapeHullTable(groups, directions=directions.degrees, **columns)


def _split(positions: Ints, weights: Ints, most: int) -> list[Ints]:
    """Consecutive runs of about that weight. There is at least one."""
    return np.split(positions, np.flatnonzero(np.diff((np.cumsum(weights) - weights) // most)) + 1)


def _in_batches(groups: ShapeGroups, work: Callable[[ShapeGroups, Ints], Outcome]) -> list[Outcome]:
    """Run `work` on threads, with some groups and their positions."""
    batches = _split(np.arange(len(groups.keys)), groups.n_vertices, _VERTICES_PER_BATCH)

    def work_on(at: Ints) -> Outcome:
        with limited_to(max(n_threads // len(batches), 1)):
            return work(groups.take(at), at)

    n_threads = thread_count()
    return run_all(work_on, batches)


def _to_sample(groups: ShapeGroups, chosen: Bools) -> tuple[list[Ints], list[int]]:
    """The chosen groups, as batches whose samples fit in memory, and those that go alone."""
    positions = np.flatnonzero(chosen)
    sizes = groups.take(positions).sizes
    is_large = sizes > _SAMPLES_PER_BATCH
    batches = _split(positions[~is_large], sizes[~is_large], _SAMPLES_PER_BATCH)
    return [at for at in batches if len(at)], positions[is_large].tolist()


def _angles_of_samples(
    groups: ShapeGroups, directions: Directions, objective: Objective, chosen: Bools
) -> Floats:
    angles = np.zeros(len(chosen))
    batches, alone = _to_sample(groups, chosen)
    for at in batches:
        angles[at] = tabulate_hulls(sampled_groups(groups.take(at)), directions, objective).angle
    for group in alone:
        samples = Figure(groups.group(group), directions.sieve_lines()).samples
        angles[group] = Sweep(samples, directions)._best(OBJECTIVES[objective], is_alone=True).angle
    return angles[chosen]


def _count(groups: ShapeGroups, directions: Directions, angles: Floats) -> _Steps:
    """By formula, and from the samples themselves where that does not hold."""
    paths, steps = paths_of(groups.shapes), _Steps(*np.zeros((2, len(angles)), np.int64))
    pieces, is_bent = pieces_of(groups, paths)
    batch, turns = batch_of(groups), directions.axes_turn(angles)
    shape_loops.count_steps(batch, directions.rays, turns, np.maximum(pieces, 1), *steps)
    steps.n_steps[groups.numbers[is_bent]] = UNKNOWN
    batches, alone = _to_sample(groups, steps.n_steps == UNKNOWN)
    for at in batches:
        table = tabulate_hulls(sampled_groups(groups.take(at)), directions, angles[at])
        steps.n_steps[at], steps.n_staircases[at] = table.n_steps, table.n_staircases
    for group in alone:
        angle = float(angles[group])
        hull = ShapeHull(
            Figure(groups.group(group), directions.sieve_lines(angle)), directions, angle
        )
        steps.n_steps[group], steps.n_staircases[group] = hull.n_steps, hull.n_staircases
    return steps
