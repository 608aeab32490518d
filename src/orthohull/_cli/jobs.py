"""What `hull`, `best` and `outline` compute."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

import orthohull
from orthohull._cli.flags import Shape
from orthohull._cli.loading import Directions, JobInput
from orthohull._cli.report import Report, as_array
from orthohull._files.writers.tables import Columns

HULL_FIELDS = ("angle", "area", "n_steps", "n_staircases", "n_components")
_OUTLINE_FIELDS = ("angle", "area", "n_corners", "fit", "tolerance")


@dataclass(frozen=True)
class HullJob:
    """The hulls at `angle`, or at the best angle for `objective`."""

    directions: Directions
    angle: float = 0.0
    objective: str | None = None

    def report(self, sets: JobInput, source: str) -> Report:
        result: Any
        if sets.labels is not None:
            angle = None if self.objective else self.angle
            result = orthohull.hulls(
                sets.points, sets.labels, angle, self.objective, self.directions
            )
        elif self.objective is None:
            result = orthohull.hull(sets.points, self.angle, self.directions)
        else:
            result = orthohull.best_hull(sets.points, self.objective, self.directions)
        noun = "Hull" if sets.labels is None else "Hulls"
        details = [self.objective] if self.objective else []
        return Report(
            titled(f"{noun} of {source}", self.directions, *details),
            _columns(result, HULL_FIELDS, sets),
            lambda shape: as_array(hull_geometry(result, shape)),
            sets.points.plane,
            result,
        )


@dataclass(frozen=True)
class OutlineJob:
    tolerance: float | None
    angle: float | None

    def report(self, sets: JobInput, source: str) -> Report:
        result: Any
        if sets.labels is None:
            result = orthohull.outline(sets.points, self.tolerance, self.angle)
        else:
            result = orthohull.outlines(sets.points, sets.labels, self.tolerance, self.angle)
        return Report(
            f"{'Outline' if sets.labels is None else 'Outlines'} of {source}",
            _columns(result, _OUTLINE_FIELDS, sets),
            lambda shape: _outline_geometry(as_array(result.geometry), shape),
            sets.points.plane,
            result,
        )


def hull_geometry(hull: Any, shape: Shape) -> Any:
    return hull.geometry if shape is Shape.EXACT else getattr(hull, shape.value)


def titled(subject: str, directions: Directions, *details: str) -> str:
    if isinstance(directions, list):
        details += ("directions " + ",".join(f"{angle:g}" for angle in directions),)
    elif directions != 2:
        details += (f"{directions} directions",)
    return f"{subject} ({', '.join(details)})" if details else subject


def _columns(result: Any, fields: tuple[str, ...], sets: JobInput) -> Columns:
    keys = {} if sets.keys is None else {"key": sets.keys}
    found = {name: np.atleast_1d(getattr(result, name)) for name in fields}
    return keys | found | {"n_points": sets.sizes}


def _outline_geometry(outlines: NDArray[Any], shape: Shape) -> NDArray[Any]:
    if shape is not Shape.POLYGONS:
        return outlines
    return np.where(shapely.get_dimensions(outlines) == 2, outlines, as_array(shapely.Polygon()))
