"""How points are split into sets, and what the sets are called."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from orthohull._errors import InputError, counted
from orthohull._outline.cluster import cluster
from orthohull._survey.parcels import ParcelLayer
from orthohull._types import Floats, Ints

Keys = dict[str, NDArray[np.generic]]


class Grouping(NamedTuple):
    """By a column; by parcels, by clusters, or the clusters within each parcel; or by feature."""

    by: str | None = None
    gap: float | Literal["auto"] | None = None
    within: ParcelLayer | None = None
    min_points: int = 1
    each: bool = False

    def keys_of(self, parcels: Ints) -> Keys:
        """The keys of sets that are sorted by their parcel, and then by their first point."""
        if self.within is None:
            return {"key": np.arange(len(parcels))}
        keys: Keys = {"key": as_numbers_or_text(self.within.keys[parcels])}
        if self.gap is not None:
            keys["part"] = np.arange(len(parcels)) - np.searchsorted(parcels, parcels)
        return keys


class Small(NamedTuple):
    """The sets that are left out for having too few points."""

    n_sets: int = 0
    n_points: int = 0
    largest: int = 0

    def with_sets(self, sizes: Ints) -> "Small":
        return self.joined(Small(len(sizes), int(sizes.sum()), int(sizes.max(initial=0))))

    def joined(self, other: "Small") -> "Small":
        largest = max(self.largest, other.largest)
        return Small(self.n_sets + other.n_sets, self.n_points + other.n_points, largest)

    def notes(self, grouping: Grouping, n_kept: int, unit: str = "point") -> list[str]:
        """Refuse to leave out every set."""
        noun, least = "group" if grouping.gap is None else "cluster", grouping.min_points
        if n_kept == 0:
            raise InputError(
                f"no {noun} has {least} {unit}s: the largest of {counted(self.n_sets, noun)} has "
                f"{self.largest}; lower --min-points" + " or widen --cluster" * (noun == "cluster")
            )
        if self.n_sets == 0:
            return []
        return [
            f"left out {counted(self.n_sets, noun)} of fewer than {least} {unit}s "
            f"({counted(self.n_points, unit)} in all); --min-points changes that"
        ]


def label_points(xy: Floats, parcels: Ints, gap: float | None) -> Ints:
    """Each point's set, counting from 0 by parcel and then by first appearance.

    Without a gap a set is a whole parcel. With one, points link only within their parcel.
    """
    if gap is None:
        return np.unique(parcels, return_inverse=True)[1]
    if (parcels == parcels[:1]).all():
        return cluster(xy, gap)
    order = np.argsort(parcels, kind="stable")
    labels, n_sets = np.empty(len(xy), np.int64), 0
    for members in np.split(order, np.flatnonzero(np.diff(parcels[order])) + 1):
        labels[members] = n_sets + cluster(xy[members], gap)
        n_sets = labels[members].max() + 1
    return labels


def gap_note(gap: float, units: str | None) -> str:
    length = f"{gap:g}" if units is None else f"{gap:g} ({units})"
    return f"--cluster auto chose a gap of {length} from the points' spacing"


def as_numbers_or_text(keys: NDArray[np.generic]) -> NDArray[np.generic]:
    """Keys in a form that every output holds, which dates, infinity and 2⁶³ are not."""
    is_huge = keys.dtype.kind == "u" and int(keys.max()) >= 2**63
    if keys.dtype.kind in "iubf" and np.isfinite(keys).all() and not is_huge:
        return keys
    return np.array([str(key) for key in keys], dtype=object)
