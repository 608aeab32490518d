"""The door through which lines and polygons enter as shapes, and not as samples.

Both functions return a `ShapeGroups`, or None for input that is points, which then goes through
`as_points` or `as_groups`. They take Shapely geometries, GeoPandas objects, the geo interface, a
`PointCloud` that `read_points` made of lines or polygons, `Features`, and their own result.

- `as_one_shape(points)`: all the geometries as one group, for `hull` or `outline`.
- `as_shape_groups(points, groups)`: a group for each key, for `hulls` or `outlines`. Without keys
  each feature is a group, whose key is its row, and the attributes come along.

Only in that last case can a group lack a shape: its geometry is missing or empty, or too wide for
one plane. Its entry in `shapes` is then empty, and `notes` says why. `Table` takes a `ShapeGroups`
in place of `Groups`, and carries its attributes and notes to every output.
"""

import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._errors import InputError
from orthohull._inputs.accepted import KeysLike
from orthohull._inputs.crs import full_turn
from orthohull._inputs.edges import has_edges, with_short_edges
from orthohull._inputs.features import Features
from orthohull._inputs.keys import check_same_order, key_column, number_keys
from orthohull._inputs.plane import MAX_REACH, Labels, Plane, locate, lon_lat_box, plane_around
from orthohull._inputs.point_cloud import PointCloud
from orthohull._inputs.points import as_array, is_shape
from orthohull._inputs.shapes import read_features, refuse_absent
from orthohull._inputs.tables import column_labels
from orthohull._types import Bools, Floats, Ints, Shapes

if TYPE_CHECKING:
    from pyproj import CRS

ABSENT = "the geometry is missing or empty"
TOO_WIDE = f"too wide for one local projection: over {MAX_REACH / 1000:,.0f} km from its centre"
_NOTHING = shapely.GeometryCollection()


@dataclass(frozen=True, eq=False)
class ShapeGroups:
    """Group g is shapes[starts[g]:starts[g + 1]], has keys[g], and lies in plane.of_group(g)."""

    shapes: Shapes  # in their planes, of any type, and not checked for validity
    starts: Ints
    keys: NDArray[Any]
    plane: Plane
    features: Features  # the input
    rows: Ints  # each shape's in `features`
    # With a group for each feature: its attributes, and None or why it has no shape.
    attributes: Mapping[str, Any] = field(default_factory=dict)
    notes: NDArray[np.object_] | None = None

    def shapes_of(self, group: int) -> Shapes:
        return self.shapes[self.starts[group] : self.starts[group + 1]]

    @cached_property
    def sizes(self) -> Ints:
        """Each group's `n_points`: the samples that would stand for it."""
        ends = np.concatenate([[0], np.cumsum(self.features.n_samples[self.rows])])
        return np.diff(ends[self.starts])

    @property
    def xy(self) -> Floats:
        """All the vertices, in their planes."""
        return shapely.get_coordinates(self.shapes)

    @property
    def is_too_wide(self) -> Bools:
        return np.zeros(len(self.keys), bool) if self.notes is None else self.notes == TOO_WIDE


def as_one_shape(points: object) -> ShapeGroups | None:
    if isinstance(points, ShapeGroups):
        return points
    features = as_features(points)
    if features is None or not has_edges(features.shapes):
        return None
    refuse_absent(features)
    shapes, plane = _in_planes(features, None)
    rows = np.arange(len(features))
    return ShapeGroups(shapes, np.array([0, len(rows)]), rows[:1], plane, features, rows)


def as_shape_groups(points: object, groups: KeysLike | None) -> ShapeGroups | None:
    """Keys for each sample that part one geometry's samples ask for points, and so give None."""
    if isinstance(points, ShapeGroups):
        return points
    features = as_features(points, with_attributes=groups is None)
    if groups is None:
        if features is None:
            raise TypeError("give groups, a key for each point: only geometries can do without")
        return _each(features)
    if features is None or not has_edges(features.shapes):
        return None
    refuse_absent(features)
    check_same_order(points, groups)
    if isinstance(groups, str):
        table = features.attributes if isinstance(points, PointCloud) else points
        groups = key_column(table, groups)
    keys, numbers = number_keys(groups)
    if len(numbers) != len(features):
        counts = features.n_samples
        if len(numbers) != counts.sum():
            raise InputError(f"there are {len(features)} geometries but {len(numbers)} group keys")
        firsts = numbers[np.cumsum(counts) - counts]
        if not np.array_equal(np.repeat(firsts, counts), numbers):
            return None
        numbers = firsts
    return group_features(features, Labels(keys, numbers))


def as_features(points: Any, with_attributes: bool = False) -> Features | None:
    """The geometries of any input that has some. Other input is neither checked nor copied."""
    if isinstance(points, Features | PointCloud):
        return points if isinstance(points, Features) else points._features
    if isinstance(points, np.ndarray) and points.dtype.kind != "O":
        return None
    if not is_shape(points):
        if not isinstance(points, Collection) or column_labels(points) is not None:
            return None
        first = next((item for item in points if item is not None), None)
        if isinstance(first, np.ndarray | list | tuple) and len(first):
            first = first[0]
        if not is_shape(first):
            return None
        points = as_array(points)
    return read_features(points, with_attributes)


def group_features(features: Features, labels: Labels) -> ShapeGroups:
    """Every key has a feature, and every feature a geometry."""
    shapes, plane = _in_planes(features, labels)
    rows = np.argsort(labels.numbers, kind="stable")
    starts = np.concatenate([[0], np.cumsum(np.bincount(labels.numbers))])
    return ShapeGroups(shapes[rows], starts, labels.keys, plane, features, rows)


def _each(features: Features) -> ShapeGroups:
    rows, is_absent = np.arange(len(features)), features.is_absent
    notes = np.full(len(rows), None, object)
    notes[is_absent] = ABSENT
    shapes, plane = features.shapes, Plane(features.crs)
    if (crs := features.globe) is not None and len(rows):
        shapes, plane, is_too_wide = _each_in_its_plane(features, crs)
        notes[is_too_wide] = TOO_WIDE
        is_absent = is_absent | is_too_wide
        if is_too_wide.any():
            more = f" and {is_too_wide.sum() - 1:,} more" * bool(is_too_wide.sum() > 1)
            first = np.argmax(is_too_wide)
            warnings.warn(f"no result for row {first}{more}: {TOO_WIDE}", stacklevel=1)
    shapes = shapes.copy()
    shapes[is_absent] = _NOTHING
    starts = np.arange(len(rows) + 1)
    return ShapeGroups(shapes, starts, rows, plane, features, rows, features.attributes, notes)


def _in_planes(features: Features, labels: Labels | None) -> tuple[Shapes, Plane]:
    if (crs := features.globe) is None:
        return features.shapes, Plane(features.crs)
    shapes = _with_short_edges(features, crs)
    xy, owners = shapely.get_coordinates(shapes, return_index=True)
    flat, plane = locate(xy, crs, labels and Labels(labels.keys, labels.numbers[owners]))
    return shapely.set_coordinates(shapes, flat), plane


def _each_in_its_plane(features: Features, crs: "CRS") -> tuple[Shapes, Plane, Bools]:
    shapes = _with_short_edges(features, crs)
    xy, owners = shapely.get_coordinates(shapes, return_index=True)
    boxes = np.zeros((2, len(shapes), 4))
    present, numbers = np.unique(owners, return_inverse=True)
    if len(present):
        boxes[:, present] = lon_lat_box(xy, crs, numbers)
    is_too_wide = np.diff(boxes, axis=0)[0, :, 2:].min(axis=1) >= full_turn(crs) / 2
    boxes[:, is_too_wide] = 0
    plane = plane_around(boxes, crs)
    own = plane.of_group(owners)
    flat = own.project(xy)
    assert own.origin is not None
    is_too_wide[owners[np.hypot(*(flat - own.origin).T) > MAX_REACH]] = True
    return shapely.set_coordinates(shapes, flat), plane, is_too_wide


def _with_short_edges(features: Features, crs: "CRS") -> Shapes:
    xy, owners = shapely.get_coordinates(features.shapes, return_index=True)
    if len(xy):
        lon_lat_box(xy, crs, rows=owners)  # Metres taken for degrees would make countless pieces.
    runs = features.runs(len(features))
    return np.concatenate([with_short_edges(features.shapes[r], crs, way) for r, way in runs])
