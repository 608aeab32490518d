"""The two point sets of a separation, from files or from the sets of one column."""

from collections.abc import Hashable
from contextlib import suppress
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orthohull._errors import InputError, note
from orthohull._files.reading import read_points
from orthohull._inputs.accepted import PointsLike
from orthohull._inputs.edges import has_edges
from orthohull._inputs.point_cloud import PointCloud
from orthohull._inputs.shape_groups import ShapeGroups, listed
from orthohull._points.groups import Groups

_KEYS_SHOWN = 8


def as_others(others: Any, reading: dict[str, Any]) -> PointsLike:
    """Points stay as they are, and paths are read with these keywords."""
    others = listed(others)
    first = others[0] if isinstance(others, list | tuple) and others else others
    found: PointsLike = others
    if isinstance(first, str | PathLike):
        found = read_points(others, columns=(), **reading)
    if isinstance(found, PointCloud) and found._features and has_edges(found._features.shapes):
        note("the others are lines or polygons, so samples along their edges are counted", 3)
    return found


def position_of_value(value: Hashable, keys: NDArray[Any], column: str) -> int:
    """The command has only text, so "6" finds the number 6, and "true" a Boolean."""
    texts, wanted = [str(key) for key in keys.tolist()], str(value)
    if keys.dtype.kind == "b":
        wanted = wanted.capitalize()
    if wanted in texts:
        return texts.index(wanted)
    if keys.dtype.kind == "f":
        with suppress(ValueError):
            return list(keys).index(keys.dtype.type(wanted))
    shown = ", ".join(map(repr, texts[:_KEYS_SHOWN])) + " and more" * (len(texts) > _KEYS_SHOWN)
    raise InputError(f"no row has {str(value)!r} in the column {column!r}, which holds {shown}")


def all_but(groups: Groups | ShapeGroups, group: int) -> PointCloud:
    """The other groups in the input's coordinates, since each may have a plane of its own."""
    rest = groups.take(np.delete(np.arange(len(groups.keys)), group))
    if isinstance(rest, ShapeGroups):
        return PointCloud._of_features(rest.features, 0)
    pins = rest.plane.pins
    return PointCloud(rest.xy if pins is None else pins.lon_lat, crs=rest.plane.crs)
