"""A raster as the chunks that every format gives."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from orthohull._files.chunks import NO_PIXELS, Chunk
from orthohull._files.options import ReadOptions
from orthohull._files.rasters.image import note_on_pixels, trace_image
from orthohull._files.rasters.judging import judge
from orthohull._files.rasters.raster import Opener
from orthohull._files.shapes.sampling import ShapeRows, chunks_of_shapes
from orthohull._inputs.edges import Edges
from orthohull._inputs.features import Features

_UNPLACED = "it has no transform or world file, so x is the column and y the row"
_ON_EACH_OTHER = "; such files lie on top of each other, and the column 'file' tells them apart"


def chunks_of_raster(opener: Opener, name: str, options: ReadOptions) -> Iterator[Chunk]:
    meaning = options.meaning or judge([opener], options)
    with opener() as raster:
        image = trace_image(raster, meaning, options)
    crs, notes = raster.crs.crs, raster.notes + raster.crs.notes
    if not image.grid.is_placed:
        notes += (_UNPLACED + _ON_EACH_OTHER * meaning.names_files,)
    notes += (NO_PIXELS,) * (len(image.shapes) == 0)
    # Shapes are joined across the files, and their note waits for that.
    keeps_shapes = options.keeps_shapes and not options.asks_for_points
    if not keeps_shapes:
        notes += note_on_pixels(meaning, image.shapes, image.values)

    columns: dict[str, NDArray[Any]] = dict(image.attributes)
    if meaning.names_files or options.key == "file":
        columns["file"] = np.full(len(image.shapes), name.encode(errors="replace").decode())
    wanted = options.attributes(list(columns))
    attributes = {label: pa.array([*columns.values()][place]) for label, place in wanted.items()}
    if len(image.shapes):
        rows = ShapeRows(image.shapes, attributes, crs, notes, Edges.STRAIGHT)
        chunks = chunks_of_shapes(rows, options)
    else:
        none = Features(image.shapes, {}, crs, options.planar) if keeps_shapes else None
        chunks = iter([Chunk(np.empty((0, 2)), 0, attributes, crs, notes=notes, features=none)])
    for chunk in chunks:
        yield replace(chunk, image=image) if keeps_shapes else chunk
