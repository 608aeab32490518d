"""From clusters of roof points to buildings, with their heights."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from orthohull._buildings.choices import Choices
from orthohull._buildings.doubts import has_summits
from orthohull._buildings.scale import Scale
from orthohull._buildings.streets import without_ground
from orthohull._buildings.terraces.splitting import split_roof
from orthohull._buildings.tidying import tidied
from orthohull._inputs.features import Features
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._outline.traced import Traced
from orthohull._points.groups import Groups
from orthohull._sets.boxes import points_in_boxes
from orthohull._types import Bools, Floats, Ints, Shapes

# In metres. The ground is read this near to the walls, or failing that, as far as the last.
GROUND_REACHES = (3.0, 10.0)
# The median of fewer points is not safe from a stray.
_FEWEST_ON_GROUND = 3
# With more, walls follow a thin scan a little better, but have many more corners.
_PIXELS_PER_POINT = 2

# Outlines some groups of points, or else shapes that stand for them.
Trace = Callable[[Groups, ShapeGroups | None], Traced]


class Roofs(NamedTuple):
    """Groups of points, with an entry of `z` and `is_overhung` for each point."""

    groups: Groups
    z: Floats  # in metres
    is_overhung: Bools
    # For each group, the cluster that it is, or is a part of.
    origins: Ints

    def span(self, roof: int) -> slice:
        return slice(self.groups.starts[roof], self.groups.starts[roof + 1])

    def in_metres(self, roof: int, metre: float) -> Floats:
        return np.column_stack([self.groups.points_of(roof) / metre, self.z[self.span(roof)]])

    def parted(self, labels: list[Ints]) -> tuple["Roofs", Ints]:
        """A group for each label in each group, and the group that each comes from."""
        groups = self.groups
        owners = np.repeat(np.arange(len(labels)), groups.counts)
        numbers = np.concatenate([np.empty(0, np.int64), *labels])
        wide = numbers.max(initial=0) + 1
        order = np.argsort(owners * wide + numbers, kind="stable")
        names, counts = np.unique(owners * wide + numbers, return_counts=True)
        sources, parts = names // wide, groups.keeping(order, counts)
        plane = parts.plane.of_group(sources)
        parts = parts._replace(keys=groups.keys[sources], sizes=counts, plane=plane)
        return Roofs(parts, self.z[order], self.is_overhung[order], self.origins[sources]), sources


class Built(NamedTuple):
    roofs: Roofs
    traced: Traced
    columns: dict[str, Floats]


def build(roofs: Roofs, ground: Floats, trace: Trace, choices: Choices, scale: Scale) -> Built:
    """`ground` has x and y as in the input, and z in metres. An outline may come out empty."""
    if choices.split:
        roofs, _ = roofs.parted([_houses(roofs, roof, scale) for roof in range(len(roofs.origins))])
    traced = trace(roofs.groups, None)

    # An outline that loses its streets is rough there, so its walls are fitted again.
    is_carved = np.zeros(len(traced.shapes), bool)
    for row, xy, _ in _ground_around(roofs, traced.shapes, ground, scale):
        rest = without_ground(traced.shapes[row], roofs.groups.points_of(row), xy, scale.metre)
        if rest is not None:
            traced.shapes[row], is_carved[row] = rest, True
    roofs, traced, sources = _tidied_apart(roofs, traced, choices, scale)
    if len(rows := np.flatnonzero(is_carved[sources] & (shapely.area(traced.shapes) > 0))):
        groups = roofs.groups.take(rows)
        traced.put(rows, trace(groups, _as_blobs(traced.shapes[rows], groups, scale)))
        roofs, traced, _ = _tidied_apart(roofs, traced, choices, scale)
    return Built(roofs, traced, _measures(roofs, traced.shapes, ground, scale))


def _as_blobs(shapes: Shapes, groups: Groups, scale: Scale) -> ShapeGroups:
    """Their edges are as rough as those of a mask with a few pixels for each point."""
    sides = np.sqrt(shapely.area(shapes) / groups.sizes / _PIXELS_PER_POINT) / scale.metre
    features = Features(shapes, pixels=sides[:, None, None] * np.diag(1 / scale.sides))
    numbers = np.arange(len(shapes) + 1)
    return ShapeGroups(shapes, numbers, groups.keys, groups.plane, features, numbers[:-1])


def _houses(roofs: Roofs, roof: int, scale: Scale) -> Ints:
    xyz = roofs.in_metres(roof, scale.metre)
    return split_roof(xyz) if np.isfinite(xyz).all() else np.zeros(len(xyz), np.int64)


def _tidied_apart(
    roofs: Roofs, traced: Traced, choices: Choices, scale: Scale
) -> tuple[Roofs, Traced, Ints]:
    """Each part of a tidied outline is a building, with the points that are nearest to it.

    Also gives the row that each comes from.
    """
    labels: list[Ints] = []
    shapes = []
    for roof, shape in enumerate(tidied(traced.shapes, choices.min_area, scale.metre)):
        xy, parts = roofs.groups.points_of(roof), shapely.get_parts(shape)
        if len(parts) > 1:
            labels.append(np.asarray(shapely.STRtree(parts).nearest(shapely.points(xy))))
            shapes += list(parts[np.unique(labels[-1])])
        else:
            labels.append(np.zeros(len(xy), np.int64))
            shapes.append(shape)
    roofs, sources = roofs.parted(labels)
    return roofs, traced.take(sources)._replace(shapes=np.array(shapes, object)), sources


def _measures(roofs: Roofs, shapes: Shapes, ground: Floats, scale: Scale) -> dict[str, Floats]:
    """The last two columns are for the doubts: a share of the points, and 1 for several roofs."""
    names = ("z_min", "z_median", "z_max", "ground_z", "overhung", "summits")
    columns = {name: np.full(len(shapes), np.nan) for name in names}
    for row, xy, levels in _ground_around(roofs, shapes, ground, scale):
        xyz = roofs.in_metres(row, scale.metre)
        if len(xyz := xyz[np.isfinite(xyz[:, 2])]):
            z, columns["summits"][row] = xyz[:, 2], has_summits(xyz)
            heights = z.min(), np.median(z), z.max()
            columns["z_min"][row], columns["z_median"][row], columns["z_max"][row] = heights
        columns["ground_z"][row] = _ground_level(shapes[row], xy, levels, scale.metre)
        columns["overhung"][row] = roofs.is_overhung[roofs.span(row)].mean()
    return columns


def _ground_around(
    roofs: Roofs, shapes: Shapes, ground: Floats, scale: Scale
) -> Iterator[tuple[int, Floats, Floats]]:
    """Each row that has an area, with the ground near it, in its plane, and that one's heights."""
    rows, groups = np.flatnonzero(shapely.area(shapes) > 0), roofs.groups
    # The points' boxes, and not the outlines', are what the tiles around were asked for.
    owners = np.repeat(np.arange(len(shapes)), groups.counts)
    xy = groups.plane.of_group(owners).unproject(groups.xy)
    margin = GROUND_REACHES[-1] / scale.sides
    low, high = (each.reduceat(xy, groups.starts[:-1])[rows] for each in (np.minimum, np.maximum))
    around = points_in_boxes(ground[:, :2], np.hstack([low - margin, high + margin]))
    for row, near in zip(rows.tolist(), around, strict=True):
        yield row, groups.plane.of_group(row).project(ground[near, :2]), ground[near, 2]


def _ground_level(shape: BaseGeometry, xy: Floats, z: Floats, metre: float) -> float:
    for reach in GROUND_REACHES:
        is_near = shapely.contains_xy(shape.buffer(reach * metre, quad_segs=2), *xy.T)
        if is_near.sum() >= _FEWEST_ON_GROUND:
            return float(np.median(z[is_near]))
    return np.nan
