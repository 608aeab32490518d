"""From members to zones, and from zones to sets. It is the same for points and for shapes."""

from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from orthohull._inputs.keys import number_keys
from orthohull._sets.grouping import Grouping, Small
from orthohull._sets.points import PointMembers
from orthohull._sets.shapes import ShapeMembers
from orthohull._types import Bools, Ints

Members = TypeVar("Members", bound=PointMembers | ShapeMembers)


class Sets(NamedTuple, Generic[Members]):
    """They count from 0, by their zone and then by their first member."""

    members: Members
    labels: Ints  # each member's set
    zones: Ints  # each set's
    firsts: Ints  # the position of each set's first member, before any set was left out

    @property
    def sizes(self) -> Ints:
        """In the members' `unit`."""
        return np.bincount(self.labels, self.members.weights, len(self.zones)).astype(np.int64)

    def only(self, is_kept: Bools) -> "Sets[Members]":
        if is_kept.all():
            return self
        kept = np.flatnonzero(is_kept[self.labels])
        labels = (np.cumsum(is_kept) - 1)[self.labels[kept]]
        members: Any = self.members.take(kept)
        return Sets(members, labels, self.zones[is_kept], self.firsts[is_kept])

    def without_small(self, min_points: int | None) -> "tuple[Sets[Members], Small]":
        sizes = self.sizes
        # A row without geometry stays unless more than one point is asked for.
        is_large = np.maximum(sizes, 1) >= (min_points or 1)
        return self.only(is_large), Small.of(sizes[~is_large])


class Split(NamedTuple, Generic[Members]):
    sets: Sets[Members]
    # None if there is but one zone.
    zone_keys: NDArray[Any] | None
    # What lies in no parcel: a number of points, or a share of the shapes' area.
    outside: float


def split(members: Members, grouping: Grouping) -> Split[Members]:
    """The grouping's gap has been chosen, and its parcels are in the members' CRS."""
    assert grouping.gap != "auto"
    inside: Any = members
    keys: NDArray[Any] | None = None
    zones, outside = np.zeros(len(members.rows), np.int64), 0.0
    if grouping.each:
        keys, zones = members.rows, np.arange(len(members.rows))
    elif grouping.by is not None:
        keys, zones = number_keys(members.attributes[grouping.by])
    elif grouping.within is not None:
        keys = grouping.within.keys
        inside, zones, outside = members.in_parcels(grouping.within)
    links = zones if grouping.gap is None else inside.clusters(zones, grouping.gap)

    firsts = np.full(links.max(initial=-1) + 1, len(links))
    np.minimum.at(firsts, links, np.arange(len(links)))
    firsts = firsts[firsts < len(links)]
    firsts = firsts[np.lexsort((firsts, zones[firsts]))]
    labels = np.empty(links.max(initial=-1) + 1, np.int64)
    labels[links[firsts]] = np.arange(len(firsts))
    return Split(Sets(inside, labels[links], zones[firsts], firsts), keys, outside)


class Names(NamedTuple):
    keys: NDArray[Any]
    # For clusters within parcels, each one's number in its parcel.
    parts: Ints | None


def names_of(zones: Ints, zone_keys: NDArray[Any] | None, grouping: Grouping) -> Names:
    """What sets are called, which are in order and lie in these zones."""
    numbers = np.arange(len(zones))
    if zone_keys is None:
        return Names(numbers, None)
    parts = None if grouping.gap is None else numbers - np.searchsorted(zones, zones)
    return Names(as_numbers_or_text(zone_keys[zones]), parts)


def as_numbers_or_text(keys: NDArray[Any]) -> NDArray[Any]:
    """Keys in a form that every output holds, which dates, infinity and 2⁶³ are not."""
    is_huge = keys.dtype.kind == "u" and int(keys.max(initial=0)) >= 2**63
    if keys.dtype.kind in "iubf" and np.isfinite(keys).all() and not is_huge:
        return keys
    return np.array([str(key) for key in keys], dtype=object)
