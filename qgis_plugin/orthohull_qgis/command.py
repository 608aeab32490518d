"""Run the orthohull command, and turn its lines into progress, warnings and one error."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from .children import Failure, Feedback, Python

# The arguments go through a file, since a command line on Windows holds only some hundred tiles.
_START = """
import json, pathlib, runpy, sys
sys.argv[1:2] = json.loads(pathlib.Path(sys.argv[1]).read_bytes())
runpy.run_module("orthohull", run_name="__main__")
"""
_PROGRESS = re.compile(r"orthohull: progress: (\d+)% .*")
_NOTE, _ERROR, _WROTE = "orthohull: note: ", "orthohull: error: ", "orthohull: wrote "
# The command counts only its reading, and the rest of the bar is for the work after that.
_SHARE_OF_READING = 0.8


def run_command(
    python: Python,
    arguments: Sequence[str],
    folder: Path,
    names: Mapping[Path, str],
    feedback: Feedback,
) -> None:
    """Its temporary files go in `folder`. Messages call the copies of layers by their `names`."""
    errors = []

    def follow(line: str) -> None:
        for path, name in names.items():
            line = line.replace(str(path), name)
        if progress := _PROGRESS.fullmatch(line):
            feedback.setProgress(_SHARE_OF_READING * int(progress[1]))
        elif line.startswith(_NOTE):
            feedback.pushWarning(line)
        elif line.startswith(_ERROR):
            errors.append(line)
        elif not line.startswith(_WROTE):
            feedback.pushConsoleInfo(line)

    listed = folder / "arguments.json"
    listed.write_text(json.dumps(list(arguments)), encoding="ascii")
    command = ["-c", _START, str(listed), "--progress"]
    outcome = python.run(command, feedback.isCanceled, follow, folder)
    if errors:
        raise Failure(errors[0])
    if outcome.status:
        raise Failure(
            f"orthohull stopped without naming a cause, with status {outcome.status}. "
            "It may have run out of memory; the log above has all that it said."
        )
