"""A raster's blobs or labels, as rows on the map."""

from typing import NamedTuple

import numpy as np
import shapely

from orthohull._errors import counted
from orthohull._files.options import PixelMeaning, ReadOptions
from orthohull._files.rasters.blobs import by_label, trace_blobs
from orthohull._files.rasters.picking import pick, values_of
from orthohull._files.rasters.raster import Grid, Raster
from orthohull._types import Ints, Shapes


class Image(NamedTuple):
    """A row for each blob or label."""

    grid: Grid
    shapes: Shapes  # on the map
    values: Ints
    n_pixels: Ints
    meaning: PixelMeaning

    @property
    def attributes(self) -> dict[str, Ints]:
        return {"value": self.values, "n_pixels": self.n_pixels}


def trace_image(raster: Raster, meaning: PixelMeaning, options: ReadOptions) -> Image:
    pieces = (
        (patch.window, *pick(*values_of(patch, raster, meaning), options))
        for patch in raster.patches()
    )
    rows = trace_blobs(pieces, raster.grid.height, raster.grid.width)
    if meaning.is_labelled and len(rows.shapes):
        rows = by_label(rows)
    n_pixels = shapely.area(rows.shapes).astype(np.int64)
    return Image(raster.grid, raster.grid.to_map(rows.shapes), rows.values, n_pixels, meaning)


def note_on_pixels(
    meaning: PixelMeaning, shapes: Shapes, values: Ints, *doubts: str
) -> tuple[str, ...]:
    """The one note on what a pixel was taken to mean, unless the rows could hardly be others."""
    n_values, n_blobs = len(np.unique(values)), int(shapely.get_num_geometries(shapes).sum())
    if meaning.is_labelled and n_values < n_blobs:
        doubts = (
            f"took the {counted(n_values, 'value')} for labels, which lie in {n_blobs:,} blobs",
            *doubts,
            "for classes or shades, --class or --threshold gives a row for each blob",
        )
    return ("; ".join(meaning.doubts + doubts),) if meaning.doubts + doubts else ()
