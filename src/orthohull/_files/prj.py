"""A CRS as the text of a .prj file."""

from contextlib import suppress

import shapely

from orthohull._files.declarations import parse_crs
from orthohull._files.tables import Layer
from orthohull._inputs.crs import means_same_place


def as_prj(layer: Layer, first_choice: str | None = None) -> str:
    """The oldest dialect of WKT that keeps the points' place, and if any does, the CRS's code.

    Most programs read only the oldest. By default it leaves out the axes, and so a southing.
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
    choices = [
        text
        for text in choices
        if (written := pyproj.CRS(text)) == crs or means_same_place(crs, written, x, y)
    ]
    choices.append(crs.to_2d().to_wkt() if len(crs.sub_crs_list) == 0 else crs.to_wkt())
    code = crs.to_authority(min_confidence=100)
    keeps_code = (text for text in choices if code is None or _code_of(text) == code)
    return next(keeps_code, choices[0])


def _code_of(text: str) -> tuple[str, str] | None:
    crs = parse_crs(text)
    return None if crs is None else crs.to_authority(min_confidence=100)
