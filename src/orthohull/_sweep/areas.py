"""The area through a whole period: run the frames, then add up the sectors."""

import math
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from orthohull._compiled.arithmetic import ANGLE_ROUNDING, plain_angle
from orthohull._compiled.sorting import sort_together
from orthohull._compiled.threads import run_all
from orthohull._errors import InputError
from orthohull._points.directions import Directions
from orthohull._points.stages import ArrangedPoints
from orthohull._sweep.kernels.frame_area import play_events
from orthohull._sweep.kernels.frame_events import Found, find_events
from orthohull._sweep.kernels.profile import TIE, combine
from orthohull._types import Floats, Indices, Ints

# Points left by the sieve, times frames. Near it a sweep takes a minute and 10 to 20 GB.
MOST_WORK = 200_000_000
_WORTH_THREADS = 20_000
_NO_PIECES = np.empty((0, 4))


class _Stretch(NamedTuple):
    """A part of a frame: its rows of the profiles, then the first arguments of `play_events`."""

    rows: slice
    points: Floats
    sets: Ints
    events: Indices
    cover: float
    middle: float
    aperture: float


class SectorProfiles(NamedTuple):
    """The arguments of `combine`, and the area from which their terms are taken."""

    angles: Floats
    terms: Floats
    spans: Ints
    convex_area: float
    directions: Directions
    is_large: bool  # enough for two threads to search half the period each

    def best_angle(self, sign: float) -> float:
        """The degrees at which sign * area is least."""
        if self.is_large:
            halves = run_all(lambda half: self._combine(*half, sign), [(0.0, 0.5), (0.5, 1.0)])
            _, radians, _ = halves[halves[1][0] < halves[0][0] - TIE]
        else:
            _, radians, _ = self._combine(0.0, 1.0, sign)
        return plain_angle(radians, ANGLE_ROUNDING, self.directions.period)

    def pieces(self) -> Floats:
        """(m, 4): each piece's start in radians and its three terms, as arranged."""
        pieces = np.empty((self._combine(0.0, 1.0, 1.0)[2], 4))
        self._combine(0.0, 1.0, 1.0, pieces)
        pieces[:, 1] += self.convex_area
        return pieces

    def _combine(
        self, start: float, limit: float, sign: float, pieces: Floats = _NO_PIECES
    ) -> tuple[float, float, int]:
        """`start` and `limit` are shares of the period."""
        period = math.radians(self.directions.period)
        shared = self.angles, self.terms, self.spans, self.directions.frames.bisectors
        return combine(*shared, start * period, limit * period, sign, pieces)


def check_work(n_points: int, n_passes: int) -> None:
    if n_points * n_passes > MOST_WORK:
        raise InputError(
            f"{n_points:,} points lie near the boundary, and these directions need {n_passes:,} "
            f"passes over them; the limit for the product is {MOST_WORK:,}. Thin the points, or "
            "use wider wedges or evenly spaced directions"
        )


def sweep_sectors(arranged: ArrangedPoints, directions: Directions) -> SectorProfiles:
    # One point has the same area as none, and spares the kernels a case.
    points = arranged.points if len(arranged.points) else np.zeros((1, 2))
    shapes = directions.frames.shapes.tolist()
    check_work(len(points), len(shapes))
    threaded = len(points) * len(shapes) >= _WORTH_THREADS
    frames = run_all(lambda shape: find_events(points, *shape), shapes, threaded)
    convex_area = frames[0][1]
    frame_edges = np.array([0, *accumulate(len(frame[2]) for frame in frames)])
    stretches = [
        stretch
        for frame, shape, first_row in zip(frames, shapes, frame_edges.tolist(), strict=False)
        for stretch in _stretches(frame, shape, first_row)
    ]
    angles = np.concatenate([frame[2] for frame in frames])
    del frames  # Free the frames' own turns before the terms take their room.
    run_all(lambda each: sort_together(angles[each.rows], each.events), stretches, threaded)
    terms = np.empty((len(angles), 3))
    run_all(
        lambda each: play_events(*each[1:], angles[each.rows], terms[each.rows]),
        stretches,
        threaded,
    )
    spans = frame_edges.take(directions.frames.spans)
    is_large = len(stretches) > len(shapes)
    return SectorProfiles(angles, terms, spans, convex_area, directions, is_large)


def _stretches(frame: Found, shape: list[float], first_row: int) -> Iterator[_Stretch]:
    points, _, _, events, edges, sets, covers = frame
    middle, _, aperture = shape
    for number, (first, stop) in enumerate(pairwise(edges.tolist())):
        rows, state = slice(first_row + first, first_row + stop), sets[3 * number : 3 * number + 3]
        yield _Stretch(rows, points, state, events[first:stop], covers[number], middle, aperture)
