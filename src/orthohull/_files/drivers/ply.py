"""The vertices of a PLY file, as text or binary. Its faces and other elements are no points."""

import re
from collections import deque
from collections.abc import Iterator
from functools import partial
from itertools import islice, takewhile
from mmap import ACCESS_READ, mmap
from pathlib import Path
from typing import Any, BinaryIO, Literal, NamedTuple, TextIO

import numpy as np
from numpy.typing import NDArray

from orthohull._errors import InputError
from orthohull._files.chunks import CHUNK_ROWS, Chunk
from orthohull._files.declarations import crs_beside
from orthohull._files.encodings import as_lines
from orthohull._files.options import ReadOptions
from orthohull._files.records import Records, chunks_of_records, numbers_in
from orthohull._inputs.columns import table_axes

_BYTE_ORDERS: dict[str, Literal["=", "<", ">"]] = {
    "ascii": "=",
    "binary_little_endian": "<",
    "binary_big_endian": ">",
}
# Types have these names, or those that NumPy has for them.
_OLD_TYPES = {
    **{"char": "int8", "uchar": "uint8", "short": "int16", "ushort": "uint16"},
    **{"int": "int32", "uint": "uint32", "float": "float32", "double": "float64"},
}
_TYPES = _OLD_TYPES | {name: name for name in (*_OLD_TYPES.values(), "int64", "uint64")}


class _Property(NamedTuple):
    name: str
    kind: np.dtype[Any]
    # Of a list, the type of the length that comes before its items.
    length_kind: np.dtype[Any] | None


class _Element(NamedTuple):
    name: str
    n_rows: int
    properties: list[_Property]

    @property
    def leading(self) -> list[_Property]:
        """Those before any list, which have the same place in every row."""
        return list(takewhile(lambda each: each.length_kind is None, self.properties))

    @property
    def has_lists(self) -> bool:
        return len(self.leading) < len(self.properties)


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    with path.open("rb") as file, as_lines(path, options.encoding) as text:
        is_text, elements = _read_header(text)
        position = next((i for i, each in enumerate(elements) if each.name == "vertex"), None)
        if position is None:
            raise InputError("the header names no element 'vertex'")
        vertices, names = elements[position], [each.name for each in elements[position].leading]
        rows = partial(_text_rows, text) if is_text else partial(_binary_rows, file)
        if not is_text:
            _pass_header(file)

        def parts() -> Iterator[Records]:
            for element in elements[:position]:
                deque(rows(element), maxlen=0)
            n_read = 0
            for columns in rows(vertices):
                n_read += len(columns[0])
                yield Records(columns, n_read / vertices.n_rows)
            is_last = not any(element.n_rows for element in elements[position + 1 :])
            rest = text.read(1024).encode() if is_text else file.read(1024)
            if is_last and rest.strip(b" \t\r\n\0\x1a"):
                raise InputError(f"the header counts {vertices.n_rows:,} vertices, but more follow")

        axes = table_axes(names, options.x, options.y, "name them with --x and --y")
        crs = crs_beside(path, options, axes.geographic)
        yield from chunks_of_records(parts(), names, axes, crs, options)


def _pass_header(file: BinaryIO) -> None:
    """Its last line ends as the first does, for the first byte of a row may be LF too."""
    with mmap(file.fileno(), 0, access=ACCESS_READ) as data:
        ends_in_cr = re.match(rb"[^\r\n]*\r[^\r\n]", data) is not None
        ending = rb"(\r|\n)" if ends_in_cr else rb"\r*\n"
        found = re.search(rb"[\r\n][ \t]*end_header[ \t]*" + ending, data)
        if found is None:
            raise InputError("the file is truncated: its header has no end")
        file.seek(found.end())


def _read_header(file: TextIO) -> tuple[bool, list[_Element]]:
    """Whether the rows are text, and the elements."""
    form, elements = "", list[_Element]()

    def kind_of(name: str) -> np.dtype[Any]:
        return np.dtype(_TYPES[name]).newbyteorder(_BYTE_ORDERS[form])

    for number, line in enumerate(iter(lambda: file.readline(1 << 16), ""), start=1):
        match line.split():
            case ["end_header"] if form:
                return form == "ascii", elements
            case ["format", name, _] if name in _BYTE_ORDERS:
                form = name
            case ["element", name, count] if form and count.isdecimal():
                elements.append(_Element(name, int(count), []))
            case ["property", "list", length, kind, name] if {length, kind} <= _TYPES.keys():
                elements[-1].properties.append(_Property(name, kind_of(kind), kind_of(length)))
            case ["property", kind, *name] if kind in _TYPES:
                elements[-1].properties.append(_Property(" ".join(name), kind_of(kind), None))
            case ["format" | "element" | "property" | "end_header", *_]:
                raise InputError(f"line {number}: {line.strip()[:60]!r} is not valid PLY")
    raise InputError("the file is truncated: its header has no end")


def _text_rows(file: TextIO, element: _Element) -> Iterator[list[NDArray[Any]]]:
    filled, leading = (line.encode() for line in file if not line.isspace()), element.leading
    for done in range(0, element.n_rows, CHUNK_ROWS):
        lines = list(islice(filled, min(CHUNK_ROWS, element.n_rows - done)))
        _check_count(element, done, len(lines))
        numbers = numbers_in(lines, len(leading), element.has_lists) if leading else np.empty(0)
        # Floats keep all the digits that were written, whatever their type.
        yield [
            column.astype(np.int64) if each.kind.kind != "f" and _are_whole(column) else column
            for each, column in zip(leading, numbers.T, strict=True)
        ]


def _binary_rows(file: BinaryIO, element: _Element) -> Iterator[list[NDArray[Any]]]:
    record = np.dtype([(str(i), each.kind) for i, each in enumerate(element.leading)])
    for done in range(0, element.n_rows if element.properties else 0, CHUNK_ROWS):
        n_rows = min(CHUNK_ROWS, element.n_rows - done)
        if element.has_lists:
            data = b"".join(_without_lists(file, element, record.itemsize) for _ in range(n_rows))
        else:
            data = file.read(n_rows * record.itemsize)
        if record.names:
            _check_count(element, done, len(data) // record.itemsize)
            rows = np.frombuffer(data, record)
            yield [rows[name] for name in record.names]


def _without_lists(file: BinaryIO, element: _Element, n_bytes: int) -> bytes:
    """The first bytes of a row. The rest of it is passed over."""
    kept = file.read(n_bytes)
    for each in element.properties[len(element.leading) :]:
        length = 1
        if each.length_kind is not None:
            (length,) = np.frombuffer(file.read(each.length_kind.itemsize), each.length_kind, 1)
        file.seek(max(int(length), 0) * each.kind.itemsize, 1)
    return kept


def _check_count(element: _Element, done: int, n_read: int) -> None:
    if n_read < min(CHUNK_ROWS, element.n_rows - done):
        found = f"{done + n_read:,} of the {element.n_rows:,} rows of {element.name!r}"
        raise InputError(f"the file is truncated: it has {found}")


def _are_whole(column: NDArray[Any]) -> bool:
    return bool((np.abs(column) < 2**53).all() and (column % 1 == 0).all())
