"""Where a table starts and which columns are x and y, judged from its first rows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from orthohull._errors import InputError, NoRowsError
from orthohull._files.chunks import axes_notes
from orthohull._files.options import ReadOptions
from orthohull._files.text.axes import (
    axes_by_position,
    by_hemispheres,
    has_hemispheres,
    numeric_columns,
)
from orthohull._files.text.comments import Marks, find_marks
from orthohull._files.text.numbers import Spelling, find_spelling, is_number
from orthohull._files.text.row import COMMENT, Row
from orthohull._files.text.row_names import with_row_names
from orthohull._files.text.wkt import WKT_COLUMNS, holds_shape, note_on_shapes
from orthohull._inputs.columns import Axes, find_axes, find_column, names_an_axis

SAMPLE_ROWS = 300

UNIT = re.compile(
    r"[(\[]?(in )?([kcmµ]?m|met(er|re)s?|ft|feet|in|px|pixels?|°[EN]?|deg(rees?)?(.(east|north))?"
    r"|dd|units?|-)[)\]]?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Layout:
    names: list[str]
    axes: Axes
    attributes: dict[str, int]
    spelling: Spelling
    # Data starts after this line.
    preamble: int
    # A row may leave out trailing text, but a row short of a number may have shifted.
    least_width: int
    notes: tuple[str, ...]
    marks: Marks
    # Whether N, S, E and W stand in the columns after those of longitude and latitude.
    has_hemispheres: bool


def find_layout(rows: Sequence[Row], options: ReadOptions, by_spaces: bool = False) -> Layout:
    """Work out a table's layout. `by_spaces` says that cells are mere words, as a title's are."""
    rows = with_row_names(rows)
    header = find_header(rows, options, by_spaces)
    if header is None:
        start, names, notes = _start_without_known_names(rows, options)
    else:
        start, names = header + 1, _names(rows[header], by_spaces)
        notes = _check_rows_above(rows[:header], len(names))
        # Under a plain header it may be a damaged row, unless it is right.
        n_below = len(rows) - start - 1
        if (
            n_below > 0
            and rows[start].is_count
            and (rows[header].is_commented or rows[start].cells == [str(n_below)])
        ):
            notes += (f"took line {rows[start].line} for a count of the points",)
            start += 1
    data = [row for row in rows[start:] if not row.is_commented] or list(rows[start:])
    if not data:
        raise NoRowsError("there are no rows below the header")

    axes = find_axes(names, options.x, options.y)
    if axes is None:
        axes, note = axes_by_position(names, data, options)
        notes += note
    notes += axes_notes(axes, names)
    notes += _notes_on_shapes(names, data) if options.x is None else ()
    if start and all(UNIT.fullmatch(data[0].cell(i)) for i in (axes.x, axes.y)) and data[1:]:
        notes += (f"took line {data[0].line} for a row of units",)
        start, data = rows.index(data[0]) + 1, data[1:]

    axes = by_hemispheres(axes, names, data, options)
    spelling = find_spelling(
        [(row.line, row.cell(i)) for row in data for i in (axes.x, axes.y)],
        (cell for row in data for cell in row.cells),
        options.decimal,
    )
    least_width = 1 + max(axes.x, axes.y, *numeric_columns(data, len(names)))
    attributes = options.attributes(names, (axes.x, axes.y))
    labelled = [row for row in rows[start:] if len(row.cells) >= least_width]
    marks = Marks() if 0 in (axes.x, axes.y) else find_marks(labelled)
    return Layout(
        names,
        axes,
        attributes,
        spelling,
        rows[start].line - 1,
        least_width,
        notes + marks.notes,
        marks,
        axes.geographic and has_hemispheres(data, axes.x, axes.y),
    )


def find_header(rows: Sequence[Row], options: ReadOptions, by_spaces: bool) -> int | None:
    """The position of the row that names x and y, if there is one."""
    found = None
    for position, row in enumerate(rows):
        if found is not None and row.n_numbers >= 2:
            break
        below = next((r for r in rows[position + 1 :] if not (r.is_commented or r.is_count)), None)
        if _is_header(row, below, options, by_spaces) and (found is None or not row.is_commented):
            found = position
    return found


def _is_header(row: Row, below: Row | None, options: ReadOptions, by_spaces: bool) -> bool:
    names = _names(row, by_spaces)
    if sum(not is_number(cell) for cell in row.cells if cell) < 2:
        return False
    # Prose can mention x and y too.
    if (by_spaces or row.is_commented) and below and len(names) > len(below.cells):
        return False
    given = [name for name in (options.x, options.y) if name and not name.isdecimal()]
    try:
        if given:
            positions = [find_column(names, name) for name in given]
        elif axes := find_axes(names):
            positions = [axes.x, axes.y]
        else:
            return False
    except InputError:
        # Names that clash still make a header. Its error comes when the axes are chosen.
        return not given and row.n_numbers == 0
    return row.n_numbers == 0 or (
        below is not None and all(is_number(below.cell(i)) for i in positions)
    )


def _names(row: Row, by_spaces: bool) -> list[str]:
    cells = list(row.cells)
    if row.is_commented and (by_spaces or not COMMENT.fullmatch(cells[0])):
        cells[0] = COMMENT.sub("", cells[0], count=1)
    if by_spaces:
        cells = [cell for cell in cells if cell and not re.fullmatch(r"[(\[].*[)\]]", cell)]
    return [cell or str(position + 1) for position, cell in enumerate(cells)]


def _notes_on_shapes(names: list[str], data: Sequence[Row]) -> tuple[str, ...]:
    for position, name in enumerate(names):
        cells = [row.cell(position) for row in data]
        # One that is blank so far may be filled further down.
        may_hold = name.lower() in WKT_COLUMNS and not any(cells) and 2 * len(data) > SAMPLE_ROWS
        if may_hold or any(map(holds_shape, cells)):
            return (note_on_shapes(name),)
    return ()


def _check_rows_above(rows: Sequence[Row], width: int) -> tuple[str, ...]:
    numeric = [row for row in rows if row.n_numbers >= 2 and not row.is_commented]
    for row in numeric:
        if row.n_numbers == row.width == width:
            raise InputError(f"line {row.line} is a row of numbers, but stands above the header")
    return (f"ignored line {numeric[0].line}, above the header",) if numeric else ()


def _start_without_known_names(
    rows: Sequence[Row], options: ReadOptions
) -> tuple[int, list[str], tuple[str, ...]]:
    """The first row of data, the columns' names (their numbers, if they have none), and notes."""
    numeric = [row for row in rows if row.n_numbers >= 2 and not row.is_commented]
    if not numeric:
        shown = " ".join(rows[0].cells)[:60]
        raise InputError(f"found no rows with two numbers; line {rows[0].line} reads {shown!r}")
    faces = [row for row in numeric if _is_face(row)]
    if len(faces) > 2 and any(len(row.cells) == 3 for row in numeric[: numeric.index(faces[0])]):
        raise InputError(f"from line {faces[0].line} on these are a mesh's faces; save it as PLY")
    width = Counter(len(row.cells) for row in numeric).most_common(1)[0][0]
    numbers = [str(position + 1) for position in range(width)]
    columns = numeric_columns(numeric, width)

    def is_whole_row(row: Row) -> bool:
        if row.is_commented or row.cells == ["", *map(str, range(width - 1))]:  # pandas' header
            return False
        return all(is_number(row.cell(i)) for i in columns[:2]) and (
            len(row.cells) == width or row.n_numbers == row.width
        )

    def is_damaged_row(row: Row) -> bool:
        if len(row.cells) == width:
            return any(is_number(row.cells[i]) for i in columns) and row.cells[:2] != ["", "0"]
        return row.n_numbers == row.width and not (row.width == 1 and row.cells[0].isdecimal())

    start = next((position for position, row in enumerate(rows) if is_whole_row(row)), None)
    start = rows.index(numeric[0]) if start is None else start
    # A bad first row must not pass for a title. A lone integer is one: a count of the points.
    for position in reversed(range(start)):
        if not rows[position].is_commented:
            if not is_damaged_row(rows[position]):
                break
            start = position
    above = [row for row in rows[:start] if not row.is_commented]
    if above and above[-1].cells == ["NODE_COORD_SECTION"] and width in (3, 4):
        return start, ["node", "x", "y", "z"][:width], ()  # TSPLIB fixes these columns.
    if above and len(above[-1].cells) == width:
        return start, _names(above[-1], by_spaces=False), ()
    if options.x is None and above and any(map(names_an_axis, above[-1].cells)):
        raise InputError(
            f"line {above[-1].line} has {len(above[-1].cells)} names, but the rows below have "
            f"{width} values: give the numbers of x and y, from 1, with --x and --y"
        )
    return start, numbers, (f"ignored the text above line {rows[start].line}",) if above else ()


def _is_face(row: Row) -> bool:
    """The number of its corners, and then theirs."""
    return (
        len(row.cells) > 3
        and row.cells[0] == str(len(row.cells) - 1)
        and all(map(str.isdecimal, row.cells))
    )
