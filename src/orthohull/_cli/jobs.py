"""What a subcommand's job is, and that of `hull` and `best`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

import orthohull
from orthohull._cli.flags import Flags, Shape
from orthohull._cli.loading import Directions, load_sets
from orthohull._cli.report import Report, about_directions, as_array, titled
from orthohull._cli.shape_loading import ShapeInput
from orthohull._files.options import ReadOptions
from orthohull._hull.hull import Hull
from orthohull._hull_table.table import HullTable
from orthohull._survey.shape_sets import carried
from orthohull._survey.workers import TiledSurvey
from orthohull._sweep.objectives import Objective

COUNTS = ("n_steps", "n_staircases", "n_components")
HULL_FIELDS = ("angle", "area", *COUNTS)


class Job(ABC):
    has_page: ClassVar[bool] = False

    def own_outputs(self, flags: Flags) -> list[Path]:
        """The paths that it writes beside those of -o. It may refuse the flags."""
        return []

    def reading(self, options: ReadOptions) -> ReadOptions:
        """The user's options, with what else it needs of the files."""
        return options

    @abstractmethod
    def report(self, survey: TiledSurvey, flags: Flags) -> Report:
        """Read and compute. Notes go into the survey's."""


@dataclass(frozen=True)
class HullJob(Job):
    """The hulls at `angle`, or at the best angle for `objective`."""

    directions: Directions
    angle: float = 0.0
    objective: Objective | None = None

    def report(self, survey: TiledSurvey, flags: Flags) -> Report:
        sets = load_sets(survey, flags, self.directions)
        points = sets.groups if isinstance(sets, ShapeInput) else sets.points
        result: Hull | HullTable
        if sets.keys is not None:
            angle = None if self.objective else self.angle
            labels = None if isinstance(sets, ShapeInput) else sets.labels
            result = orthohull.hulls(points, labels, angle, self.objective, self.directions)
        elif self.objective is None:
            result = orthohull.hull(points, self.angle, self.directions)
        else:
            result = orthohull.best_hull(points, self.objective, self.directions)
        noun = "Hull" if sets.keys is None else "Hulls"
        details = [self.objective] if self.objective else []
        found = {name: np.atleast_1d(getattr(result, name)) for name in HULL_FIELDS}
        columns = (sets.keys or {}) | found | {"n_points": sets.sizes}
        if isinstance(sets, ShapeInput):
            columns = carried(columns, sets.groups, survey.notes)
        return Report(
            titled(noun, survey.names, *details, *about_directions(self.directions)),
            columns,
            lambda shape: hull_geometry(result, shape),
            sets.plane,
            result,
            sets.place,
        )


def hull_geometry(hull: Hull | HullTable, shape: Shape) -> NDArray[np.object_]:
    return as_array(hull.geometry if shape is Shape.EXACT else getattr(hull, shape.value))
