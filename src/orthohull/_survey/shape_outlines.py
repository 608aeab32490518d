"""The outlines of a survey of polygons or rasters."""

from dataclasses import replace

import numpy as np
import shapely

from orthohull._files.options import ReadOptions
from orthohull._files.sources import read_chunks
from orthohull._files.survey import Survey
from orthohull._inputs.edges import has_edges
from orthohull._inputs.features import Features
from orthohull._outline.table import outlines
from orthohull._survey.contents import Tile
from orthohull._survey.grouping import Grouping
from orthohull._survey.rows import FIELDS, Buildings, Drawing, Rows, heights_of
from orthohull._survey.shape_sets import carried, split_shapes
from orthohull._survey.workers import TiledSurvey
from orthohull._types import Ints


def starts_with_polygons(survey: TiledSurvey) -> bool:
    is_lidar = survey.paths[0].suffix.lower() in (".las", ".laz")
    return not is_lidar and survey.peek(_has_polygons)


def suits_shapes(features: Features, grouping: Grouping | None) -> bool:
    """If not, their points and samples are outlined. Clusters and parcels take lines apart."""
    if grouping is not None and grouping.each:
        return True
    if grouping is None or grouping.by is not None:
        return has_edges(features.shapes)
    return _is_of_polygons(features)


def outline_shapes(
    features: Features, file_rows: Ints, survey: Survey, grouping: Grouping | None, drawing: Drawing
) -> Buildings:
    sets = split_shapes(features, file_rows, grouping, survey)
    groups = sets.groups
    table = outlines(groups, **drawing._asdict())
    columns = sets.keys | {name: getattr(table, name) for name in FIELDS}
    if shapely.has_z(given := groups.features.shapes[groups.rows]).any():
        xyz, owners = shapely.get_coordinates(given, include_z=True, return_index=True)
        labels = np.searchsorted(groups.starts, owners, side="right") - 1
        columns |= heights_of(xyz[:, 2], labels, len(table))
    columns = carried(columns, groups, survey.notes)
    if grouping is None and len(features) > 1:
        survey.notes.append(
            f"took the {len(features):,} shapes as one; --each gives a row for each"
        )
    rows = Rows(columns, table._flat_geometry, table._plane, np.zeros(len(table), bool))
    return Buildings({}, rows, Drawing(), table._scene().backdrop)


def _is_of_polygons(features: Features | None) -> bool:
    return features is not None and bool((shapely.get_dimensions(features.shapes) == 2).all())


def _has_polygons(tile: Tile, options: ReadOptions) -> bool:
    chunk = next(read_chunks(tile.path, replace(options, keeps_shapes=True), tile.name), None)
    return chunk is not None and (chunk.image is not None or _is_of_polygons(chunk.features))
