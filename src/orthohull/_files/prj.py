"""A CRS as the text of a .prj file."""

from contextlib import suppress

import shapely

from orthohull._files.tables import Layer
from orthohull._inputs.crs import means_same_place


def as_prj(layer: Layer, first_choice: str | None = None) -> str:
    """The oldest dialect of WKT that keeps the points' place. Most programs read only that one.

    By default it leaves out the axes, and so a southing or a westing.
    """
    import pyproj

    assert layer.crs is not None
    crs = layer.crs
    choices = [first_choice] if first_choice else []
    for with_axes in (None, True):
        with suppress(RuntimeError):  # It has no 3-D geographic CRS, and not every projection.
            choices.append(crs.to_wkt("WKT1_GDAL", output_axis_rule=with_axes))
    filled = layer.geometry[~shapely.is_empty(layer.geometry)]
    x, y = shapely.get_coordinates(filled[0])[0] if len(filled) else (1.0, 2.0)
    for text in choices:
        written = pyproj.CRS(text)
        if written == crs or means_same_place(crs, written, x, y):
            return text
    return str(crs.to_2d().to_wkt())
