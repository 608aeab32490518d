"""Who runs a survey's tasks: this process or others here, and a cluster's workers in a subclass."""

import pickle
import tempfile
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import AbstractContextManager, closing, suppress
from functools import cached_property, partial
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from uuid import uuid4

from orthohull._compiled.running import expecting
from orthohull._compiled.threads import limited_to, thread_count
from orthohull._errors import InputError
from orthohull._files.options import ReadOptions
from orthohull._files.survey import Survey
from orthohull._survey.contents import Tile
from orthohull._survey.processes import ProcessPool

Outcome = TypeVar("Outcome")
Resource = TypeVar("Resource")

# Rough costs, on the benchmarks' machine. Processes pay from about twice their time to start.
_SECONDS_FOR_A_TILE, _SECONDS_FOR_A_BYTE, _SECONDS_FOR_A_LAZ_BYTE = 0.01, 3e-8, 1.5e-7
_SECONDS_WORTH_PROCESSES = 1.5
# In another process, a name such as /dev/stdin means another file.
_OWN_FOLDERS = ("/dev", "/dev/fd", "/proc/self/fd")


class Fetch(NamedTuple):
    """Work on what was kept of a tile, done where that lies. It gets None if that is forgotten."""

    tile: int
    work: Callable[[Any], object]


class Task(NamedTuple):
    # What an error calls it.
    name: str
    # It can be pickled, and may be run twice. Its arguments are the outcomes of `fetches`.
    work: Callable[..., object]
    # Takes the outcome, in the process that runs the survey.
    then: Callable[..., None]
    # With a tile's number, the work returns a pair: the outcome, and what to keep of that tile.
    keeps: int | None = None
    fetches: Sequence[Fetch] = ()


def one_of_many(
    work: Callable[..., object], n_tasks: int, n_threads: int, *fetched: object
) -> object:
    with expecting(n_tasks), limited_to(n_threads):
        return work(*fetched)


class TiledSurvey(Survey):
    """A survey whose files can also be worked on side by side. What is kept lies in files."""

    is_remote = False

    def __init__(
        self,
        paths: Sequence[Path],
        options: ReadOptions,
        on_progress: Callable[[float, int], None],
    ) -> None:
        super().__init__(paths, options, on_progress)
        self._kept_files: dict[int, Path] = {}
        self._closing, self._is_closed = threading.Lock(), False

    def __exit__(self, *exception: object) -> None:
        with self._closing:
            self._is_closed = True
        super().__exit__(*exception)

    @cached_property
    def tiles(self) -> list[Tile]:
        return list(map(Tile, range(len(self.names)), self.names, self.paths))

    def run(self, next_task: Callable[[], Task | None]) -> None:
        """Run tasks until there are none. Only a few are asked for ahead of their turn."""
        running: dict[Future[object], Task] = {}
        try:
            while True:
                while len(running) < self._capacity() and (task := next_task()) is not None:
                    running[self._submit(task)] = task
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    task = running.pop(future)
                    task.then(self._outcome(future, task.name))
        finally:
            for future in running:
                future.cancel()

    def run_each(self, tasks: Iterable[Task]) -> None:
        self.run(partial(next, iter(tasks), None))

    def run_one(
        self, name: str, work: Callable[..., Outcome], fetches: Sequence[Fetch] = ()
    ) -> Outcome:
        outcomes: list[Outcome] = []
        self.run_each([Task(name, work, outcomes.append, fetches=fetches)])
        return outcomes[0]

    def peek(self, look: Callable[[Tile, ReadOptions], Outcome]) -> Outcome:
        """A quick look at the first tile, which is not worth starting a process."""
        return look(self.tiles[0], self.options)

    def forget(self, tile: int) -> None:
        """Drop what was kept of a tile."""
        self._kept_files.pop(tile).unlink(missing_ok=True)

    def n_at_once(self) -> int:
        """How many tasks can be worked on side by side."""
        return self._n_workers

    def _capacity(self) -> int:
        return 1 if self._n_workers == 1 else 2 * self._n_workers

    def _submit(self, task: Task) -> Future[object]:
        sources = [(fetch.work, self._kept_files.get(fetch.tile)) for fetch in task.fetches]
        work = partial(_with_fetched, task.work, sources)
        if task.keeps is not None:
            # A new name, since a task of a pass that was given up may still be writing.
            self._kept_files[task.keeps] = path = self._folder / uuid4().hex
            work = partial(_keeping, work, path)
        work = partial(one_of_many, work, len(self.names), thread_count() // self._n_workers)
        if self._n_workers > 1:
            return self._pool.submit(task.name, work)
        done: Future[object] = Future()
        done.set_result(work())
        return done

    def _outcome(self, future: Future[object], name: str) -> object:
        return future.result()

    @cached_property
    def _n_workers(self) -> int:
        """With one, it is this process."""
        seconds = accumulate(map(_seconds_for, self.paths))
        is_long = any(total >= _SECONDS_WORTH_PROCESSES for total in seconds)
        is_shared = all(str(path.parent) not in _OWN_FOLDERS for path in self.paths)
        return min(thread_count(), len(self.names)) if is_long and is_shared else 1

    @cached_property
    def _folder(self) -> Path:
        make = partial(tempfile.TemporaryDirectory, prefix="orthohull-", ignore_cleanup_errors=True)
        return Path(self._until_exit(make))

    @cached_property
    def _pool(self) -> ProcessPool:
        size, folder = self._n_workers, self._folder
        return self._until_exit(lambda: closing(ProcessPool(size, thread_count() // size, folder)))

    def _until_exit(self, make: Callable[[], AbstractContextManager[Resource]]) -> Resource:
        """After Ctrl-C, another thread has ended the survey, and would not clear this away."""
        with self._closing:
            if self._is_closed:
                raise CancelledError
            return self._resources.enter_context(make())


def _seconds_for(path: Path) -> float:
    rate = _SECONDS_FOR_A_LAZ_BYTE if path.suffix.lower() == ".laz" else _SECONDS_FOR_A_BYTE
    with suppress(OSError):  # The reader will say what is wrong.
        return _SECONDS_FOR_A_TILE + rate * path.stat().st_size
    return 0.0


def _with_fetched(
    work: Callable[..., object], sources: list[tuple[Callable[[Any], object], Path | None]]
) -> object:
    return work(*(fetch(path and pickle.loads(path.read_bytes())) for fetch, path in sources))


def _keeping(work: Callable[[], Any], path: Path) -> object:
    outcome, kept = work()
    try:
        path.write_bytes(pickle.dumps(kept))
    except OSError as error:
        raise InputError(
            f"cannot keep the tiles' borders in {path.parent} ({error.strerror}); "
            "TMPDIR names another folder"
        ) from error
    return outcome
