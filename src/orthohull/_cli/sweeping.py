"""What `sweep` computes, and its own files: the profile, the events and the page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import ClassVar

import numpy as np

import orthohull
from orthohull._cli.flags import Flags
from orthohull._cli.jobs import COUNTS, HULL_FIELDS, Job, hull_geometry
from orthohull._cli.loading import Directions, JobInput, load_sets
from orthohull._cli.outputs import PAGE, wants_picture
from orthohull._cli.report import Record, Report, Writers, about_directions, rows_of, titled
from orthohull._cli.shape_loading import ShapeInput
from orthohull._errors import InputError
from orthohull._files.tables import Columns, plain_cell, write_csv
from orthohull._hull.hull import Hull
from orthohull._inputs.accepted import PointsLike
from orthohull._inputs.plane import PlanarPoints
from orthohull._survey.shape_sets import carried
from orthohull._survey.workers import TiledSurvey
from orthohull._sweep.objectives import OBJECTIVES
from orthohull._sweep.sweep import Sweep
from orthohull._types import Ints

_INTERVALS_SHOWN = 4


@dataclass(frozen=True)
class SweepJob(Job):
    directions: Directions
    events: Path | None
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

    def report(self, survey: TiledSurvey, flags: Flags) -> Report:
        """A row for each objective of each point set."""
        sets = load_sets(survey, flags, self.directions)
        parts = _split(sets)
        sweeps = [orthohull.sweep(points, self.directions) for points, _ in parts]
        hulls = [[sweep.best(objective) for objective in OBJECTIVES] for sweep in sweeps]
        title = titled("Sweep", survey.names, *about_directions(self.directions))

        writers: Writers = {}
        for path in flags.outputs or ():
            if path.suffix.lower() == PAGE:
                writers[path] = partial(sweeps[0].to_html, title=title)
            elif path.suffix.lower() == ".csv":
                writers[path] = partial(write_csv, columns=_stacked([*map(_profile, sweeps)], sets))
        if self.events is not None:
            tables = [_events(sweep, rows) for sweep, (_, rows) in zip(sweeps, parts, strict=True)]
            writers[self.events] = partial(write_csv, columns=_stacked(tables, sets))

        columns = _stacked([*map(_optima, hulls, sets.sizes)], sets)
        records = _records(sweeps, hulls, sets)
        if isinstance(sets, ShapeInput):
            ours, columns = columns, carried(columns, sets.groups, survey.notes)
            # A set's rows, one for each objective, repeat its attributes. Its record has them once.
            more = {name: columns[name][:: len(OBJECTIVES)] for name in columns if name not in ours}
            for record, row in zip(records, rows_of(more), strict=False):
                record |= row
        return Report(
            title,
            columns,
            lambda shape: np.hstack([hull_geometry(h, shape) for each in hulls for h in each]),
            sets.plane,
            sweeps[0],
            sets.place,
            records=records,
            remarks=[] if sets.keys is not None else [_connectedness(sweeps[0])],
            writers=writers,
        )


def _split(sets: JobInput | ShapeInput) -> list[tuple[PointsLike, Callable[[Ints], Ints]]]:
    """Each set, and the way from the rows of its results to those of the files."""
    if isinstance(sets, ShapeInput):
        return [(sets.groups.group(group), sets.file_rows) for group in range(len(sets.sizes))]
    if sets.labels is None or sets.rows is None:
        return [(sets.points, np.asarray)]
    xy, plane = sets.points.xy, sets.points.plane
    members = np.split(np.argsort(sets.labels, kind="stable"), np.cumsum(sets.sizes)[:-1])
    return [
        (PlanarPoints(xy[member], plane.of_group(group)), sets.rows[member].take)
        for group, member in enumerate(members)
    ]


def _stacked(tables: Sequence[Columns], sets: JobInput | ShapeInput) -> Columns:
    """The sets' tables one below the other, with their keys if they have any."""
    columns = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
    if sets.keys is None:
        return columns
    lengths = [len(next(iter(table.values()))) for table in tables]
    return {name: np.repeat(keys, lengths) for name, keys in sets.keys.items()} | columns


def _optima(hulls: list[Hull], n_points: int) -> Columns:
    return {
        "objective": np.array(list(OBJECTIVES), dtype=object),
        **{name: np.array([getattr(hull, name) for hull in hulls]) for name in HULL_FIELDS},
        "n_points": np.full(len(hulls), n_points),
    }


def _records(
    sweeps: list[Sweep], hulls: list[list[Hull]], sets: JobInput | ShapeInput
) -> list[Record]:
    """An object for each point set. Its own angle, area and counts are those of least area."""
    keys = [{}] if sets.keys is None else rows_of(sets.keys)
    records = []
    for key, sweep, optima, size in zip(keys, sweeps, hulls, sets.sizes.tolist(), strict=True):
        best = {
            objective: {name: plain_cell(getattr(hull, name)) for name in HULL_FIELDS}
            for objective, hull in zip(OBJECTIVES, optima, strict=True)
        }
        rotation = {
            "period": sweep.period,
            "connected_intervals": sweep.connected_intervals.tolist(),
        }
        records.append({**key, **best["min-area"], "n_points": size, "best": best, **rotation})
    return records


def _connectedness(sweep: Sweep) -> str:
    intervals = sweep.connected_intervals
    shown = [f"{start:g}° to {end:g}°" for start, end in intervals[:_INTERVALS_SHOWN]]
    if len(intervals) > _INTERVALS_SHOWN:
        shown.append(f"and {len(intervals) - _INTERVALS_SHOWN:,} more ranges")
    when = f"from {', '.join(shown)}" if shown else "at no angle"
    return f"The hull repeats every {sweep.period:g}°, and is in one piece {when}."


def _profile(sweep: Sweep) -> Columns:
    pieces = sweep.profile
    middles = (pieces.start + pieces.end) / 2
    terms = ("start", "end", "constant", "cosine", "sine")
    return {
        **{name: getattr(pieces, name) for name in terms},
        **{name: getattr(sweep, name)(middles) for name in COUNTS},
    }


def _events(sweep: Sweep, file_rows: Callable[[Ints], Ints]) -> Columns:
    events = sweep.events
    first, second = file_rows(events.rows).T
    columns = {name: getattr(events, name) for name in ("angle", "kind", "staircase")}
    return columns | {"row_1": first, "row_2": second}
