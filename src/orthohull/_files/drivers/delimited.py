"""CSV and its kin. Arrow parses each clean block, and any other goes row by row."""

import re
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from orthohull._compiled.threads import thread_count
from orthohull._errors import InputError, NoRowsError
from orthohull._files.chunks import Chunk
from orthohull._files.declarations import crs_beside
from orthohull._files.encodings import CODE_PAGE_NOTE, decode, is_ascii, is_utf8
from orthohull._files.options import ReadOptions
from orthohull._files.text.blocks import Block, count_lines, parse_clean, read_blocks
from orthohull._files.text.delimiters import SPACES, find_delimiter, split_rows
from orthohull._files.text.heights import mark_of_heights, with_plain_heights
from orthohull._files.text.layout import SAMPLE_ROWS, Layout, find_header, find_layout
from orthohull._files.text.numbers import Spelling, check_points_are_decimal
from orthohull._files.text.row import BadLineError, Row
from orthohull._files.text.rows import TOTALS, parse_rows
from orthohull._files.text.wkt import holds_wkt

READS_GZIP = True

_SAMPLE_BYTES = 1 << 18
_LEAST_LINES = 4
_R_GEOMETRY = re.compile(r"\bc\(-?[\d.]+, -?\d")
# Each thread holds a block.
_MAX_THREADS = 8


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    blocks = read_blocks(path, options.encoding)
    first = next(blocks)
    sample = _first_lines(first.data)
    delimiter, layout, data = _study(sample, options)
    crs, notes = crs_beside(path, options, layout.axes.geographic)
    z_mark, z_notes = mark_of_heights(data, layout, options)
    notes += layout.notes + z_notes
    first = first._replace(data=first.data[sum(map(len, sample[: layout.preamble])) :])

    done = 0
    try:
        for chunk in _parse_ahead(chain([first], blocks), delimiter, layout, options):
            yield replace(
                with_plain_heights(chunk, z_mark),
                crs=crs,
                notes=notes + chunk.notes,
                decimal=layout.spelling.decimal,
            )
            done += 1
    except BadLineError as error:
        # Counting lines would slow every read, so it waits for an error.
        passed = islice(read_blocks(path, options.encoding), done)
        before = sum(count_lines(block.data) for block in passed) if done else layout.preamble
        raise InputError(f"line {before + error.line}: {error.cause}") from None


def _first_lines(data: bytes) -> list[bytes]:
    """Whole lines, and however long they are, more than a header."""
    lines = data[:_SAMPLE_BYTES].splitlines(keepends=True)
    if len(data) <= _SAMPLE_BYTES:
        return lines
    return lines[:-1] if len(lines) > _LEAST_LINES else data.splitlines(True)[:_LEAST_LINES]


def _study(sample: list[bytes], options: ReadOptions) -> tuple[str, Layout, list[Row]]:
    """The delimiter, the layout and the first rows of data, however long the comments are."""
    uncommented = (i for i, line in enumerate(sample) if line[:1] != b"#" and line.strip())
    lines = [decode(line) for line in sample[: next(uncommented, 0) + SAMPLE_ROWS]]
    delimiter = find_delimiter(lines or [""], options)
    rows = list(split_rows(lines, delimiter, strict=False))
    if not rows:
        raise NoRowsError("the file is empty")
    by_spaces = delimiter == SPACES
    # Split at its spaces and commas, WKT could pass for columns of numbers.
    if (
        not options.x
        and any(map(holds_wkt, lines))
        and find_header(rows, options, by_spaces) is None
    ):
        raise InputError(
            "found geometry as WKT: name its column WKT on the first line, "
            "or choose columns of numbers with --x and --y"
        )
    if (
        any(_R_GEOMETRY.search(line) for line in lines)
        and find_header(rows, options, by_spaces) is None
    ):
        raise InputError("found geometry as R prints it, in c(...): save it with sf's st_write")
    layout = find_layout(rows, options, by_spaces)
    data = [row for row in rows if row.line > layout.preamble]
    # Semicolons come from countries that write a thousand as 1.000.
    if delimiter == ";" and layout.spelling == Spelling():
        cells = [(row.line, row.cell(i)) for row in data for i in (layout.axes.x, layout.axes.y)]
        layout = replace(layout, notes=layout.notes + check_points_are_decimal(cells))
    return delimiter, layout, data


def _parse_ahead(
    blocks: Iterator[Block], delimiter: str, layout: Layout, options: ReadOptions
) -> Iterator[Chunk]:
    """Parse blocks in order, with threads working a few blocks ahead of the consumer."""
    threads = min(thread_count(), _MAX_THREADS)

    def parse(block: Block) -> Chunk | None:
        return parse_clean(block.data, delimiter, layout, options)

    def finish(block: Block, chunk: Chunk | None) -> Chunk:
        if chunk is None or (block.is_last and _may_end_in_totals(block.data)):
            chunk = _parse_slowly(block, delimiter, layout, options)
        return replace(chunk, progress=block.progress)

    first = next(blocks)
    if threads == 1 or first.is_last:
        yield from (finish(block, parse(block)) for block in chain([first], blocks))
        return
    pending: deque[tuple[Block, Future[Chunk | None]]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for following in chain([first], blocks):
            pending.append((following, pool.submit(parse, following)))
            while len(pending) > (0 if following.is_last else threads):
                block, attempt = pending.popleft()
                yield finish(block, attempt.result())


def _parse_slowly(block: Block, delimiter: str, layout: Layout, options: ReadOptions) -> Chunk:
    lines = [decode(line) for line in block.data.splitlines(keepends=True)]
    chunk = parse_rows(list(split_rows(lines, delimiter)), layout, options, block.is_last)
    if is_utf8(block.data) or all(map(is_ascii, chunk.attributes.values())):
        return chunk
    return replace(chunk, notes=(*chunk.notes, CODE_PAGE_NOTE))


def _may_end_in_totals(data: bytes) -> bool:
    return bool(TOTALS.search(decode(data.rstrip(b" \t\r\n,;")[-1000:])))
