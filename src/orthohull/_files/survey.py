"""Several files as one cloud: one CRS, one count, and one list of notes."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np

from orthohull._errors import InputError
from orthohull._files.chunks import Chunk
from orthohull._files.options import ReadOptions
from orthohull._files.sources import read_chunks, rereadable
from orthohull._inputs.crs import as_crs, crs_label, same_crs
from orthohull._inputs.plane import Plane, lon_lat_box, plane_around, project_within_reach
from orthohull._types import Floats, Ints

if TYPE_CHECKING:
    from pyproj import CRS


class Survey:
    """Files that can be passed over more than once. Use it in a `with` statement.

    The counts, `crs`, `plane` and `notes` are known once a pass has ended.
    """

    def __init__(
        self,
        paths: Sequence[Path],
        options: ReadOptions,
        on_progress: Callable[[float, int], None] = lambda fraction, n_points: None,
    ) -> None:
        if not paths:
            raise InputError("no files were given")
        as_crs(options.crs)  # A mistyped CRS is not the fault of the first file.
        self.options = options
        self.names = ["standard input" if str(path) == "-" else str(path) for path in paths]
        self.crs: CRS | None = None
        self.plane = Plane()
        self.n_points = self.n_skipped = 0
        self.notes: list[str] = []
        self._paths = list(paths)
        self._on_progress = on_progress
        self._copies = ExitStack()
        self._points_are_rows = True

    def __enter__(self) -> Self:
        with ExitStack() as copies:
            self._paths = [copies.enter_context(rereadable(path)) for path in self._paths]
            self._copies = copies.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._copies.close()

    def chunks(self) -> Iterator[Chunk]:
        """Pass over the files, yielding coordinates as they have them."""
        self.n_points = self.n_skipped = 0
        systems: dict[str, CRS | None] = {}
        classes: set[int] = set()
        # A missing file should not come to light after an hour's reading.
        sizes = [_size(path, name) for path, name in zip(self._paths, self.names, strict=True)]
        for number, (path, name) in enumerate(zip(self._paths, self.names, strict=True)):
            before, skipped = sum(sizes[:number]), 0
            for chunk in read_chunks(path, self.options, name):
                if name not in systems:
                    systems[name] = chunk.crs
                    self._reconcile(systems)
                self._note(*(f"{name}: {note}" for note in chunk.notes))
                self.n_points += len(chunk.xy)
                self._points_are_rows &= chunk.rows is None
                skipped += chunk.n_skipped
                classes |= chunk.classes
                done = (before + chunk.progress * sizes[number]) / sum(sizes)
                self._on_progress(done, self.n_points)
                yield chunk
            if skipped:
                self._note(f"{name}: skipped {skipped:,} invalid row{'s' * (skipped != 1)}")
            self.n_skipped += skipped
        if self.n_points == 0:
            raise InputError(self._why_nothing(classes))

    def planar_chunks(self) -> Iterator[Floats]:
        """Pass over the files, yielding coordinates in `plane`.

        Longitude and latitude take a pass more, since the plane depends on all the points.
        """
        chunks = self.chunks()
        chunks = chain([next(chunks)], chunks)
        if self.crs is None or not self.crs.is_geographic or self.options.planar:
            yield from (chunk.xy for chunk in chunks if len(chunk.xy))
            self.plane = Plane(self.crs)
            return
        boxes, seen = [], 0
        for xy in (chunk.xy for chunk in chunks if len(chunk.xy)):
            boxes.append(lon_lat_box(xy, self.crs, first_row=seen))
            seen += len(xy)
        corners = np.concatenate(boxes)
        self.plane = plane_around(np.stack([corners.min(axis=0), corners.max(axis=0)]), self.crs)
        for chunk in self.chunks():
            yield project_within_reach(chunk.xy, self.plane)

    def rows_of(self, points: Ints) -> Ints:
        """The rows that points came from, counting on from file to file."""
        if self._points_are_rows:
            return points
        wanted, back = np.unique(points, return_inverse=True)
        rows, first_point, first_row = wanted.copy(), 0, 0
        for chunk in self.chunks():
            here = slice(*np.searchsorted(wanted, [first_point, first_point + len(chunk.xy)]))
            local = wanted[here] - first_point
            rows[here] = first_row + (local if chunk.rows is None else chunk.rows[local])
            first_point, first_row = first_point + len(chunk.xy), first_row + chunk.n_rows
        return rows[back].reshape(points.shape)

    def _reconcile(self, systems: "dict[str, CRS | None]") -> None:
        """Check the newest file's CRS against the others'."""
        name, crs = next(reversed(systems.items()))
        first = next((known for known, system in systems.items() if system is not None), None)
        if first is None:
            return
        self.crs = systems[first]
        assert self.crs is not None
        if crs is not None and not same_crs(crs, self.crs):
            raise InputError(
                f"{first} is in {crs_label(self.crs)}, but {name} is in {crs_label(crs)}: "
                "reproject one of them"
            )
        lacking = next((other for other, system in systems.items() if system is None), None)
        if lacking is None:
            return
        mixed = f"{first} is in {crs_label(self.crs)}, and {lacking} has no CRS"
        if self.crs.is_geographic and not self.options.planar:
            raise InputError(f"{mixed}: if it is the same, say so with --crs")
        self._note(f"{mixed}: took it to be the same")

    def _note(self, *notes: str) -> None:
        self.notes += [note for note in notes if note not in self.notes]

    def _why_nothing(self, classes: set[int]) -> str:
        files = self.names[0] if len(self.names) == 1 else f"the {len(self.names)} files"
        if classes:
            asked = " or ".join(map(str, self.options.classes))
            present = ", ".join(map(str, sorted(classes)))
            return f"{files}: no point has class {asked}; the classes present are {present}"
        if self.n_skipped:
            return f"{files}: there are no points, since all {self.n_skipped:,} rows are invalid"
        return f"{files}: there are no points"


def _size(path: Path, name: str) -> int:
    try:
        return max(path.stat().st_size, 1)
    except OSError as error:
        raise InputError(f"{name}: {error.strerror}") from error
