"""How the user asks for sets, and what is said of those that are left out."""

import os
from numbers import Integral
from typing import Literal, NamedTuple

from orthohull._errors import InputError, counted
from orthohull._files.options import ReadOptions
from orthohull._inputs.arguments import distance
from orthohull._sets.parcels import ParcelLayer, as_parcels
from orthohull._types import Ints


class Grouping(NamedTuple):
    """Each feature, key or parcel is a zone, or else all is one. A gap parts a zone in clusters."""

    each: bool = False
    by: str | None = None
    within: ParcelLayer | None = None
    gap: float | Literal["auto"] | None = None
    # None leaves it to the computation.
    min_points: int | None = None

    @property
    def is_by_place(self) -> bool:
        """Whether the members of a set lie near each other, or near their parcel."""
        return self.gap is not None or self.within is not None

    @property
    def is_split(self) -> bool:
        return self.each or self.by is not None or self.is_by_place


def as_grouping(
    each: bool,
    by: str | None,
    cluster: float | Literal["auto"] | None,
    within: object,
    within_key: str | None,
    within_layer: str | int | None,
    min_points: int | None,
    options: ReadOptions,
) -> Grouping:
    """Check the arguments of `Survey`, and read the parcels."""
    is_by_place = cluster is not None or within is not None
    if each and (by is not None or is_by_place):
        raise InputError("give --each or else --by, --cluster or --within")
    if by is not None and cluster is not None:
        raise InputError("give --by or --cluster, not both")
    if by is not None and within is not None:
        raise InputError("give --by or --within, not both; --within-key picks the parcels' column")
    if within is None and (within_key, within_layer) != (None, None):
        raise InputError("--within-key and --within-layer need --within")
    if within_layer is not None and not isinstance(within, str | os.PathLike):
        raise InputError("within_layer picks a layer of a file, and these parcels are in memory")
    if by is not None and not isinstance(by, str):
        raise TypeError(f"by must be the name of a column, not {by!r:.60}")
    if min_points is not None:
        if isinstance(min_points, bool) or not isinstance(min_points, int | Integral):
            raise TypeError(f"min_points must be a whole number, not {min_points!r:.60}")
        if min_points < 1:
            raise InputError(f"--min-points must be at least 1, not {min_points}")
    gap = cluster if cluster is None or cluster == "auto" else distance(cluster, "cluster")
    layer = (
        None
        if within is None
        else as_parcels(within, within_key, within_layer, options.skip_invalid)
    )
    return Grouping(bool(each), by, layer, gap, min_points)


class Small(NamedTuple):
    """The sets that are left out for having too few points."""

    n_sets: int = 0
    n_points: int = 0
    largest: int = 0

    @classmethod
    def of(cls, sizes: Ints) -> "Small":
        return cls(len(sizes), int(sizes.sum()), int(sizes.max(initial=0)))

    def joined(self, other: "Small") -> "Small":
        largest = max(self.largest, other.largest)
        return Small(self.n_sets + other.n_sets, self.n_points + other.n_points, largest)

    def notes(self, grouping: Grouping, n_kept: int, unit: str = "point") -> list[str]:
        """Refuse to leave out every set."""
        if self.n_sets == 0:
            return []
        noun, least = "group" if grouping.gap is None else "cluster", grouping.min_points
        if n_kept == 0:
            raise InputError(
                f"no {noun} has {least} {unit}s: the largest of {counted(self.n_sets, noun)} has "
                f"{self.largest}; lower --min-points" + " or widen --cluster" * (noun == "cluster")
            )
        return [
            f"left out {counted(self.n_sets, noun)} of fewer than {least} {unit}s "
            f"({counted(self.n_points, unit)} in all); --min-points changes that"
        ]
