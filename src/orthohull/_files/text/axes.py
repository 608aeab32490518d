"""Which columns are x and y where their names do not say, judged by what they hold."""

from collections.abc import Sequence

from orthohull._errors import InputError
from orthohull._files.chunks import MOST_UNNAMED_COLUMNS
from orthohull._files.options import ReadOptions
from orthohull._files.text.degrees import EAST_WEST, NORTH_SOUTH, parse_angle
from orthohull._files.text.numbers import is_number, is_whole
from orthohull._files.text.row import Row
from orthohull._files.text.row_names import ROW_NAMES
from orthohull._inputs.columns import Axes, find_column, listing, names_an_axis


def axes_by_position(
    names: list[str], data: Sequence[Row], options: ReadOptions
) -> tuple[Axes, tuple[str, ...]]:
    numeric = numeric_columns(data, len(names))
    if options.key is not None:
        numeric = [i for i in numeric if i != find_column(names, options.key)]
    if len(names) == 2 and options.key is None:
        numeric = [0, 1]
    if all(name.isdecimal() for name in names):
        return _unnamed_axes(numeric, data)
    if len(numeric) == 3 and names[0] in (ROW_NAMES, "1"):  # As R and pandas number the rows.
        numeric = [i for i in numeric if i != 0]
    if len(numeric) != 2 or any(map(names_an_axis, names)):
        raise InputError(
            f"found no x and y among the columns {listing(names)}: name them with --x and --y"
        )
    x, y = numeric
    return Axes(x, y), (f"took {names[x]!r} and {names[y]!r} as x and y",)


def _unnamed_axes(numeric: list[int], data: Sequence[Row]) -> tuple[Axes, tuple[str, ...]]:
    if len(numeric) < 2:
        raise InputError("found no header, and no two columns of numbers: give --x and --y")
    if len(numeric) > MOST_UNNAMED_COLUMNS:
        raise InputError(
            f"found {len(numeric):,} unnamed columns of numbers, which look like a grid: save that "
            "as a raster, or if each row is a point, give --x and --y"
        )
    x, y = numeric[:2]
    if len(numeric) == 2:
        return Axes(x, y), ()
    if all(is_whole(row.cell(x)) for row in data if is_number(row.cell(x))):
        raise InputError(
            f"found {len(numeric)} unnamed columns of numbers, of which the first looks like an "
            f"id: give --x {y + 1} --y {numeric[2] + 1} if it is one, "
            f"or else --x {x + 1} --y {y + 1}"
        )
    return Axes(x, y), (f"found no header, and took columns {x + 1} and {y + 1} as x and y",)


def by_hemispheres(axes: Axes, names: list[str], data: Sequence[Row], options: ReadOptions) -> Axes:
    """Cells such as 52°N show that the columns are degrees, and if they have no names, which."""
    x, y = ([parse_angle(row.cell(i)) for row in data] for i in (axes.x, axes.y))
    is_open = options.x is None and not names_an_axis(names[axes.x])
    if is_open and has_hemispheres(data, axes.y, axes.x):
        return Axes(axes.y, axes.x, geographic=True)
    if is_open and has_hemispheres(data, axes.x, axes.y):
        return axes._replace(geographic=True)
    if not all(any(angle and angle.is_evident for angle in angles) for angles in (x, y)):
        return axes
    if is_open and any(angle and angle.hemisphere in NORTH_SOUTH for angle in x):
        return Axes(axes.y, axes.x, geographic=True)
    if is_open and not any(angle and angle.hemisphere for angle in x + y):
        raise InputError("found degrees, but not which are the longitude: give --x and --y")
    return axes._replace(geographic=True)


def has_hemispheres(data: Sequence[Row], lon: int, lat: int) -> bool:
    def is_sided(row: Row) -> bool:
        return row.cell(lon + 1).upper() in EAST_WEST and row.cell(lat + 1).upper() in NORTH_SOUTH

    return 2 * sum(map(is_sided, data)) > len(data)


def numeric_columns(rows: Sequence[Row], width: int) -> list[int]:
    """The columns in which at least half of the rows have a number."""
    counts = [sum(is_number(row.cell(i)) for row in rows) for i in range(width)]
    return [i for i, count in enumerate(counts) if count and 2 * count >= len(rows)]
