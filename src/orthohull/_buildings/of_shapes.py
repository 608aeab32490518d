"""From blobs and rough polygons to buildings."""

from dataclasses import replace

import numpy as np
import shapely

from orthohull._buildings.choices import Choices
from orthohull._buildings.terraces.splitting import split_at_necks
from orthohull._buildings.tidying import tidied
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._outline.evidence.surroundings import Surroundings
from orthohull._outline.traced import Traced
from orthohull._outline.tracing import trace
from orthohull._types import Ints, Shapes


def build_from_shapes(
    groups: ShapeGroups, choices: Choices, metre: float
) -> tuple[ShapeGroups, Traced, Ints]:
    """Also gives the group that each row comes from. An outline may come out empty.

    A layer's feature stays one row unless it is split, but each part of a blob is a building.
    """
    origins = np.arange(len(groups.keys))
    if choices.split:
        groups, origins = _split(groups, metre)
    traced = trace(groups, choices.settings(metre), Surroundings(None, None))
    traced = traced._replace(shapes=tidied(traced.shapes, choices.min_area, metre))
    if groups.features.pixels is None:
        return groups, traced, origins
    parts, sources = shapely.get_parts(traced.shapes, return_index=True)
    traced = traced.take(sources)._replace(shapes=parts)
    return rows_of_shapes(groups, sources), traced, origins[sources]


def rows_of_shapes(groups: ShapeGroups, rows: Ints) -> ShapeGroups:
    """Some groups, with their attributes."""
    attributes = {name: cells[rows] for name, cells in groups.attributes.items()}
    return replace(groups.take(rows), attributes=attributes)


def _split(groups: ShapeGroups, metre: float) -> tuple[ShapeGroups, Ints]:
    houses = [_houses(groups.shapes_of(group), metre) for group in range(len(groups.keys))]
    sources = np.repeat(np.arange(len(houses)), [*map(len, houses)])
    split, shapes = rows_of_shapes(groups, sources), np.concatenate([groups.shapes[:0], *houses])
    features = split.features.take(split.rows[split.starts[:-1]])
    features = replace(features, shapes=split.plane.restore(shapes), courses=None)
    numbers = np.arange(len(shapes) + 1)
    split = replace(split, shapes=shapes, starts=numbers, features=features, rows=numbers[:-1])
    return split, sources


def _houses(shapes: Shapes, metre: float) -> Shapes:
    parts = shapely.get_parts(shapely.union_all(shapely.make_valid(shapes, method="structure")))
    houses = [house for part in parts if part.area > 0 for house in split_at_necks(part, metre)]
    return np.array(houses, object) if houses else shapes[:1]
