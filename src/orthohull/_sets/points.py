"""Points as the members of sets. `ShapeMembers` answers the same questions."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from orthohull._inputs.plane import Labels, Plane
from orthohull._inputs.point_cloud import PointCloud
from orthohull._inputs.points import as_points
from orthohull._outline.cluster import choose_gap, cluster
from orthohull._points.groups import Groups, group_points
from orthohull._sets.parcels import NO_PARCEL, ParcelLayer
from orthohull._types import Bools, Floats, Ints

if TYPE_CHECKING:
    from pyproj import CRS


@dataclass(frozen=True, eq=False)
class PointMembers:
    xy: Floats
    # None if there are no heights, and NaN for a point that lacks one.
    z: Floats | None
    # Each point's row in the files.
    rows: Ints
    crs: "CRS | None" = None
    planar: bool = False
    attributes: Mapping[str, Any] = field(default_factory=dict)
    # Of roofs that were picked from a tile: which points have something high above them.
    is_overhung: Bools | None = None

    unit: ClassVar[str] = "point"
    weights: ClassVar[None] = None

    @classmethod
    def joined(cls, parts: "Sequence[PointMembers]") -> "PointMembers":
        """Plain numbers, without attributes."""
        xy = np.concatenate([np.empty((0, 2)), *(part.xy for part in parts)])
        rows = np.concatenate([np.empty(0, np.int64), *(part.rows for part in parts)])
        if all(part.z is None for part in parts):
            return cls(xy, None, rows)
        z = [np.full(len(part.xy), np.nan) if part.z is None else part.z for part in parts]
        if all(part.is_overhung is None for part in parts):
            return cls(xy, np.concatenate(z), rows)
        marks = [
            np.zeros(len(p.xy), bool) if p.is_overhung is None else p.is_overhung for p in parts
        ]
        return cls(xy, np.concatenate(z), rows, is_overhung=np.concatenate(marks))

    def take(self, positions: Ints) -> "PointMembers":
        z = None if self.z is None else self.z[positions]
        marks = None if self.is_overhung is None else self.is_overhung[positions]
        xy, rows = self.xy[positions], self.rows[positions]
        return replace(self, xy=xy, z=z, rows=rows, attributes={}, is_overhung=marks)

    def choose_gap(self, least: float) -> tuple[float, str]:
        """The gap of "auto", and a note on it."""
        xy, plane = as_points(self._cloud)
        gap = max(choose_gap(xy), least)
        return gap, gap_note(gap, plane)

    def in_parcels(self, parcels: ParcelLayer) -> "tuple[PointMembers, Ints, float]":
        """Those in a parcel, the parcel of each, and how many are in none."""
        found = parcels.locate(self.xy)
        inside = np.flatnonzero(found != NO_PARCEL)
        return self.take(inside), found[inside], len(found) - len(inside)

    def clusters(self, zones: Ints, gap: float) -> Ints:
        xy, _ = as_points(self._cloud)
        return clusters_in_zones(xy, zones, gap, cluster)

    def heights(self, labels: Ints) -> tuple[Floats, Ints] | None:
        """All the heights, and the set of each."""
        return None if self.z is None else (self.z, labels)

    def grouped(self, labels: Labels) -> Groups:
        groups = group_points(self._cloud, labels)
        return groups._replace(rows=self.rows[groups.rows])

    @property
    def _cloud(self) -> PointCloud:
        return PointCloud(self.xy, {}, self.crs, self.planar)


def clusters_in_zones(items: Any, zones: Ints, gap: float, link: Callable[..., Ints]) -> Ints:
    """A number from 0 for each item, the same for those of one zone that `link` connects."""
    if len(zones) == 0:
        return zones
    if (zones == zones[0]).all():
        return link(items, gap)
    order = np.argsort(zones, kind="stable")
    labels, n_sets = np.empty(len(items), np.int64), 0
    for members in np.split(order, np.flatnonzero(np.diff(zones[order])) + 1):
        labels[members] = n_sets + (link(items[members], gap) if len(members) > 1 else 0)
        n_sets = labels[members].max() + 1
    return labels


def gap_note(gap: float, plane: Plane) -> str:
    length = f"{gap:g}" if plane.units is None else f"{gap:g} ({plane.units})"
    return f"--cluster auto chose a gap of {length} from the points' spacing"
