"""What a subcommand's job is, and those of `hull`, `best`, `outline` and `buildings`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from orthohull._cli.flags import Flags, Shape
from orthohull._cli.outputs import PAGE
from orthohull._cli.report import (
    Report,
    about_directions,
    as_array,
    rows_of,
    titled,
    with_area,
    with_input_columns,
)
from orthohull._errors import counted
from orthohull._hull.hull import Hull
from orthohull._hull_table.table import HullTable
from orthohull._survey.survey import Survey
from orthohull._sweep.objectives import COUNTS, Objective

Directions = int | list[float]

HULL_FIELDS = ("angle", "area", *COUNTS)


class Job(ABC):
    has_page: ClassVar[bool] = False

    def own_outputs(self, flags: Flags) -> list[Path]:
        """The paths that it writes beside those of -o. It may refuse the flags."""
        return []

    def own_inputs(self) -> list[Path]:
        """The files that it reads beside those of the survey."""
        return []

    @abstractmethod
    def report(self, survey: Survey, flags: Flags) -> Report:
        """Call one method of the survey, and lay out what it returns."""


@dataclass(frozen=True)
class HullJob(Job):
    """The hulls at `angle`, or at the best angle for `objective`."""

    directions: Directions
    angle: float | None = None
    objective: Objective | None = None
    peel: int = 0

    def report(self, survey: Survey, flags: Flags) -> Report:
        find = survey.hulls if flags.is_grouped else survey.hull
        found = find(self.angle, self.objective, self.directions, peel=self.peel)
        if isinstance(found, Hull):
            noun, columns = "Hull", hull_columns(found)
        else:
            noun, columns = "Hulls", with_input_columns(found._own_columns(), found)
        details = [self.objective] if self.objective else []
        title = titled(noun, survey.paths, *details, *about_directions(self.directions))
        return Report(
            title, columns, lambda shape: hull_geometry(found, shape), found._plane, found
        )


@dataclass(frozen=True)
class OutlineJob(Job):
    # The keywords of `Survey.outlines`.
    options: dict[str, Any]

    def report(self, survey: Survey, flags: Flags) -> Report:
        table = survey.outlines(**self.options)
        noun, columns = "Outlines", with_input_columns(table._own_columns(), table)
        if table._is_whole:
            noun = "Outline"
            del columns["key"]
        return Report(
            titled(noun, survey.paths, *about_directions(self.options["directions"])),
            columns,
            lambda shape: _outline_geometry(table.geometry, shape),
            table._plane,
            table,
            records=rows_of(columns | {"directions": table.directions}) if flags.json else None,
        )


@dataclass(frozen=True)
class BuildingsJob(Job):
    # The keywords of `Survey.buildings`.
    options: dict[str, Any]
    has_page: ClassVar[bool] = True

    def report(self, survey: Survey, flags: Flags) -> Report:
        table = survey.buildings(**self.options)
        title = titled("Buildings", survey.paths)
        columns = with_input_columns(table._own_columns(), table)
        pages = [path for path in flags.outputs or () if path.suffix.lower() == PAGE]
        remark = (
            f"{counted(len(table), 'building')}, {np.count_nonzero(table.doubt):,} with a doubt."
        )
        return Report(
            title,
            columns,
            lambda shape: table.geometry.copy(),
            table._plane,
            table,
            records=rows_of(columns | {"directions": table.directions}) if flags.json else None,
            remarks=[remark + " Heights in metres." * (table.height is not None)],
            writers=dict.fromkeys(pages, partial(table.to_html, title=title)),
            printed=("key", "part", "area", "height", "n_corners", "doubt"),
        )


def hull_columns(hull: Hull) -> dict[str, Any]:
    return {name: np.array([getattr(hull, name)]) for name in (*HULL_FIELDS, "n_points")}


def hull_geometry(hull: Hull | HullTable, shape: Shape) -> NDArray[np.object_]:
    return as_array(hull.geometry if shape is Shape.EXACT else getattr(hull, shape.value))


def _outline_geometry(outlines: NDArray[np.object_], shape: Shape) -> NDArray[np.object_]:
    return with_area(outlines) if shape is Shape.POLYGONS else outlines.copy()
