"""From whatever is given in place of a path to the sources that the drivers read."""

import io
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from orthohull._files.finding import find_files
from orthohull._files.formats import ARROW_TABLE, DATASET, FEATURES, LAS_DATA
from orthohull._files.in_memory import InMemory, Source
from orthohull._inputs.arrays import as_floats, from_array
from orthohull._inputs.objects import Kind, kind_of, listed
from orthohull._inputs.point_cloud import PointCloud
from orthohull._inputs.points import as_array, is_shape
from orthohull._inputs.remedies import refuse_with_remedy
from orthohull._inputs.shape_groups import as_features
from orthohull._inputs.tables import column_labels, index_of


def find_sources(given: Any) -> tuple[list[Source], list[str]]:
    """The files that paths stand for, or else the objects, and notes on what was passed over."""
    given = listed(given)
    refuse_with_remedy(given, takes_paths=True)
    if isinstance(given, io.IOBase) or (isinstance(given, bytes) and kind_of(given) is None):
        raise TypeError(f"path must name files, and {type(given).__name__} does not: save it first")
    if (paths := as_paths(given)) is not None:
        found = find_files(paths)
        return [*found.paths], found.notes
    if isinstance(given, list | tuple) and _is_layer(given[0]):
        return [*map(_numbered, map(in_memory, given), range(1, len(given) + 1))], []
    return [in_memory(given)], []


def as_paths(given: Any) -> list[Path] | None:
    """None for what is no path, nor a list of them."""
    if isinstance(given, str | os.PathLike):
        return [Path(given)]
    if isinstance(given, list | tuple) and not given:
        return []
    is_table = hasattr(type(given), "columns") or isinstance(given, Iterator)
    if is_table or not isinstance(given, Iterable) or kind_of(given) is Kind.WKB or is_shape(given):
        return None
    if not isinstance(first := next(iter(given), None), str | os.PathLike):
        return None
    # A dict's keys are more likely the names of columns.
    return [*map(Path, given)] if not isinstance(given, Mapping) or os.path.exists(first) else None


def _is_layer(item: Any) -> bool:
    """Whether a list of such is a list of tiles, and not of points or geometries."""
    return hasattr(item, "crs") or kind_of(item) not in (None, Kind.WKB)


def _numbered(source: InMemory, number: int) -> InMemory:
    """Among several, "the table" becomes "table 2". A raster keeps the name of its file."""
    is_named = not source.name.startswith("the ")
    return (
        source if is_named else replace(source, name=f"{source.name.removeprefix('the ')} {number}")
    )


def in_memory(value: Any) -> InMemory:
    """A stream or a query is read here, once. A raster stays where it is."""
    if isinstance(value, str | os.PathLike):
        raise TypeError("give paths or objects in memory, not both")
    refuse_with_remedy(value)
    kind = kind_of(value)
    if kind is Kind.LAS:
        return InMemory(LAS_DATA.driver.all_points(value), LAS_DATA, "the point cloud")
    if kind is Kind.RASTER:
        is_file = os.path.isfile(name := str(getattr(value, "name", "")))
        return InMemory(value, DATASET, name if is_file else "the raster")
    if kind is None and (features := as_features(value, with_attributes=True)) is not None:
        return InMemory(features, FEATURES, "the layer", features.index, features.planar)

    from orthohull._files.arrow_source import ArrowSource
    from orthohull._files.objects.to_arrow import as_table, table_of_columns

    if kind is not None or (not is_shape(value) and column_labels(value) is not None):
        source = ArrowSource.of_table(as_table(value))
        return InMemory(source, ARROW_TABLE, "the table", labels_of(value))
    if isinstance(value, PointCloud):
        if (scanned := LAS_DATA.driver.ScannedCloud.of(value)) is not None:
            return InMemory(scanned, LAS_DATA, "the point cloud", planar=value.planar)
        axes = dict(zip("xy", value.coordinates.T, strict=True))
        columns = {n: cells for n, cells in value.attributes.items() if n.lower() not in axes}
        source = ArrowSource.of_table(table_of_columns(axes | columns))._replace(crs=value.crs)
        return InMemory(source, ARROW_TABLE, "the point cloud", planar=value.planar)
    source = ArrowSource.of_table(table_of_columns(_axes_of(value)))
    return InMemory(source, ARROW_TABLE, "the array")


def labels_of(value: Any) -> Any:
    """One of our own tables passes on the index of its input."""
    return value._input_labels() if hasattr(type(value), "_input_labels") else index_of(value)


def _axes_of(points: Any) -> dict[str, Any]:
    array = as_array(points)
    if array.dtype.kind == "b":
        raise TypeError("this is a mask: read_raster(mask, transform) gives its blobs, which go in")
    xy = from_array(array)
    has_z = array.ndim == 2 and array.shape[1] == 3
    coordinates = np.column_stack([xy, as_floats(array[:, 2], "z")]) if has_z else xy
    return dict(zip("xyz", coordinates.T, strict=False))
