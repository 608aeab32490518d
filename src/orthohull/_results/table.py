"""What the tables of hulls, sweeps and outlines share."""

import json
from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._errors import require
from orthohull._inputs.keys import comparable, position_of
from orthohull._inputs.plane import Plane
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._inputs.shapes import distinct_names
from orthohull._points.groups import Groups
from orthohull._points.shape_samples import backdrop_along
from orthohull._points.stages import BACKDROP_SIZE, backdrop_of
from orthohull._results.boxes import BOX_FIELDS, Boxes, boxes_around_shapes
from orthohull._results.columns import Tabular
from orthohull._results.result import Immutable, Result, frozen
from orthohull._results.scene import Scene
from orthohull._types import Floats, Ints, Shapes

if TYPE_CHECKING:
    import pyarrow
    from geopandas import GeoDataFrame, GeoSeries

Row = TypeVar("Row")

TABLE_BACKDROP_SIZE = 8 * BACKDROP_SIZE


def with_attributes(
    ours: Mapping[str, Any], attributes: Mapping[str, Any], taken: Iterable[str] = ()
) -> dict[str, Any]:
    """Our columns and then the input's, of which one that has a name of ours gets ``_1``."""
    names = distinct_names(list(attributes), [*ours, "geometry", *taken])
    return dict(ours) | dict(zip(names, attributes.values(), strict=True))


def box_names(taken: Iterable[str]) -> list[str]:
    """The names of the `BOX_FIELDS`. These give way to the input's attributes, and get ``_1``."""
    return distinct_names(BOX_FIELDS, taken)


class Keyed(Immutable, Generic[Row]):
    """A result for each group, in the order of the sorted keys."""

    keys: NDArray[Any]
    # Of a survey's clusters within parcels, which share keys: each one's number in its parcel.
    parts: Ints | None = None
    _groups: Groups | ShapeGroups
    _plane: Plane
    # Whether the only group is all of a survey, so that its key means nothing.
    _is_whole = False
    # The attributes that a data frame lists between the key and the number of points.
    _FIELDS: ClassVar[tuple[str, ...]] = ()

    def __init__(self, groups: Groups | ShapeGroups, **columns: object) -> None:
        columns |= {"keys": groups.keys}
        vars(self).update({name: frozen(column) for name, column in columns.items()})
        vars(self).update(_groups=groups, _plane=groups.plane)

    def __len__(self) -> int:
        return len(self.keys)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self)} rows of {', '.join(['keys', *self._FIELDS])}>"

    def __getitem__(self, key: Hashable) -> Row:
        """The result of the group with this key, or with `parts`, this pair of key and part."""
        if (position := self._position(key)) is None:
            raise KeyError(key)
        return self._row(position)

    def __contains__(self, key: Hashable) -> bool:
        return self._position(key) is not None

    def __iter__(self) -> Iterator[Row]:
        """Each group's result, in the order of `keys`."""
        return map(self._row, range(len(self)))

    def __reversed__(self) -> Iterator[Row]:
        return map(self._row, reversed(range(len(self))))

    @property
    def n_points(self) -> Ints:
        """How many points each group has. Lines and polygons count their samples."""
        return frozen(self._groups.sizes)

    @property
    def attributes(self) -> Mapping[str, Any]:
        """The input's other columns by their own names, if each row is one of its features."""
        groups = self._groups
        return MappingProxyType(groups.attributes if isinstance(groups, ShapeGroups) else {})

    @property
    def notes(self) -> NDArray[np.object_]:
        """Why each row has no result, or None for a row that has one."""
        return frozen(np.full(len(self), None, object) if self._notes is None else self._notes)

    @property
    def _notes(self) -> NDArray[np.object_] | None:
        return self._groups.notes if isinstance(self._groups, ShapeGroups) else None

    def _named(self, parts: Ints | None, is_whole: bool) -> Self:
        """Tell a table that has just been made what a survey knows of its keys."""
        vars(self).update(parts=frozen(parts), _is_whole=is_whole)
        return self

    def _names(self) -> dict[str, NDArray[np.generic]]:
        """The columns that tell the rows apart."""
        return {"key": self.keys} | ({} if self.parts is None else {"part": self.parts})

    def _position(self, key: Hashable) -> int | None:
        if self.parts is None:
            return position_of(key, self._comparable_keys)
        if not isinstance(key, tuple) or len(key) != 2:
            return None
        first = position_of(key[0], self._comparable_keys)
        if first is None or key[1] not in range(len(self) - first):
            return None
        position = first + int(key[1])
        return position if self.parts[position] == key[1] else None

    @cached_property
    def _comparable_keys(self) -> NDArray[Any]:
        return comparable(self.keys)

    def _row(self, position: int) -> Row:
        raise NotImplementedError


class Table(Keyed[Row], Result, Tabular):
    """Read-only arrays of numbers and geometry, with a row for each group."""

    angle: Floats
    area: Floats

    @cached_property
    def geometry(self) -> Shapes:
        """A Shapely geometry for each group."""
        return self._restored(self._flat_geometry)

    @property
    def length(self) -> Floats:
        """The longer side of each `rectangle`; in metres for geographic input."""
        return self._boxes.length

    @property
    def width(self) -> Floats:
        """The shorter side of each `rectangle`."""
        return self._boxes.width

    @property
    def long_axis(self) -> Floats:
        """The direction of each longer side, in degrees counterclockwise within [0, 180)."""
        return self._boxes.long_axis

    @cached_property
    def rectangle(self) -> Shapes:
        """The least box around each geometry with a side at its `angle`."""
        return self._restored(self._boxes.shapes(), keep_thin=True)

    def to_geodataframe(self) -> "GeoDataFrame":
        """The table with its geometry and CRS. Its first column is ``key``.

        Its index counts from 0, whatever the input's was. To put the shapes back into the frame
        that they came from, use `to_geoseries`.
        """
        geopandas = require("geopandas", "geo", "to_geodataframe")
        return geopandas.GeoDataFrame(self._columns(), geometry=self.geometry.copy(), crs=self.crs)

    def to_geoseries(self) -> "GeoSeries":
        """The geometry with its CRS and the input's index, ready to assign to the input's frame.

        A geometry that was None is None here too. If the rows are groups, or if the input
        has no index, the index holds the `keys`, and any `parts` as a second level.

        Examples
        --------
        >>> import geopandas, shapely
        >>> shapes = [shapely.box(0, 0, 2, 1), None]
        >>> sheds = geopandas.GeoDataFrame(geometry=shapes, index=["barn", "lost"])
        >>> sheds["hull"] = oh.hulls(sheds).to_geoseries()
        >>> sheds["hull"].area.to_dict()
        {'barn': 2.0, 'lost': nan}
        """
        geopandas = require("geopandas", "geo", "to_geoseries")
        import pandas

        shapes, groups, index = self.geometry.copy(), self._groups, self._input_labels()
        if isinstance(groups, ShapeGroups) and groups.notes is not None:
            shapes[shapely.is_missing(groups.features.shapes[groups.rows])] = None
        if index is None and self.parts is not None:
            index = pandas.MultiIndex.from_arrays([self.keys, self.parts], names=["key", "part"])
        elif index is None:
            index = pandas.Index(self.keys.copy(), name="key" if self._notes is None else None)
        return geopandas.GeoSeries(shapes, index=index, crs=self.crs)

    def _input_labels(self) -> Any:
        """Each row's entry in the input's index, if the rows are features and it has one."""
        groups = self._groups
        if isinstance(groups, Groups) or groups.notes is None or groups.features.index is None:
            return None
        return groups.features.index.take(groups.rows)

    def _columns(self) -> dict[str, NDArray[np.generic]]:
        columns = self._own_columns()
        if self._notes is not None:
            columns = with_attributes(columns | {"note": self._notes}, self.attributes)
        boxes = [getattr(self, name) for name in BOX_FIELDS]
        return columns | dict(zip(box_names(columns), boxes, strict=True))

    def _own_columns(self) -> dict[str, NDArray[np.generic]]:
        names = (*self._FIELDS, "n_points")
        return self._names() | {name: getattr(self, name) for name in names}

    def _to_arrow(self) -> "pyarrow.Table":
        """With the geometry as GeoArrow's WKB."""
        import pyarrow

        where = {} if self.crs is None else {"crs": self.crs.to_json_dict()}
        tags = {
            "ARROW:extension:name": "geoarrow.wkb",
            "ARROW:extension:metadata": json.dumps(where),
        }
        field = pyarrow.field("geometry", pyarrow.large_binary(), metadata=tags)
        binary = pyarrow.array(shapely.to_wkb(self.geometry.copy()), field.type)
        return super()._to_arrow().append_column(field, binary)

    @property
    def _flat_geometry(self) -> Shapes:
        """`geometry`, in the plane."""
        raise NotImplementedError

    @cached_property
    def _boxes(self) -> Boxes:
        return boxes_around_shapes(self._flat_geometry, self.angle, self.area)

    def _scene(self) -> Scene:
        groups, most = self._groups, TABLE_BACKDROP_SIZE
        if isinstance(groups, ShapeGroups):
            backdrop = backdrop_along(groups.shapes, most)
        else:
            backdrop = backdrop_of(groups.xy if groups.backdrop is None else groups.backdrop, most)
        return Scene(repr(self), self._plane, self._flat_geometry, backdrop)

    def _restored(self, geometries: Shapes, keep_thin: bool = False) -> Shapes:
        """A copy, so that the pictures' own array stays writable for Shapely."""
        return frozen(np.array(self._plane.restore(geometries, keep_thin)))
