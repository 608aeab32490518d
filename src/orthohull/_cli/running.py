"""The course of every subcommand: parse, call the library, write, print."""

import math
import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Literal

from orthohull._cli.flags import Flags
from orthohull._cli.jobs import Job
from orthohull._cli.outputs import check_formats, writers_for
from orthohull._cli.report import Writers, as_json, as_summary, as_text
from orthohull._cli.terminal import Progress, notes_held_back, print_result, say
from orthohull._compiled.threads import set_threads
from orthohull._errors import InputError
from orthohull._runners.local import close_all
from orthohull._staging import check_outputs, staged_folder, write_together
from orthohull._survey.survey import READING_KEYWORDS, Survey

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}


def run_job(job: Job, flags: Flags) -> None:
    outputs, folders = flags.outputs, flags.folders
    if not flags.files and (sys.stdin is None or sys.stdin.isatty()):
        raise InputError("give a FILE, or pipe points to standard input")
    if len(folders) > 1:
        raise InputError("give only one folder as an output")
    files = [*outputs, *job.own_outputs(flags)]
    check_formats([*outputs, *folders], job.has_page)
    if flags.threads is not None:
        set_threads(flags.threads)

    def prepare() -> tuple[Survey, list[Path]]:
        survey = _survey_of(flags, progress.update)
        progress.n_files = len(survey.paths)
        inputs = [*survey.paths, *filter(None, [flags.within]), *job.own_inputs()]
        check_outputs(files, inputs)
        return survey, inputs

    # The folder is staged on this thread, since the job's own cannot tidy up after Ctrl-C.
    with notes_held_back(), ExitStack() as staging:
        try:
            with Progress(in_lines=flags.progress) as progress:
                survey, inputs = progress.wait_for(prepare)
                staged = made = None
                if folders:
                    staged = staging.enter_context(staged_folder(folders[0], inputs, files))
                    made = staged.made
                text, writers = progress.wait_for(partial(_answer, job, survey, flags, made))
        except KeyboardInterrupt:
            close_all()
            raise
        write_together(writers, staged)
    print_result(text())
    for name in [] if flags.json else [*writers, *(f"{folder}/" for folder in folders)]:
        say(f"wrote {name}")


def _answer(
    job: Job, survey: Survey, flags: Flags, made: Path | None
) -> tuple[Callable[[], str], Writers]:
    """What to print, and the files' writers. A staged folder is filled here."""
    is_alone = not (flags.outputs or flags.json)
    if made is not None and is_alone and (in_parts := job.in_parts(survey, flags)) is not None:
        counts, plane = survey._write(in_parts.question, made, flags.shape)
        return partial(as_summary, in_parts.title, [in_parts.remark(counts)], plane), {}
    report = job.report(survey, flags)
    writers = writers_for(report, flags.outputs, flags.shape, made)
    if flags.json:
        return partial(as_json, report), writers
    return partial(as_text, report, is_written=bool(flags.output_names)), writers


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
