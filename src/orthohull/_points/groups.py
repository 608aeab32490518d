"""Points split into groups by a key."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from orthohull._compiled.threads import run_all
from orthohull._inputs.accepted import KeysLike, PointsLike
from orthohull._inputs.keys import check_same_order, key_column, number_keys
from orthohull._inputs.pins import Pins
from orthohull._inputs.plane import Labels, Plane
from orthohull._inputs.points import as_grouped_points
from orthohull._inputs.shape_groups import ShapeGroups, as_shape_groups
from orthohull._points.kernels.grouping import deal_into_groups
from orthohull._points.kernels.sieve import WORTH_SIEVING
from orthohull._points.sieving import check_usable, read_only, sieve
from orthohull._points.stages import SievedPoints, sieve_points
from orthohull._types import Floats, Ints

Outcome = TypeVar("Outcome")

# Enough to hide the cost of a call, and few enough to keep the threads evenly busy.
_POINTS_PER_BATCH = 1 << 15


class Groups(NamedTuple):
    """Group g is xy[starts[g]:starts[g + 1]], never empty, and has keys[g]."""

    xy: Floats  # finite, and not the caller's own array
    starts: Ints
    keys: NDArray[Any]
    sizes: Ints  # in the input, which may have been condensed since
    plane: Plane
    # Each point's in the input, if that is known. Several groups then have a pin for each, or none.
    rows: Ints | None = None
    backdrop: Floats | None = None  # an even sample of the input, if `xy` is no longer one

    @classmethod
    def of_one(cls, sieved: SievedPoints) -> "Groups":
        starts, sizes = np.array([0, len(sieved.xy)]), np.array([sieved.n_points])
        keys = np.zeros(1, np.int64)
        return cls(
            read_only(sieved.xy), starts, keys, sizes, sieved.plane, sieved.rows, sieved.backdrop
        )

    @classmethod
    def stacked(cls, parts: "Sequence[Groups]") -> "Groups":
        """Those of plain numbers, one part after the other."""
        xy, keys, sizes, counts = (
            np.concatenate([getattr(part, name) for part in parts])
            for name in ("xy", "keys", "sizes", "counts")
        )
        rows = np.concatenate([part.rows for part in parts if part.rows is not None])
        return cls(xy, starts_of(counts), keys, sizes, Plane(), rows)

    @property
    def counts(self) -> Ints:
        """How many points each group holds now."""
        return np.diff(self.starts)

    def take(self, chosen: Ints) -> "Groups":
        counts = self.counts[chosen]
        starts = starts_of(counts)
        positions = np.arange(starts[-1]) + np.repeat(self.starts[chosen] - starts[:-1], counts)
        some = self.keeping(positions, counts)
        plane = some.plane.of_group(chosen)
        return some._replace(keys=self.keys[chosen], sizes=self.sizes[chosen], plane=plane)

    def keeping(self, positions: Ints, counts: Ints) -> "Groups":
        """With only the points at these positions, so many in each group."""
        xy, pins, starts = self.xy[positions], self.plane.pins, starts_of(counts)
        if self.rows is None:
            return self._replace(xy=xy, starts=starts, plane=self.plane.keeping(xy))
        plane = self.plane.pinned(pins and Pins(xy, pins.lon_lat[positions]))
        return self._replace(xy=xy, starts=starts, plane=plane, rows=self.rows[positions])

    def condensed(self, lines: Floats) -> "Groups":
        """Without the points that the sieve drops from each group."""
        is_kept, counts = np.ones(len(self.xy), bool), self.counts
        for group in np.flatnonzero(counts >= WORTH_SIEVING).tolist():
            _, kept = sieve(self.points_of(group), lines)
            own = is_kept[self.starts[group] : self.starts[group + 1]]
            own[:] = False
            own[kept] = True
            counts[group] = len(kept)
        return self.keeping(np.flatnonzero(is_kept), counts)

    def points_of(self, group: int) -> Floats:
        return self.xy[self.starts[group] : self.starts[group + 1]]

    def plane_of(self, group: int) -> Plane:
        plane, pins = self.plane.of_group(group), self.plane.pins
        if pins is None or self.rows is None or len(self.keys) == 1:
            return plane
        own = slice(self.starts[group], self.starts[group + 1])
        return plane.pinned(Pins(pins.flat[own], pins.lon_lat[own]))

    def sieved(self, group: int, lines: Floats) -> SievedPoints:
        """One group as a point set of its own, whose rows are those of the whole input."""
        sieved = sieve_points(self.points_of(group), self.plane_of(group), lines)
        if self.backdrop is not None and len(self.keys) == 1:
            sieved = sieved._replace(backdrop=self.backdrop)
        rows = sieved.rows if self.rows is None else self.rows[self.starts[group] + sieved.rows]
        return sieved._replace(rows=rows, n_points=int(self.sizes[group]))

    def in_batches(
        self, work: Callable[[slice], Outcome], n_points: int = _POINTS_PER_BATCH
    ) -> list[Outcome]:
        """Run `work` on threads, for consecutive ranges of groups. There is at least one range."""
        breaks = np.flatnonzero(np.diff(self.starts[:-1] // n_points)) + 1
        edges = [0, *breaks.tolist(), len(self.keys)]
        return run_all(work, list(map(slice, edges, edges[1:])))

    def starts_of(self, batch: slice) -> Ints:
        """The starts of a range of groups, and the end of its last."""
        return self.starts[batch.start : batch.stop + 1]


def as_either_groups(points: PointsLike, groups: KeysLike | None) -> Groups | ShapeGroups:
    """Of what `with_keys` gives. Lines and polygons stay shapes, unless keys part their samples."""
    if (shapes := as_shape_groups(points, groups)) is not None:
        return shapes
    assert groups is not None
    return as_groups(points, groups)


def as_groups(points: PointsLike, groups: KeysLike) -> Groups:
    """Check any input and its keys, which may be the name of one of its columns."""
    check_same_order(points, groups)
    column = key_column(points, groups) if isinstance(groups, str) else groups
    return group_points(points, Labels(*number_keys(column)))


def group_points(points: PointsLike, labels: Labels) -> Groups:
    """Every key has a point."""
    (xy, plane), numbers = as_grouped_points(points, labels)
    check_usable(xy)
    sizes = np.bincount(numbers)
    starts = starts_of(sizes)
    dealt, rows = deal_into_groups(
        read_only(xy), read_only(np.ascontiguousarray(numbers)), starts.copy()
    )
    plane = plane.pinned(plane.pins and Pins(dealt, plane.pins.lon_lat[rows]))
    return Groups(read_only(dealt), starts, labels.keys, sizes, plane, rows)


def with_plane(groups: Groups | ShapeGroups, plane: Plane) -> Groups | ShapeGroups:
    if isinstance(groups, Groups):
        return groups._replace(plane=plane)
    return replace(groups, plane=plane)


def one_set(groups: Groups | ShapeGroups, group: int, lines: Floats) -> PointsLike:
    """One group of either kind, in a form that `hull` and `sweep` take."""
    return groups.group(group) if isinstance(groups, ShapeGroups) else groups.sieved(group, lines)


def starts_of(counts: Ints) -> Ints:
    """Where runs of these lengths start, and where the last ends."""
    return np.concatenate([np.zeros(1, np.int64), np.cumsum(counts)])
