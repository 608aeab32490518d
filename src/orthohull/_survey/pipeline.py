"""From files to a row for each set: read, split into sets, compute, finish.

All the files are one tile, unless their sets lie in one place each and can be found file by file.
Either way a tile takes the same calls, and the rows get their names and notes here.
"""

import math
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Generic, NamedTuple

import numpy as np

from orthohull._errors import counted
from orthohull._files.passes import Reading
from orthohull._files.streaming import ROWS_PER_FILE
from orthohull._inputs.crs import NOTABLE_STRETCH, area_stretch, crs_label
from orthohull._inputs.features import Features
from orthohull._inputs.plane import Plane
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._outline.cluster import choose_gap
from orthohull._points.groups import Groups
from orthohull._points.stages import SievedPoints
from orthohull._runners.runner import Runner
from orthohull._sets.grouping import Grouping
from orthohull._sets.points import gap_note
from orthohull._sets.shapes import ShapeMembers
from orthohull._sets.splitting import names_of, split
from orthohull._survey.computing import Around, Computation, Found, Rows, Table, Tabulate
from orthohull._survey.coverage import Coverage
from orthohull._survey.reading import Scan, read_whole
from orthohull._survey.tiles.cells import finish_in_cells
from orthohull._survey.tiles.lots import Depot
from orthohull._survey.tiles.parts import Naming, Stored
from orthohull._survey.tiles.run import TiledRows, run_tiles
from orthohull._types import Floats


class Work(NamedTuple):
    """What a survey works with."""

    reading: Reading
    runner: Runner
    grouping: Grouping
    # A folder in which the rows of tiles are to stay. With None they come into memory.
    scratch: Path | None


@dataclass(frozen=True)
class Answer(Generic[Table]):
    found: Found | Stored
    # Makes a table of all the rows, or of those for one part. It can be pickled.
    tabulate: Tabulate[Table]


def find_rows(work: Work, computation: Computation) -> Found | Stored:
    """What is chosen or left out goes into the reading's notes."""
    reading, runner, grouping, scratch = work
    if grouping.min_points is None and grouping.is_by_place:
        grouping = grouping._replace(min_points=computation.min_points)
    columns = None if grouping.each else ()
    reading.options = replace(
        computation.reading(reading.options),
        key=grouping.by,
        columns=columns,
        keeps_rows=grouping.each,
        keeps_shapes=True,
    )
    reading.look_over()
    if (meaning := reading.options.meaning) is not None and meaning.names_files:
        computation, grouping = computation.with_files_apart(), _with_files_apart(reading, grouping)
    parcels = grouping.within
    depot = Depot(
        computation, scratch, parcels and math.ceil(len(parcels.keys) / len(reading.paths))
    )
    if (tiled := run_tiles(reading, runner, grouping, depot)) is None:
        return _of_one_tile(reading, grouping, computation)
    return _of_many_tiles(tiled, work._replace(grouping=grouping), depot)


def _with_files_apart(reading: Reading, grouping: Grouping) -> Grouping:
    """Rasters without a place lie on top of each other, and are no neighbours for that."""
    if grouping.gap is None or grouping.within is not None:
        return grouping
    reading.options = replace(reading.options, key="file")
    return grouping._replace(by="file")


def _of_one_tile(reading: Reading, grouping: Grouping, computation: Computation) -> Found:
    read = read_whole(reading, grouping, computation.sieve_lines())
    if isinstance(read, SievedPoints):
        reading.notes += _notes_on_stretch(read.plane, read.xy)
        return Found(Rows(Groups.of_one(read), {}), None, True, Counter(finished=1))
    members = read.points if isinstance(read, Scan) else read
    around = _around(read, grouping) if isinstance(read, Scan) else None
    is_of_points, gap, parcels = isinstance(read, Scan), grouping.gap, grouping.within
    del read

    chosen = []
    if isinstance(gap, str):
        gap, note = members.choose_gap(computation.least_gap())
        chosen.append(note)
    here = grouping._replace(gap=gap, within=parcels and parcels.in_crs(members.crs))
    sets, zone_keys, outside = split(members, here)
    if parcels is not None:
        n_points = len(members.rows) if is_of_points else None
        reading.notes += parcels.notes_on(members.crs, outside, n_points)
    del members
    sets, small = sets.without_small(grouping.min_points)
    reading.notes += chosen + small.notes(grouping, len(sets.zones), sets.members.unit)

    keys, parts = names_of(sets.zones, zone_keys, grouping)
    rows = computation.compute(sets, keys, around)
    if isinstance(rows.groups, ShapeGroups):
        assert isinstance(sets.members, ShapeMembers)
        reading.notes += _notes_on_absent(sets.members.features, computation)
    else:
        rows = rows._replace(groups=_counting_on(rows.groups, reading))
    reading.notes += _notes_on_stretch(rows.groups.plane, rows.groups.xy)

    drafts = rows.groups if isinstance(rows.groups, ShapeGroups) else None
    n_drafted = len(rows.groups.keys)
    for step in computation.steps(drafts):
        rows = step.work(rows)
    counts = _with_totals(computation.count(rows), n_drafted, len(rows.groups.keys))
    return Found(rows, parts, not grouping.is_split, counts, drafts)


def _of_many_tiles(tiled: TiledRows, work: Work, depot: Depot) -> Found | Stored:
    reading, runner, grouping, scratch = work
    parcels, plane, n_drafted = grouping.within, Plane(reading.tally.crs), tiled.stock.n_rows
    if parcels is not None:
        reading.notes += parcels.notes_on(plane.crs, tiled.outside, reading.tally.n_points)
    if grouping.gap == "auto":
        reading.notes.append(gap_note(tiled.hairline, plane))
    reading.notes += tiled.small.notes(grouping, n_drafted) + tiled.notes
    reading.notes += _notes_on_stretch(plane, np.reshape(tiled.stock.start[2:], (-1, 2)))

    stock = finish_in_cells(tiled.stock, depot, runner)
    counts = _with_totals(stock.counts, n_drafted, stock.n_rows)
    naming = Naming(
        grouping._replace(within=None), plane, None if parcels is None else parcels.keys
    )
    if scratch is not None:
        return Stored(stock, depot, naming, counts)
    found = naming.found(stock.load())
    assert isinstance(found.rows.groups, Groups)
    groups = _counting_on(found.rows.groups._replace(backdrop=tiled.backdrop), reading)
    return found._replace(rows=found.rows._replace(groups=groups), counts=counts)


def _with_totals(counts: Counter[str], n_drafted: int, n_finished: int) -> Counter[str]:
    return counts + Counter(finished=n_finished, dropped=n_drafted - n_finished)


def _around(scan: Scan, grouping: Grouping) -> Around | None:
    if not scan.has_ground.any():
        return None
    points, hairline = scan.points, grouping.gap
    is_in_degrees = points.crs is not None and points.crs.is_geographic and not points.planar
    if len(scan.boxes) == 1:
        hairline = 0.0
    elif not isinstance(hairline, float) or is_in_degrees:
        hairline = choose_gap(points.xy)
    return Around(scan.ground, Coverage.of(scan.boxes, scan.has_ground, hairline))


def _counting_on(groups: Groups, reading: Reading) -> Groups:
    """With rows that count on from file to file."""
    if groups.rows is None or len(reading.names) == 1:
        return groups
    files, rows = np.divmod(groups.rows, ROWS_PER_FILE)
    return groups._replace(rows=rows + np.cumsum([0, *reading.tally.n_rows])[files])


def _notes_on_absent(features: Features, computation: Computation) -> list[str]:
    if not (n_absent := int(features.is_absent.sum())):
        return []
    if not computation.keeps_empty_rows:
        return [f"left out {counted(n_absent, 'row')} without a geometry"]
    return [
        f"kept {counted(n_absent, 'row')} without a geometry, with an area of 0; "
        "--skip-invalid leaves such rows out"
    ]


def _notes_on_stretch(plane: Plane, xy: Floats) -> list[str]:
    if (crs := plane.crs) is None or len(xy) == 0:
        return []
    stretch = area_stretch(crs, *xy[0])
    if abs(stretch - 1) < NOTABLE_STRETCH:
        return []
    return [
        f"areas are those on the map: here {crs_label(crs)} makes them {stretch:.2f} times those "
        "on the ground; for these, reproject to longitude and latitude or to a local CRS"
    ]
