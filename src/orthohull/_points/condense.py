"""Reduce a stream of points to those that matter at some angle."""

from collections.abc import Iterable, Iterator
from itertools import chain
from numbers import Number
from typing import Any

import numpy as np

from orthohull._errors import InputError
from orthohull._inputs.accepted import DirectionsLike, PointsLike
from orthohull._inputs.objects import kind_of
from orthohull._inputs.pins import join_pins
from orthohull._inputs.plane import Plane
from orthohull._inputs.points import as_points
from orthohull._inputs.tables import column_labels
from orthohull._points.directions import as_directions
from orthohull._points.sieving import sieve
from orthohull._points.stages import BACKDROP_SIZE, SievedPoints, backdrop_of, sieve_points
from orthohull._types import Floats

# Fewer survivors than this are not worth sieving again before the end.
_SMALL = 1 << 16


def condense(chunks: Iterable[PointsLike] | PointsLike, directions: DirectionsLike = 2) -> Floats:
    """Drop the points that lie too deep inside to affect a hull, reading one chunk at a time.

    For these directions, the points that are left have the same hull as all the points, at every
    angle. You can join several results and condense them again.

    Parameters
    ----------
    chunks : iterable
        Of anything that `hull` takes as points, but not longitudes and latitudes. One set of
        points is one chunk.
    directions : int or sequence of float
        As for `hull`.

    Returns
    -------
    (m, 2) array
        Some of the input's points, in their order: all that matter, and others near the boundary.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> few = oh.condense(rng.random((100_000, 2)) for _ in range(10))
    >>> len(few) < 20_000
    True
    >>> oh.condense([]).shape
    (0, 2)
    """
    lines = as_directions(directions).sieve_lines()
    return merge_sieved(_sieve_each(_as_chunks(chunks), lines), lines).xy


def _as_chunks(points: Any) -> Iterable[PointsLike]:
    """The rows or columns of one set of points are no chunks."""
    if (
        getattr(points, "ndim", None) == 2
        or hasattr(points, "crs")
        or isinstance(points, str)
        or (kind_of(points) is not None and not isinstance(points, Iterator))
        or not isinstance(points, Iterable)
        or column_labels(points) is not None
    ):
        return [points]
    items = iter(points)
    first: Any = next(items, [])
    is_point = isinstance(first, list | tuple | np.ndarray) and len(first) > 0
    if is_point and isinstance(first[0], Number):
        return [[first, *items]]
    return chain(iter([first]), items)  # The iterator lets go of the chunk.


def _sieve_each(chunks: Iterable[PointsLike], lines: Floats) -> Iterator[SievedPoints]:
    first_row = 0
    for chunk in chunks:
        part = sieve_chunk(chunk, lines, first_row)
        yield part._replace(rows=first_row + part.rows)
        first_row += part.n_points


def sieve_chunk(chunk: PointsLike, lines: Floats, first_row: int = 0) -> SievedPoints:
    """Sieve some of the input. `first_row` only numbers the rows in errors."""
    xy, plane = as_points(chunk)
    if plane.centre is not None:
        raise InputError(
            "chunks of longitude and latitude would each get a projection of their own: "
            "project them to one CRS first"
        )
    return sieve_points(xy, plane, lines, first_row)


def merge_sieved(parts: Iterable[SievedPoints], lines: Floats) -> SievedPoints:
    """Join parts of one input, and sieve what they kept. Rows keep the numbers that they have."""
    held: list[SievedPoints] = []
    size, due = 0, _SMALL
    for part in parts:
        if part.n_points == 0:
            continue
        if held and part.plane.crs != held[0].plane.crs:
            raise InputError(f"chunks differ in CRS: {held[0].plane.crs} and {part.plane.crs}")
        held.append(part)
        size += len(part.xy) + len(part.backdrop)
        # Waiting for the size to double keeps the work linear when nothing can be dropped.
        if size > due:
            held = [_join(held, lines)]
            size = len(held[0].xy)
            due = max(2 * size, _SMALL)
    if not held:
        return SievedPoints(np.empty((0, 2)), np.empty(0, np.int64), 0, np.empty((0, 2)), Plane())
    return held[0] if len(held) == 1 else _join(held, lines)


def _join(parts: list[SievedPoints], lines: Floats) -> SievedPoints:
    total = sum(part.n_points for part in parts)
    rows = np.concatenate([part.rows for part in parts])
    xy, kept = sieve(np.concatenate([part.xy for part in parts]), lines)
    share = min(1.0, BACKDROP_SIZE / max(total, 1))
    backdrops = [backdrop_of(part.backdrop, round(part.n_points * share)) for part in parts]
    plane = parts[0].plane.pinned(join_pins([part.plane.pins for part in parts])).keeping(xy)
    return SievedPoints(xy, rows[kept], total, np.concatenate(backdrops), plane)
