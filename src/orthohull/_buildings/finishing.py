"""Around the sharing of walls: scraps, the last tidying, doubts, keys and the table."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._buildings.choices import Choices
from orthohull._buildings.doubts import doubts_of
from orthohull._buildings.of_shapes import rows_of_shapes
from orthohull._buildings.table import BuildingTable
from orthohull._buildings.tidying import tidied, tidied_among_neighbours
from orthohull._inputs.plane import Plane
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._outline.neighbours.finishing import remeasured
from orthohull._outline.traced import Traced
from orthohull._points.groups import Groups
from orthohull._results.scene import Backdrop
from orthohull._types import Floats, Ints, Shapes

# In the units of the CRS. Buildings that are further apart cannot have one key.
KEY_REACH = 0.15


class Draft(NamedTuple):
    """An entry for each outline."""

    groups: Groups | ShapeGroups
    traced: Traced
    measures: dict[str, NDArray[Any]]
    # Its position before any was left out.
    origins: Ints

    def take(self, rows: Ints) -> "Draft":
        groups = self.groups
        return Draft(
            groups.take(rows) if isinstance(groups, Groups) else rows_of_shapes(groups, rows),
            self.traced.take(rows),
            {name: column[rows] for name, column in self.measures.items()},
            self.origins[rows],
        )

    def with_groups(self, **changes: Any) -> "Draft":
        if isinstance(self.groups, Groups):
            return self._replace(groups=self.groups._replace(**changes))
        return self._replace(groups=replace(self.groups, **changes))


def without_first_scraps(draft: Draft, choices: Choices, metre: float) -> Draft:
    """A scrap is to have no say in its neighbour's walls. An offset may yet make more of it."""
    return _without_scraps(draft, choices.min_area * metre**2 * (choices.outlines.offset <= 0))


def finished(draft: Draft, choices: Choices, metre: float) -> Draft:
    """Once the walls are shared. The measures gain a "doubt", and a "place" to name a row by."""
    tidy = tidied_among_neighbours if choices.outlines.share_walls else tidied
    shapes = tidy(draft.traced.shapes, choices.min_area, metre)
    draft = draft._replace(traced=remeasured(draft.traced._replace(shapes=shapes)))
    draft = _without_scraps(draft, choices.min_area * metre**2)
    doubt = doubts_of(draft.traced, _n_seen(draft.groups), draft.measures, metre)
    place = _places(draft.traced.shapes, draft.groups.plane)
    return draft._replace(measures=draft.measures | {"doubt": doubt, "place": place})


def as_table(
    draft: Draft, backdrop: Backdrop, is_named_by_place: bool, has_parts: bool
) -> BuildingTable:
    """Unless named by place, the rows keep their keys. Keys that repeat get parts in any case."""
    draft, parts = _in_order(draft, is_named_by_place)
    doubt, heights = draft.measures["doubt"], heights_above_ground(draft.measures)
    table = BuildingTable(draft.groups, draft.traced, doubt, backdrop, **heights)
    return table._named(parts if has_parts or parts.any() else None, is_whole=False)


def _without_scraps(draft: Draft, least: float) -> Draft:
    """What the edge of the data cuts may be the corner of a house."""
    area = shapely.area(draft.traced.shapes)
    return draft.take(np.flatnonzero((area > 0) & ((area >= least) | draft.traced.is_cut)))


def _in_order(draft: Draft, is_named_by_place: bool) -> tuple[Draft, Ints]:
    """By key, and those of one key by place. Also gives each row's number among those."""
    places = draft.measures["place"]
    keys = places if is_named_by_place else draft.groups.keys
    # Keys that are given come sorted, which for text need not be as NumPy would sort it.
    ranks = np.cumsum(np.append(False, keys[1:] != keys[:-1]))[: len(keys)]
    order = np.lexsort([places.astype(str), ranks * (not is_named_by_place)])
    keys = keys[order]
    firsts = np.append(True, keys[1:] != keys[:-1])[: len(keys)]
    numbers = np.arange(len(keys))
    parts = numbers - np.maximum.accumulate(numbers * firsts)
    return draft.take(order).with_groups(keys=keys), parts


def _places(shapes: Shapes, plane: Plane) -> NDArray[np.object_]:
    """The coordinates of a point in each shape, to about a decimetre, as text."""
    inner = shapely.get_coordinates(shapely.point_on_surface(shapes))
    digits = 1 if plane.centre is None else 6
    xy = plane.of_group(np.arange(len(shapes))).unproject(inner)
    return np.array([f"{x:.{digits}f}_{y:.{digits}f}" for x, y in xy.tolist()], object)


def _n_seen(groups: Groups | ShapeGroups) -> Ints | None:
    if isinstance(groups, Groups):
        return groups.sizes
    if (features := groups.features).pixels is None:
        return None
    pixels = shapely.area(features.shapes) / np.abs(np.linalg.det(features.pixels))
    return np.bincount(groups.numbers, pixels[groups.rows]).round().astype(np.int64)


def heights_above_ground(measures: dict[str, Floats]) -> dict[str, Floats]:
    heights = {name: column for name, column in measures.items() if name.startswith("z_")}
    if (ground := measures.get("ground_z")) is None:
        return heights
    above = {"height": heights["z_median"] - ground, "height_max": heights["z_max"] - ground}
    return heights | above | {"ground_z": ground}
