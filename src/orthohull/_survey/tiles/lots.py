"""Rows between the task that makes them and the next. The command knows only where they are."""

import hashlib
import pickle
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple
from uuid import uuid4

import numpy as np
import shapely

from orthohull._errors import InputError
from orthohull._files.streaming import ROWS_PER_FILE
from orthohull._points.groups import Groups
from orthohull._sets.boxes import box_of_boxes, grown
from orthohull._survey.computing import Computation, Near, Rows, join_rows
from orthohull._types import Floats, Ints


class Computed(NamedTuple):
    """Rows of points, with stand-ins for keys, and what sorts them."""

    rows: Rows
    zones: Ints
    # Of each row's set: the tile's number times ROWS_PER_FILE, plus the position of a first point.
    firsts: Ints
    # They rise among the rows that come of one set.
    turns: Ints

    @classmethod
    def sorted(cls, parts: "list[Computed]") -> "Computed":
        rows, *columns = zip(*parts, strict=True)
        zones, firsts, turns = map(np.concatenate, columns)
        order = np.lexsort((turns, firsts, zones))
        return cls(join_rows(rows, order), zones[order], firsts[order], turns[order])

    @property
    def groups(self) -> Groups:
        assert isinstance(self.rows.groups, Groups)
        return self.rows.groups

    def take(self, positions: Ints) -> "Computed":
        return self.with_rows(join_rows([self.rows], positions)._replace(origins=positions))

    def with_rows(self, rows: Rows) -> "Computed":
        """Those that were made of these."""
        kept = slice(None) if rows.origins is None else rows.origins
        return Computed(rows._replace(origins=None), *(column[kept] for column in self[1:]))

    def boxes(self, near: Near) -> Floats:
        """Rows that are neighbours have boxes that touch. One without a shape lies at a point."""
        boxes = grown(shapely.bounds(near.shapes), near.reach[:, None])
        points = self.groups.xy[self.groups.starts[:-1]]
        return np.where(np.isnan(boxes), np.tile(points, 2), boxes)


class Lot(NamedTuple):
    """The rows of one task: their bytes, or if these lie in a file, its path and their digest."""

    data: bytes
    path: Path | None
    n_rows: int
    # Around their boxes for the next step. After the last, how many rows have each home.
    box: Floats
    homes: Counter[int]

    def load(self) -> Computed:
        data = self.data
        if self.path is not None:
            with blaming_folder(self.path.parent):
                data = self.path.read_bytes()
            if hashlib.sha256(data).digest() != self.data:  # Others may write to a shared folder.
                raise InputError(f"{self.path} was changed while the job ran")
        computed: Computed = pickle.loads(data)
        return computed


@dataclass
class Stock:
    """Some lots, and what is known of them all."""

    lots: list[Lot] = field(default_factory=list)
    # No rows, but all the columns. A tile without heights has fewer.
    blank: Computed | None = None
    # The zone, the `first` and the x and y of the first row.
    start: tuple[float, ...] = (np.inf,)
    # Those of `Computation.count`, after the last step.
    counts: Counter[str] = field(default_factory=Counter)

    @property
    def n_rows(self) -> int:
        return sum(lot.n_rows for lot in self.lots)

    def add(self, other: "Stock") -> None:
        self.lots += other.lots
        self.start = min(self.start, other.start)
        self.counts += other.counts
        blanks = [each for each in (self.blank, other.blank) if each is not None]
        self.blank = max(blanks, key=lambda blank: len(blank.rows.columns), default=None)

    def only(self, lots: Iterable[Lot]) -> "Stock":
        return Stock(list(lots), self.blank)

    def load(self) -> Computed:
        assert self.blank is not None
        return Computed.sorted([self.blank, *(lot.load() for lot in self.lots)])

    def discard(self) -> None:
        for lot in self.lots:
            if lot.path is not None:
                lot.path.unlink(missing_ok=True)


class Depot(NamedTuple):
    """Makes lots. Without a folder, their bytes go to the command."""

    computation: Computation
    folder: Path | None
    # None if there are no parcels.
    parcels_per_home: int | None

    def store(self, computed: Computed, next_step: int) -> Stock:
        """A task that is run twice makes two files, of which only one is ever read."""
        stock = Stock(blank=computed.take(np.empty(0, np.int64)))
        if len(computed.zones) == 0:
            return stock
        first = np.lexsort((computed.firsts, computed.zones))[0]
        place = computed.groups.points_of(first)[0].tolist()
        stock.start = int(computed.zones[first]), int(computed.firsts[first]), *place
        box, homes = np.full(4, np.nan), Counter[int]()
        if steps := self.computation.steps()[next_step:]:
            box = box_of_boxes(computed.boxes(steps[0].near(computed.rows)))
        else:
            homes.update(self.homes(computed).tolist())
            stock.counts = self.computation.count(computed.rows)
        data, path = pickle.dumps(computed), None
        if self.folder is not None:
            with blaming_folder(self.folder):
                (path := self.folder / uuid4().hex).write_bytes(data)
            data = hashlib.sha256(data).digest()
        stock.lots.append(Lot(data, path, len(computed.zones), box, homes))
        return stock

    def homes(self, computed: Computed) -> Ints:
        """A tile, or a run of parcels, for each row. Rows that share a key have one home."""
        if self.parcels_per_home is not None:
            return computed.zones // self.parcels_per_home
        return self.computation.homes(computed.rows, computed.firsts // ROWS_PER_FILE)


@contextmanager
def blaming_folder(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        is_unseen = isinstance(error, FileNotFoundError | PermissionError)
        hint = "; every worker must be able to write there, under that path" * is_unseen
        raise InputError(f"cannot use {folder}: {error.strerror or error}{hint}") from error
