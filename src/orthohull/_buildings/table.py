"""A finished layer of buildings."""

import os

import numpy as np
from numpy.typing import NDArray

from orthohull._files.tables import flat_cells
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._outline.table import OutlineTable
from orthohull._outline.traced import Traced
from orthohull._points.groups import Groups
from orthohull._results.result import frozen, pictures
from orthohull._results.scene import Backdrop, Review
from orthohull._types import Floats

_HEIGHTS = ("height", "height_max", "ground_z")


class BuildingTable(OutlineTable):
    """A row for each building, in the order of the sorted keys. `buildings` makes it.

    It has all that an `OutlineTable` has. Heights are in metres, whatever the files' units.

    Attributes
    ----------
    height, height_max : array or None
        The roof's median and its highest point, above `ground_z`. Only points give heights.
    ground_z : array or None
        The median height of the ground around the walls. It is NaN if none was seen within 10 m.
    doubt : array of str
        Why the row needs a look, or "": any of "cut", "ragged", "several roofs", "few points" and
        "under trees", with commas between.
    """

    height: Floats | None = None
    height_max: Floats | None = None
    ground_z: Floats | None = None
    doubt: NDArray[np.object_]
    _backdrop: Backdrop

    def __init__(
        self,
        groups: Groups | ShapeGroups,
        traced: Traced,
        doubt: NDArray[np.object_],
        backdrop: Backdrop,
        **heights: Floats,
    ) -> None:
        super().__init__(groups, traced, **heights)
        vars(self).update(doubt=frozen(doubt), _backdrop=backdrop)

    def to_html(self, path: str | os.PathLike[str] | None = None, title: str = "Buildings") -> str:
        """One self-contained page to review the layer on; written to `path` if that is given."""
        fields = {name: flat_cells(np.asarray(cells)) for name, cells in self._columns().items()}
        review = Review(self.geometry, fields, self._plane, self._backdrop)
        return str(pictures("review").to_html(review, path, title))

    def _own_columns(self) -> dict[str, NDArray[np.generic]]:
        heights = {name: getattr(self, name) for name in _HEIGHTS if name in vars(self)}
        first = self._names() | {"area": self.area} | heights | {"doubt": self.doubt}
        return first | super()._own_columns()
