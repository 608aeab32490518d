"""The course of every subcommand: check, read, compute, write, print."""

import math
import sys
from collections.abc import Callable
from pathlib import Path

from orthohull._cli.flags import Flags
from orthohull._cli.jobs import HullJob, OutlineJob
from orthohull._cli.loading import (
    JobInput,
    load_groups,
    load_one_set,
    read_options,
    stream_one_set,
)
from orthohull._cli.outputs import PAGE, PICTURES, check_formats, writers_for
from orthohull._cli.report import Report, as_json, as_text
from orthohull._cli.sweeping import SweepJob
from orthohull._cli.terminal import Progress, say
from orthohull._compiled.threads import set_threads
from orthohull._errors import InputError, require
from orthohull._files.finding import find_files
from orthohull._files.survey import Survey
from orthohull._inputs.crs import area_stretch, crs_label
from orthohull._points.directions import as_directions
from orthohull._staging import check_outputs, write_together

Job = HullJob | OutlineJob | SweepJob

# Fewer points than this say little about walls, and a tile has many such specks.
_LEAST_FOR_OUTLINE = 10
# National grids and UTM stay well within this share. Web Mercator does only near the equator.
_NOTABLE_STRETCH = 0.05


def run_job(job: Job, flags: Flags) -> None:
    outputs = flags.outputs or []
    if not flags.files and (sys.stdin is None or sys.stdin.isatty()):
        raise InputError("give a FILE, or pipe points to standard input")
    events = [job.events] if isinstance(job, SweepJob) and job.events else []
    _check_flags(job, flags)
    check_formats(outputs, has_page=isinstance(job, SweepJob))
    found = find_files(flags.files or [Path("-")])
    check_outputs([*outputs, *events], found.paths)
    if flags.threads is not None:
        set_threads(flags.threads)
    if not isinstance(job, OutlineJob):
        as_directions(job.directions)  # Refuse bad ones before reading.

    with Progress() as progress, _survey(job, found.paths, flags, progress) as survey:
        report, writers = progress.wait_for(lambda: _compute(job, flags, survey))
    write_together(writers)
    for note in found.notes + survey.notes:
        say(f"note: {note}")
    if flags.json:
        print(as_json(report), flush=True)
    else:
        print(as_text(report, is_written=bool(outputs)), flush=True)
        for path in writers:
            say(f"wrote {path}")


def _check_flags(job: Job, flags: Flags) -> None:
    if flags.by is not None and flags.cluster is not None:
        raise InputError("give --by or --cluster, not both")
    if flags.cluster is not None and not 0 <= flags.cluster < math.inf:
        raise InputError(f"--cluster takes a distance, not {flags.cluster}")
    if flags.min_points is not None and not _is_grouped(flags):
        raise InputError("--min-points needs --by or --cluster")
    if flags.min_points is not None and flags.min_points < 1:
        raise InputError(f"--min-points must be at least 1, not {flags.min_points}")
    if isinstance(job, SweepJob) and _is_grouped(flags) and _wants_picture(flags):
        raise InputError("a sweep's picture or page shows one point set: drop --by and --cluster")
    if isinstance(job, SweepJob) and job.events and job.events.suffix.lower() != ".csv":
        raise InputError(f"--events takes the path of a .csv file to write, not {job.events}")


def _survey(job: Job, files: list[Path], flags: Flags, progress: Progress) -> Survey:
    options = read_options(flags, needs_filling=isinstance(job, OutlineJob))
    if flags.scheduler is None:
        return Survey(files, options, progress.update)
    require("distributed", "dask", "--scheduler")
    from orthohull._cli.scheduler import ClusterSurvey

    return ClusterSurvey(files, options, progress.update, flags.scheduler)


def _compute(
    job: Job, flags: Flags, survey: Survey
) -> tuple[Report, dict[Path, Callable[[Path], object]]]:
    sets = _load(job, flags, survey)
    survey.notes += _stretch_notes(sets)
    names = survey.names
    source = Path(names[0]).name if len(names) == 1 else f"{len(names)} files"
    if isinstance(job, SweepJob):
        report = job.report(sets, source, flags.outputs or [])
    else:
        report = job.report(sets, source)
    return report, writers_for(report, flags.outputs or [], flags.shape, survey.notes)


def _load(job: Job, flags: Flags, survey: Survey) -> JobInput:
    if _is_grouped(flags):
        specks = isinstance(job, OutlineJob) and flags.cluster is not None
        return load_groups(survey, flags, flags.min_points or (_LEAST_FOR_OUTLINE if specks else 1))
    if isinstance(job, OutlineJob):
        return load_one_set(survey)
    return stream_one_set(survey, job.directions)


def _stretch_notes(sets: JobInput) -> list[str]:
    xy, crs = sets.points.xy, sets.points.plane.crs
    if crs is None:
        return []
    stretch = area_stretch(crs, *xy[0])
    if abs(stretch - 1) < _NOTABLE_STRETCH:
        return []
    return [
        f"areas are those on the map: here {crs_label(crs)} makes them {stretch:.2f} times those "
        "on the ground; for these, reproject to longitude and latitude or to a local CRS"
    ]


def _is_grouped(flags: Flags) -> bool:
    return flags.by is not None or flags.cluster is not None


def _wants_picture(flags: Flags) -> bool:
    return any(path.suffix.lower() in (*PICTURES, PAGE) for path in flags.outputs or ())
