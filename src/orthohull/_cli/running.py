"""The course of every subcommand: check, read, compute, write, print."""

import sys
from pathlib import Path

from orthohull._cli.flags import Flags
from orthohull._cli.jobs import Job
from orthohull._cli.loading import read_options
from orthohull._cli.outputs import check_formats, writers_for
from orthohull._cli.report import Report, Writers, as_json, as_text
from orthohull._cli.terminal import Progress, say
from orthohull._compiled.threads import set_threads
from orthohull._errors import InputError, require
from orthohull._files.finding import find_files
from orthohull._inputs.crs import area_stretch, crs_label
from orthohull._staging import check_outputs, write_together
from orthohull._survey.workers import TiledSurvey

# National grids and UTM stay well within this share. Web Mercator does only near the equator.
_NOTABLE_STRETCH = 0.05


def run_job(job: Job, flags: Flags) -> None:
    outputs = flags.outputs or []
    if not flags.files and (sys.stdin is None or sys.stdin.isatty()):
        raise InputError("give a FILE, or pipe points to standard input")
    own_outputs = job.own_outputs(flags)
    check_formats(outputs, job.has_page)
    found = find_files(flags.files or [Path("-")])
    check_outputs([*outputs, *own_outputs], [*found.paths, *filter(None, [flags.within])])
    if flags.threads is not None:
        set_threads(flags.threads)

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


def _survey(job: Job, files: list[Path], flags: Flags, progress: Progress) -> TiledSurvey:
    options = job.reading(read_options(flags))
    if flags.scheduler is None:
        return TiledSurvey(files, options, progress.update)
    require("distributed", "dask", "--scheduler")
    from orthohull._cli.scheduler import ClusterSurvey

    return ClusterSurvey(files, options, progress.update, flags.scheduler)


def _compute(job: Job, flags: Flags, survey: TiledSurvey) -> tuple[Report, Writers]:
    report = job.report(survey, flags)
    survey.notes += _stretch_notes(report)
    return report, writers_for(report, flags.outputs or [], flags.shape, survey.notes)


def _stretch_notes(report: Report) -> list[str]:
    crs = report.plane.crs
    if crs is None:
        return []
    stretch = area_stretch(crs, *report.place)
    if abs(stretch - 1) < _NOTABLE_STRETCH:
        return []
    return [
        f"areas are those on the map: here {crs_label(crs)} makes them {stretch:.2f} times those "
        "on the ground; for these, reproject to longitude and latitude or to a local CRS"
    ]
