"""`read_points`."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np
import shapely

from orthohull._files.chunks import Chunk
from orthohull._files.forks import without_forks
from orthohull._files.in_memory import InMemory
from orthohull._files.objects.wrapping import find_sources
from orthohull._files.options import as_read_options
from orthohull._files.passes import Reading
from orthohull._inputs.accepted import SourceLike
from orthohull._inputs.features import Features
from orthohull._inputs.point_cloud import PointCloud


def read_points(
    path: SourceLike,
    *,
    x: str | int | None = None,
    y: str | int | None = None,
    columns: str | Iterable[str] | None = None,
    crs: object = None,
    planar: bool = False,
    layer: int | str | None = None,
    classes: int | Iterable[int] | None = None,
    spacing: float | None = None,
    vertices_only: bool = False,
    skip_invalid: bool = False,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    keep_withheld: bool = False,
    threshold: float | None = None,
    geometry: str | int | None = None,
) -> PointCloud:
    """Read points from a file, or from several files as one cloud.

    The formats are delimited text, xlsx, Parquet and GeoParquet, .npy, GeoJSON, GeoPackage,
    Shapefile, FlatGeobuf, LAS, LAZ, COPC, PLY, OBJ, and rasters as for `read_raster`. A file's
    content decides, not its extension.

    Parameters
    ----------
    path : path, object in memory, or iterable of either
        Files, folders, or patterns such as ``"tiles/**/*.laz"``. ``"-"`` is standard input.
        An object is anything that `hull` takes, such as an Arrow table or laspy's data, and
        is read as a file with the same content would be.
    x, y : str or int, optional
        The coordinate columns of a table, by name or by number from 1. By default they are found
        by their usual names: x and y, easting and northing, lon and lat.
    columns : str or iterable of str, optional
        The attributes to read. By default, all.
    crs : optional
        The CRS of files that have none: anything that ``pyproj.CRS`` takes.
    planar : bool
        Take longitude and latitude as plain numbers.
    layer : str or int, optional
        The layer of a GeoPackage, the sheet of a workbook, or a raster's band, also by number.
    classes : int or iterable of int, optional
        Keep only the LAS points of these classes (buildings are 6), or the pixels of these values.
    spacing : float, optional
        The greatest distance between samples along lines and polygons' edges, in metres if the CRS
        is geographic. By default, a thousandth of each geometry's length.
    vertices_only : bool
        Take only the vertices of lines and polygons.
    skip_invalid : bool
        Skip rows without usable coordinates, and warn how many there were.
    delimiter, decimal, encoding : str, optional
        The form of a text file, where it cannot be told from the file.
    keep_withheld : bool
        Keep the LAS points that are marked as withheld, which means deleted.
    threshold : float, optional
        Keep the pixels that are at least this.
    geometry : str or int, optional
        A table's column of geometry, where it also has x and y or another such column.

    Returns
    -------
    PointCloud
        With ``coordinates``, ``attributes`` and ``crs``. Every function that takes points takes it.

    Raises
    ------
    InputError
        If a file is missing, damaged or ambiguous, if a row is invalid, if the files' CRSs differ,
        or if there are no points.

    Warns
    -----
    UserWarning
        For each thing assumed, such as which of three unnamed columns are x and y.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import orthohull as oh
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "pegs.csv")
    ...     _ = path.write_text("Peg;Northing;Easting\\n007;2,5;1\\n008;4;3,25\\n")
    ...     cloud = oh.read_points(path)
    >>> cloud.coordinates.tolist()
    [[1.0, 2.5], [3.25, 4.0]]
    >>> cloud.attributes["Peg"].tolist()
    ['007', '008']
    """
    if isinstance(columns, str):
        columns = [columns]
    options = as_read_options(
        x=x,
        y=y,
        columns=None if columns is None else tuple(map(str, columns)),
        crs=crs,
        planar=planar,
        layer=layer,
        classes=classes,
        threshold=threshold,
        geometry=geometry,
        spacing=spacing,
        vertices_only=vertices_only,
        skip_invalid=skip_invalid,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        keep_withheld=keep_withheld,
        keeps_shapes=True,
    )
    sources, notes = find_sources(path)
    with Reading(sources, options) as reading:
        reading.look_over()
        cloud = cloud_of(reading.read_all(), reading)
    for note in notes + reading.notes:
        warnings.warn(note, stacklevel=2)
    return cloud


@without_forks()
def cloud_of(chunks: Sequence[Chunk], reading: Reading) -> PointCloud:
    """Join all the chunks of a reading."""
    attributes = {}
    if any(chunk.attributes for chunk in chunks):
        from orthohull._files.attributes import join_attributes

        attributes = join_attributes(chunks, reading.options.key, reading.options.keeps_rows)
    if any(chunk.features is not None for chunk in chunks):
        features = _joined(chunks, attributes, reading)
        if len(images := [chunk.image for chunk in chunks if chunk.image]) == len(chunks):
            from orthohull._files.rasters.mosaic import as_one_layer

            features = as_one_layer(features, images, reading.notes)
        return PointCloud._of_features(features, reading.tally.n_skipped)
    xy = np.concatenate([chunk.xy for chunk in chunks])
    return PointCloud(
        xy, attributes, reading.tally.crs, reading.options.planar, reading.tally.n_skipped
    )


def _joined(
    chunks: Sequence[Chunk], attributes: Mapping[str, object], reading: Reading
) -> Features:
    """Beside lines and polygons, plain points become geometries too."""
    shapes, courses, counts = [], [], []
    for chunk in chunks:
        own, unstated = chunk.features, np.zeros(len(chunk.xy), np.int64)
        shapes.append(np.asarray(shapely.points(chunk.xy)) if own is None else own.shapes)
        courses.append(unstated if own is None or own.courses is None else own.courses)
        counts.append(unstated + 1 if own is None else own.n_samples)
    crs, planar = reading.tally.crs, reading.options.planar
    features = Features(np.concatenate(shapes), attributes, crs, planar, np.concatenate(courses))
    if len(reading.paths) == 1 and isinstance(source := reading.paths[0], InMemory):
        features = _with_what_chunks_lack(features, source, chunks, reading.options.keeps_rows)
    vars(features)["n_samples"] = np.concatenate(counts)  # The tally has counted them already.
    return features


def _with_what_chunks_lack(
    features: Features, source: InMemory, chunks: Sequence[Chunk], keeps_types: bool
) -> Features:
    """The labels of the rows, pandas' own types, and for the shapes of a raster, their pixels."""
    first_rows = accumulate((chunk.n_rows for chunk in chunks), initial=0)
    rows = np.concatenate([*map(Chunk.row_numbers, chunks, first_rows)])
    if isinstance(given := source.value, Features):
        pixels = None if given.pixels is None else given.pixels[rows]
        features = replace(features, pixels=pixels, extent=given.extent)
        if keeps_types and list(features.attributes) == list(given.attributes):
            attributes = {name: cells[rows] for name, cells in given.attributes.items()}
            features = replace(features, attributes=attributes)
    return replace(features, index=None if source.index is None else source.index.take(rows))
