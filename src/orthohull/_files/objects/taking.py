"""An object that was given to a function such as `hull`, as the points or shapes that it holds."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from orthohull._errors import InputError, NoRowsError, note
from orthohull._files.chunks import Chunk
from orthohull._files.objects.wrapping import labels_of
from orthohull._files.options import ReadOptions
from orthohull._files.reading import read_points
from orthohull._inputs.columns import names_an_axis
from orthohull._inputs.edges import has_edges
from orthohull._inputs.features import NO_SHAPE, Features
from orthohull._inputs.objects import Kind, is_arrow_table, kind_of
from orthohull._inputs.point_cloud import PointCloud
from orthohull._inputs.shapes import check_features

if TYPE_CHECKING:
    import pyarrow as pa

    from orthohull._files.shapes.geoparquet import GeometryColumn


def read_object(value: Any, columns: tuple[str, ...] | None) -> Any:
    """None for `columns` asks for a row for each geometry, with all its attributes."""
    kind = kind_of(value) or kind_of(value[0])
    if kind is Kind.RASTER:
        with _naming("read_raster"):
            return read_points(value)
    if kind is Kind.LAS:
        return _read_las(value, columns)

    from orthohull._files.objects.to_arrow import as_table, is_column

    table = as_table(value)
    if (found := geometry_in(table, columns)) is not None:
        return replace(found[0], index=labels_of(value))
    if kind is Kind.ARROW and is_column(value) and str(table.field(0).type).count("list<") > 1:
        raise TypeError(
            "a column alone does not say which geometry its lists are: "
            "table.select([name]) keeps that, and the CRS"
        )
    return value if kind is Kind.FRAME or is_arrow_table(value) or is_column(value) else table


def _read_las(value: Any, columns: tuple[str, ...] | None) -> PointCloud:
    if columns is None:
        raise TypeError(
            "give groups, such as groups=cluster(points) or the name of a dimension; "
            "buildings(points) finds the buildings in a tile and outlines them"
        )
    try:
        with _naming("read_points"):
            cloud = read_points(value, columns=columns)
    except NoRowsError:
        return PointCloud(np.empty((0, 2)), {name: np.empty(0) for name in columns})
    if hasattr(value, "withheld") and len(cloud) < len(value):
        note("rows and labels in the result are those of points[points.withheld == 0]")
    return cloud


def geometry_in(
    table: "pa.Table", columns: tuple[str, ...] | None
) -> "tuple[Features, GeometryColumn] | None":
    """Every row stays, as it does in a GeoDataFrame. None for a table without geometry."""
    from orthohull._files.arrow_source import ArrowSource
    from orthohull._files.attributes import join_attributes
    from orthohull._files.drivers.arrow import find_geometry, shape_rows

    source = ArrowSource.of_table(table)
    options = ReadOptions(columns=columns, keeps_rows=columns is None)
    with _naming("read_points"):
        column, notes = find_geometry(source, options)
        if column is None:
            return None
        parts = list(shape_rows(source, column, (), options))
    shapes = np.concatenate([part.shapes for part in parts])
    if (is_damaged := shapely.is_missing(shapes)).any():
        raise InputError(
            f"row {is_damaged.argmax()}: the geometry is damaged; "
            "read_points(table, skip_invalid=True) leaves such rows out"
        )
    for row in np.flatnonzero(shapely.is_empty(shapes)):
        if shapes[row] is NO_SHAPE:  # The drivers' word for a missing one.
            shapes[row] = None
    chunks = [Chunk(np.empty((len(p.shapes), 2)), len(p.shapes), p.attributes) for p in parts]
    attributes, first = join_attributes(chunks, None, keeps_types=True), parts[0]
    features = Features(shapes, attributes, first.crs, courses=np.full(len(shapes), first.course))
    check_features(features, first.course)
    on_choice = notes or _notes_on_rivals(table, column, features, columns is None)
    for text in *on_choice, *first.notes:
        note(_in_python(text, "read_points"))
    return features, column


def _notes_on_rivals(
    table: "pa.Table", taken: "GeometryColumn", features: Features, is_for_rows: bool
) -> list[str]:
    """Arrow's tags, unlike GeoParquet's metadata, do not say which column is the main one."""
    from orthohull._files.shapes.geoparquet import extension_of

    tagged = [each.name for each in table.schema if extension_of(each)[0].startswith("geoarrow.")]
    if not taken.is_declared and (others := [name for name in tagged if name != taken.name]):
        return [f"took {taken.name!r} as the geometry; for {others[0]!r}, give --geometry"]
    has_axes = sum(map(names_an_axis, table.column_names)) >= 2
    if has_axes and not is_for_rows and has_edges(features.shapes):
        return [f"took {taken.name!r} as the geometry; for columns of numbers, give --x and --y"]
    return []


@contextmanager
def _naming(call: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(_in_python(str(error), call)) from error


def _in_python(text: str, call: str) -> str:
    """The drivers name the command's flags, which the function at hand does not have."""
    return text + f". Such options are keywords of {call}, whose result goes in" * ("--" in text)
