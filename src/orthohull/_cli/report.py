"""What a job found, and how it is printed."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from orthohull._cli.terminal import printable
from orthohull._files.tables import Columns, flat_cells, json_cells
from orthohull._inputs.crs import crs_label
from orthohull._inputs.plane import Plane
from orthohull._survey.listing import Listing
from orthohull._types import Floats

Record = dict[str, object]
Writers = dict[Path, Callable[[Path], object]]

# Rows shown of a table that is also written to a file.
_PREVIEW = 10
_RANGES_SHOWN = 4
# Significant digits of the fields that need fewer than an area or an attribute.
_DIGITS = {"fit": 3, "misfit": 3, "tolerance": 3, "z_min": 6, "z_median": 6, "z_max": 6}


@dataclass(frozen=True)
class Report:
    title: str
    listing: Listing
    # What --json prints, if that is not just the rows.
    records: list[Record] | None = None
    # Lines for under the table.
    remarks: list[str] = field(default_factory=list)
    # Writers of the files that are particular to a subcommand.
    writers: Writers = field(default_factory=dict)
    # The columns of the summary, if not all.
    printed: tuple[str, ...] | None = None


def rows_of(columns: Columns) -> list[Record]:
    cells = zip(*map(json_cells, columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in cells]


def as_json(report: Report) -> str:
    listing = report.listing
    crs = listing.plane.crs
    where = {"units": listing.plane.units, "crs": None if crs is None else crs.to_string()}
    records = rows_of(listing.columns) if report.records is None else report.records
    boxes = rows_of(listing.box_columns)
    # A record that stands for several rows has the box of the first.
    pairs = zip(records, boxes[:: len(boxes) // len(records)] if records else [], strict=True)
    lines = (f"  {json.dumps(record | where | box)}" for record, box in pairs)
    return "[\n" + ",\n".join(lines) + "\n]"


def as_text(report: Report, is_written: bool) -> str:
    """A summary for people. A long table that is in a file anyway is shortened."""
    every = report.listing.columns
    n_rows = len(every["area"])
    shown = _PREVIEW if is_written and n_rows > 2 * _PREVIEW else n_rows
    names = report.printed or every
    columns = {name: column for name, column in every.items() if name in names}
    cells = {
        _heading(name, every): [_cell(name, value) for value in flat_cells(column[:shown])]
        for name, column in columns.items()
    }
    if n_rows == 1 and "key" not in cells:
        lines = [f"{name:<12}{value}" for name, (value,) in cells.items()]
    else:
        texts = [column.dtype.kind in "OU" for column in columns.values()]
        lines = _aligned([[name, *column] for name, column in cells.items()], texts)
    if shown < n_rows:
        lines.append(f"and {n_rows - shown:,} more")
    body = [f"  {line}" for line in lines]
    return as_summary(report.title, [*body, *report.remarks], report.listing.plane)


def as_summary(title: str, lines: Sequence[str], plane: Plane) -> str:
    return "\n".join([printable(title), *lines, _units(plane)])


def titled(subject: str, paths: Sequence[Path], *details: str) -> str:
    source = paths[0].name if len(paths) == 1 else f"{len(paths):,} files"
    source = "standard input" if source == "-" else source
    return f"{subject} of {source}" + (f" ({', '.join(details)})" if details else "")


def about_directions(directions: int | list[float] | str) -> list[str]:
    """What a title says of them."""
    if isinstance(directions, list):
        return ["directions " + ",".join(f"{angle:g}" for angle in directions)]
    return [] if directions == 2 else [f"{directions} directions"]


def about_ranges(period: float, state: str, ranges: Floats) -> str:
    """A sentence on the ranges of angle in which the hull is in some state."""
    shown = [f"{start:g}° to {end:g}°" for start, end in ranges[:_RANGES_SHOWN]]
    if len(ranges) > _RANGES_SHOWN:
        shown.append(f"and {len(ranges) - _RANGES_SHOWN:,} more ranges")
    when = f"from {', '.join(shown)}" if shown else "at no angle"
    return f"The hull repeats every {period:g}°, and {state} {when}."


def _heading(name: str, columns: Columns) -> str:
    short = name.removeprefix("n_")
    return printable(name if short in columns else short)


def _cell(name: str, value: object) -> str:
    if value is None:
        return ""
    if name == "angle":
        return f"{value:.6f}"
    if name == "key" or not isinstance(value, float):
        return printable(str(value))
    return f"{value:.{_DIGITS.get(name, 10)}g}"


def _aligned(columns: list[list[str]], texts: list[bool]) -> list[str]:
    padded = []
    for column, is_text in zip(columns, texts, strict=True):
        width = max(map(len, column))
        padded.append([cell.ljust(width) if is_text else cell.rjust(width) for cell in column])
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def _units(plane: Plane) -> str:
    if plane.crs is None:
        return "Angles in degrees from +x; areas in the input's units, squared (no CRS)."
    area, crs = printable(str(plane.area_units)), printable(crs_label(plane.crs))
    if plane.centre is None:
        return f"Angles in degrees from +x; areas in {area} ({crs})."
    return f"Angles in degrees from east; areas in {area} ({crs}, through a local projection)."
