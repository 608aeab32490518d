"""GeoJSON, GeoPackage, Shapefile, FlatGeobuf and CSV with WKT, through GDAL."""

import json
import mmap
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import shapely
from numpy.typing import NDArray

from orthohull._errors import InputError, require
from orthohull._files.chunks import Chunk, chunks_of_shapes, settle_crs
from orthohull._files.options import ReadOptions
from orthohull._files.text.wkt import WKT_COLUMNS, check_quotes
from orthohull._inputs.columns import listing
from orthohull._inputs.crs import on_globe


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    pyogrio = require("pyogrio", "geo", "Reading a file of geometry")
    path = path.absolute()  # GDAL would take some relative names for addresses.
    with warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always", RuntimeWarning)
        where = _open_options(pyogrio, path, options)
        info = pyogrio.read_info(path, **where)
        names = list(info["fields"])
        wanted = {name: names[position] for name, position in options.attributes(names).items()}
        meta, _, wkb, fields = pyogrio.raw.read(
            path,
            **where,
            columns=list(wanted.values()),
            force_2d=not options.with_z,
            datetime_as_string=True,
        )
    notes = tuple(str(c.message) for c in complaints if c.category is RuntimeWarning)[:3]
    if len(wkb) < info["features"]:
        raise InputError(f"the file is cut short: it has {len(wkb)} of {info['features']} features")
    if info["driver"] == "GeoJSON":
        _check_all_are_features(path, len(wkb))
    if info["driver"] == "CSV":
        check_quotes(path.read_bytes())

    with np.errstate(invalid="ignore"):  # NaN is reported below, with its row.
        shapes = shapely.from_wkb(wkb, on_invalid="fix")
    if info["driver"].startswith("GeoJSON") and not _declares_crs(path):
        xy = shapely.get_coordinates(shapes)
        crs = settle_crs(options, lon_lat=bool(on_globe(xy[np.isfinite(xy).all(axis=1)]).all()))
    else:
        crs = settle_crs(options, None if _is_placeholder(meta["crs"]) else meta["crs"])
    columns = dict(zip(meta["fields"], fields, strict=True))
    attributes = {name: _arrow(columns[field]) for name, field in wanted.items()}
    whole = Chunk(np.empty((0, 2)), len(shapes), attributes, crs, notes=notes)
    yield from chunks_of_shapes(shapes, whole, options)


def _open_options(pyogrio: Any, path: Path, options: ReadOptions) -> dict[str, str | None]:
    """Text has been converted to UTF-8, so only a Shapefile still needs the user's encoding."""
    suffix = path.suffix.lower()
    if suffix == ".csv":
        names = ",".join(WKT_COLUMNS)
        return {"encoding": "UTF-8", "GEOM_POSSIBLE_NAMES": names, "KEEP_GEOM_COLUMNS": "NO"}
    return {
        "layer": _choose_layer(pyogrio.list_layers(path), options.layer),
        "encoding": options.encoding if suffix in (".shp", ".zip") else None,
    }


def _choose_layer(layers: NDArray[Any], wanted: str | None) -> str:
    names: list[str] = [name for name, kind in layers if kind is not None]
    if not names:
        raise InputError("the file has no layer with geometry")
    if wanted is None and len(names) > 1:
        raise InputError(f"choose one of the layers {listing(names)} with --layer")
    if wanted is not None and wanted not in names:
        raise InputError(f"there is no layer {wanted!r}; the layers are {listing(names)}")
    return wanted or names[0]


def _declares_crs(path: Path) -> bool:
    """GDAL reports WGS 84 for GeoJSON that says nothing, whatever its numbers are."""
    return _occurrences(path, rb'"crs"\s*:\s*\{') > 0


def _check_all_are_features(path: Path, n_read: int) -> None:
    """GDAL passes in silence over a collection's members whose type is not exactly Feature."""
    if _occurrences(path, rb'"coordinates"\s*:') <= n_read:
        return  # Parsing the whole file again is slow, so it waits for a doubt.
    try:
        members = json.loads(path.read_bytes()).get("features")
    except ValueError:  # GDAL forgives more than Python does.
        return
    for row, member in enumerate(members if isinstance(members, list) else ()):
        kind = member.get("type") if isinstance(member, dict) else member
        if kind != "Feature" and n_read < len(members):
            raise InputError(
                f"row {row} (counting from 0): the type must be 'Feature', not {kind!r:.40}"
            )


def _occurrences(path: Path, pattern: bytes) -> int:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        return len(re.findall(pattern, text))


def _is_placeholder(crs: str | None) -> bool:
    """GeoPackage must name a CRS, and has two that mean none."""
    return crs is not None and bool(re.match(r'\w+\["Undefined ', crs))


def _arrow(column: NDArray[Any]) -> Any:
    try:
        return pa.array(column)
    except (pa.ArrowInvalid, pa.ArrowTypeError):  # A JSON property of mixed types.
        return pa.array([None if value is None else str(value) for value in column])
