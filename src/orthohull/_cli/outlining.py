"""The job of `outline`."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._cli.flags import Flags, Shape
from orthohull._cli.jobs import Job
from orthohull._cli.loading import read_grouping
from orthohull._cli.outputs import wants_picture
from orthohull._cli.report import Report, about_directions, as_array, rows_of, titled
from orthohull._files.detecting import is_raster
from orthohull._files.options import ReadOptions
from orthohull._points.directions import as_directions
from orthohull._survey.outlining import outline_survey
from orthohull._survey.rows import Drawing
from orthohull._survey.workers import TiledSurvey

# Fewer points than this say little about walls, and a tile has many such specks.
_LEAST_POINTS = 10


@dataclass(frozen=True)
class OutlineJob(Job):
    drawing: Drawing

    def reading(self, options: ReadOptions) -> ReadOptions:
        return replace(options, needs_filling=True, with_z=True, with_ground=True)

    def report(self, survey: TiledSurvey, flags: Flags) -> Report:
        directions = self.drawing.directions
        if not isinstance(directions, str):
            as_directions(directions)  # Refuse bad ones before reading.
        if not (flags.is_grouped or survey.options.asks_for_points) and is_raster(survey.paths[0]):
            # A mask's blobs each get a row, with all their attributes, as if --each were given.
            flags = replace(flags, each=True)
            survey.options = replace(survey.options, columns=None)
        grouping = read_grouping(flags, _LEAST_POINTS)
        found = outline_survey(survey, grouping, self.drawing, wants_picture(flags))
        noun = "Outline" if grouping is None else "Outlines"
        return Report(
            titled(noun, survey.names, *about_directions(directions)),
            found.columns | {"directions": _as_text(found.columns["directions"])},
            lambda shape: _of_shape(found.geometry, shape),
            found.plane,
            found,
            found.place,
            records=rows_of(found.columns) if flags.json else None,
        )


def _as_text(directions: NDArray[np.generic]) -> NDArray[np.object_]:
    """Few formats hold lists. This is the form that --directions takes."""
    lines = (sorted({round(angle, 3) % 180 for angle in each}) for each in directions.tolist())
    return np.array([",".join(f"{angle:g}" for angle in each) for each in lines], dtype=object)


def _of_shape(outlines: NDArray[np.object_], shape: Shape) -> NDArray[np.object_]:
    if shape is not Shape.POLYGONS:
        return outlines
    return np.where(shapely.get_dimensions(outlines) == 2, outlines, as_array(shapely.Polygon()))
