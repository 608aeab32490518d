"""Tasks in this process, or if they are long, in others on this machine."""

import pickle
import tempfile
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Future
from contextlib import AbstractContextManager, ExitStack, closing, suppress
from functools import cached_property, partial
from pathlib import Path
from typing import Any, TypeVar
from uuid import uuid4

from orthohull._compiled.side_process import has_python
from orthohull._compiled.threads import thread_count
from orthohull._errors import InputError
from orthohull._files.in_memory import Source
from orthohull._runners.processes import ProcessPool
from orthohull._runners.runner import Outcome, Runner, Task, one_of_many

Resource = TypeVar("Resource")

# Rough costs, on the benchmarks' machine. Processes must save twice the time that they add.
_SECONDS_FOR_A_TILE, _SECONDS_FOR_A_BYTE, _SECONDS_FOR_A_LAZ_BYTE = 0.01, 3e-8, 1.5e-7
_SECONDS_WORTH_PROCESSES = 1.5
# In another process, a name such as /dev/stdin means another file.
_OWN_FOLDERS = ("/dev", "/dev/fd", "/proc/self/fd")
_open_runners: "set[LocalRunner]" = set()


def close_all() -> None:
    """End the processes of jobs on any thread, whose owner is about to leave without waiting."""
    for runner in list(_open_runners):
        runner.close()


class LocalRunner(Runner):
    """What is kept of the tiles at `paths` lies in files. Close it after use."""

    def __init__(self, paths: Sequence[Source]) -> None:
        self._paths = paths
        self._kept_files: dict[int, Path] = {}
        self._resources, self._closing = ExitStack(), threading.Lock()
        _open_runners.add(self)

    def close(self) -> None:
        with self._closing:
            _open_runners.discard(self)
            self._resources.close()

    def peek(self, name: str, look: Callable[[], Outcome]) -> Outcome:
        return look()

    def suits_tiles(self) -> bool:
        with suppress(OSError):  # Without a temporary folder, nothing can be kept.
            return len(self._paths) > 1 and self._folder.is_dir()
        return False

    def forget(self, tile: int) -> None:
        self._kept_files.pop(tile).unlink(missing_ok=True)

    def n_at_once(self) -> int:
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
        work = partial(one_of_many, work, len(self._paths), thread_count() // self._n_workers)
        if self._n_workers > 1:
            return self._pool.submit(task.name, work)
        done: Future[object] = Future()
        done.set_result(work())
        return done

    @cached_property
    def _n_workers(self) -> int:
        """With one, it is this process."""
        files = [path for path in self._paths if isinstance(path, Path)]  # Objects stay here.
        n_workers = min(thread_count(), len(files))
        is_shared = all(str(path.parent) not in _OWN_FOLDERS for path in files)
        if n_workers <= 1 or not (is_shared and has_python()):
            return 1
        seconds = [*map(_seconds_for, files)]
        saved = sum(seconds) - max(sum(seconds) / n_workers, *seconds)
        return n_workers if saved >= _SECONDS_WORTH_PROCESSES else 1

    @cached_property
    def _folder(self) -> Path:
        make = partial(tempfile.TemporaryDirectory, prefix="orthohull-", ignore_cleanup_errors=True)
        return Path(self._until_exit(make))

    @cached_property
    def _pool(self) -> ProcessPool:
        size, folder = self._n_workers, self._folder
        return self._until_exit(lambda: closing(ProcessPool(size, thread_count() // size, folder)))

    def _until_exit(self, make: Callable[[], AbstractContextManager[Resource]]) -> Resource:
        """After Ctrl-C, another thread has closed the runner, and would not clear this away."""
        with self._closing:
            if self not in _open_runners:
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
