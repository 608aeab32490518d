"""Finished lots become a table in the command, or the parts of a folder in tasks."""

import threading
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from uuid import uuid4

import numpy as np
from numpy.typing import NDArray

from orthohull._files.writing import WRITERS, Layer
from orthohull._inputs.plane import Plane
from orthohull._runners.runner import Runner, Task
from orthohull._sets.grouping import Grouping
from orthohull._sets.splitting import as_numbers_or_text, names_of
from orthohull._staging import part_name
from orthohull._survey.computing import Found, Tabulate
from orthohull._survey.listing import listing_of
from orthohull._survey.tiles.lots import Computed, Depot, Lot, Stock, blaming_folder

# A process has one handler of warnings for all its threads.
_catching = threading.Lock()


class Naming(NamedTuple):
    """What gives their keys to some rows that follow each other."""

    # Without its parcels.
    grouping: Grouping
    plane: Plane
    # Those of the parcels from `first_zone` on. Without parcels, rows count from `first_key`.
    zone_keys: NDArray[Any] | None
    first_zone: int = 0
    first_key: int = 0

    def found(self, computed: Computed) -> Found:
        keys, parts = names_of(computed.zones - self.first_zone, self.zone_keys, self.grouping)
        if self.zone_keys is None:
            keys += self.first_key
        groups = computed.groups._replace(keys=keys, plane=self.plane)
        return Found(computed.rows._replace(groups=groups), parts, False, Counter())


class Stored(NamedTuple):
    """A survey's finished rows, in files."""

    stock: Stock
    depot: Depot
    naming: Naming
    # As in `Found`.
    counts: Counter[str]


class _Share(NamedTuple):
    """What goes into one part."""

    homes: range
    stock: Stock
    naming: Naming


class _Written(NamedTuple):
    path: Path
    # Those of `Listing.layer`.
    counts: Counter[str]
    warnings: list[str]


def write_parts(
    stored: Stored, tabulate: Tabulate[Any], shape: str, folder: Path, runner: Runner
) -> tuple[Counter[str], list[str]]:
    """Gives the counts of `Listing.layer`, and the warnings.

    Only this process puts files into the folder, so a task that runs late or twice cannot.
    """
    written: dict[int, _Written] = {}
    runner.run_each(
        Task(
            part_name(number),
            partial(write_part, share, stored.depot, tabulate, shape),
            partial(written.__setitem__, number),
        )
        for number, share in enumerate(_shares(stored))
    )
    parts = [written[number] for number in range(len(written))]
    for number, part in enumerate(parts):
        with blaming_folder(folder):
            part.path.replace(folder / part_name(number))
    # A table warns of its first row at fault, and so does the folder.
    said = next((part.warnings for part in parts if part.warnings), [])
    return sum((part.counts for part in parts), Counter()), said


def _shares(stored: Stored) -> Iterator[_Share]:
    """Runs of homes with about the same number of rows. There is at least one."""
    stock, depot, naming, _ = stored
    sizes = np.zeros(1 + max((max(lot.homes) for lot in stock.lots), default=0), np.int64)
    for lot in stock.lots:
        sizes[list(lot.homes)] += list(lot.homes.values())
    starts, filled = np.cumsum(sizes) - sizes, np.flatnonzero(sizes)
    _, firsts = np.unique(starts[filled] // depot.computation.rows_per_part, return_index=True)
    edges = [0, *filled[firsts[1:]].tolist(), len(sizes)]
    lots: defaultdict[int, list[Lot]] = defaultdict(list)
    numbers = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
    for lot in stock.lots:
        for number in set(numbers[list(lot.homes)].tolist()):
            lots[number].append(lot)
    # Converted as a whole, so that every part has keys of one type.
    keys = None if naming.zone_keys is None else as_numbers_or_text(naming.zone_keys)
    for number, homes in enumerate(map(range, edges, edges[1:])):
        own = naming._replace(first_key=int(starts[homes.start]))
        if keys is not None and (size := depot.parcels_per_home):
            zones = slice(size * homes.start, size * homes.stop)
            own = own._replace(zone_keys=keys[zones], first_zone=zones.start)
        yield _Share(homes, stock.only(lots[number]), own)


def write_part(share: _Share, depot: Depot, tabulate: Tabulate[Any], shape: str) -> _Written:
    assert depot.folder is not None
    computed = share.stock.load()
    homes = depot.homes(computed)
    own = computed.take(np.flatnonzero((share.homes.start <= homes) & (homes < share.homes.stop)))
    with _catching, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        table = tabulate(share.naming.found(own))
    layer, counts = listing_of(table).layer(shape)
    save_part(path := depot.folder / uuid4().hex, layer)
    return _Written(path, counts, [str(each.message) for each in caught])


def save_part(path: Path, layer: Layer) -> None:
    with blaming_folder(path.parent):
        WRITERS[".parquet"](path, layer=layer, is_part=True)
