"""Parquet and GeoParquet, a chunk at a time."""

import json
import os
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow.parquet import ParquetFile, write_table

from orthohull._files.arrow_source import ArrowSource
from orthohull._files.chunks import Chunk
from orthohull._files.drivers import arrow
from orthohull._files.options import ReadOptions
from orthohull._files.tables import Layer, flat_cells


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    # Without a buffer size Arrow loads whole row groups, and a file may be one row group.
    with (
        pa.OSFile(os.fsencode(path.absolute())) as opened,  # As text, a name must be UTF-8.
        ParquetFile(opened, pre_buffer=False, buffer_size=1 << 20) as file,
    ):
        source = ArrowSource(
            file.schema_arrow,
            file.metadata.metadata or {},
            file.metadata.num_rows,
            lambda size, names: file.iter_batches(size, columns=names),
            {leaf.path: json.loads(leaf.logical_type.to_json()) for leaf in file.schema},
            _partition(path, file.schema_arrow.names),
        )
        yield from arrow.read(source, options)


def _partition(path: Path, stored: list[str]) -> dict[str, str | None]:
    """The values in folders such as lot=7, as text, since Arrow would take 007 for 7."""
    folders = list(takewhile(lambda name: "=" in name, reversed(path.absolute().parent.parts)))
    if not folders:
        return {}
    import pyarrow.dataset as ds

    names = dict.fromkeys(unquote(name.partition("=")[0]) for name in reversed(folders))
    schema = pa.schema([(name, pa.string()) for name in names if name not in stored])
    expression = ds.HivePartitioning(schema).parse("/".join(["", *reversed(folders), ""]))
    values = ds.get_partition_keys(expression)
    return {name: values.get(name) for name in schema.names}


def write(path: Path, layer: Layer, is_part: bool = False) -> None:
    """Readers take what one part of a folder says for all, so a part names no kinds of geometry."""
    import shapely

    column = {
        "encoding": "WKB",
        "geometry_types": [] if is_part else layer.kinds,
        "crs": None if layer.crs is None else layer.crs.to_json_dict(),
    }
    geo = {"version": "1.0.0", "primary_column": "geometry", "columns": {"geometry": column}}
    arrays = {name: _storable(values) for name, values in layer.columns.items()}
    arrays["geometry"] = pa.array(shapely.to_wkb(layer.geometry), pa.binary())
    with path.open("wb") as file:
        write_table(pa.table(arrays, metadata={"geo": json.dumps(geo)}), file)


def _storable(column: NDArray[np.generic]) -> pa.Array:
    """What Parquet has no type for, such as a record without fields, becomes text."""
    from orthohull._results.columns import as_arrow

    array = as_arrow(column)
    try:
        write_table(pa.table({"none": array[:0]}), pa.BufferOutputStream())
    except pa.ArrowNotImplementedError:
        return pa.array(flat_cells(column), pa.string())
    return array
