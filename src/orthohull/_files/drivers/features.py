"""Geometries in memory, such as those of a GeoDataFrame."""

from collections.abc import Iterator

import numpy as np
import shapely

from orthohull._files.attributes import mended
from orthohull._files.chunks import CHUNK_ROWS, Chunk
from orthohull._files.declarations import settle_known_crs
from orthohull._files.options import ReadOptions
from orthohull._files.shapes.sampling import ShapeRows, chunks_of_shapes
from orthohull._inputs.features import NO_SHAPE, Features
from orthohull._results.columns import as_arrow


def read(features: Features, options: ReadOptions) -> Iterator[Chunk]:
    crs, columns = settle_known_crs(options, features.crs).crs, list(features.attributes.values())
    wanted = options.attributes(list(features.attributes))
    attributes = {name: as_arrow(columns[place]) for name, place in wanted.items()}
    shapes = np.where(shapely.is_missing(features.shapes), np.array(NO_SHAPE), features.shapes)
    for rows, course in features.runs(CHUNK_ROWS):
        own = {name: mended(cells[rows]) for name, cells in attributes.items()}
        part = ShapeRows(shapes[rows], own, crs, (), course, rows.start, rows.stop / len(features))
        yield from chunks_of_shapes(part, options)
