"""The outlines of a survey whose points are all in memory."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from orthohull._files.chunks import Chunk
from orthohull._files.reading import cloud_of
from orthohull._files.survey import OpenFile, Survey
from orthohull._inputs.point_cloud import PointCloud
from orthohull._outline.cluster import choose_gap
from orthohull._points.stages import BACKDROP_SIZE
from orthohull._survey.boxes import box_of_boxes, extent_of
from orthohull._survey.contents import box_of_chunk, contents_of
from orthohull._survey.grouping import Grouping
from orthohull._survey.rows import Buildings, Drawing, outline_sets
from orthohull._survey.sets import Sets, feature_rows, split_cloud
from orthohull._survey.shape_outlines import outline_shapes, suits_shapes
from orthohull._types import Floats

MOST_IN_BACKDROP = 8 * BACKDROP_SIZE


def outline_at_once(survey: Survey, grouping: Grouping | None, drawing: Drawing) -> Buildings:
    for keeps_shapes in True, False:  # Shapes that do not suit are read again, as points.
        survey.options = replace(survey.options, keeps_shapes=keeps_shapes)
        files = survey.fold(_chunks_of_file, _concatenate)
        chunks = [chunk for file in files for chunk in file]
        cloud = cloud_of(chunks, survey)
        if cloud._features is None:
            break
        if suits_shapes(cloud._features, grouping):
            given = feature_rows(chunks, len(cloud._features))
            return outline_shapes(cloud._features, given, survey, grouping, drawing)
    contents = contents_of(chunks)
    boxes = np.array([box_of_boxes([*map(box_of_chunk, file)]) for file in files])
    has_ground = np.array([any(map(_has_ground, file)) for file in files])
    has_points = np.array([any(len(chunk.xy) for chunk in file) for file in files])
    z, ground, whole = contents.z, contents.ground, contents.box
    del files, chunks, contents

    sets = Sets(np.arange(len(cloud)), np.zeros(len(cloud), np.int64), {})
    if grouping is not None:
        sets = split_cloud(cloud, grouping, survey)
    xy = cloud.coordinates[sets.members]
    hairline = _hairline(cloud, grouping) if len(boxes) > 1 and has_ground.any() else 0.0
    rows = outline_sets(
        PointCloud(xy, {}, cloud.crs, cloud.planar),
        None if z is None else z[sets.members],
        sets.labels,
        drawing,
        # In a file without ground, every courtyard would pass for a shadow.
        ground if has_ground[has_points].all() else None,
        extent_of(boxes, has_ground, whole, hairline),
    )
    step = _step(len(xy), MOST_IN_BACKDROP)
    backdrop = rows.plane.of_group(sets.labels[::step]).project(xy[::step])
    return Buildings(sets.keys, rows, drawing, backdrop)


def thinned(xy: Floats, most: int) -> Floats:
    return xy[:: _step(len(xy), most)].copy() if most else xy[:0].copy()


def _hairline(cloud: PointCloud, grouping: Grouping | None) -> float:
    """The widest seam between files that is closed, as in `tasks.Plan`, in their own units."""
    gap = None if grouping is None else grouping.gap
    is_in_degrees = cloud.crs is not None and cloud.crs.is_geographic and not cloud.planar
    if gap is None or isinstance(gap, str) or is_in_degrees:
        return choose_gap(cloud.coordinates)
    return gap


def _step(n_points: int, most: int) -> int:
    return max(-(-n_points // most), 1)


def _has_ground(chunk: Chunk) -> bool:
    return chunk.ground is not None and len(chunk.ground) > 0


def _chunks_of_file(file: OpenFile) -> list[list[Chunk]]:
    return [list(file.chunks)]


def _concatenate(lists: Iterable[list[list[Chunk]]]) -> list[list[Chunk]]:
    return [file for files in lists for file in files]
