"""Compile every kernel ahead of its first use."""

import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial
from itertools import pairwise

import numpy as np
import shapely

from orthohull._arcs.arc_chain import arc_chain
from orthohull._arcs.regions import wound_polygons
from orthohull._compiled import cache, compilers, side_process
from orthohull._compiled.notices import compiling_ahead
from orthohull._compiled.running import mode
from orthohull._compiled.threads import thread_count
from orthohull._errors import InputError
from orthohull._hull.doors import hull
from orthohull._hull_table.doors import hulls
from orthohull._outline.cluster import choose_gap, cluster
from orthohull._outline.table import outlines
from orthohull._peeling.layers import layers
from orthohull._sweep.doors import best_hull, sweep
from orthohull._sweep.kernels.rows import tilt_of_longest_row
from orthohull._sweep.separation import separation


def precompile(progress: bool = True) -> None:
    """Compile all kernels into the cache, so that no later call waits for the compiler.

    It takes about a minute on two cores, once for each installation and kind of processor. Small
    jobs never need it; it is for container images, clusters and benchmarks.

    Parameters
    ----------
    progress : bool
        Whether to write a line for each step to standard error.
    """
    if mode() == "never":
        raise InputError("compiling is turned off by ORTHOHULL_COMPILE or NUMBA_DISABLE_JIT")

    if not compilers.can_cache():
        raise InputError("nothing can be compiled ahead with this installation of Numba")

    def say(line: str) -> None:
        if progress:
            print(f"orthohull: {line}", file=sys.stderr, flush=True)

    start, calls = time.monotonic(), _calls()
    n_processes = min(thread_count(), len(calls)) if side_process.can_start() else 1
    with compiling_ahead(), ExitStack() as others:
        for other in range(1, n_processes):
            share = partial(_compile_backwards, other * len(calls) // (n_processes - 1))
            others.enter_context(closing(side_process.SideProcess(share)))
        for number, (name, call) in enumerate(calls.items(), start=1):
            say(f"[{number}/{len(calls)}] {name}")
            call()
    folder = cache.folder_in_use()
    if folder is None:
        raise OSError("no folder can hold the machine code: set NUMBA_CACHE_DIR to a writable one")
    say(f"ready after {time.monotonic() - start:.0f} s; the machine code is in {folder}")


def _compile_backwards(n_calls: int) -> None:
    """Come to meet the first process, which then finds the later kernels in the cache."""
    with compiling_ahead():
        for call in reversed(list(_calls().values())[:n_calls]):
            call()


def _calls() -> dict[str, Callable[[], object]]:
    """Between them, these reach every kernel."""
    many = np.random.default_rng(0).random((100_000, 2))
    few, keys = many[:2000], np.arange(2000) % 2
    ring = np.column_stack([np.cos(7 * many[:, 0]), np.sin(7 * many[:, 0])])
    bow_tie = np.array([*pairwise([(0, 0), (1, 1), (1, 0), (0, 1), (0, 0)])], float)
    ell = shapely.box(0, 0, 2, 2) - shapely.box(1, 1, 2, 2)
    return {
        "the sieve": lambda: hull(many),
        "a hull's geometry": lambda: (
            hull(few).geometry,
            hull(few).contains(few),
            hull(few).overlaps,
        ),
        "the best area": lambda: (best_hull(ring), best_hull(few), sweep(few).profile),
        "counts and events": lambda: (
            best_hull(ring, "min-steps"),
            sweep(few).events,
            tilt_of_longest_row(hull(few)._boundary),
        ),
        "separation and layers": lambda: (separation(few, many[-9:]), layers(few)),
        "the chain of arcs": lambda: (arc_chain(few).geometry, wound_polygons(bow_tie)),
        "groups of hulls": lambda: [
            hulls(few, keys, objective=objective).geometry
            for objective in ("min-area", "min-steps")
        ],
        "hulls of shapes": lambda: [
            (best_hull(ell).geometry, hull(ell, 9).n_steps),
            hulls([ell], objective="min-area"),
            (hulls([ell]).geometry, hulls([ell]).n_steps),
        ],
        "clusters": lambda: cluster(few, choose_gap(few)),
        "outlines": lambda: outlines(few, keys),
    }
