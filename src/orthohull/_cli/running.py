"""The course of every subcommand: parse, call the library, write, print."""

import math
import sys
from collections.abc import Callable
from typing import Literal

from orthohull._cli.flags import Flags
from orthohull._cli.jobs import Job
from orthohull._cli.outputs import check_formats, writers_for
from orthohull._cli.report import Report, Writers, as_json, as_text
from orthohull._cli.terminal import Progress, notes_held_back, print_result, say
from orthohull._compiled.threads import set_threads
from orthohull._errors import InputError
from orthohull._runners.local import close_all
from orthohull._staging import check_outputs, write_together
from orthohull._survey.survey import READING_KEYWORDS, Survey

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}


def run_job(job: Job, flags: Flags) -> None:
    outputs = flags.outputs or []
    if not flags.files and (sys.stdin is None or sys.stdin.isatty()):
        raise InputError("give a FILE, or pipe points to standard input")
    own_outputs = job.own_outputs(flags)
    check_formats(outputs, job.has_page)
    if flags.threads is not None:
        set_threads(flags.threads)

    def compute() -> tuple[Report, Writers]:
        survey = _survey_of(flags, progress.update)
        progress.n_files = len(survey.paths)
        inputs = [*survey.paths, *filter(None, [flags.within]), *job.own_inputs()]
        check_outputs([*outputs, *own_outputs], inputs)
        report = job.report(survey, flags)
        return report, writers_for(report, outputs, flags.shape)

    with notes_held_back():
        try:
            with Progress(in_lines=flags.progress) as progress:
                report, writers = progress.wait_for(compute)
        except KeyboardInterrupt:
            close_all()
            raise
        write_together(writers)
    if flags.json:
        print_result(as_json(report))
    else:
        print_result(as_text(report, is_written=bool(outputs)))
        for path in writers:
            say(f"wrote {path}")


def _survey_of(flags: Flags, progress: Callable[[float, int], None]) -> Survey:
    reading = {name: getattr(flags, name) for name in READING_KEYWORDS}
    reading["classes"] = _parse_classes(flags.classes or [])
    reading["delimiter"] = _DELIMITER_NAMES.get(flags.delimiter or "", flags.delimiter)
    return Survey(
        flags.files or "-",
        each=flags.each,
        by=flags.by,
        cluster=_parse_gap(flags.cluster),
        within=flags.within,
        within_key=flags.within_key,
        within_layer=flags.within_layer,
        min_points=flags.min_points,
        scheduler=flags.scheduler,
        progress=progress,
        **reading,
    )


def _parse_classes(texts: list[str]) -> list[int]:
    try:
        return [int(code) for text in texts for code in text.split(",")]
    except ValueError:
        given = " ".join(texts)
        raise InputError(f"--class takes numbers, as in 6 or 6,17, not {given!r}") from None


def _parse_gap(text: str | None) -> float | Literal["auto"] | None:
    if text is None:
        return None
    if text == "auto":
        return "auto"
    try:
        gap = float(text)
    except ValueError:
        gap = math.nan
    if not 0 <= gap < math.inf:
        raise InputError(f"--cluster takes a distance or auto, not {text}")
    return gap
