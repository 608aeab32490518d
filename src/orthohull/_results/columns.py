"""Results that are tables of arrays, and their way into data frames."""

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._errors import require
from orthohull._inputs.tables import is_gap
from orthohull._results.result import Immutable, frozen

if TYPE_CHECKING:
    import pandas
    import pyarrow


def as_arrow(column: Any) -> "pyarrow.Array":
    """Geometry becomes WKB, and a column of mixed kinds, or of nothing, text."""
    import pyarrow

    if column.dtype.name == "geometry":
        column = shapely.to_wkb(np.array(column))
    try:
        array = pyarrow.array(column, from_pandas=column.dtype.kind != "f")
    except (pyarrow.ArrowException, OverflowError):
        return pyarrow.array(
            [*map(str, column)], pyarrow.string(), mask=np.array([*map(is_gap, column)])
        )
    return array.cast(pyarrow.string()) if pyarrow.types.is_null(array.type) else array


class Tabular:
    """Serves pandas, and through Arrow's stream interface Polars, DuckDB and others."""

    def to_dataframe(self) -> "pandas.DataFrame":
        """The numbers and keys as a pandas data frame."""
        return require("pandas", "geo", "to_dataframe").DataFrame(self._columns())

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._to_arrow().__arrow_c_stream__(requested_schema)

    def _to_arrow(self) -> "pyarrow.Table":
        import pyarrow

        return pyarrow.table({name: as_arrow(cells) for name, cells in self._columns().items()})

    def _columns(self) -> dict[str, NDArray[np.generic]]:
        raise NotImplementedError


class Columns(Immutable, Tabular):
    """Read-only arrays of one length, a row for each item."""

    # In a data frame, an (m, 2) array is two columns with these names.
    _PAIRS: ClassVar[dict[str, tuple[str, str]]] = {
        "rows": ("row_1", "row_2"),
        "bounds": ("bound_1", "bound_2"),
        "edge": ("edge_1", "edge_2"),
        "centre": ("centre_x", "centre_y"),
    }

    def __init__(self, **columns: NDArray[np.generic]) -> None:
        vars(self).update({name: frozen(column) for name, column in columns.items()})

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self)} rows of {', '.join(vars(self))}>"

    def _columns(self) -> dict[str, NDArray[np.generic]]:
        columns: dict[str, NDArray[np.generic]] = {}
        for name, array in vars(self).items():
            columns |= (
                zip(self._PAIRS[name], array.T, strict=True) if array.ndim > 1 else {name: array}
            )
        return columns
