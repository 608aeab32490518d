"""Where a survey's data ends, and where its ground tells a courtyard from a scan shadow.

Files that touch or lie among each other form a district. What a set may rely on depends only on the
files that hold its own points and on their districts, so no other file changes its row:

- Ground is used if one of those files has some. Without any, every courtyard would be a shadow.
- If they all have ground, the data ends with the boxes of the files.
- A file without ground may hold roofs alone, so its box is no edge. Then the data ends with the
  box of the district, as it would if the district were one file.
- If the district has no ground either, nothing is known to be an edge.
"""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple, Self

import numpy as np
import shapely

from orthohull._compiled.forest import connected
from orthohull._files.streaming import ROWS_PER_FILE
from orthohull._sets.boxes import BoxIndex, grown, joined_boxes
from orthohull._types import Bools, Floats, Ints

Extent = shapely.Polygon | shapely.MultiPolygon


class Ground(IntEnum):
    """How near to a file some ground was seen."""

    NOWHERE = 0
    IN_DISTRICT = 1
    IN_FILE = 2


class Alike(NamedTuple):
    """Some sets, and the surroundings that they share."""

    sets: Ints
    uses_ground: bool
    extent: Extent | None


class Coverage(NamedTuple):
    """Some files, with an entry for each."""

    numbers: Ints  # rising
    boxes: Floats
    districts: Ints
    district_boxes: Floats
    ground: Ints
    # Points stop a little short of their file's edge. A space as thin as this is closed.
    hairline: float

    @classmethod
    def of(cls, boxes: Floats, has_ground: Bools, hairline: float) -> Self:
        """All the files."""
        numbers = districts = np.arange(len(boxes))
        district_boxes = boxes
        while True:
            links = BoxIndex(district_boxes).pairs(grown(district_boxes, hairline))
            roots, merged = np.unique(connected(len(district_boxes), links.T), return_inverse=True)
            if len(roots) == len(district_boxes):
                break
            districts, district_boxes = merged[districts], joined_boxes(district_boxes, merged)
        in_district = np.isin(districts, districts[has_ground]) * Ground.IN_DISTRICT
        ground = np.where(has_ground, Ground.IN_FILE, in_district)
        return cls(numbers, boxes, districts, district_boxes[districts], ground, hairline)

    def add_ground(self, file: int) -> None:
        """Take note, among all the files, that one has ground."""
        if self.ground[file] == Ground.NOWHERE:
            self.ground[self.districts == self.districts[file]] = Ground.IN_DISTRICT
        self.ground[file] = Ground.IN_FILE

    def take(self, files: list[int]) -> "Coverage":
        """Some of all the files."""
        *columns, hairline = self
        return Coverage._make([*(np.asarray(column)[files] for column in columns), hairline])

    def sort_sets(self, rows: Ints, starts: Ints) -> Iterator[Alike]:
        """Sets whose points have these rows, by their surroundings. There is at least one kind."""
        if len(rows) == 0 or not self.ground.any():
            yield Alike(np.arange(len(starts) - 1), False, None)
            return
        ground = self.ground[np.searchsorted(self.numbers, rows // ROWS_PER_FILE)]
        least = np.minimum.reduceat(ground, starts[:-1])
        uses_ground = np.maximum.reduceat(ground, starts[:-1]) == Ground.IN_FILE
        for kind, uses in sorted(set(zip(least.tolist(), uses_ground.tolist(), strict=True))):
            sets = np.flatnonzero((least == kind) & (uses_ground == uses))
            yield Alike(sets, uses, self._extent(Ground(kind)))

    def _extent(self, ground: Ground) -> Extent | None:
        if ground is Ground.NOWHERE:
            return None
        boxes = self.district_boxes
        if ground is Ground.IN_FILE:  # A side within a hairline of the district's moves onto it.
            boxes = np.where(np.abs(self.boxes - boxes) <= self.hairline, boxes, self.boxes)
        return _closed_union(np.unique(boxes[~np.isnan(boxes[:, 0])], axis=0), self.hairline)


def _closed_union(boxes: Floats, hairline: float) -> Extent | None:
    one, other = boxes[BoxIndex(boxes).pairs(grown(boxes, hairline))]
    # Where the two overlap once grown, but no further out than they reach together.
    wide, other_wide = grown(one, hairline), grown(other, hairline)
    low = np.maximum(np.maximum(wide, other_wide), np.minimum(one, other))[:, :2]
    high = np.minimum(np.minimum(wide, other_wide), np.maximum(one, other))[:, 2:]
    bridges = shapely.box(*low.T, *high.T)
    area = shapely.simplify(shapely.union_all(bridges[shapely.area(bridges) > 0]), 0)
    return area if isinstance(area, Extent) and not area.is_empty else None
