"""Buildings in the pipeline: what is settled first, the work on each tile, and the finish."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from orthohull._buildings.choices import Choices
from orthohull._buildings.finishing import Draft, finished_layer
from orthohull._buildings.of_points import GROUND_REACHES, Roofs, build
from orthohull._buildings.of_shapes import build_from_shapes
from orthohull._buildings.scale import Scale
from orthohull._buildings.table import BuildingTable
from orthohull._buildings.tidying import LEAST_WIDTH
from orthohull._errors import InputError, counted
from orthohull._files.detecting import is_raster
from orthohull._files.options import ReadOptions
from orthohull._files.passes import Reading
from orthohull._files.sources import read_chunks
from orthohull._inputs.plane import Labels
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._points.groups import Groups
from orthohull._results.scene import Backdrop
from orthohull._runners.runner import Runner
from orthohull._sets.grouping import Grouping
from orthohull._sets.splitting import Sets
from orthohull._survey.computing import Around, Computation, Rows, first_points, trace_in
from orthohull._survey.heights import heights_of
from orthohull._survey.picking import Picked, RoofPicker
from orthohull._survey.pipeline import find_rows
from orthohull._survey.reading import File, files_of, has_shapes
from orthohull._types import Floats

if TYPE_CHECKING:
    from pyproj import CRS

# Of the shaded picture, over all the tiles. They make a page of about 5 MB.
_MOST_PIXELS = 8_000_000


@dataclass(frozen=True)
class Building(Computation):
    choices: Choices
    # Of points. That of shapes is found once they are read.
    scale: Scale
    n_files: int
    keeps_empty_rows: ClassVar[bool] = False

    def reading(self, options: ReadOptions) -> ReadOptions:
        most_pixels = _MOST_PIXELS // self.n_files
        pick = RoofPicker(self.scale, options.classes, self.choices.find_roofs, most_pixels)
        return replace(options, needs_filling=True, with_z=True, with_ground=True, pick=pick)

    def least_gap(self) -> float:
        return LEAST_WIDTH * self.scale.metre

    def reach(self) -> float:
        return GROUND_REACHES[-1] * self.scale.metre

    def compute(self, sets: Sets[Any], keys: NDArray[Any], around: Around | None) -> Rows:
        groups = sets.members.grouped(Labels(keys, sets.labels))
        if isinstance(groups, ShapeGroups):
            scale = _scale_of(groups)
            built, traced, origins = build_from_shapes(groups, self.choices, scale.metre)
            heights = {name: z[origins] * scale.z for name, z in heights_of(sets).items()}
            return Rows(built, heights, traced, origins=origins)
        members, order = sets.members, np.argsort(sets.labels, kind="stable")
        z = np.full(len(order), np.nan) if members.z is None else members.z[order]
        is_overhung = members.is_overhung
        is_overhung = np.zeros(len(z), bool) if is_overhung is None else is_overhung[order]
        roofs, traced, measures = build(
            Roofs(groups, z, is_overhung, np.arange(len(keys))),
            around.ground if around and len(around.ground) else np.empty((0, 3)),
            partial(trace_in, self.choices.settings(self.scale.metre), around),
            self.choices,
            self.scale,
        )
        return Rows(roofs.groups, measures, traced, origins=roofs.origins)

    def lighten(self, groups: Groups) -> Groups:
        return first_points(groups)


class _Start(NamedTuple):
    """What the first rows of a survey tell."""

    is_of_shapes: bool
    crs: "CRS | None" = None
    place: Floats = np.zeros(2)


def find_buildings(
    reading: Reading, runner: Runner, grouping: Grouping, choices: Choices
) -> BuildingTable:
    """What is chosen or left out goes into the reading's notes."""
    options, start = reading.options, _start_of(reading, runner)
    _check(grouping, options, choices, start)
    if start.is_of_shapes and not grouping.is_by_place:
        grouping = grouping._replace(each=True)
    elif grouping.gap is None:
        grouping = grouping._replace(gap="auto")
    scale = Scale.at(start.crs, start.place, options.planar)
    rows = find_rows(reading, runner, grouping, Building(choices, scale, len(reading.paths))).rows
    assert rows.traced is not None

    picked = [
        each for _, each in sorted(reading.tally.findings.items()) if isinstance(each, Picked)
    ]
    backdrop = Backdrop([each.relief for each in picked if each.relief is not None])
    is_named_by_place = grouping.within is None
    if isinstance(rows.groups, ShapeGroups):
        features, meaning = rows.groups.features, reading.options.meaning
        scale, backdrop = _scale_of(rows.groups), Backdrop([], features.shapes)
        is_named_by_place &= not grouping.each or features.pixels is not None
        if meaning is not None and meaning.names_files:  # They lie on top of each other.
            choices = choices._replace(outlines=choices.outlines._replace(share_walls=False))
            is_named_by_place = False
    if scale.is_assumed:
        reading.notes.append("there is no CRS in lengths, so metres were assumed; --crs gives one")
    if n_strays := sum(each.n_strays for each in picked):
        strays = counted(n_strays, "point")
        reading.notes.append(f"left out {strays} filed as buildings, as strays or vegetation")

    draft = Draft(rows.groups, rows.traced, rows.columns)
    table, notes = finished_layer(draft, choices, scale, backdrop, is_named_by_place)
    reading.notes += notes + ["found no buildings"] * (len(table) == 0)
    has_parts = grouping.within is not None or (choices.split and not is_named_by_place)
    assert table.parts is not None
    return table if has_parts or table.parts.any() else table._named(None, is_whole=False)


def _check(grouping: Grouping, options: ReadOptions, choices: Choices, start: _Start) -> None:
    if grouping.by is not None or options.asks_for_points:
        raise InputError("buildings takes none of by, spacing and vertices_only; outlines does")
    if choices.find_roofs and start.is_of_shapes:
        raise InputError("--find-roofs takes points with heights, not a mask or polygons")
    if choices.find_roofs and options.classes:
        raise InputError("give --find-roofs or --class, not both")


def _start_of(reading: Reading, runner: Runner) -> _Start:
    for file in files_of(reading):
        if start := runner.peek(file.name, partial(_start_of_file, file, reading.options)):
            return start
    return _Start(is_of_shapes=False)


def _start_of_file(file: File, options: ReadOptions) -> _Start | None:
    """None if it has no rows."""
    if is_raster(file.path, options):
        return _Start(is_of_shapes=True)
    options = replace(options, keeps_shapes=True, keeps_rows=True, classes=())
    for chunk in read_chunks(file.path, options, file.name):
        if has_shapes(chunk):
            return _Start(is_of_shapes=True)
        if len(chunk.xy):
            return _Start(False, chunk.crs, np.median(chunk.xy, axis=0))
    return None


def _scale_of(groups: ShapeGroups) -> Scale:
    xy = groups.xy
    middle = np.median(xy, axis=0) if len(xy) else np.zeros(2)
    return Scale.at(groups.features.crs, middle, groups.features.planar)
