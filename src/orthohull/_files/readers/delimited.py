"""CSV and its kin. Arrow parses each clean block, and any other goes row by row."""

import os
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from orthohull._errors import InputError
from orthohull._files.chunks import Chunk, settle_crs
from orthohull._files.options import ReadOptions
from orthohull._files.text.blocks import Block, count_lines, parse_clean, read_blocks
from orthohull._files.text.delimiters import SPACES, find_delimiter, split_rows
from orthohull._files.text.encodings import CODE_PAGE_NOTE, decode, is_utf8
from orthohull._files.text.layout import SAMPLE_ROWS, Layout, find_header, find_layout
from orthohull._files.text.numbers import Spelling, check_points_are_decimal
from orthohull._files.text.rows import TOTALS, BadLineError, parse_rows
from orthohull._files.text.wkt import holds_wkt

_SAMPLE_BYTES = 1 << 18
_MAX_THREADS = 8


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    blocks = read_blocks(path, options.encoding)
    first = next(blocks)
    sample = first.data[:_SAMPLE_BYTES].splitlines(keepends=True)
    if len(first.data) > _SAMPLE_BYTES and len(sample) > 1:
        sample.pop()
    delimiter, layout = _study(sample, options)
    crs = settle_crs(options, lon_lat=layout.axes.geographic)
    first = first._replace(data=first.data[sum(map(len, sample[: layout.preamble])) :])

    done = 0
    try:
        for chunk in _parse_ahead(chain([first], blocks), delimiter, layout, options):
            yield replace(chunk, crs=crs, notes=layout.notes + chunk.notes, untyped=True)
            done += 1
    except BadLineError as error:
        # Counting lines would slow every read, so it waits for an error.
        passed = islice(read_blocks(path, options.encoding), done)
        before = sum(count_lines(block.data) for block in passed) if done else layout.preamble
        raise InputError(f"line {before + error.line}: {error.cause}") from None


def _study(sample: list[bytes], options: ReadOptions) -> tuple[str, Layout]:
    """Find the delimiter and the layout, reading on past long comments if need be."""
    uncommented = (i for i, line in enumerate(sample) if line[:1] != b"#" and line.strip())
    lines = [decode(line) for line in sample[: next(uncommented, 0) + SAMPLE_ROWS]]
    delimiter = find_delimiter(lines or [""], options)
    rows = list(split_rows(lines, delimiter, strict=False))
    if not rows:
        raise InputError("the file is empty")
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
    layout = find_layout(rows, options, by_spaces)
    # Semicolons come from countries that write a thousand as 1.000.
    if delimiter == ";" and layout.spelling == Spelling():
        data = [row for row in rows if row.line > layout.preamble]
        cells = [(row.line, row.cell(i)) for row in data for i in (layout.axes.x, layout.axes.y)]
        layout = replace(layout, notes=layout.notes + check_points_are_decimal(cells))
    return delimiter, layout


def _parse_ahead(
    blocks: Iterator[Block], delimiter: str, layout: Layout, options: ReadOptions
) -> Iterator[Chunk]:
    """Parse blocks in order, with threads working a few blocks ahead of the consumer."""
    threads = min(options.threads or os.cpu_count() or 1, _MAX_THREADS)
    pending: deque[tuple[Block, Future[Chunk | None]]] = deque()

    def finish() -> Chunk:
        block, attempt = pending.popleft()
        chunk = attempt.result()
        if chunk is None or (block.is_last and _may_end_in_totals(block.data)):
            chunk = _parse_slowly(block, delimiter, layout, options)
        return replace(chunk, progress=block.progress)

    with ThreadPoolExecutor(threads) as pool:
        for block in blocks:
            pending.append(
                (block, pool.submit(parse_clean, block.data, delimiter, layout, options))
            )
            if len(pending) > threads:
                yield finish()
        while pending:
            yield finish()


def _parse_slowly(block: Block, delimiter: str, layout: Layout, options: ReadOptions) -> Chunk:
    lines = [decode(line) for line in block.data.splitlines(keepends=True)]
    chunk = parse_rows(list(split_rows(lines, delimiter)), layout, options, block.is_last)
    guessed = not is_utf8(block.data) and any(
        not cell.isascii() for column in chunk.attributes.values() for cell in column.to_pylist()
    )
    return replace(chunk, notes=(CODE_PAGE_NOTE,)) if guessed else chunk


def _may_end_in_totals(data: bytes) -> bool:
    return bool(TOTALS.search(decode(data.rstrip(b" \t\r\n,;")[-1000:])))
