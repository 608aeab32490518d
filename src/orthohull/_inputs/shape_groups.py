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
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._errors import InputError
from orthohull._inputs.accepted import KeysLike, PointsLike
from orthohull._inputs.edges import has_edges
from orthohull._inputs.features import NO_SHAPE, Features
from orthohull._inputs.keys import check_same_order, key_column, number_keys
from orthohull._inputs.objects import taken_in
from orthohull._inputs.pins import Pins
from orthohull._inputs.plane import MAX_REACH, Labels, Plane
from orthohull._inputs.point_cloud import PointCloud
from orthohull._inputs.points import as_array, as_input_points, is_shape
from orthohull._inputs.shape_planes import each_in_its_plane, in_planes, with_bends
from orthohull._inputs.shapes import from_shapes, read_features, refuse_absent
from orthohull._inputs.tables import column_labels, index_of
from orthohull._types import Bools, Floats, Ints, Shapes

ABSENT = "the geometry is missing or empty"
TOO_WIDE = f"too wide for one local projection: over {MAX_REACH / 1000:,.0f} km from its centre"
_FOR_POINTS = (
    "give groups, a key for each point, such as groups=cluster(points): only geometries can do "
    "without. For all the points as one, call hull or outline"
)
_FOR_A_MASK = "give groups for a mask's pixels, or pass read_raster(mask) for a row for each blob"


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
    # If these are some of a larger input: the row there of each shape's first sample.
    sample_rows: Ints | None = None
    # If the input came from files: the row there of each of `features`.
    file_rows: Ints | None = None

    def take(self, groups: Ints) -> "ShapeGroups":
        """Some groups, without their attributes and the rest of the input."""
        counts = self.starts[groups + 1] - self.starts[groups]
        starts = np.concatenate([[0], np.cumsum(counts)])
        members = np.arange(starts[-1]) + np.repeat(self.starts[groups] - starts[:-1], counts)
        return ShapeGroups(
            self.shapes[members],
            starts,
            self.keys[groups],
            self.plane.of_group(groups).pinned(None),
            self.features.take(self.rows[members]),
            np.arange(len(members)),
            notes=None if self.notes is None else self.notes[groups],
        )

    def group(self, group: int) -> "ShapeGroups":
        """One group, as `as_one_shape` would give it, whose rows are those of the whole input."""
        one, plane = self.take(np.array([group])), self.plane.of_group(group)
        if plane.pins is not None and plane.crs is not None:
            lon_lat = shapely.get_coordinates(with_bends(one.features, plane.crs))
            plane = plane.pinned(Pins(plane.project(lon_lat), lon_lat))
        sample_rows = self.first_samples[self.starts[group] : self.starts[group + 1]].copy()
        return replace(one, plane=plane, sample_rows=sample_rows)

    def as_one(self, shapes: Ints) -> "ShapeGroups":
        """Some shapes of the only group."""
        features, rows = self.features.take(self.rows[shapes]), self.first_samples[shapes]
        return ShapeGroups(
            self.shapes[shapes],
            np.array([0, len(rows)]),
            self.keys,
            self.plane,
            features,
            np.arange(len(rows)),
            sample_rows=rows,
        )

    @cached_property
    def first_samples(self) -> Ints:
        """The row of each shape's first sample."""
        if self.sample_rows is not None:
            return self.sample_rows
        return self.features.first_samples[self.rows]

    @property
    def numbers(self) -> Ints:
        """Each shape's group."""
        return np.repeat(np.arange(len(self.keys)), np.diff(self.starts))

    def shapes_of(self, group: int) -> Shapes:
        return self.shapes[self.starts[group] : self.starts[group + 1]]

    @cached_property
    def sizes(self) -> Ints:
        """Each group's `n_points`: the samples that would stand for it."""
        ends = np.concatenate([[0], np.cumsum(self.features.n_samples[self.rows])])
        return np.diff(ends[self.starts])

    @property
    def n_vertices(self) -> Ints:
        counts = np.bincount(self.numbers, shapely.get_num_coordinates(self.shapes))
        return counts.astype(np.int64)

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
    shapes, plane = in_planes(features, None)
    rows = np.arange(len(features))
    return ShapeGroups(shapes, np.array([0, len(rows)]), rows[:1], plane, features, rows)


def shape_or_points(points: PointsLike) -> ShapeGroups | PointsLike:
    """`as_one_shape`, or else the points, in a form that need not be read again."""
    if isinstance(points, ShapeGroups) or (type(points) is np.ndarray and points.dtype.kind != "O"):
        return points
    points = taken_in(points)
    features = as_features(points)
    if features is None:
        return points
    if (shape := as_one_shape(features)) is not None:
        return shape
    return PointCloud(from_shapes(features).xy, crs=features.crs, planar=features.planar)


def as_shape_groups(points: object, groups: KeysLike | None) -> ShapeGroups | None:
    """Keys for each sample that part one geometry's samples ask for points, and so give None."""
    if isinstance(points, ShapeGroups):
        return points
    if groups is None:
        if (features := features_for_rows(points)) is None:
            as_input_points(points)  # It has the better error for what is not even points.
            raise TypeError(
                _FOR_A_MASK if getattr(points, "dtype", None) == np.bool_ else _FOR_POINTS
            )
        return each_feature(features, np.arange(len(features)))
    features = as_features(points)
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
        firsts = numbers[features.first_samples]
        if not np.array_equal(np.repeat(firsts, counts), numbers):
            return None
        numbers = firsts
    return group_features(features, Labels(keys, numbers))


def features_for_rows(points: Any) -> Features | None:
    """`as_features` for a result with a row for each, where all of them may be missing."""
    is_column = isinstance(points, list | tuple) or getattr(points, "dtype", None) == np.object_
    if is_column and all(each is None for each in points):
        return Features(np.full(len(points), None), index=index_of(points))
    return as_features(points, with_attributes=True)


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
    features = read_features(points if is_shape(points) else as_array(points), with_attributes)
    return replace(features, index=index_of(points))


def group_features(features: Features, labels: Labels) -> ShapeGroups:
    """Every key has a feature, and every feature a geometry."""
    shapes, plane = in_planes(features, labels)
    rows = np.argsort(labels.numbers, kind="stable")
    starts = np.concatenate([[0], np.cumsum(np.bincount(labels.numbers))])
    return ShapeGroups(shapes[rows], starts, labels.keys, plane, features, rows)


def each_feature(features: Features, keys: Ints) -> ShapeGroups:
    """A group for each, with its attributes. The keys are their rows in the input."""
    rows, is_absent = np.arange(len(features)), features.is_absent
    notes = np.full(len(rows), None, object)
    notes[is_absent] = ABSENT
    shapes, plane = features.shapes, Plane(features.crs)
    if (crs := features.globe) is not None and len(rows):
        shapes, plane, is_too_wide = each_in_its_plane(features, crs)
        notes[is_too_wide] = TOO_WIDE
        is_absent = is_absent | is_too_wide
        if is_too_wide.any():
            more = f" and {is_too_wide.sum() - 1:,} more" * bool(is_too_wide.sum() > 1)
            first = keys[np.argmax(is_too_wide)]
            warnings.warn(f"no result for row {first}{more}: {TOO_WIDE}", stacklevel=1)
    shapes = shapes.copy()
    shapes[is_absent] = NO_SHAPE
    starts = np.arange(len(rows) + 1)
    return ShapeGroups(shapes, starts, keys, plane, features, rows, features.attributes, notes)
