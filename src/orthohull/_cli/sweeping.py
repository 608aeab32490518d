"""What `sweep` computes, and its own files: the profile, the events and the page."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import ClassVar

import numpy as np

import orthohull
from orthohull._cli.flags import Flags
from orthohull._cli.jobs import HULL_FIELDS, Directions, Job
from orthohull._cli.outputs import PAGE, wants_picture
from orthohull._cli.report import (
    Record,
    Report,
    Writers,
    about_directions,
    about_ranges,
    rows_of,
    titled,
)
from orthohull._errors import InputError
from orthohull._files.tables import Columns, plain_cell, write_csv
from orthohull._hull.hull import Hull
from orthohull._results.boxes import BOX_FIELDS
from orthohull._survey.listing import Listing, hull_geometry, with_input_columns
from orthohull._survey.survey import Survey
from orthohull._sweep.objectives import COUNTS, OBJECTIVES
from orthohull._sweep.sweep import Sweep
from orthohull._sweep.table import SweepTable


@dataclass(frozen=True)
class SweepJob(Job):
    directions: Directions
    events: Path | None
    peel: int
    has_page: ClassVar[bool] = True

    def own_outputs(self, flags: Flags) -> list[Path]:
        if flags.is_grouped and wants_picture(flags):
            raise InputError(
                "a sweep's picture or page shows one point set: drop "
                + ("--each" if flags.each else "--by, --cluster and --within")
            )
        if self.events and self.events.suffix.lower() != ".csv":
            raise InputError(f"--events takes the path of a .csv file to write, not {self.events}")
        return [self.events] if self.events else []

    def report(self, survey: Survey, flags: Flags) -> Report:
        """A row for each objective of each point set."""
        table = survey.sweeps(self.directions, peel=self.peel)
        outputs = [(path, path.suffix.lower()) for path in flags.outputs]
        has_profile = any(suffix == ".csv" for _, suffix in outputs)
        hulls, rotations, profiles, events = [], [], [], []
        # One at a time, for each may take much memory. With no set, an empty one has the fields.
        for sweep in table or [orthohull.sweep([])]:
            hulls.append([sweep.best(objective) for objective in OBJECTIVES])
            intervals = sweep.connected_intervals.tolist()
            rotations.append({"period": sweep.period, "connected_intervals": intervals})
            profiles += [_profile(sweep)] if has_profile else []
            events += [_events(sweep, table)] if self.events else []

        # A picture and a page are refused for more than one set, so that is the last.
        title = titled("Sweep", survey.paths, *about_directions(self.directions))
        writers: Writers = {}
        for path, suffix in outputs:
            if suffix == PAGE:
                writers[path] = partial(sweep.to_html, title=title)
            elif suffix == ".csv":
                writers[path] = partial(write_csv, columns=_stacked(profiles, table))
        if self.events is not None:
            writers[self.events] = partial(write_csv, columns=_stacked(events, table))

        ours = _stacked([*map(_optima, hulls)], table)
        columns = with_input_columns(ours, table)
        n_rows = len(ours["area"])
        # A set's rows, one for each objective, repeat its attributes. Its record has them once.
        once = {name: columns[name][:: len(OBJECTIVES)] for name in columns}
        listing = Listing(
            columns,
            lambda shape: np.hstack([hull_geometry(h, shape) for h in chain(*hulls)])[:n_rows],
            table._plane,
            sweep,
            [*chain(*hulls)][:n_rows],
        )
        return Report(
            title,
            listing,
            records=[*map(partial(_record, ours), rows_of(once), hulls, rotations)],
            remarks=[_connectedness(sweep)] if table._is_whole else [],
            writers=writers,
        )


def _stacked(tables: Sequence[Columns], sweeps: SweepTable) -> Columns:
    """The sets' tables one below the other, with their keys if they have any."""
    lengths = [len(next(iter(table.values()))) for table in tables[: len(sweeps)]]
    columns = {
        name: np.concatenate([table[name] for table in tables])[: sum(lengths)]
        for name in tables[0]
    }
    names = {} if sweeps._is_whole else sweeps._names()
    return {name: np.repeat(keys, np.array(lengths, int)) for name, keys in names.items()} | columns


def _optima(hulls: list[Hull]) -> Columns:
    return {
        "objective": np.array(list(OBJECTIVES), dtype=object),
        **{name: np.array([getattr(hull, name) for hull in hulls]) for name in HULL_FIELDS},
        "n_points": np.full(len(hulls), hulls[0].n_points),
    }


def _record(ours: Columns, first_row: Record, optima: list[Hull], rotation: Record) -> Record:
    """A point set's object. Its own angle, area and counts are those of the first objective."""
    best = {
        objective: {name: plain_cell(getattr(hull, name)) for name in (*HULL_FIELDS, *BOX_FIELDS)}
        for objective, hull in zip(OBJECTIVES, optima, strict=True)
    }
    own = {name: first_row[name] for name in ours if name != "objective"}
    attributes = {name: cell for name, cell in first_row.items() if name not in ours}
    return {**own, "best": best, **rotation, **attributes}


def _connectedness(sweep: Sweep) -> str:
    return about_ranges(sweep.period, "is in one piece", sweep.connected_intervals)


def _profile(sweep: Sweep) -> Columns:
    pieces = sweep.profile
    middles = (pieces.start + pieces.end) / 2
    terms = ("start", "end", "constant", "cosine", "sine")
    return {
        **{name: getattr(pieces, name) for name in terms},
        **{name: getattr(sweep, name)(middles) for name in COUNTS},
    }


def _events(sweep: Sweep, table: SweepTable) -> Columns:
    events = sweep.events
    first, second = table._file_rows(events.rows).T
    columns = {name: getattr(events, name) for name in ("angle", "kind", "staircase")}
    return columns | {"row_1": first, "row_2": second}
