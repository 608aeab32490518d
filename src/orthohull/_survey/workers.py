"""Who runs a survey's tasks: threads here, and a cluster's workers in a subclass."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import cached_property
from typing import NamedTuple, TypeVar

from orthohull._compiled.running import expecting
from orthohull._compiled.threads import limited_to, thread_count
from orthohull._files.survey import Survey
from orthohull._survey.contents import Tile

Outcome = TypeVar("Outcome")


class Task(NamedTuple):
    # What an error calls it.
    name: str
    # It can be pickled, and may be run twice.
    work: Callable[[], object]
    # Takes the outcome, in the process that runs the survey.
    then: Callable[..., None]


def one_of_many(work: Callable[[], object], n_tasks: int, n_threads: int) -> object:
    with expecting(n_tasks), limited_to(n_threads):
        return work()


class TiledSurvey(Survey):
    """A survey whose files can also be worked on side by side."""

    is_remote = False

    def tiles(self) -> list[Tile]:
        return list(map(Tile, range(len(self.names)), self.names, self.paths))

    def run(self, next_task: Callable[[], Task | None]) -> None:
        """Run tasks until there are none. Only a few are asked for ahead of their turn."""
        running: dict[Future[object], Task] = {}
        try:
            while True:
                while len(running) < self._capacity() and (task := next_task()) is not None:
                    running[self._submit(task.work)] = task
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    task = running.pop(future)
                    task.then(self._outcome(future, task.name))
        finally:
            for future in running:
                future.cancel()

    def run_each(self, works: Iterable[tuple[str, Callable[[], Outcome]]]) -> list[Outcome]:
        """The outcomes of some named pieces of work, in order."""
        outcomes: dict[int, Outcome] = {}

        def tasks() -> Iterator[Task]:
            for number, (name, work) in enumerate(works):
                yield Task(name, work, lambda outcome, at=number: outcomes.update({at: outcome}))

        pending = tasks()
        self.run(lambda: next(pending, None))
        return [outcomes[number] for number in range(len(outcomes))]

    def _capacity(self) -> int:
        return 2 * self._n_threads

    def _submit(self, work: Callable[[], object]) -> Future[object]:
        share = thread_count() // self._n_threads
        return self._pool.submit(one_of_many, work, len(self.names), share)

    def _outcome(self, future: Future[object], name: str) -> object:
        return future.result()

    @cached_property
    def _n_threads(self) -> int:
        return min(thread_count(), len(self.names))

    @cached_property
    def _pool(self) -> ThreadPoolExecutor:
        pool = ThreadPoolExecutor(self._n_threads)
        # After Ctrl-C nobody waits for the tiles that are under way.
        self._resources.callback(pool.shutdown, wait=False, cancel_futures=True)
        return pool
