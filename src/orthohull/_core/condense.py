"""Reduce a stream of points to those that matter at some angle."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from orthohull._core.cloud import BACKDROP_SIZE, Sifted, sift_points
from orthohull._core.directions import as_directions
from orthohull._core.sieving import read_only, sift
from orthohull._errors import InputError
from orthohull._inputs.plane import Located, Plane
from orthohull._inputs.points import as_points
from orthohull._kernels.sieve import spread_sample
from orthohull._types import Floats

# Fewer survivors than this are not worth sifting again before the end.
_SMALL = 1 << 16


def condense(chunks: Iterable[Any], directions: Any = 2) -> Floats:
    """The points of a stream that matter at some angle, holding one chunk at a time.

    Every hull, sweep and optimum of the result, for these directions, equals that of all the
    points. Results can be joined and condensed again.

    Parameters
    ----------
    chunks : iterable
        Of anything that `hull` takes as points, but not longitudes and latitudes.
    directions : int or sequence of float
        As for `hull`.

    Returns
    -------
    (m, 2) array
        Some of the input's points, in their order.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> few = oh.condense(rng.random((100_000, 2)) for _ in range(10))
    >>> len(few) < 5000
    True
    >>> oh.condense([]).shape
    (0, 2)
    """
    if getattr(chunks, "ndim", None) == 2:
        chunks = [chunks]  # One array or table, whose rows are no chunks.
    return condense_stream(chunks, directions).xy


def condense_stream(chunks: Iterable[Any], directions: Any = 2) -> Sifted:
    """`condense`, remembering the input's rows, size and plane."""
    lines = as_directions(directions).sieve_lines()
    return merge_sifted(_sift_each(chunks, lines), lines)


def _sift_each(chunks: Iterable[Any], lines: Floats) -> Iterable[Sifted]:
    first_row = 0
    for chunk in chunks:
        xy, plane = as_points(chunk)
        if plane.centre is not None and not isinstance(chunk, Located):
            raise InputError(
                "chunks of longitude and latitude would each get a projection of their own: "
                "project them to one CRS first"
            )
        yield sift_points(xy, plane, lines, first_row)
        first_row += len(xy)


def merge_sifted(parts: Iterable[Sifted], lines: Floats) -> Sifted:
    """Join consecutive parts of one input, and sift what they kept."""
    held: list[Sifted] = []
    size, due = 0, _SMALL
    for part in parts:
        if held and part.plane.crs != held[0].plane.crs:
            raise InputError(f"chunks differ in CRS: {held[0].plane.crs} and {part.plane.crs}")
        held.append(part)
        size += len(part.xy) + len(part.backdrop) + 1
        # Waiting for the size to double keeps the work linear when nothing can be dropped.
        if size > due:
            held = [_join(held, lines)]
            size = len(held[0].xy)
            due = max(2 * size, _SMALL)
    if not held:
        return Sifted(np.empty((0, 2)), np.empty(0, np.int64), 0, np.empty((0, 2)), Plane())
    return _join(held, lines)


def _join(parts: list[Sifted], lines: Floats) -> Sifted:
    *first_rows, total = np.cumsum([0, *(part.n_points for part in parts)]).tolist()
    rows = np.concatenate([p.rows + first for p, first in zip(parts, first_rows, strict=True)])
    xy, kept = sift(np.concatenate([part.xy for part in parts]), lines)
    share = min(1.0, BACKDROP_SIZE / max(total, 1))
    backdrops = [
        spread_sample(read_only(p.backdrop), min(round(p.n_points * share), len(p.backdrop)))
        for p in parts
    ]
    return Sifted(xy, rows[kept], total, np.concatenate(backdrops), parts[0].plane)


def condense_rows(chunks: Iterable[Any], directions: Any = 2) -> tuple[Floats, Any]:
    """`condense`, with the input row of each point."""
    return condense_stream(chunks, directions)[:2]
