"""Worker processes on this machine. Threads would not do: LAZ is decompressed under the GIL.

A worker is a fresh Python that runs `serving.serve`. Unlike those of `multiprocessing`, it runs no
user's script again, may be the child of a daemon, gets no Ctrl-C of its own, and can be killed.
"""

import pickle
import subprocess
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from queue import SimpleQueue

from orthohull._compiled.side_process import python_calling
from orthohull._errors import InputError
from orthohull._runners.serving import Reply, serve

_KILLED = -9


class ProcessPool:
    """Each worker may use `n_threads`, and has its temporary files in `folder`."""

    def __init__(self, n_workers: int, n_threads: int, folder: Path) -> None:
        command, environment = python_calling(serve)
        environment |= {
            "RAYON_NUM_THREADS": str(n_threads),  # Those of the LAZ reader.
            "TMPDIR": str(folder),
        }
        with ExitStack() as started:
            self._workers = [
                started.enter_context(closing(_Worker(command, environment)))
                for _ in range(n_workers)
            ]
            self._started = started.pop_all()
        self._idle: SimpleQueue[_Worker] = SimpleQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._waiters = ThreadPoolExecutor(n_workers)

    def submit(self, name: str, work: Callable[[], object]) -> Future[object]:
        return self._waiters.submit(self._do, name, work)

    def close(self) -> None:
        """Work that is under way is given up."""
        for worker in self._workers:
            worker.process.kill()
        self._waiters.shutdown(cancel_futures=True)
        self._started.close()

    def _do(self, name: str, work: Callable[[], object]) -> object:
        worker = self._idle.get()
        try:
            return worker.do(name, work)
        finally:
            self._idle.put(worker)


class _Worker:
    def __init__(self, command: list[str], environment: dict[str, str]) -> None:
        pipe = subprocess.PIPE
        self.process = subprocess.Popen(
            command, stdin=pipe, stdout=pipe, env=environment, process_group=0
        )
        # Later work fails with the same error, so that it names the work that was under way.
        self._death: InputError | None = None

    def do(self, name: str, work: Callable[[], object]) -> object:
        orders, replies = self.process.stdin, self.process.stdout
        assert orders is not None
        assert replies is not None
        try:
            orders.write(pickle.dumps(work))
            orders.flush()
            while not isinstance(message := pickle.load(replies), Reply):
                message()
        except (OSError, EOFError, pickle.UnpicklingError):
            self._death = self._death or InputError(f"{name}: {self._cause_of_death()}")
            raise self._death from None
        if message.error is not None:
            raise message.error
        return message.outcome

    def close(self) -> None:
        self.process.kill()
        with suppress(OSError):  # What was still to be sent has nowhere to go.
            self.process.communicate()

    def _cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(1)
        if self.process.returncode != _KILLED:
            return f"the process that worked on this ended with status {self.process.returncode}"
        return (
            "the process that worked on this was killed, most likely for want of memory; "
            "each holds a whole tile, and --threads sets their number"
        )
