"""LAS, LAZ and COPC, through laspy."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from orthohull._compiled.threads import thread_count
from orthohull._errors import InputError, require
from orthohull._files.chunks import (
    CHUNK_ROWS,
    GROUND_CLASSES,
    NOISE_CLASSES,
    Chunk,
    Returns,
    without_invalid,
)
from orthohull._files.declarations import FileCrs, crs_beside, parse_crs, settle_crs, unreadable
from orthohull._files.drivers.laszip import prepare_laz
from orthohull._files.forks import is_forked
from orthohull._files.options import Z_COLUMN, ReadOptions
from orthohull._inputs.crs import on_globe
from orthohull._side_files import prj_beside

if TYPE_CHECKING:
    from laspy import LasHeader, PointFormat, ScaleAwarePointRecord

_WKT_RECORD, _KEYS_RECORD, _DOUBLES_RECORD = 2112, 34735, 34736
_GLANCE_ROWS = 1000


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    laspy = require("laspy", "geo", "Reading LAS and LAZ")
    with laspy.open(path) as file:
        header = file.header
        crs, notes = crs_of_header(path, header, options)
        if header.are_points_compressed:
            require("lazrs", "geo", "Reading LAZ")
            # In a forked process, lazrs would wait for good for the threads of the parent.
            n_threads = 1 if is_forked() else thread_count()
            if not prepare_laz(path, header) or n_threads == 1:
                file.laz_backend = laspy.LazBackend.Lazrs
        else:
            notes += _correct_count(path, header)
        # From point format 6 on, LAZ can skip fields, which halves its time.
        if not _wanted(header.point_format, options):
            fields = laspy.DecompressionSelection
            needed = fields.base() | fields.Z | fields.CLASSIFICATION | fields.FLAGS
            file.decompression_selection = needed
        parts = file.chunk_iterator(_GLANCE_ROWS if options.is_glance else CHUNK_ROWS)
        yield from chunks_of_points(parts, header.point_count, header, FileCrs(crs, notes), options)


def chunks_of_points(
    parts: "Iterable[ScaleAwarePointRecord]",
    count: int,
    header: "LasHeader | None",
    crs: FileCrs,
    options: ReadOptions,
) -> Iterator[Chunk]:
    if not all(0 <= code <= 255 for code in options.classes):
        raise InputError(f"--class takes codes from 0 to 255, not {list(options.classes)}")
    done, z_unit = 0, None if options.pick is None or header is None else _z_unit(header)
    for points in parts:
        chunk = _chunk(points, _wanted(points.point_format, options), options)
        progress = (done + len(points)) / count
        chunk = replace(chunk, crs=crs.crs, notes=crs.notes, progress=progress, z_unit=z_unit)
        yield without_invalid(chunk, options, done)
        done += len(points)
    if done != count:
        raise InputError(f"the file is truncated: it has {done} of {count} points")


def _wanted(point_format: "PointFormat", options: ReadOptions) -> dict[str, str]:
    """The attributes to read, each with its dimension."""
    # The lower-case x, y and z are the stored integers, scaled.
    names = [n.lower() if n in "XYZ" else n for n in point_format.dimension_names]
    wanted = {name: names[i] for name, i in options.attributes(names, (0, 1)).items()}
    wanted.pop(Z_COLUMN, None)  # `Chunk.z` needs no Arrow.
    return wanted


def _chunk(points: "ScaleAwarePointRecord", wanted: dict[str, str], options: ReadOptions) -> Chunk:
    chosen, present = np.ones(len(points), bool), frozenset[int]()
    if options.classes:
        codes = np.asarray(points.classification)
        chosen = chosen if options.pick else np.isin(codes, options.classes)
        present = frozenset(np.flatnonzero(np.bincount(codes)).tolist())
    exists = np.ones(len(points), bool) if options.keep_withheld else points.withheld == 0
    chosen, n_withheld = chosen & exists, int(np.count_nonzero(chosen & ~exists))
    rows = None if chosen.all() else np.flatnonzero(chosen)

    def column(name: str) -> NDArray[np.generic]:
        values = np.asarray(points[name])
        return values if rows is None else values[rows]

    attributes = {}
    if wanted:
        import pyarrow as pa

        for name, dimension in wanted.items():
            values = np.ascontiguousarray(column(dimension))
            attributes[name] = pa.array(values if values.ndim == 1 else values.tolist())
    all_xy = np.empty((len(points), 2))
    for axis, name in enumerate("XY"):  # As laspy scales them, with half the copies.
        np.add(points[name] * points.scales[axis], points.offsets[axis], out=all_xy[:, axis])
    xy = all_xy if rows is None else all_xy.take(rows, axis=0)
    z = column("z").astype(np.float64, copy=False) if options.with_z else None
    chunk = Chunk(
        xy, len(points), attributes, rows=rows, n_withheld=n_withheld, classes=present, z=z
    )
    if options.pick:
        is_last = column("return_number") >= column("number_of_returns")  # type: ignore[operator]
        return replace(chunk, returns=Returns(column("classification").astype(np.uint8), is_last))
    if not options.with_ground:
        return chunk
    others = [code for code in GROUND_CLASSES if options.classes and code not in options.classes]
    is_ground = np.isin(points.classification, others) & exists
    # A stray point would move the edge of the data.
    x, y = all_xy.compress(chosen | (exists & ~np.isin(points.classification, NOISE_CLASSES)), 0).T
    box = np.array([x.min(), y.min(), x.max(), y.max()]) if len(x) else np.full(4, np.nan)
    return replace(chunk, ground=all_xy.compress(is_ground, axis=0), box=box)


def _correct_count(path: Path, header: "LasHeader") -> tuple[str, ...]:
    """A writer that was stopped, or that appended points, leaves too low a count."""
    start, size, count = header.offset_to_point_data, header.point_format.size, header.point_count
    later = (header.start_of_first_evlr, header.start_of_waveform_data_packet_record)
    end = min([path.stat().st_size, *(at for at in later if at >= start + count * size)])
    stored, rest = divmod(max(end - start, 0), size)
    if stored < count:
        raise InputError(f"the file is truncated: it has {stored} of {count} points")
    if stored == count:
        return ()
    with path.open("rb") as file:
        file.seek(start + (stored - 1) * size)
        is_padding = not any(file.read(size))
    if rest or is_padding:
        return ("ignored the bytes after the last point that the header counts",)
    header.point_count = stored
    return (f"the header counts {count:,} points, but the file holds {stored:,}: read them all",)


def _crs_records(header: "LasHeader") -> dict[int, bytes]:
    return {
        record.record_id: bytes(record.record_data_bytes())
        for record in [*header.vlrs, *(header.evlrs or ())]
        if record.user_id == "LASF_Projection"
    }


def _z_unit(header: "LasHeader") -> float | None:
    from orthohull._files.drivers.geokeys import z_unit_of_keys

    keys = _crs_records(header).get(_KEYS_RECORD)
    return None if keys is None or header.global_encoding.wkt else z_unit_of_keys(keys)


def crs_of_header(path: Path | None, header: "LasHeader", options: ReadOptions) -> FileCrs:
    """The header's WKT bit says which of two descriptions counts."""
    require("pyproj", "geo", "Reading LAS and LAZ")
    from orthohull._files.drivers.geokeys import crs_of_keys

    records = _crs_records(header)
    wkt = records.get(_WKT_RECORD, b"").decode(errors="replace").strip("\0 \r\n'") or None
    keys = None
    if _KEYS_RECORD in records:
        could_be_degrees = bool(on_globe(np.array([header.mins, header.maxs]), 400).all())
        keys = crs_of_keys(
            records[_KEYS_RECORD], records.get(_DOUBLES_RECORD, b""), could_be_degrees
        )
    in_order = (wkt, keys) if header.global_encoding.wkt else (keys, wkt)
    declared = [each for each in in_order if each is not None]
    readable = next(filter(parse_crs, declared), None)
    if readable is not None:
        return settle_crs(options, readable)
    if declared and (path is None or prj_beside(path) is None):
        return unreadable(options, "the header")
    return crs_beside(path, options)
