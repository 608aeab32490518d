"""Buildings in the pipeline: what is settled first, the work on each tile, and the finish."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from orthohull._buildings.choices import Choices
from orthohull._buildings.finishing import (
    KEY_REACH,
    Draft,
    as_table,
    finished,
    heights_above_ground,
    without_first_scraps,
)
from orthohull._buildings.of_points import GROUND_REACHES, Roofs, build
from orthohull._buildings.of_shapes import build_from_shapes
from orthohull._buildings.scale import Scale
from orthohull._buildings.table import BuildingTable
from orthohull._buildings.tidying import LEAST_WIDTH, reach_of_tidying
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
from orthohull._survey.computing import (
    Around,
    Computation,
    Found,
    Near,
    Rows,
    Step,
    alone,
    first_points,
    steps_for_walls,
    trace_in,
)
from orthohull._survey.heights import heights_of
from orthohull._survey.picking import Picked, RoofPicker
from orthohull._survey.pipeline import Answer, Work, find_rows
from orthohull._survey.reading import File, files_of, has_shapes
from orthohull._types import Floats, Ints

if TYPE_CHECKING:
    from pyproj import CRS

# Of the shaded picture, over all the tiles. They make a page of about 5 MB.
_MOST_PIXELS = 8_000_000


@dataclass(frozen=True)
class Building(Computation):
    choices: Choices
    # Of points. That of shapes is found once they are read.
    scale: Scale
    # Of each file's picture, if there is to be one.
    most_pixels: int | None
    keeps_empty_rows: ClassVar[bool] = False

    def reading(self, options: ReadOptions) -> ReadOptions:
        pick = RoofPicker(self.scale, options.classes, self.choices.find_roofs, self.most_pixels)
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

    def with_files_apart(self) -> Computation:
        outlines = self.choices.outlines._replace(share_walls=False)
        return replace(self, choices=self.choices._replace(outlines=outlines))

    def steps(self, drafts: ShapeGroups | None = None) -> list[Step]:
        choices, metre = self.choices, (self.scale if drafts is None else _scale_of(drafts)).metre
        reach = reach_of_tidying(choices.min_area, metre) * choices.outlines.share_walls
        return [
            Step(partial(_on_draft, without_first_scraps, choices, metre), alone),
            *steps_for_walls(choices.settings(metre)),
            Step(partial(_on_draft, finished, choices, metre), partial(_within, reach + KEY_REACH)),
        ]

    def count(self, rows: Rows) -> Counter[str]:
        places, heights = rows.columns["place"], heights_above_ground(rows.columns)
        return Counter(
            doubtful=int(np.count_nonzero(rows.columns["doubt"])),
            with_heights=len(heights.get("height", [])),
            of_unknown_height=int(np.isnan(heights.get("height", [])).sum()),
            repeated_places=len(places) - len(set(places)),
        )

    def homes(self, rows: Rows, tiles: Ints) -> Ints:
        places, numbers = np.unique(rows.columns["place"], return_inverse=True)
        homes = np.full(len(places), tiles.max(initial=0))
        np.minimum.at(homes, numbers, tiles)
        return homes[numbers]


def _draft_of(rows: Rows) -> Draft:
    assert rows.traced is not None
    return Draft(rows.groups, rows.traced, rows.columns, np.arange(len(rows.groups.keys)))


def _on_draft(
    work: Callable[[Draft, Choices, float], Draft], choices: Choices, metre: float, rows: Rows
) -> Rows:
    draft = work(_draft_of(rows), choices, metre)
    return Rows(draft.groups, draft.measures, draft.traced, origins=draft.origins)


def _within(reach: float, rows: Rows) -> Near:
    assert rows.traced is not None
    return Near(rows.traced.shapes, np.full(len(rows.traced.shapes), reach))


class _Start(NamedTuple):
    """What the first rows of a survey tell."""

    is_of_shapes: bool
    crs: "CRS | None" = None
    place: Floats = np.zeros(2)


def find_buildings(choices: Choices, work: Work) -> Answer[BuildingTable]:
    """What is chosen or left out goes into the reading's notes."""
    reading, runner, grouping, scratch = work
    options, start = reading.options, _start_of(reading, runner)
    _check(grouping, options, choices, start)
    if start.is_of_shapes and not grouping.is_by_place:
        grouping = grouping._replace(each=True)
    elif grouping.gap is None:
        grouping = grouping._replace(gap="auto")
    scale = Scale.at(start.crs, start.place, options.planar)
    most_pixels = _MOST_PIXELS // len(reading.paths) if scratch is None else None
    found = find_rows(work._replace(grouping=grouping), Building(choices, scale, most_pixels))

    picked = [
        each for _, each in sorted(reading.tally.findings.items()) if isinstance(each, Picked)
    ]
    backdrop = Backdrop([each.relief for each in picked if each.relief is not None])
    is_named_by_place = grouping.within is None
    n_scraps = found.counts["dropped"]
    if isinstance(found, Found) and found.drafts is not None:
        features, meaning = found.drafts.features, reading.options.meaning
        scale, backdrop = _scale_of(found.drafts), Backdrop([], features.shapes)
        n_scraps -= int(features.is_absent.sum())
        is_named_by_place &= not grouping.each or features.pixels is not None
        is_named_by_place &= meaning is None or not meaning.names_files
    if scale.is_assumed:
        reading.notes.append(
            "the input names no CRS with a unit of length, so metres were assumed; --crs gives one"
        )
    if n_strays := sum(each.n_strays for each in picked):
        strays = counted(n_strays, "point")
        reading.notes.append(f"left out {strays} filed as buildings, as strays or vegetation")
    if n_scraps:
        reading.notes.append(
            f"left out {counted(n_scraps, 'scrap')}, under {choices.min_area:g} m² or nowhere "
            f"{LEAST_WIDTH:g} m wide; --min-area changes the first"
        )
    if n_unknown := found.counts["of_unknown_height"]:
        unknown = counted(n_unknown, "building")
        reading.notes.append(f"no height for {unknown}, for want of ground nearby")
    reading.notes += ["found no buildings"] * (found.counts["finished"] == 0)

    has_parts = found.counts["repeated_places"] > 0
    if not is_named_by_place:
        has_parts = grouping.within is not None or choices.split
    return Answer(found, partial(_tabulate, backdrop, is_named_by_place, has_parts))


def _tabulate(
    backdrop: Backdrop, is_named_by_place: bool, has_parts: bool, found: Found
) -> BuildingTable:
    return as_table(_draft_of(found.rows), backdrop, is_named_by_place, has_parts)


def _check(grouping: Grouping, options: ReadOptions, choices: Choices, start: _Start) -> None:
    if grouping.by is not None or options.asks_for_points:
        raise InputError("buildings takes none of by, spacing and vertices_only; outlines does")
    if choices.find_roofs and start.is_of_shapes:
        raise InputError("--find-roofs takes points with heights, not a mask or polygons")
    if choices.find_roofs and options.classes:
        raise InputError("give --find-roofs or --class, not both")


def _start_of(reading: Reading, runner: Runner) -> _Start:
    for file in files_of(reading):
        look = partial(_start_of_file, file, replace(reading.options, is_glance=True))
        start = runner.peek(file.name, look)
        if start and Scale.may_vary(start.crs, start.place):
            start = runner.peek(file.name, partial(_start_of_file, file, reading.options))
        if start:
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
