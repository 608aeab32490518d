"""LAS, LAZ and COPC, through laspy."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from orthohull._errors import InputError, require
from orthohull._files.chunks import CHUNK_ROWS, Chunk, settle_crs, without_invalid
from orthohull._files.options import Z_COLUMN, ReadOptions
from orthohull._inputs.crs import as_crs

# Ground and water.
_GROUND_CLASSES = (2, 9)


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    laspy = require("laspy", "geo", "Reading LAS and LAZ")
    with laspy.open(path) as file:
        header = file.header
        if header.are_points_compressed:
            require("lazrs", "geo", "Reading LAZ")
        else:
            _check_size(path, header)
        declared, notes = _declared_crs(header)
        crs = settle_crs(options, declared)
        # The lower-case x, y and z are the stored integers, scaled.
        names = [n.lower() if n in "XYZ" else n for n in header.point_format.dimension_names]
        wanted = {name: names[i] for name, i in options.attributes(names, (0, 1)).items()}
        wanted.pop(Z_COLUMN, None)  # `Chunk.z` needs no Arrow.

        done = 0
        for points in file.chunk_iterator(CHUNK_ROWS):
            chunk = _chunk(points, wanted, options)
            chunk = replace(
                chunk, crs=crs, notes=notes, progress=(done + len(points)) / header.point_count
            )
            yield without_invalid(chunk, options, done)
            done += len(points)
        if done != header.point_count:
            raise InputError(f"the file is cut short: it has {done} of {header.point_count} points")


def _chunk(points: Any, wanted: dict[str, str], options: ReadOptions) -> Chunk:
    classes = options.classes
    rows, present = None, frozenset[int]()
    if classes:
        codes = np.asarray(points.classification)
        rows = np.flatnonzero(np.isin(codes, classes))
        present = frozenset(np.flatnonzero(np.bincount(codes)).tolist())
    withheld = np.asarray(points.withheld, bool)
    if not options.keep_withheld and withheld.any():
        rows = np.flatnonzero(~withheld) if rows is None else rows[~withheld[rows]]

    def column(name: str) -> Any:
        values = np.asarray(points[name])
        return values if rows is None else values[rows]

    attributes = {}
    if wanted:
        import pyarrow as pa

        for name, dimension in wanted.items():
            values = np.ascontiguousarray(column(dimension))
            attributes[name] = pa.array(values if values.ndim == 1 else values.tolist())
    xy = np.column_stack([column("x"), column("y")])
    z = column("z") if options.with_z else None
    chunk = Chunk(xy, len(points), attributes, rows=rows, classes=present, z=z)
    if not options.with_ground:
        return chunk
    x, y = np.asarray(points.x), np.asarray(points.y)
    others = [code for code in _GROUND_CLASSES if classes and code not in classes]
    is_ground = np.isin(points.classification, others) & (options.keep_withheld | ~withheld)
    box = np.array([x.min(), y.min(), x.max(), y.max()])
    return replace(chunk, ground=np.column_stack([x[is_ground], y[is_ground]]), box=box)


def _check_size(path: Path, header: Any) -> None:
    stored = max(path.stat().st_size - header.offset_to_point_data, 0) // header.point_format.size
    if stored < header.point_count:
        raise InputError(f"the file is cut short: it has {stored} of {header.point_count} points")


def _declared_crs(header: Any) -> tuple[object, tuple[str, ...]]:
    pyproj = require("pyproj", "geo", "Reading LAS and LAZ")
    try:
        return as_crs(header.parse_crs()), ()
    except (pyproj.exceptions.CRSError, InputError):
        return None, ("the CRS in the header is not one that PROJ knows; --crs supplies one",)
