"""Shapefiles, through GDAL, and their parts where GDAL does not find or compare them."""

import re
import shutil
import struct
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np
import shapely

from orthohull._errors import InputError
from orthohull._files.chunks import Chunk
from orthohull._files.declarations import crs_beside
from orthohull._files.gdal.loading import load_pyogrio
from orthohull._files.gdal.reading import FoundLayer, read_layer
from orthohull._files.gdal.writing import write_layer
from orthohull._files.opening import plain_file, plain_folder, temporary_folder
from orthohull._files.options import ReadOptions
from orthohull._files.prj import as_prj
from orthohull._files.shapes.sampling import chunks_of_shapes
from orthohull._files.tables import Layer, flat_cells
from orthohull._inputs.crs import read_prj
from orthohull._inputs.shapes import distinct_names

PARTS = (".shp", ".shx", ".dbf", ".cpg")
_HEADER_BYTES = 100
_SHORT_NAMES = {"n_staircases": "n_stairs", "n_components": "n_comps"}
# In bytes.
_LONGEST_NAME, _LONGEST_TEXT = 10, 254


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    if path.suffix.lower() != ".shp":
        raise InputError("this is a part of a Shapefile: give the .shp file, under that extension")
    _check_index(path, options.skip_invalid)
    found = _read_layer(path, options)
    n_deleted = _count_deleted(path, found.n_counted)
    found.check_count(n_deleted)
    notes = (f"left out the records marked as deleted, {n_deleted:,} in all",) * bool(n_deleted)
    crs, crs_notes = (found.rows.crs, ()) if found.has_crs else crs_beside(path, options)
    rows = replace(found.rows, crs=crs, notes=found.rows.notes + notes + crs_notes)
    yield from chunks_of_shapes(rows, options)


def _read_layer(path: Path, options: ReadOptions) -> FoundLayer:
    """Without its .prj, if GDAL cannot read that."""
    pyogrio = load_pyogrio("Reading a file of geometry")
    # Unless told to look, GDAL takes a column of 19 digits or more for floats.
    settings = {"ADJUST_TYPE": "YES"} | ({"encoding": options.encoding} if options.encoding else {})
    with plain_file(path) as plain:
        try:
            return read_layer(plain, options, **settings)
        except pyogrio.errors.CRSError:
            with temporary_folder() as folder:
                for suffix in PARTS:
                    if part := _find_part(plain, suffix):
                        shutil.copyfile(part, Path(folder, plain.stem + suffix))
                return read_layer(Path(folder, f"{plain.stem}.shp"), options, **settings)


def _find_part(shapefile: Path, suffix: str) -> Path | None:
    return next(filter(Path.is_file, map(shapefile.with_suffix, (suffix, suffix.upper()))), None)


def _check_index(shapefile: Path, skips_invalid: bool) -> None:
    """GDAL takes the shapes past the end for rows without a geometry."""
    index = _find_part(shapefile, ".shx")
    if index is None:
        raise InputError("a Shapefile needs its .shx file beside it, which is missing")
    if skips_invalid or index.stat().st_size < _HEADER_BYTES:
        return
    entries = np.fromfile(index, ">u4", offset=_HEADER_BYTES).astype(np.int64)
    starts, lengths = entries[: len(entries) // 2 * 2].reshape(-1, 2).T
    # Both count pairs of bytes. Some writers count a record's own header in its length.
    n_whole = np.count_nonzero(2 * (starts + lengths) <= shapefile.stat().st_size)
    if n_whole < len(starts):
        raise InputError(
            f"the file is truncated: it has {n_whole} of {len(starts)} features; "
            "--skip-invalid reads those"
        )


def _count_deleted(shapefile: Path, n_shapes: int) -> int:
    """An editor deletes a record by putting a star before it in the .dbf, until it packs that."""
    table = _find_part(shapefile, ".dbf")
    if table is None or table.stat().st_size < 32:
        return 0
    data = np.memmap(table, np.uint8, "r")
    n_records, start, size = struct.unpack("<IHH", data[4:12].tobytes())
    flags = data[start : len(data) - size + 1 : max(size, 1)][:n_records]
    if size > 1 and len(flags) != n_shapes:
        raise InputError(
            f"the .shx file lists {n_shapes:,} shapes, but the .dbf file has {len(flags):,} "
            "records: one of them is truncated or out of date"
        )
    return int(np.count_nonzero(flags == ord("*")))


def check_output(path: Path) -> None:
    load_pyogrio("Writing .shp")


def write(path: Path, layer: Layer) -> None:
    _check_fits(layer)
    names = _field_names([*layer.columns])
    columns = dict(zip(names, layer.columns.values(), strict=True))
    with plain_folder(path.parent) as folder, warnings.catch_warnings():
        # GDAL warns of a number that fills its 24 characters, though 17 digits hold it all.
        if not (columns["area"].astype(float) >= 1e23).any():
            warnings.filterwarnings("ignore", "Value .* of field area .* not successfully written")
        # GDAL picks its own case of a suffix, so the parts get their names afterwards.
        made = folder / "layer.shp"
        write_layer(made, made.stem, layer._replace(columns=columns), "ESRI Shapefile")
        _prove_whole(made, layer)
    for part in list(path.parent.iterdir()):
        part.rename(path if part.suffix == ".shp" else path.with_suffix(part.suffix))
    path.with_suffix(".cpg").write_text("UTF-8")
    if layer.crs is not None:
        prj = path.with_suffix(".prj")
        prj.write_text(as_prj(layer, read_prj(prj) if prj.exists() else None), encoding="utf-8")


def _check_fits(layer: Layer) -> None:
    if not set(layer.kinds) <= {"Polygon", "MultiPolygon"}:
        raise InputError(
            "a Shapefile cannot mix polygons with lines or points; give --shape polygons, "
            "or write GeoPackage"
        )
    for name, cells in layer.columns.items():
        texts = flat_cells(cells) if cells.dtype.kind in "OU" else []
        if any(isinstance(text, str) and len(text.encode()) > _LONGEST_TEXT for text in texts):
            raise InputError(
                f"a Shapefile holds {_LONGEST_TEXT} bytes of text, and the column {name!r} has "
                "more; write GeoPackage"
            )


def _field_names(names: Sequence[str]) -> list[str]:
    """Distinct in any case, and shortened between letters: GDAL would stop inside one."""
    wanted = distinct_names([_SHORT_NAMES.get(name, name) or "unnamed" for name in names])
    reserved = {name.casefold() for name in wanted if _shortened(name) == name}
    fields = []
    for name in wanted:
        field, endings = _shortened(name), (f"_{n}" if n < 10 else str(n) for n in count(1))
        if field != name:
            while field.casefold() in reserved:
                field = _shortened(name, next(endings))
            reserved.add(field.casefold())
            warnings.warn(f"in the Shapefile, the column {name!r} is {field!r}", stacklevel=1)
        fields.append(field)
    return fields


def _shortened(name: str, ending: str = "") -> str:
    start = name.encode()[: _LONGEST_NAME - len(ending)].decode(errors="ignore")
    return re.sub("[:\0]", "_", start).rstrip() + ending or "_"


def _prove_whole(shapefile: Path, layer: Layer) -> None:
    """GDAL cannot write a Shapefile to memory, and says nothing if the disk fills as it closes."""
    pyogrio = load_pyogrio("Writing .shp")
    try:
        _, _, shapes, _ = pyogrio.raw.read(shapefile, columns=[])
        sizes = shapely.get_num_coordinates(shapely.from_wkb(shapes))
        is_whole = np.array_equal(sizes, shapely.get_num_coordinates(layer.geometry))
        table = np.fromfile(shapefile.with_suffix(".dbf"), np.uint8)
        n_records, start, size = struct.unpack("<IHH", table[4:12].tobytes())
        # Records are text, so a zero is a write that went missing. A last byte ends the table.
        is_whole &= (n_records, len(table)) == (len(sizes), start + n_records * size + 1)
        is_whole &= bool(table[start:].all())
    except (RuntimeError, struct.error, shapely.errors.GEOSException):
        is_whole = False
    if not is_whole:
        raise InputError("it does not read back whole; the disk may be full")
