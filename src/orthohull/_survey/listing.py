"""A result as the rows that are printed or written: their columns, and a choice of geometry."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._errors import counted, note
from orthohull._files.tables import Columns, Layer
from orthohull._hull.hull import Hull
from orthohull._hull_table.table import HullTable
from orthohull._inputs.plane import Plane
from orthohull._outline.table import OutlineTable
from orthohull._results.boxes import BOX_FIELDS
from orthohull._results.result import Result
from orthohull._results.table import Keyed, box_names, with_attributes
from orthohull._types import Shapes

SHAPES = ("polygons", "exact", "connected", "rectangle")
# Names that only some outputs have.
_TAKEN = ("units", "crs", "note", "WKT", "fid", "geom", "best", "period", "connected_intervals")


@dataclass(frozen=True)
class Listing:
    """A table with a row for each geometry found."""

    columns: Columns
    # It takes any of the SHAPES but the rectangle.
    geometry: Callable[[str], Shapes]
    plane: Plane
    # The library's result, which knows how to be drawn.
    result: Result
    # The hulls that the rows are of, if `result` is neither that hull nor their table.
    hulls: Sequence[Hull] | None = None

    @cached_property
    def box_columns(self) -> Columns:
        """They follow all the other fields of --json and of files."""
        names = dict(zip(BOX_FIELDS, box_names(self.columns), strict=True))
        if changes := [f"our {old} is {new!r}" for old, new in names.items() if old != new]:
            note(f"the input's attributes keep their names, so in the output {', '.join(changes)}")
        return {name: self._of_each_row(member) for member, name in names.items()}

    def layer(self, shape: str) -> tuple[Layer, Counter[str]]:
        """Also counts what `notes_on_empty` tells of."""
        is_box = shape == "rectangle"
        geometry = _with_area(self._of_each_row("rectangle")) if is_box else self.geometry(shape)
        counts = Counter[str]()
        if (is_empty := shapely.is_empty(geometry)).any():
            is_flat = ~shapely.is_empty(self.geometry("exact")[is_empty])
            counts.update(empty=int(is_empty.sum()), flat=int(is_flat.sum()))
        columns = dict(self.columns)
        if self.plane.units is not None:
            columns["units"] = np.full(len(geometry), self.plane.units, dtype=object)
        return Layer(geometry, columns | dict(self.box_columns), self.plane.crs), counts

    def _of_each_row(self, member: str) -> NDArray[Any]:
        """A member that hulls, outlines and their tables all have."""
        if self.hulls is None:
            return np.array(getattr(self.result, member), ndmin=1)
        return np.array([getattr(hull, member) for hull in self.hulls])


def listing_of(table: HullTable | OutlineTable) -> Listing:
    columns = with_input_columns(table._own_columns(), table)
    if table._is_whole:
        del columns["key"]
    if isinstance(table, HullTable):
        return Listing(columns, partial(hull_geometry, table), table._plane, table)
    return Listing(columns, partial(_outline_geometry, table), table._plane, table)


def notes_on_empty(counts: Counter[str]) -> list[str]:
    if not counts["empty"]:
        return []
    wrote = f"wrote {counted(counts['empty'], 'empty polygon')} for what has no area"
    return [wrote + "; --shape exact writes its lines and points" * bool(counts["flat"])]


def with_input_columns(ours: Columns, table: Keyed[Any]) -> dict[str, Any]:
    """Our columns, and if each feature has one or more rows, its note and its attributes."""
    if table._notes is None:
        return dict(ours)
    times = len(ours["key"]) // max(len(table), 1)
    attributes = {name: np.repeat(cells, times) for name, cells in table.attributes.items()}
    if any(table.notes) or table._plane.centre is not None:
        ours = {**ours, "note": np.repeat(table.notes, times)}
    columns = with_attributes(ours, attributes, _TAKEN)
    names = zip(attributes, list(columns)[len(ours) :], strict=True)
    if changes := [f"{old!r} is {new!r}" for old, new in names if old != new]:
        note(f"to keep them apart from the results, in the output {', '.join(changes)}")
    return columns


def hull_geometry(hull: Hull | HullTable, shape: str) -> Shapes:
    return _as_array(getattr(hull, "geometry" if shape == "exact" else shape))


def _outline_geometry(table: OutlineTable, shape: str) -> Shapes:
    return _with_area(table.geometry) if shape == "polygons" else table.geometry.copy()


def _as_array(geometry: object) -> Shapes:
    """One geometry or many, as an array."""
    return np.array(geometry, dtype=object, ndmin=1)


def _with_area(geometry: Shapes) -> Shapes:
    """An empty polygon in place of each line and point."""
    return np.where(shapely.get_dimensions(geometry) == 2, geometry, _as_array(shapely.Polygon()))
