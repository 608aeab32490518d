"""--scheduler: a survey whose files are worked on by the workers of a Dask cluster."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Self
from uuid import uuid4

import distributed
from dask.delayed import delayed
from distributed import Client, KilledWorker, as_completed
from distributed.comm import CommClosedError

import orthohull
from orthohull._cli.terminal import say
from orthohull._dask.tree import reduce_in_tree
from orthohull._errors import InputError
from orthohull._files.chunks import Chunk
from orthohull._files.options import ReadOptions
from orthohull._files.sources import is_stream, read_chunks
from orthohull._files.survey import OpenFile, Outcome
from orthohull._files.tally import Receipt, Tally, receipt_of
from orthohull._survey.contents import Tile
from orthohull._survey.workers import Task, TiledSurvey, one_of_many

_SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_COUNTS = 5
_SAME_VERSION = f"the scheduler and the workers need orthohull {orthohull.__version__}"


class ClusterSurvey(TiledSurvey):
    """The workers must see the files under the same absolute paths. This process need not."""

    is_remote = True

    def __init__(
        self,
        paths: Sequence[Path],
        options: ReadOptions,
        on_progress: Callable[[float, int], None],
        address: str,
    ) -> None:
        super().__init__(paths, options, on_progress)
        if any(map(is_stream, paths)):
            raise InputError("with --scheduler the workers read, so give files and not a pipe")
        self.paths = [path.absolute() for path in paths]
        self._address = address
        self._kept: dict[int, distributed.Future] = {}
        self._n_slots, self._next_count, self._is_checked = 1, 0.0, False

    def __enter__(self) -> Self:
        # The client would log a traceback for a lost scheduler, which is reported in a line.
        log = logging.getLogger("distributed.client")
        self._resources.callback(log.setLevel, log.level)
        log.setLevel(logging.CRITICAL)
        try:
            client = Client(self._address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"cannot reach a scheduler at {self._address}: {error}") from error
        self._client = self._resources.enter_context(client)
        self._executor = client.get_executor(pure=False)
        return self

    def fold(
        self, work: Callable[[OpenFile], Outcome], merge: Callable[[Iterable[Outcome]], Outcome]
    ) -> Outcome:
        read = delayed(partial(_read, options=self.options, work=work), nout=2)
        run = uuid4().hex
        keys = [f"read-{run}-{number}" for number in range(len(self.names))]
        reads = [
            read(path, number, self.names[number], dask_key_name=keys[number])
            for number, path in enumerate(self.paths)
        ]
        receipts, outcomes = zip(*reads, strict=True)
        names = dict(zip(keys, self.names, strict=True))
        with self._explaining(lambda key: names.get(key, "merging")):
            self._check_workers()
            *futures, whole = self._client.compute([*receipts, reduce_in_tree(outcomes, merge)])
            self._add_up(futures)
            outcome: Outcome = whole.result()
        self.notes = self.tally.close()
        return outcome

    def peek(self, look: Callable[[Tile, ReadOptions], Outcome]) -> Outcome:
        return self.run_one(self.names[0], partial(look, self.tiles[0], self.options))

    def forget(self, tile: int) -> None:
        del self._kept[tile]

    def run(self, next_task: Callable[[], Task | None]) -> None:
        with self._explaining(str):
            self._check_workers()
            super().run(next_task)

    def n_at_once(self) -> int:
        """Workers may come and go."""
        if time.monotonic() > self._next_count:
            self._n_slots = max(sum(self._client.nthreads().values()), 1)
            self._next_count = time.monotonic() + _SECONDS_BETWEEN_COUNTS
        return self._n_slots

    def _capacity(self) -> int:
        return 2 * self.n_at_once() + 1

    def _submit(self, task: Task) -> Future[object]:
        """What is kept stays on its worker. If that dies, Dask reads the tile again."""
        fetched = [
            self._client.submit(_fetch, fetch.work, self._kept.get(fetch.tile), pure=False)
            for fetch in task.fetches
        ]
        # Each of a worker's threads has a task, so a task has one thread.
        call = one_of_many, task.work, len(self.names), 1, *fetched
        future: Future[object]
        if task.keeps is None:
            future = self._executor.submit(*call)
        else:
            self._kept[task.keeps] = pair = self._client.submit(*call, pure=False)
            future = self._executor.submit(_outcome_in, pair)
        return future

    def _outcome(self, future: Future[object], name: str) -> object:
        with self._explaining(lambda key: name):
            return future.result()

    @contextmanager
    def _explaining(self, name_of_task: Callable[[str], str]) -> Iterator[None]:
        try:
            yield
        except KilledWorker as error:
            task = name_of_task(error.task)
            raise InputError(f"{task}: every worker that tried this died") from error
        except (CancelledError, CommClosedError) as error:
            raise InputError(
                f"the scheduler at {self._address} is gone or dropped the job"
            ) from error
        except (ImportError, RuntimeError) as error:
            cause = str(error).partition(". ")[0]
            raise InputError(
                f"the cluster cannot run the job ({cause}); {_SAME_VERSION}"
            ) from error

    def _check_workers(self) -> None:
        """A worker that cannot import a task would leave the job waiting for ever."""
        if self._is_checked:
            return
        self._is_checked = True
        versions = self._client.run(_version)
        if not versions:
            say("the cluster has no workers yet; waiting for one")
        for worker, version in versions.items():
            if version != _version():
                raise InputError(f"the worker at {worker} has {version}; {_SAME_VERSION}")

    def _add_up(self, futures: "list[distributed.Future]") -> None:
        """Raise any file's error at once, but tally in the files' order, whichever ends first."""
        self.tally = Tally(self.names, self.options)
        numbers = {future.key: number for number, future in enumerate(futures)}
        arrived: dict[int, list[Receipt]] = {}
        due = 0
        for batch in as_completed(futures, loop=self._client.loop).batches():
            for future, receipts in zip(batch, self._client.gather(batch), strict=True):
                arrived[numbers[future.key]] = receipts
                future.release()  # Or the file would be read again if its worker died.
            while due in arrived:
                for receipt in arrived.pop(due):
                    self.tally.add(due, receipt)
                due += 1
            self.on_progress(due / len(futures), self.tally.n_points)


def _version() -> str:
    return orthohull.__version__


def _outcome_in(pair: tuple[object, object]) -> object:
    outcome, _ = pair
    return outcome


def _fetch(work: Callable[..., object], pair: tuple[object, object] | None) -> object:
    return work(pair and pair[1])


def _read(
    path: Path, number: int, name: str, options: ReadOptions, work: Callable[[OpenFile], Outcome]
) -> tuple[list[Receipt], Outcome]:
    receipts = []

    def chunks() -> Iterator[Chunk]:
        for chunk in read_chunks(path, options, name):
            receipts.append(receipt_of(chunk))
            yield chunk

    return receipts, work(OpenFile(number, name, chunks()))
