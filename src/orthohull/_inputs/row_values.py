"""Options that have a value for each row of a table, matched to those rows."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from orthohull._errors import InputError, counted
from orthohull._inputs.arguments import finite_number
from orthohull._inputs.keys import comparable, key_column, number_keys_quietly, position_of
from orthohull._inputs.point_cloud import PointCloud
from orthohull._inputs.tables import index_of, is_gap
from orthohull._types import Floats, Ints

_BY_POSITION = "to match by position, pass an array"


def is_for_each_row(given: object) -> bool:
    is_sized = hasattr(given, "__len__") and getattr(given, "ndim", 1) > 0
    return is_sized and not isinstance(given, bytes)


def refuse_for_each_row(**options: object) -> None:
    """Where one result is made, or the rows are not known beforehand."""
    for name, given in options.items():
        if is_for_each_row(given):
            raise TypeError(
                f"{name} must be a number, not {given!r:.40}: "
                "only the functions outlines, regularize and hulls take one for each row"
            )


class TableRows(NamedTuple):
    """The rows of a table that is about to be made, and what it is made of."""

    points: Any
    groups: Any  # as the user gave them; None for a row for each feature
    keys: NDArray[Any]

    def values(self, given: Any, name: str) -> float | Floats | None:
        """One number for all, or one for each row, with NaN where a row has none."""
        if not is_for_each_row(given):
            return None if given is None else finite_number(given, name)
        if isinstance(given, str):
            column = key_column(self._table, given, f"{name} must be a number, or one for each row")
            return self._of_input_rows(_as_numbers(column, name), name)
        if isinstance(given, Mapping):
            return self._by_label(list(given), _as_numbers(list(given.values()), name), name)
        values, index = _as_numbers(given, name), index_of(given)
        if self.groups is not None:
            return self._of_groups(values, index, name)
        if index is None or (ours := index_of(self.points)) is None:
            return self._of_input_rows(values, name)
        return _aligned(values, index, ours, name)

    def name_of(self, row: int) -> str:
        return f"row {row}" if self.groups is None else f"the key {self.keys.tolist()[row]!r:.60}"

    @property
    def _table(self) -> Any:
        """What has the columns. Those of a cloud of shapes would have a value for each sample."""
        points = self.points
        is_by_name = self.groups is None or isinstance(self.groups, str)
        if is_by_name and isinstance(points, PointCloud) and points._features is not None:
            return points._features
        return points

    def _numbers(self) -> Ints:
        """For each row of the input, its row in the table."""
        if self.groups is None:
            return np.arange(len(self.keys))
        is_name = isinstance(self.groups, str)
        keys = key_column(self._table, self.groups) if is_name else self.groups
        return number_keys_quietly(keys)[1]

    def _of_input_rows(self, values: Floats, name: str) -> Floats:
        numbers, found = self._numbers(), np.empty(len(self.keys))
        if len(values) != len(numbers):
            rows = counted(len(numbers), "row")
            rows += f" in {counted(len(found), 'group')}" * (self.groups is not None)
            raise InputError(f"{name} has {counted(len(values), 'value')} for {rows}")
        found[numbers] = values
        is_same = (found[numbers] == values) | (np.isnan(found[numbers]) & np.isnan(values))
        if not is_same.all():
            whose = self.name_of(numbers[is_same.argmin()])
            raise InputError(f"{name} differs among the rows with {whose}: a group takes one value")
        return found

    def _of_groups(self, values: Floats, index: Any, name: str) -> Floats:
        """The values may be those of the groups or of the input's rows. Neither is guessed."""
        ours, is_as_long = index_of(self.points), len(values) == len(self._numbers())
        if index is None:
            if len(values) != len(self.keys):
                return self._of_input_rows(values, name)
            of_groups = values
        else:
            is_as_long = is_as_long and (ours is None or index.equals(ours))
            try:
                of_groups = self._by_label(index, values, name)
            except InputError:
                if not is_as_long:
                    raise
                return self._of_input_rows(values, name)
            if is_as_long and len(values) > len(self.keys):
                return self._of_input_rows(values, name)
        if is_as_long and not np.array_equal(of_groups, self._of_input_rows(values, name), True):
            raise InputError(
                f"each row is a group of its own, so {name} could follow the input or the sorted "
                "keys: give the name of a column, or a dict with a value for each key"
            )
        return of_groups

    def _by_label(self, labels: Iterable[Any], values: Floats, name: str) -> Floats:
        """A row's label is its key, or else its entry in the input's index."""
        if self.groups is None and (ours := index_of(self.points)) is not None:
            places = {label: place for place, label in enumerate(labels)}
            if absent := [label for label in ours if label not in places]:
                raise InputError(f"{name} has no value for the label {absent[0]!r:.60}")
            return values[[places[label] for label in ours]]
        keys, sources = comparable(self.keys), np.full(len(self.keys), -1)
        for place, label in enumerate(labels):
            if (row := position_of(label, keys)) is not None:
                if sources[row] >= 0:
                    raise InputError(f"{name} has two values for {self.name_of(row)}")
                sources[row] = place
        if (sources < 0).any():
            whose = self.name_of(int(sources.argmin()))
            raise InputError(f"{name} has no value for {whose}; {_BY_POSITION}")
        return np.asarray(values[sources])


def _aligned(values: Floats, index: Any, ours: Any, name: str) -> Floats:
    """By label, as pandas would, but with an error wherever that could go wrong unseen."""
    if index.equals(ours):
        return values
    if not index.is_unique:
        raise InputError(f"the index of {name} repeats labels, and is not the input's")
    places = index.get_indexer(ours) if index.nlevels == ours.nlevels else np.full(len(ours), -1)
    if (places < 0).any():
        label = ours.tolist()[places.argmin()]
        raise InputError(f"{name} has no value for the label {label!r:.60}; {_BY_POSITION}")
    if len(index) == len(ours) and index.tolist() == list(range(len(ours))):
        raise InputError(
            f"the index of {name} counts from 0, and the input has those labels in another order: "
            f"to match by label, reindex it; {_BY_POSITION}"
        )
    return np.asarray(values[places])


def _as_numbers(given: Any, name: str) -> Floats:
    """None, a masked entry and pandas' NA become NaN."""
    cells = np.array(given, object) if isinstance(given, list | tuple) else np.asarray(given)
    if cells.ndim != 1:
        found = f"of shape {cells.shape}" if cells.ndim else f"a {type(given).__name__}"
        raise InputError(f"{name} must be a number, or one for each row, not {found}")
    if cells.dtype.kind not in "iuf":
        cells = np.where([*map(is_gap, cells)], np.nan, cells.astype(object))
        for row, cell in enumerate(cells):
            if isinstance(cell, bool) or not isinstance(cell, Real | Decimal):
                raise TypeError(f"{name} must be numbers, but entry {row} is {cell!r:.40}")
    values: Floats = cells.astype(np.float64)
    if np.ma.is_masked(given):
        values[given.mask] = np.nan
    if (is_endless := np.isinf(values)).any():
        row = int(is_endless.argmax())
        raise InputError(f"{name} must be finite, but entry {row} is {values[row]}")
    return values
