"""Compute: what is done to the sets of a tile, and the rows that come of it."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from orthohull._errors import InputError
from orthohull._files.options import ReadOptions
from orthohull._inputs.plane import Labels
from orthohull._inputs.point_cloud import PointCloud
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._outline.evidence.surroundings import as_surroundings
from orthohull._outline.neighbours.finishing import moved, shared
from orthohull._outline.settings import Settings
from orthohull._outline.traced import Traced
from orthohull._outline.tracing import trace
from orthohull._points.groups import Groups, with_plane
from orthohull._sets.splitting import Sets
from orthohull._survey.coverage import Coverage
from orthohull._survey.heights import heights_of
from orthohull._types import Floats, Ints, Shapes

Table = TypeVar("Table")

# So that no rounding loses a pair of neighbours.
_SLACK = 1.001


class Around(NamedTuple):
    """What the scanner saw around some sets of points."""

    ground: Floats  # x and y, and perhaps z
    coverage: Coverage


class Rows(NamedTuple):
    """An entry for each row, which is as a rule a set."""

    groups: Groups | ShapeGroups
    # Further values by name. Rows that lack one get NaN when they are joined with others.
    columns: dict[str, NDArray[Any]]
    traced: Traced | None = None
    # For a separation, the points that are in no set.
    others: PointCloud | None = None
    # The set or the row that each comes from, if some became several or none.
    origins: Ints | None = None


class Found(NamedTuple):
    """Finished rows in their order, whose groups have their keys and their rows in the files."""

    rows: Rows
    parts: Ints | None
    is_whole: bool
    # Of the whole survey: those of `Computation.count`, and the rows "finished" and "dropped".
    counts: Counter[str]
    # If the sets are shapes, all of them as they were before the steps.
    drafts: ShapeGroups | None = None


Tabulate = Callable[[Found], Table]


class Near(NamedTuple):
    """Two rows are neighbours if their shapes lie within the reach of either. None has none."""

    shapes: Shapes
    reach: Floats


class Step(NamedTuple):
    """Work on rows that are in order. It is the same for any that include all their neighbours."""

    work: Callable[[Rows], Rows]
    near: Callable[[Rows], Near]


class Computation(ABC):
    """It is sent with each task, so it can be pickled."""

    # The default for clusters and parcels.
    min_points: ClassVar[int] = 1
    # Whether a feature without geometry gets a row in the result.
    keeps_empty_rows: ClassVar[bool] = True
    # In each file of an output folder.
    rows_per_part: ClassVar[int] = 50_000

    def reading(self, options: ReadOptions) -> ReadOptions:
        """The user's options, with what else it needs of the files."""
        return options

    def sieve_lines(self) -> Floats | None:
        """If it needs only the points that survive a sieve, the lines of that."""
        return None

    def least_gap(self) -> float:
        """The gap that "auto" chooses for points is no narrower."""
        return 0.0

    def reach(self) -> float:
        """How much further than the gap from a set it needs the ground."""
        return 0.0

    def with_files_apart(self) -> "Computation":
        """For files that lie on top of each other, and are no neighbours for that."""
        return self

    def steps(self, drafts: ShapeGroups | None = None) -> list[Step]:
        """What finishes the rows that `compute` gave: those of points, or of these shapes."""
        return []

    def count(self, rows: Rows) -> Counter[str]:
        """What is to be known of all the finished rows, by those who see only some."""
        return Counter()

    def homes(self, rows: Rows, tiles: Ints) -> Ints:
        """The tile that each finished row is written with, given that of its first point."""
        return tiles

    @abstractmethod
    def compute(self, sets: Sets[Any], keys: NDArray[Any], around: Around | None) -> Rows: ...

    @abstractmethod
    def lighten(self, groups: Groups) -> Groups:
        """What the result still needs of the points, when it is sent back from a tile."""


@dataclass(frozen=True)
class Condensing(Computation):
    """For hulls and sweeps. They keep their points to build on, and are made once all are in."""

    # None keeps every point.
    lines: Floats | None
    # Each row has hundreds of points.
    rows_per_part: ClassVar[int] = 5000

    def sieve_lines(self) -> Floats | None:
        return self.lines

    def compute(self, sets: Sets[Any], keys: NDArray[Any], around: Around | None) -> Rows:
        return Rows(sets.members.grouped(Labels(keys, sets.labels)), {})

    def lighten(self, groups: Groups) -> Groups:
        return groups if self.lines is None else groups.condensed(self.lines)


@dataclass(frozen=True)
class Outlining(Computation):
    settings: Settings
    # Fewer points than this say little about walls, and a tile has many such specks.
    min_points: ClassVar[int] = 10

    def reading(self, options: ReadOptions) -> ReadOptions:
        return replace(options, needs_filling=True, with_z=True, with_ground=True)

    def compute(self, sets: Sets[Any], keys: NDArray[Any], around: Around | None) -> Rows:
        groups = sets.members.grouped(Labels(keys, sets.labels))
        return Rows(groups, heights_of(sets), trace_in(self.settings, around, groups))

    def lighten(self, groups: Groups) -> Groups:
        return first_points(groups)

    def with_files_apart(self) -> Computation:
        if self.settings.share_walls:
            raise InputError("--share-walls takes rasters without a place one at a time")
        return self

    def steps(self, drafts: ShapeGroups | None = None) -> list[Step]:
        return steps_for_walls(self.settings)


def steps_for_walls(settings: Settings) -> list[Step]:
    """The two halves of `finish`, each of which has its own idea of neighbours."""
    move, share = partial(_moved, settings), partial(_shared, settings)
    if settings.share_walls:
        return [Step(move, _near_as_given), Step(share, _near_as_moved)]
    return [Step(lambda rows: share(move(rows)), alone)] if settings.offset else []


def alone(rows: Rows) -> Near:
    size = len(rows.groups.keys)
    return Near(np.empty(size, object), np.zeros(size))


def _near_as_given(rows: Rows) -> Near:
    assert rows.traced is not None
    return Near(rows.traced.given, _SLACK * rows.traced.sliver)


def _near_as_moved(rows: Rows) -> Near:
    assert rows.traced is not None
    return Near(rows.traced.shapes, _SLACK * rows.columns["reach"])


def _moved(settings: Settings, rows: Rows) -> Rows:
    assert rows.traced is not None
    traced, plane, reach = moved(rows.traced, rows.groups.plane, settings)
    return Rows(with_plane(rows.groups, plane), rows.columns | {"reach": reach}, traced)


def _shared(settings: Settings, rows: Rows) -> Rows:
    assert rows.traced is not None
    columns = dict(rows.columns)
    traced = shared(rows.traced, columns.pop("reach"), settings)
    return Rows(rows.groups, columns, traced)


def trace_in(
    settings: Settings, around: Around | None, groups: Any, stand_ins: ShapeGroups | None = None
) -> Traced:
    """Each group's outline, with the ground and the edge of the data that it may rely on.

    With `stand_ins`, those are outlined in the surroundings of the groups.
    """
    drawn = groups if stand_ins is None else stand_ins
    if around is None:
        return trace(drawn, settings, as_surroundings(None, None, groups.plane))
    kinds, parts = list(around.coverage.sort_sets(groups.rows, groups.starts)), []
    for alike in kinds:
        some = drawn.take(alike.sets) if len(kinds) > 1 else drawn
        ground = around.ground[:, :2] if alike.uses_ground else None
        parts.append(trace(some, settings, as_surroundings(ground, alike.extent, some.plane)))
    order = np.argsort(np.concatenate([alike.sets for alike in kinds]))
    return Traced.joined(parts).take(order)


def first_points(groups: Groups) -> Groups:
    return groups.keeping(groups.starts[:-1], np.ones_like(groups.sizes))


def join_rows(parts: Sequence[Rows], order: Ints) -> Rows:
    """The rows of points from several tasks, put in this order."""
    groups = Groups.stacked([part.groups for part in parts if isinstance(part.groups, Groups)])
    columns = {
        name: np.concatenate(
            [part.columns.get(name, np.full(len(part.groups.keys), np.nan)) for part in parts]
        )[order]
        for name in max((part.columns for part in parts), key=len)
    }
    traced = [part.traced for part in parts if part.traced is not None]
    return Rows(groups.take(order), columns, Traced.joined(traced).take(order) if traced else None)
