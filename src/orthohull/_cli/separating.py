"""What `separate` reports."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import ClassVar

import numpy as np

from orthohull._cli.flags import Flags
from orthohull._cli.jobs import Directions, Job, hull_columns
from orthohull._cli.outputs import PAGE
from orthohull._cli.report import Report, about_directions, about_ranges, rows_of, titled
from orthohull._files.finding import find_files
from orthohull._survey.listing import Listing, hull_geometry
from orthohull._survey.survey import Survey


@dataclass(frozen=True)
class SeparationJob(Job):
    directions: Directions
    others: list[Path] | None
    inside: str | None
    has_page: ClassVar[bool] = True

    def own_inputs(self) -> list[Path]:
        return find_files(self.others)[0] if self.others else []

    def report(self, survey: Survey, flags: Flags) -> Report:
        found = survey.separation(self.others, self.directions, inside=self.inside)
        hull = found.best()
        counts = {"n_others": found.n_others, "n_inside": found.n_inside(hull.angle)}
        columns = hull_columns(hull) | {name: np.array([n]) for name, n in counts.items()}
        rotation = {"period": found.period, "intervals": found.intervals.tolist()}
        title = titled("Separation", survey.paths, *about_directions(self.directions))
        pages = [path for path in flags.outputs if path.suffix.lower() == PAGE]
        return Report(
            title,
            Listing(columns, partial(hull_geometry, hull), found._plane, found, [hull]),
            records=[rows_of(columns)[0] | rotation],
            remarks=[about_ranges(found.period, "is clear of the others", found.intervals)],
            writers=dict.fromkeys(pages, partial(found.to_html, title=title)),
        )
