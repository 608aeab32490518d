"""What every runner does. One process is the smallest cluster."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import partial
from typing import Any, NamedTuple, TypeVar

from orthohull._compiled.running import expecting
from orthohull._compiled.threads import limited_to

Outcome = TypeVar("Outcome")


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


class Runner(ABC):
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

    def peek(self, name: str, look: Callable[[], Outcome]) -> Outcome:
        """A quick look at a file, from wherever that can be seen most cheaply."""
        return self.run_one(name, look)

    @abstractmethod
    def suits_tiles(self) -> bool:
        """Whether it can, and gains by, taking the files one by one."""

    @abstractmethod
    def forget(self, tile: int) -> None:
        """Drop what was kept of a tile."""

    @abstractmethod
    def n_at_once(self) -> int:
        """How many tasks can be worked on side by side."""

    @abstractmethod
    def _capacity(self) -> int:
        """How many tasks may be under way or waiting."""

    @abstractmethod
    def _submit(self, task: Task) -> Future[object]: ...

    def _outcome(self, future: Future[object], name: str) -> object:
        return future.result()


def one_of_many(
    work: Callable[..., object], n_tasks: int, n_threads: int, *fetched: object
) -> object:
    with expecting(n_tasks), limited_to(n_threads):
        return work(*fetched)
