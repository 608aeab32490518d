"""What the tables of hulls and of outlines share."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from orthohull._errors import require
from orthohull._points.groups import Groups
from orthohull._points.kernels.sieve import spread_sample
from orthohull._points.sieving import read_only
from orthohull._points.stages import BACKDROP_SIZE
from orthohull._results.result import Drawable, frozen
from orthohull._types import Floats, Ints

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


class Table(Drawable):
    """Read-only arrays with a row for each group, in the order of the sorted keys."""

    keys: NDArray[Any]
    n_points: Ints
    _groups: Groups
    # The attributes that `to_geodataframe` lists between the key and the number of points.
    _FIELDS: ClassVar[tuple[str, ...]]

    def __init__(self, groups: Groups, **columns: Any) -> None:
        columns |= {"keys": groups.keys, "n_points": groups.sizes}
        vars(self).update({name: frozen(column) for name, column in columns.items()})
        vars(self).update(_groups=groups, _plane=groups.plane)

    def __len__(self) -> int:
        return len(self.keys)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self)} rows of keys, {', '.join(self._FIELDS)}>"

    @cached_property
    def geometry(self) -> NDArray[Any]:
        """A Shapely geometry for each group."""
        return self._restored(self._flat_geometry)

    def to_geodataframe(self) -> "GeoDataFrame":
        """The table with its geometry and CRS. Its first column is ``key``."""
        geopandas = require("geopandas", "geo", "to_geodataframe")
        columns = {name: getattr(self, name) for name in (*self._FIELDS, "n_points")}
        return geopandas.GeoDataFrame(
            {"key": self.keys, **columns}, geometry=self.geometry.copy(), crs=self.crs
        )

    @property
    def _flat_geometry(self) -> NDArray[Any]:
        """`geometry`, in the plane."""
        raise NotImplementedError

    @property
    def _backdrop(self) -> Floats:
        xy = self._groups.xy
        return spread_sample(read_only(xy), min(len(xy), 8 * BACKDROP_SIZE))

    def _restored(self, geometries: NDArray[Any]) -> NDArray[Any]:
        """A copy, so that the pictures' own array stays writable for Shapely."""
        return frozen(np.array(self._plane.restore(geometries)))
