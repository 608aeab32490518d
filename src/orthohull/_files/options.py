"""What the user can say about reading."""

import codecs
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from orthohull._errors import InputError
from orthohull._inputs.arguments import finite_number
from orthohull._inputs.columns import find_column, find_z

# The attribute that holds a table's column of heights, whatever its name.
Z_COLUMN = "(z)"


def as_classes(classes: int | Iterable[int] | None) -> tuple[int, ...]:
    if classes is None:
        return ()
    try:
        return tuple(map(operator.index, classes if isinstance(classes, Iterable) else [classes]))
    except TypeError:
        raise TypeError(f"classes must be whole numbers, not {classes!r:.60}") from None


class PixelMeaning(NamedTuple):
    """How all the rasters of a job are read. `rasters/judging.py` decides."""

    # Whether a palette's colours are the values, and not its indices.
    by_colour: bool = False
    # Whether all colours are greys, whose value is then their level.
    is_grey: bool = True
    # Whether the band that is called alpha says what is transparent.
    has_alpha: bool = True
    # Whether a row is all the pixels of a value, and not a blob.
    is_labelled: bool = False
    # Whether rows need their file's name, since their coordinates do not tell the files apart.
    names_files: bool = False
    # What could be otherwise, each with the flag that settles it.
    doubts: tuple[str, ...] = ()


@dataclass(frozen=True)
class ReadOptions:
    """The options of `read_points`, in a form that can be sent to a worker."""

    x: str | None = None
    y: str | None = None
    geometry: str | None = None
    crs: object = None
    planar: bool = False
    layer: str | None = None
    classes: tuple[int, ...] = ()
    threshold: float | None = None
    keep_withheld: bool = False
    spacing: float | None = None
    vertices_only: bool = False
    skip_invalid: bool = False
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    # The attributes to read. None is all of them.
    columns: tuple[str, ...] | None = ()
    # A column that groups the points, so that no row may lack it. It replaces `columns`.
    key: str | None = None
    # Whether the job expects points that fill a shape, which samples of edges do not.
    needs_filling: bool = False
    # Whether to fill `Chunk.z` or `Z_COLUMN`, `Chunk.ground` and `Chunk.box`, and `Chunk.shapes`.
    with_z: bool = False
    with_ground: bool = False
    with_shapes: bool = False
    # Whether only the first chunk will be looked at, which may then be short.
    is_glance: bool = False
    # Takes all the chunks of a file, with the points of every class, and yields those to use.
    pick: Callable[[Iterator[Any]], Iterator[Any]] | None = None
    # Whether lines and polygons stay shapes, unless `spacing` or `vertices_only` asks for points.
    keeps_shapes: bool = False
    # Whether the points that those ask for stay together, as a geometry for each row.
    keeps_rows: bool = False
    # Until this is set for the job, a raster is judged alone.
    meaning: PixelMeaning | None = None

    @property
    def asks_for_points(self) -> bool:
        return self.spacing is not None or self.vertices_only

    @property
    def prefers_geometry(self) -> bool:
        """Whether a table's shapes go before its points, which would be of no use."""
        return self.x is None and (self.geometry is not None or self.keeps_rows or self.with_shapes)

    def __post_init__(self) -> None:
        if (self.x is None) != (self.y is None):
            raise InputError("give both --x and --y, or neither")
        if self.geometry is not None and self.x is not None:
            raise InputError("give --geometry or --x and --y, not both")
        if self.spacing is not None and not self.spacing > 0:
            raise InputError(f"--spacing must be above 0, not {self.spacing}")
        if self.spacing is not None and self.vertices_only:
            raise InputError("give --spacing or --vertices-only, not both")
        if self.threshold is not None:
            finite_number(self.threshold, "--threshold")
            if self.classes not in ((), (0,)):
                raise InputError(
                    "give --threshold or --class, not both; only --class 0 goes with a threshold, "
                    "and takes the pixels below it"
                )
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal is '.' or ',', not {self.decimal!r}")
        if self.delimiter is not None and (
            len(self.delimiter.encode()) != 1 or self.delimiter in '"\r\n\0'
        ):
            raise InputError(f"--delimiter is one character, such as ';', not {self.delimiter!r}")
        if self.encoding is not None:
            try:
                "".encode(self.encoding)
                codecs.lookup(self.encoding)
            except LookupError as error:
                raise InputError(f"{self.encoding!r} is not an encoding; try cp1252") from error

    def attributes(self, names: Sequence[str], used: Sequence[int] = ()) -> dict[str, int]:
        """The attributes wanted of a table, with their positions. `used` holds the coordinates."""
        wanted = self.columns if self.key is None else (self.key,)
        if wanted is not None:
            z = find_z(names, used) if self.with_z else None
            heights = {} if z is None else {Z_COLUMN: z}
            return {name: find_column(names, name) for name in wanted} | heights
        found: dict[str, int] = {}
        for position, name in enumerate(names):
            if position not in used:
                while name in found:
                    name = f"{name}_{position + 1}"
                found[name] = position
        return found


def as_read_options(
    *,
    x: str | int | None = None,
    y: str | int | None = None,
    geometry: str | int | None = None,
    layer: str | int | None = None,
    classes: int | Iterable[int] | None = None,
    **others: Any,
) -> ReadOptions:
    """From the keywords of `read_points`, some of which may be numbers or text."""
    x, y, geometry, layer = (None if n is None else str(n) for n in (x, y, geometry, layer))
    codes = as_classes(classes)
    return ReadOptions(x=x, y=y, geometry=geometry, layer=layer, classes=codes, **others)
