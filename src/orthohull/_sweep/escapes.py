"""The escapes of a point set, on threads if it is large."""

from orthohull._compiled.threads import add_up_in_order
from orthohull._sweep.kernels.escapes import (
    add_escapes,
    find_escapes,
    make_probe,
    probe_count,
    start_search,
)
from orthohull._types import Floats, Records

_WORTH_THREADS = 10_000


def escapes_of(points: Floats, aperture: float, rounding: float, with_divides: bool) -> Records:
    """As `find_escapes`."""
    if len(points) < _WORTH_THREADS:
        return find_escapes(points, aperture, rounding, with_divides)
    search = add_up_in_order(
        lambda number: make_probe(points, number, aperture),
        add_escapes,
        start_search(len(points), aperture, rounding, with_divides),
        probe_count(aperture),
    )
    return search.escapes[: search.n_found]
