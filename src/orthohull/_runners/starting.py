"""A runner for some files, and the reading of them that goes with it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from orthohull._errors import InputError, require
from orthohull._files.in_memory import Source
from orthohull._files.options import ReadOptions
from orthohull._files.passes import Reading
from orthohull._runners.local import LocalRunner
from orthohull._runners.runner import Runner


@contextmanager
def started(
    paths: Sequence[Source],
    options: ReadOptions,
    on_progress: Callable[[float, int], None],
    scheduler: object,
) -> Iterator[tuple[Reading, Runner]]:
    """`scheduler` is None for this machine, or the address or a client of a Dask cluster."""
    if scheduler is None:
        with (
            Reading(paths, options, on_progress) as reading,
            closing(LocalRunner(reading.paths)) as runner,
        ):
            yield reading, runner
        return
    files = [path for path in paths if isinstance(path, Path)]
    if len(files) < len(paths):
        raise InputError("a cluster's workers read files: give paths, or leave out scheduler")
    require("distributed", "dask", "--scheduler")
    from orthohull._runners.on_dask import on_dask

    with on_dask(files, options, on_progress, scheduler) as pair:
        yield pair
