"""The two point sets of a separation, from files or from the sets of one column."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orthohull._errors import InputError, NoRowsError, note
from orthohull._files.finding import find_files
from orthohull._files.in_memory import Source
from orthohull._files.objects.wrapping import as_paths
from orthohull._files.options import as_read_options
from orthohull._files.reading import read_points
from orthohull._files.sources import selectors_of
from orthohull._inputs.accepted import PointsLike
from orthohull._inputs.edges import check_samples, has_edges
from orthohull._inputs.point_cloud import PointCloud
from orthohull._sets.points import PointMembers
from orthohull._sets.splitting import Sets
from orthohull._survey.computing import Around, Condensing, Rows

_KEYS_SHOWN = 8


@dataclass(frozen=True)
class Colouring(Condensing):
    """One value's set. The rest need no plane of their own, so they may lie anywhere."""

    column: str
    value: Hashable

    def compute(self, sets: Sets[Any], keys: NDArray[Any], around: Around | None) -> Rows:
        is_inside = np.arange(len(keys)) == _position_of(self.value, keys, self.column)
        rows = super().compute(sets.only(is_inside), keys[is_inside], around)
        rest = sets.only(~is_inside).members
        if isinstance(rest, PointMembers):
            return rows._replace(others=rest._cloud)
        return rows._replace(others=PointCloud._of_features(rest.features, 0))


def paths_in(others: Any) -> list[Path] | None:
    """None if the others are points."""
    return as_paths(others) or None


def shared_out(
    reading: dict[str, Any], own: Source, others: list[Path]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keywords for each input. One that only the other's format takes is for that alone."""
    options = as_read_options(**reading)
    ours, theirs = (selectors_of(path, options) for path in (own, find_files(others).paths[0]))
    return (
        {name: value for name, value in reading.items() if name not in theirs - ours},
        {name: value for name, value in reading.items() if name not in ours - theirs},
    )


def as_others(others: Any, reading: dict[str, Any]) -> PointsLike:
    """Points stay as they are, and paths are read with these keywords."""
    paths = paths_in(others)
    found: PointsLike = others if paths is None else _read(paths, reading)
    if isinstance(found, PointCloud) and found._features and has_edges(found._features.shapes):
        check_samples(found._features.n_samples.sum())
        note("the others are lines or polygons, so samples along their edges are counted", 3)
    return found


def _read(paths: list[Path], reading: dict[str, Any]) -> PointsLike:
    try:
        return read_points(paths, columns=(), **reading)
    except InputError as error:
        # If one of several files is refused for that, the rest have not been read.
        is_lone = isinstance(error.__cause__, NoRowsError) and len(find_files(paths).paths) == 1
        if not (is_lone or isinstance(error, NoRowsError)):
            raise
        note(f"{error}, so every angle separates", 4)
        return []


def _position_of(value: Hashable, keys: NDArray[Any], column: str) -> int:
    """The command has only text, so "6" finds the number 6, and "true" a Boolean."""
    texts, wanted = [str(key) for key in keys.tolist()], str(value)
    if keys.dtype.kind == "b":
        wanted = wanted.capitalize()
    if wanted in texts:
        return texts.index(wanted)
    if keys.dtype.kind == "f":
        with suppress(ValueError):
            return list(keys).index(keys.dtype.type(wanted))
    shown = ", ".join(map(repr, texts[:_KEYS_SHOWN])) + " and more" * (len(texts) > _KEYS_SHOWN)
    raise InputError(f"no row has {str(value)!r} in the column {column!r}, which holds {shown}")
