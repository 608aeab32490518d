"""Several files as one cloud, to be passed over once or more."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple, Self, TypeVar

from orthohull._errors import InputError, reason_for
from orthohull._files.chunks import Chunk
from orthohull._files.forks import without_forks
from orthohull._files.in_memory import InMemory, Source
from orthohull._files.options import ReadOptions
from orthohull._files.sources import copy_of_stream, is_stream, read_chunks, with_pixels_judged
from orthohull._files.tally import Tally, receipt_of
from orthohull._inputs.crs import as_crs
from orthohull._inputs.edges import check_samples, count_samples

Outcome = TypeVar("Outcome")


class OpenFile(NamedTuple):
    """One of the files, in the course of being read."""

    number: int
    name: str
    chunks: Iterator[Chunk]


class Reading:
    """Files read in this process. Use it in a `with` statement.

    `tally` and `notes` are complete once a pass has ended.
    """

    def __init__(
        self,
        paths: Sequence[Source],
        options: ReadOptions,
        on_progress: Callable[[float, int], None] = lambda fraction, n_points: None,
    ) -> None:
        if not paths:
            raise InputError("no files were given")
        with without_forks():
            as_crs(options.crs)  # A mistyped CRS is not the fault of the first file.
        if any(isinstance(path, InMemory) and path.planar for path in paths):
            options = replace(options, planar=True)
        self.options = options
        self.names = ["standard input" if str(path) == "-" else str(path) for path in paths]
        self.tally = Tally(self.names, options)
        self.notes: list[str] = []
        self.paths = list(paths)
        self.on_progress = on_progress
        self._resources = ExitStack()

    def __enter__(self) -> Self:
        with ExitStack() as copies:
            self.paths = [
                copies.enter_context(copy_of_stream(path))
                if isinstance(path, Path) and is_stream(path)
                else path
                for path in self.paths
            ]
            self._resources = copies.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._resources.close()

    def look_over(self) -> None:
        """Before the first pass, settle what depends on all the files, and refuse too much."""
        self.options = with_pixels_judged(self.paths, self.names, self.options)
        if self.options.spacing is not None and len(self.paths) > 1:
            for total in accumulate(self._counts_of_samples()):
                check_samples(total)

    def _counts_of_samples(self) -> Iterator[float]:
        as_shapes = replace(self.options, spacing=None, keeps_shapes=True, key=None, columns=())
        for path, name in zip(self.paths, self.names, strict=True):
            # With a cluster, only the workers may see the files.
            is_seen = isinstance(path, InMemory) or path.exists()
            for chunk in read_chunks(path, as_shapes, name) if is_seen else ():
                if (features := chunk.features) is None:
                    break
                yield count_samples(features.shapes, features.globe, self.options.spacing)

    def fold(
        self, work: Callable[[OpenFile], Outcome], merge: Callable[[Iterable[Outcome]], Outcome]
    ) -> Outcome:
        """Do `work` on each file, and `merge` the outcomes in order. Both must use up their input.

        So that a cluster can do the same, both can be pickled, and `merge` takes its own outcomes.
        """
        self.tally = Tally(self.names, self.options)
        # A missing file should not come to light after an hour's reading.
        ends = [0, *accumulate(map(_size, self.paths, self.names))]

        def chunks(number: int) -> Iterator[Chunk]:
            for chunk in read_chunks(self.paths[number], self.options, self.names[number]):
                with without_forks():
                    self.tally.add(number, receipt_of(chunk))
                done = ends[number] + chunk.progress * (ends[number + 1] - ends[number])
                self.on_progress(done / ends[-1], self.tally.n_points)
                yield chunk

        outcome = merge(work(OpenFile(n, name, chunks(n))) for n, name in enumerate(self.names))
        self.notes = self.tally.close()
        return outcome

    def read_all(self) -> list[Chunk]:
        """Every chunk of every file, in memory."""
        return self.fold(_all_chunks, _concatenate)


def _all_chunks(file: OpenFile) -> list[Chunk]:
    return list(file.chunks)


def _concatenate(lists: Iterable[list[Chunk]]) -> list[Chunk]:
    return [chunk for chunks in lists for chunk in chunks]


def _size(path: Source, name: str) -> int:
    if isinstance(path, InMemory):
        return 1
    try:
        return max(path.stat().st_size, 1)
    except OSError as error:
        raise InputError(f"{name}: {reason_for(error)}") from error
