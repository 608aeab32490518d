"""Compile a job's later kernels on other cores, while this process compiles its first ones."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import cast

from orthohull._compiled import side_process
from orthohull._compiled.notices import compiling_ahead
from orthohull._compiled.running import Kernel, before_compiling
from orthohull._compiled.threads import thread_count


@contextmanager
def foreseeing(rehearse: Callable[[], object], *kernels: Callable[..., object]) -> Iterator[None]:
    """If this block has to compile anything, a side process starts on each of these kernels.

    Those are the block's slowest to compile, the slowest first. `rehearse` is a function of a
    module that calls them all on a tiny input, by which their arguments' types become known.
    """

    def start(at_hand: Kernel) -> None:
        later = [each for each in cast(tuple[Kernel], kernels) if each is not at_hand]
        if thread_count() > 1 and side_process.can_start():
            for kernel in later[: thread_count() - 1]:
                kernel.compile_aside(partial(_compile_only, kernel, rehearse))

    with before_compiling(start):
        yield


def _compile_only(kernel: Kernel, rehearse: Callable[[], object]) -> None:
    with compiling_ahead(lambda called: called is kernel):
        rehearse()
