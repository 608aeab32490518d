"""What a subcommand's job is, and those of `hull`, `best`, `outline` and `buildings`."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np

from orthohull._buildings.choices import as_choices
from orthohull._cli.flags import Flags
from orthohull._cli.outputs import PAGE
from orthohull._cli.report import Report, about_directions, rows_of, titled
from orthohull._errors import counted
from orthohull._hull.hull import Hull
from orthohull._outline.settings import as_settings
from orthohull._survey.building import find_buildings
from orthohull._survey.listing import Listing, hull_geometry, listing_of
from orthohull._survey.questions import Question, find_hulls, find_outlines
from orthohull._survey.survey import Survey
from orthohull._sweep.objectives import COUNTS, Objective

Directions = int | list[float]

HULL_FIELDS = ("angle", "area", *COUNTS)


class InParts(NamedTuple):
    """How to answer with a folder alone, for which the rows need not come to the command."""

    question: Question[Any]
    title: str
    # A line on the survey's counts.
    remark: Callable[[Counter[str]], str]


class Job(ABC):
    has_page: ClassVar[bool] = False

    def own_outputs(self, flags: Flags) -> list[Path]:
        """The paths that it writes beside those of -o. It may refuse the flags."""
        return []

    def own_inputs(self) -> list[Path]:
        """The files that it reads beside those of the survey."""
        return []

    def in_parts(self, survey: Survey, flags: Flags) -> InParts | None:
        """None if it needs all the rows at once."""
        return None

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

    def in_parts(self, survey: Survey, flags: Flags) -> InParts | None:
        if self.peel or not flags.is_grouped:
            return None
        question = partial(find_hulls, self.angle, self.objective, self.directions)
        return InParts(question, self._title("Hulls", survey), partial(_about_rows, "hull"))

    def report(self, survey: Survey, flags: Flags) -> Report:
        find = survey.hulls if flags.is_grouped else survey.hull
        found = find(self.angle, self.objective, self.directions, peel=self.peel)
        if not isinstance(found, Hull):
            return Report(self._title("Hulls", survey), listing_of(found))
        listing = Listing(hull_columns(found), partial(hull_geometry, found), found._plane, found)
        return Report(self._title("Hull", survey), listing)

    def _title(self, noun: str, survey: Survey) -> str:
        details = [self.objective] if self.objective else []
        return titled(noun, survey.paths, *details, *about_directions(self.directions))


@dataclass(frozen=True)
class OutlineJob(Job):
    # The keywords of `Survey.outlines`.
    options: dict[str, Any]

    def in_parts(self, survey: Survey, flags: Flags) -> InParts:
        question = partial(find_outlines, as_settings(**self.options))
        return InParts(question, self._title("Outlines", survey), partial(_about_rows, "outline"))

    def report(self, survey: Survey, flags: Flags) -> Report:
        table = survey.outlines(**self.options)
        listing = listing_of(table)
        return Report(
            self._title("Outline" if table._is_whole else "Outlines", survey),
            listing,
            records=rows_of({**listing.columns, "directions": table.directions})
            if flags.json
            else None,
        )

    def _title(self, noun: str, survey: Survey) -> str:
        return titled(noun, survey.paths, *about_directions(self.options["directions"]))


@dataclass(frozen=True)
class BuildingsJob(Job):
    # The keywords of `Survey.buildings`.
    options: dict[str, Any]
    has_page: ClassVar[bool] = True

    def in_parts(self, survey: Survey, flags: Flags) -> InParts:
        question = partial(find_buildings, as_choices(**self.options))
        return InParts(question, titled("Buildings", survey.paths), _about_buildings)

    def report(self, survey: Survey, flags: Flags) -> Report:
        table = survey.buildings(**self.options)
        title, listing = titled("Buildings", survey.paths), listing_of(table)
        pages = [path for path in flags.outputs if path.suffix.lower() == PAGE]
        counts = Counter(
            finished=len(table),
            doubtful=int(np.count_nonzero(table.doubt)),
            with_heights=table.height is not None,
        )
        return Report(
            title,
            listing,
            records=rows_of({**listing.columns, "directions": table.directions})
            if flags.json
            else None,
            remarks=[_about_buildings(counts)],
            writers=dict.fromkeys(pages, partial(table.to_html, title=title)),
            printed=("key", "part", "area", "height", "n_corners", "doubt"),
        )


def hull_columns(hull: Hull) -> dict[str, Any]:
    return {name: np.array([getattr(hull, name)]) for name in (*HULL_FIELDS, "n_points")}


def _about_rows(noun: str, counts: Counter[str]) -> str:
    return f"{counted(counts['finished'], noun)}."


def _about_buildings(counts: Counter[str]) -> str:
    remark = f"{counted(counts['finished'], 'building')}, {counts['doubtful']:,} with a doubt."
    return remark + " Heights in metres." * bool(counts["with_heights"])
