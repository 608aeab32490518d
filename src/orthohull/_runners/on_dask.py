"""Tasks and reading on the workers of a Dask cluster.

They must see the files under the same absolute paths. This process need not.
"""

import logging
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from uuid import uuid4

import distributed
from dask.delayed import delayed
from distributed import Client, KilledWorker, as_completed
from distributed.comm import CommClosedError

import orthohull
from orthohull._compiled.threads import chosen_threads, limited_to
from orthohull._dask.tree import reduce_in_tree
from orthohull._errors import InputError
from orthohull._files.chunks import Chunk
from orthohull._files.options import ReadOptions
from orthohull._files.passes import OpenFile, Outcome, Reading
from orthohull._files.sources import is_stream, read_chunks
from orthohull._files.tally import Receipt, Tally, receipt_of
from orthohull._runners.runner import Runner, Task, one_of_many

_SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_COUNTS = 5
_SAME_VERSION = f"the scheduler and the workers need orthohull {orthohull.__version__}"


@contextmanager
def on_dask(
    paths: Sequence[Path],
    options: ReadOptions,
    on_progress: Callable[[float, int], None],
    scheduler: object,
) -> Iterator[tuple[Reading, Runner]]:
    if any(map(is_stream, paths)):
        raise InputError("with --scheduler the workers read, so give files and not a pipe")
    with _connected(scheduler) as client:
        runner = DaskRunner(client, len(paths))
        runner.check_workers()
        with _RemoteReading(paths, options, on_progress, runner) as reading:
            yield reading, runner


@contextmanager
def _connected(scheduler: object) -> Iterator[Client]:
    if isinstance(scheduler, Client):
        yield scheduler
        return
    if not isinstance(scheduler, str):
        raise TypeError(f"scheduler must be an address or a Client, not {scheduler!r:.60}")
    with ExitStack() as stack:
        # The client would log a traceback for a lost scheduler, which is reported in a line.
        log = logging.getLogger("distributed.client")
        stack.callback(log.setLevel, log.level)
        log.setLevel(logging.CRITICAL)
        try:
            client = Client(scheduler, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"cannot reach a scheduler at {scheduler}: {error}") from error
        yield stack.enter_context(client)


class DaskRunner(Runner):
    def __init__(self, client: Client, n_tiles: int) -> None:
        self.client, self._n_tiles = client, n_tiles
        self._address = client.scheduler.address
        self._executor = client.get_executor(pure=False)
        self._kept: dict[int, distributed.Future] = {}
        self._n_slots, self._next_count = 1, 0.0

    def suits_tiles(self) -> bool:
        return True

    def forget(self, tile: int) -> None:
        del self._kept[tile]

    def run(self, next_task: Callable[[], Task | None]) -> None:
        with self.explaining(str):
            super().run(next_task)

    def n_at_once(self) -> int:
        """Workers may come and go."""
        if time.monotonic() > self._next_count:
            self._n_slots = max(sum(self.client.nthreads().values()), 1)
            self._next_count = time.monotonic() + _SECONDS_BETWEEN_COUNTS
        return self._n_slots

    def _capacity(self) -> int:
        return 2 * self.n_at_once() + 1

    def _submit(self, task: Task) -> Future[object]:
        """What is kept stays on its worker. If that dies, Dask reads the tile again."""
        fetched = [
            self.client.submit(_fetch, fetch.work, self._kept.get(fetch.tile), pure=False)
            for fetch in task.fetches
        ]
        # Each of a worker's threads has a task, so a task has one thread.
        call = one_of_many, task.work, self._n_tiles, 1, *fetched
        future: Future[object]
        if task.keeps is None:
            future = self._executor.submit(*call)
        else:
            self._kept[task.keeps] = pair = self.client.submit(*call, pure=False)
            future = self._executor.submit(_outcome_in, pair)
        return future

    def _outcome(self, future: Future[object], name: str) -> object:
        with self.explaining(lambda key: name):
            return future.result()

    @contextmanager
    def explaining(self, name_of_task: Callable[[str], str]) -> Iterator[None]:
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

    def check_workers(self) -> None:
        """A worker that cannot import a task would leave the job waiting for ever."""
        with self.explaining(str):
            versions = self.client.run(_version)
        if not versions:
            warnings.warn("the cluster has no workers yet; waiting for one", stacklevel=1)
        for worker, version in versions.items():
            if version != _version():
                raise InputError(f"the worker at {worker} has {version}; {_SAME_VERSION}")


class _RemoteReading(Reading):
    """Each file is read by a task, and the outcomes are merged in a tree."""

    def __init__(
        self,
        paths: Sequence[Path],
        options: ReadOptions,
        on_progress: Callable[[float, int], None],
        runner: DaskRunner,
    ) -> None:
        super().__init__(paths, options, on_progress)
        self.paths = [path.absolute() for path in paths]
        self._runner, self._client = runner, runner.client

    def fold(
        self, work: Callable[[OpenFile], Outcome], merge: Callable[[Iterable[Outcome]], Outcome]
    ) -> Outcome:
        read = delayed(
            partial(_read, options=self.options, work=work, n_threads=chosen_threads()), nout=2
        )
        run = uuid4().hex
        keys = [f"read-{run}-{number}" for number in range(len(self.names))]
        reads = [
            read(path, number, self.names[number], dask_key_name=keys[number])
            for number, path in enumerate(self.paths)
        ]
        receipts, outcomes = zip(*reads, strict=True)
        names = dict(zip(keys, self.names, strict=True))
        with self._runner.explaining(lambda key: names.get(key, "merging")):
            *futures, whole = self._client.compute([*receipts, reduce_in_tree(outcomes, merge)])
            self._add_up(futures)
            outcome: Outcome = whole.result()
        self.notes = self.tally.close()
        return outcome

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
    path: Path,
    number: int,
    name: str,
    options: ReadOptions,
    work: Callable[[OpenFile], Outcome],
    n_threads: int | None,
) -> tuple[list[Receipt], Outcome]:
    receipts = []

    def chunks() -> Iterator[Chunk]:
        for chunk in read_chunks(path, options, name):
            receipts.append(receipt_of(chunk))
            yield chunk

    with limited_to(n_threads):
        return receipts, work(OpenFile(number, name, chunks()))
