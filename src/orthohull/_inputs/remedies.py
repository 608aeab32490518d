"""What users pass that is one call away from being points, and that call."""

import io
import os
import re
from functools import lru_cache
from typing import Any

from orthohull._inputs.tables import HEX_WKB, first_cell

_PATH = (
    "this is a path: read it first, with read_points(path) or read_raster(path), "
    "or give it to buildings(path) or Survey(path)"
)
_WKT = re.compile(
    r"\s*(SRID=\d+;\s*)?(MULTI)?(POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION) ?Z?M? ?"
    r"(EMPTY$|\([\s(A-Z]*[-+.\d][-+.\dE]* +[-+.\d])",
    re.IGNORECASE,
)
# By the library and the name of a class.
_REMEDIES = {
    ("duckdb", "DuckDBPyConnection"): "connection.sql(query) gives a relation, which goes in",
    ("laspy", "CopcReader"): "reader.query() gives its points, and read_points(path) their CRS too",
    ("laspy", "LasHeader"): "laspy.read(path) gives the points",
    ("laspy", "LasWriter"): "close it, and call read_points(path)",
    ("laspy", "LasAppender"): "close it, and call read_points(path)",
    ("laspy", "DimensionView"): "pass all the data, as from laspy.read(path)",
    ("laspy", "ArrayView"): "pass all the data, as from laspy.read(path)",
    ("orthohull", "Survey"): "call its own methods, such as survey.hulls() or survey.outlines()",
    ("pyarrow", "Dataset"): "dataset.to_table() gives a table, which goes in",
    ("pyarrow", "Scanner"): "scanner.to_table() gives a table, which goes in",
    ("pyarrow", "ParquetFile"): "file.read() gives a table, which goes in",
    ("rasterio", "Band"): "read_raster(band.ds, layer=band.bidx) gives its shapes",
    ("rasterio", "MemoryFile"): "file.open() gives a dataset, which goes in",
    ("xarray", "DataArray"): "read_raster(array.values, transform, crs=crs) gives its shapes",
}


def libraries_of(value: Any) -> frozenset[str]:
    """Those that define its class, and the classes that this builds on."""
    return _lineage(value.__class__)[0]


def refuse_with_remedy(value: Any, takes_paths: bool = False) -> None:
    if (remedy := _lineage(value.__class__)[1]) is not None:
        raise TypeError(f"a {type(value).__name__} cannot be used as it is: {remedy}")
    cell = first_cell(value)
    if takes_paths and isinstance(cell, str) and os.path.lexists(cell):
        return
    if isinstance(cell, str) and _WKT.match(cell):
        raise TypeError("this is text: shapely.from_wkt(text) gives geometry, which goes in")
    if isinstance(cell, str) and re.match(r'\s*\{\s*"', cell):
        raise TypeError("this is text: json.loads(text) gives GeoJSON, which goes in")
    if isinstance(cell, tuple) and [*map(type, cell)] in ([dict, float], [dict, int]):
        raise TypeError(
            "these are pairs of a shape and a value: pass the shapes, "
            "or read_raster(image, transform), which traces them itself"
        )
    if takes_paths:
        return
    if isinstance(value, list | tuple) and any(map(_looks_like_table, value[:2])):
        raise TypeError("pass one table, and no list: pyarrow.concat_tables joins several")
    is_name = isinstance(cell, str) and (cell is value or re.search(r"\.[A-Za-z]\w*$", cell))
    if isinstance(cell, os.PathLike | io.IOBase) or (is_name and not HEX_WKB.fullmatch(cell)):
        raise TypeError(_PATH)


def refuse_lazy(points: object) -> None:
    if hasattr(points, "collect") or hasattr(points, "compute"):
        raise TypeError(
            f"a lazy {type(points).__name__} is not in memory: collect or compute it first, "
            "or see orthohull.distributed"
        )


def _looks_like_table(value: object) -> bool:
    return hasattr(type(value), "__arrow_c_stream__") and type(value).__name__.endswith("Table")


@lru_cache(maxsize=256)
def _lineage(cls: type) -> tuple[frozenset[str], str | None]:
    names = [(base.__module__.partition(".")[0].lstrip("_"), base.__name__) for base in cls.__mro__]
    remedy = next((_REMEDIES[name] for name in names if name in _REMEDIES), None)
    return frozenset(library for library, _ in names), remedy
