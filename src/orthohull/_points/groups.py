"""Points split into groups by a key."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from orthohull._compiled.threads import run_all
from orthohull._inputs.accepted import KeysLike, PointsLike
from orthohull._inputs.keys import check_same_order, key_column, number_keys
from orthohull._inputs.pins import Pins
from orthohull._inputs.plane import Labels, Plane
from orthohull._inputs.points import as_grouped_points
from orthohull._points.kernels.grouping import deal_into_groups
from orthohull._points.sieving import check_usable, read_only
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
    rows: Ints | None = None  # each point's in the input, if that is known

    def points_of(self, group: int) -> Floats:
        return self.xy[self.starts[group] : self.starts[group + 1]]

    def plane_of(self, group: int) -> Plane:
        plane, pins = self.plane.of_group(group), self.plane.pins
        if pins is None or self.rows is None:
            return plane
        rows = self.rows[self.starts[group] : self.starts[group + 1]]
        return plane.pinned(Pins(pins.flat[rows], pins.lon_lat[rows]))

    def sieved(self, group: int, lines: Floats) -> SievedPoints:
        """One group as a point set of its own, whose rows are those of the whole input."""
        sieved = sieve_points(self.points_of(group), self.plane_of(group), lines)
        rows = sieved.rows if self.rows is None else self.rows[self.starts[group] + sieved.rows]
        return sieved._replace(rows=rows, n_points=int(self.sizes[group]))

    def in_batches(self, work: Callable[[slice], Outcome]) -> list[Outcome]:
        """Run `work` on threads, for consecutive ranges of groups. There is at least one range."""
        cuts = np.flatnonzero(np.diff(self.starts[:-1] // _POINTS_PER_BATCH)) + 1
        edges = [0, *cuts.tolist(), len(self.keys)]
        return run_all(work, list(map(slice, edges, edges[1:])))

    def starts_of(self, batch: slice) -> Ints:
        """The starts of a range of groups, and the end of its last."""
        return self.starts[batch.start : batch.stop + 1]


def as_groups(points: PointsLike, groups: KeysLike) -> Groups:
    """Check any input and its keys, which may be the name of one of its columns."""
    check_same_order(points, groups)
    keys, labels = number_keys(key_column(points, groups) if isinstance(groups, str) else groups)
    (xy, plane), labels = as_grouped_points(points, Labels(keys, labels))
    check_usable(xy)
    sizes = np.bincount(labels)
    starts = np.concatenate([[0], np.cumsum(sizes)])
    dealt, rows = deal_into_groups(
        read_only(xy), read_only(np.ascontiguousarray(labels)), starts.copy()
    )
    return Groups(read_only(dealt), starts, keys, sizes, plane, rows)
