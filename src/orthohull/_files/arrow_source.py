"""Columns that Arrow hands over in batches, whether from a Parquet file or from memory."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import pyarrow as pa

if TYPE_CHECKING:
    from pyproj import CRS


class ArrowSource(NamedTuple):
    schema: pa.Schema
    metadata: dict[bytes, bytes]
    n_rows: int
    # Yields at most so many rows at a time of the columns that are named.
    batches: Callable[[int, list[str]], Iterator[pa.RecordBatch]]
    # What Parquet's own types say of each column. None for a table in memory.
    logical_types: Mapping[str, Any] | None = None
    # The columns that a partitioned data set keeps in the names of its folders.
    partition: Mapping[str, str | None] = {}
    # That of columns of x and y, which have no place for one.
    crs: "CRS | None" = None

    @classmethod
    def of_table(cls, table: pa.Table) -> "ArrowSource":
        return cls(table.schema, table.schema.metadata or {}, len(table), partial(_batches, table))

    @property
    def names(self) -> list[str]:
        return [*self.schema.names, *self.partition]


def _batches(table: pa.Table, size: int, names: list[str]) -> Iterator[pa.RecordBatch]:
    """A table without rows has one batch, so that its columns and its CRS are not lost."""
    table = table.select(names)
    for start in range(0, max(len(table), 1), size):
        columns = [column.combine_chunks() for column in table.slice(start, size).columns]
        yield pa.RecordBatch.from_arrays(columns, schema=table.schema)
