"""What a survey may be asked, but for buildings: a computation, and the table of its rows."""

from collections.abc import Callable
from functools import partial

from orthohull._errors import InputError
from orthohull._files.detecting import is_las, is_raster
from orthohull._hull_table.doors import angle_or_objective, tabulate
from orthohull._hull_table.table import HullTable
from orthohull._inputs.accepted import DirectionsLike
from orthohull._outline.settings import Settings
from orthohull._outline.table import OutlineTable, outline_table
from orthohull._points.directions import Directions, as_directions
from orthohull._survey.computing import Computation, Condensing, Found, Outlining, Table
from orthohull._survey.pipeline import Answer, Work, find_rows
from orthohull._sweep.objectives import Objective

Question = Callable[[Work], Answer[Table]]

_WHOLE_TILE = (
    "this is one outline around all the points; for one around each building, "
    "use `orthohull buildings`, or `buildings` in Python"
)


def find_sets(computation: Computation, work: Work) -> Answer[Found]:
    """The rows as they are."""
    if work.grouping.min_points is not None and not work.grouping.is_split:
        raise InputError("--min-points needs --each, --by, --cluster or --within")
    return Answer(find_rows(work, computation), lambda found: found)


def find_hulls(
    angle: float | None, objective: Objective | None, directions: DirectionsLike, work: Work
) -> Answer[HullTable]:
    lines, choice = as_directions(directions), angle_or_objective(angle, objective)
    found = find_sets(Condensing(lines.sieve_lines()), work).found
    return Answer(found, partial(hull_table, lines, choice))


def hull_table(lines: Directions, choice: float | Objective, found: Found) -> HullTable:
    return tabulate(found.rows.groups, lines, choice)._named(found.parts, found.is_whole)


def find_outlines(settings: Settings, work: Work) -> Answer[OutlineTable]:
    reading, grouping = work.reading, work.grouping
    may_part_blobs = not (reading.options.asks_for_points or grouping.is_split)
    if may_part_blobs and is_raster(reading.paths[0], reading.options):
        work = work._replace(grouping=grouping._replace(each=True))
    found = find_sets(Outlining(settings), work).found
    if isinstance(found, Found) and found.is_whole:
        if found.drafts is not None and (n_shapes := len(found.drafts.shapes)) > 1:
            reading.notes.append(
                f"took the {n_shapes:,} shapes as one; --each gives a row for each"
            )
        if is_las(reading.paths[0]):
            reading.notes.append(_WHOLE_TILE)
    return Answer(found, _outline_table)


def _outline_table(found: Found) -> OutlineTable:
    groups, columns, traced, *_ = found.rows
    assert traced is not None
    table = outline_table(groups, traced, found.is_whole, **columns)
    return table._named(found.parts, found.is_whole)
