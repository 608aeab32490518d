"""The escapes of a point set, on threads if it is large."""

from collections.abc import Callable

import numpy as np

from orthohull._compiled.threads import add_up_in_order
from orthohull._sweep.kernels.escapes import (
    Probe,
    Search,
    add_escapes,
    find_escapes,
    make_probe,
    probe_count,
    start_search,
)
from orthohull._sweep.kernels.others import probe_others
from orthohull._types import Bools, Floats, Records

_WORTH_THREADS = 10_000


def escapes_of(points: Floats, aperture: float, rounding: float, with_divides: bool) -> Records:
    """As `find_escapes`."""
    if len(points) < _WORTH_THREADS:
        return find_escapes(points, aperture, rounding, with_divides)
    return _search(
        lambda number: make_probe(points, number, aperture),
        start_search(len(points), aperture, rounding, with_divides),
    )


def escapes_of_others(points: Floats, is_own: Bools, aperture: float, rounding: float) -> Records:
    """The escapes of the points that are not `is_own`, which see only those that are."""
    return _search(
        lambda number: probe_others(points, is_own, number, aperture),
        start_search(len(points), aperture, rounding, False),
    )


def clear_widths(escapes: Records) -> Floats:
    """The radians of each escape that no rounding can take away."""
    slacks = escapes["start_slack"] + escapes["end_slack"]
    return np.asarray(escapes["end"] - escapes["start"] - slacks)


def _search(probe: Callable[[int], Probe], search: Search) -> Records:
    search = add_up_in_order(probe, add_escapes, search, probe_count(search.aperture))
    return search.escapes[: search.n_found]
