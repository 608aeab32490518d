"""WKT and WKB as Shapely geometries, empty for what is missing and None for what is damaged."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeVar

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._errors import InputError
from orthohull._files.shapes.curves import from_curved_wkb, from_curved_wkt
from orthohull._inputs.features import NO_SHAPE
from orthohull._inputs.tables import HEX_WKB
from orthohull._types import Shapes

Encoded = TypeVar("Encoded", str, bytes)

_SRID = re.compile(r"\s*SRID\s*=\s*(-?\d+)\s*;", re.IGNORECASE)
_CURVED_WKT = re.compile(r"CURVE|CIRCULAR|SURFACE|TRIANGLE|TIN\b", re.IGNORECASE)


class Decoded(NamedTuple):
    shapes: Shapes
    # The CRS that the geometries name, as PostGIS lets them.
    crs: str | None


def from_wkb(cells: NDArray[np.object_]) -> Decoded:
    shapes = _decode(cells, shapely.from_wkb, from_curved_wkb)
    return Decoded(shapes, _one_crs(shapely.get_srid(shapes)))


def from_text(cells: Sequence[str | None]) -> Decoded:
    """WKT, with or without a leading SRID=, WKB in hexadecimal, or GeoJSON."""
    shapes = np.full(len(cells), None, object)
    wkt, wkb, srids = shapes.copy(), shapes.copy(), set()
    for row, cell in enumerate(cells):
        if cell and (prefix := _SRID.match(cell)):
            srids.add(int(prefix[1]))
            cell = cell[prefix.end() :]
        if not cell:
            continue
        if (digits := HEX_WKB.fullmatch(cell)) and len(digits[1]) % 2 == 0:
            wkb[row] = bytes.fromhex(digits[1])
        else:
            wkt[row] = cell
    is_binary = wkb.astype(bool)
    shapes[is_binary] = _decode(wkb[is_binary], shapely.from_wkb, from_curved_wkb)
    shapes[~is_binary] = _decode(wkt[~is_binary], shapely.from_wkt, _from_other_text)
    return Decoded(shapes, _one_crs(np.append(shapely.get_srid(shapes), list(srids))))


def srid_of(text: str) -> int:
    """That in front of WKT, or 0."""
    return int(prefix[1]) if (prefix := _SRID.match(text)) else 0


def _from_other_text(text: str) -> shapely.Geometry | None:
    if text.startswith("{"):
        return shapely.from_geojson(text, on_invalid="ignore")
    return from_curved_wkt(text) if _CURVED_WKT.search(text) else None


def _decode(
    cells: NDArray[np.object_],
    by_shapely: Callable[..., Shapes],
    by_hand: Callable[[Encoded], shapely.Geometry | None],
) -> Shapes:
    """Shapely takes what it can, and closes open rings. It has no curves and no surfaces."""
    with np.errstate(invalid="ignore", over="ignore"):  # NaN is reported later, with its row.
        try:
            shapes = by_shapely(cells, on_invalid="fix")
        except NotImplementedError:
            shapes = np.full(len(cells), None, object)
            for row in range(len(cells)):
                with suppress(NotImplementedError):
                    shapes[row] = by_shapely(cells[row : row + 1], on_invalid="fix")[0]
    for row in np.flatnonzero(shapely.is_missing(shapes)).tolist():
        shapes[row] = by_hand(cells[row]) if cells[row] else NO_SHAPE
    return shapes


def _one_crs(srids: NDArray[np.integer]) -> str | None:
    codes = [f"EPSG:{int(code)}" for code in np.unique(srids[srids > 0])]
    if len(codes) > 1:
        raise InputError(f"some rows are in {codes[0]} and some in {codes[1]}: reproject them")
    return codes[0] if codes else None
