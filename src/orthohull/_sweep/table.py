"""A sweep for each group."""

import numpy as np

from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._points.directions import Directions
from orthohull._points.groups import Groups, one_set
from orthohull._results.table import Keyed
from orthohull._sweep.areas import check_work_of_groups
from orthohull._sweep.doors import sweep
from orthohull._sweep.sweep import Sweep
from orthohull._types import Ints


class SweepTable(Keyed[Sweep]):
    """A `Sweep` for each set, made when it is asked for. `Survey.sweeps` makes the table.

    Attributes
    ----------
    keys, parts, n_points, attributes, notes
        As in `HullTable`.
    """

    _directions: Directions

    def __init__(self, groups: Groups | ShapeGroups, directions: Directions) -> None:
        if isinstance(groups, Groups) and len(groups.keys) > 1:
            check_work_of_groups(groups, directions)
        super().__init__(groups, _directions=directions)

    def _row(self, position: int) -> Sweep:
        directions = self._directions
        return sweep(one_set(self._groups, position, directions.sieve_lines()), directions.degrees)

    def _file_rows(self, rows: Ints) -> Ints:
        """The rows in the files of some rows of a sweep, which for shapes are those of samples."""
        groups = self._groups
        if not isinstance(groups, ShapeGroups) or groups.file_rows is None:
            return rows
        firsts = groups.features.first_samples
        return groups.file_rows[np.searchsorted(firsts, rows, side="right") - 1]
