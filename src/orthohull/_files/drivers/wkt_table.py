"""Text with a geometry in each row, as WKT."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import shapely

from orthohull._files.chunks import Chunk
from orthohull._files.declarations import crs_beside, settle_crs
from orthohull._files.encodings import CODE_PAGE_NOTE, decode, is_ascii, is_utf8
from orthohull._files.options import ReadOptions
from orthohull._files.prj import as_prj
from orthohull._files.shapes.sampling import chunks_of_shapes
from orthohull._files.tables import Layer, write_csv
from orthohull._files.text.blocks import read_blocks
from orthohull._files.text.delimiters import PADDING, SPACES, split_rows
from orthohull._files.text.layout import SAMPLE_ROWS
from orthohull._files.text.row_names import with_row_names
from orthohull._files.text.rows import END_MARKS
from orthohull._files.text.wkt import DELIMITERS, find_wkt_header, is_bare_wkt
from orthohull._files.text.wkt_rows import shapes_of_rows

READS_GZIP = True


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    data = b"".join(block.data for block in read_blocks(path, options.encoding))
    lines = [decode(line) for line in data.splitlines(keepends=True)]
    header = find_wkt_header(lines, options)
    if header is None and options.geometry is not None and not is_bare_wkt(lines):
        header = next((number for number, line in enumerate(lines) if line.strip(PADDING)), None)
    if header is None:
        names, delimiter, body = ["WKT"], "\t", lines
    else:
        delimiter = options.delimiter or max(DELIMITERS, key=lines[header].count)
        if options.delimiter is None and delimiter not in lines[header] and '" "' in lines[header]:
            delimiter = SPACES  # As R writes by default.
        head = next(split_rows(lines[header : header + 1], delimiter))
        names = head.cells
        body = [""] * (header + 1) + lines[header + 1 :]
    if len(names) == 1:  # Here a row without a geometry would pass for a blank line.
        body = ["POINT EMPTY" if line.strip() == '""' else line for line in body]
    rows = list(split_rows(body, delimiter))
    if rows and rows[-1].cells in END_MARKS:
        rows.pop()
    if header is not None:
        names = with_row_names([head, *rows[:SAMPLE_ROWS]])[0].cells
    table, srid = shapes_of_rows(names, rows, delimiter, options)
    crs, notes = crs_beside(path, options) if srid is None else settle_crs(options, srid)
    notes += (CODE_PAGE_NOTE,) * _is_guess(data, table.attributes)
    yield from chunks_of_shapes(replace(table, crs=crs, notes=table.notes + notes), options)


def _is_guess(data: bytes, attributes: dict[str, pa.Array]) -> bool:
    return not is_utf8(data) and not all(map(is_ascii, attributes.values()))


def write(path: Path, layer: Layer) -> None:
    wkt = shapely.to_wkt(layer.geometry, rounding_precision=-1)
    write_csv(path, {**layer.columns, "WKT": wkt})
    if layer.crs is not None:
        # Where GDAL and QGIS look for a CSV's CRS.
        path.with_suffix(".prj").write_text(as_prj(layer), encoding="utf-8")
