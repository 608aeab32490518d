"""A survey's rows as a folder of GeoParquet parts."""

from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from orthohull._errors import InputError
from orthohull._inputs.plane import Plane
from orthohull._staging import part_name
from orthohull._survey.computing import Found
from orthohull._survey.listing import SHAPES, listing_of, notes_on_empty
from orthohull._survey.pipeline import Work
from orthohull._survey.questions import Question
from orthohull._survey.tiles.parts import save_part, write_parts


class Written(NamedTuple):
    # As in `Found`.
    counts: Counter[str]
    plane: Plane


def write_folder(question: Question[Any], folder: Path, shape: str, work: Work) -> Written:
    """The rows of one tile are in memory anyway, and make one part."""
    if shape not in SHAPES:
        raise InputError(f"shape must be one of {', '.join(SHAPES)}, not {shape!r}")
    answer = question(work)
    if isinstance(found := answer.found, Found):
        layer, empties = listing_of(answer.tabulate(found)).layer(shape)
        save_part(folder / part_name(0), layer)
        plane = found.rows.groups.plane
    else:
        empties, said = write_parts(found, answer.tabulate, shape, folder, work.runner)
        work.reading.notes += said
        plane = found.naming.plane
    work.reading.notes += notes_on_empty(empties)
    return Written(found.counts, plane)
