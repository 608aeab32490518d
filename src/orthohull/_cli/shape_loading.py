"""The lines and polygons of the files, as the sets of `hull`, `best` and `sweep`."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from orthohull._files.chunks import Chunk
from orthohull._files.reading import cloud_of
from orthohull._files.survey import Survey
from orthohull._inputs.edges import has_edges
from orthohull._inputs.plane import Plane
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._survey.grouping import Grouping, Keys
from orthohull._survey.sets import feature_rows
from orthohull._survey.shape_outlines import suits_shapes
from orthohull._survey.shape_sets import split_shapes
from orthohull._types import Floats, Ints

# Beside shapes, each point becomes a geometry, which takes some hundred bytes.
MOST_POINTS_AMONG_SHAPES = 2_000_000


class ShapeInput(NamedTuple):
    """One set of shapes, or with `keys` several."""

    groups: ShapeGroups
    keys: Keys | None
    # The row in the files of each of `groups.features`.
    rows: Ints

    @property
    def sizes(self) -> Ints:
        return self.groups.sizes

    @property
    def plane(self) -> Plane:
        return self.groups.plane

    @property
    def place(self) -> Floats:
        first = self.groups.shapes[np.argmin(shapely.is_empty(self.groups.shapes))]
        return np.zeros(2) if first.is_empty else shapely.get_coordinates(first)[0]

    def file_rows(self, samples: Ints) -> Ints:
        """The rows in the files of some rows of a result."""
        firsts = self.groups.features.first_samples
        return self.rows[np.searchsorted(firsts, samples, side="right") - 1]


def keep_shapes(survey: Survey, keeps_shapes: bool) -> None:
    survey.options = replace(survey.options, keeps_shapes=keeps_shapes)


def shape_sets(chunks: list[Chunk], survey: Survey, grouping: Grouping | None) -> ShapeInput | None:
    """None if the chunks, of which some have shapes, have to be read again as points."""
    features = cloud_of(chunks, survey)._features
    assert features is not None
    # Lines have a distance too, though no parcel cuts them.
    has_gap = grouping is not None and grouping.within is None and isinstance(grouping.gap, float)
    if not (suits_shapes(features, grouping) or (has_gap and has_edges(features.shapes))):
        return None
    found = split_shapes(features, feature_rows(chunks, len(features)), grouping, survey)
    return ShapeInput(found.groups, None if grouping is None else found.keys, found.rows)
