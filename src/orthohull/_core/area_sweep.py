"""The area through a whole period: run the frames, then add up the sectors."""

import math
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from orthohull._core.cloud import Cloud
from orthohull._core.directions import Directions
from orthohull._core.threads import run_all
from orthohull._errors import InputError
from orthohull._kernels.arithmetic import ANGLE_ROUNDING, plain_angle
from orthohull._kernels.frame_area import play_events
from orthohull._kernels.frame_events import find_events
from orthohull._kernels.profile import combine
from orthohull._types import Floats, Ints

# Points left by the sieve, times frames. Near it a sweep takes a minute and 10 to 20 GB.
MOST_WORK = 200_000_000
_WORTH_THREADS = 20_000
_NO_PIECES = np.empty((0, 4))


class SectorProfiles(NamedTuple):
    """The arguments of `combine`, and the area from which their terms are taken."""

    angles: Floats
    terms: Floats
    spans: Ints
    convex_area: float
    directions: Directions

    def best_angle(self, sign: float) -> float:
        """The degrees at which sign * area is least."""
        radians, _ = self._combine(sign, _NO_PIECES)
        return plain_angle(radians, ANGLE_ROUNDING, self.directions.period)

    def pieces(self) -> Floats:
        """(m, 4): each piece's start in radians and its three terms, in the cloud's units."""
        pieces = np.empty((self._combine(1.0, _NO_PIECES)[1], 4))
        self._combine(1.0, pieces)
        pieces[:, 1] += self.convex_area
        return pieces

    def _combine(self, sign: float, pieces: Floats) -> tuple[float, int]:
        bisectors, period = self.directions.frames.bisectors, math.radians(self.directions.period)
        return combine(self.angles, self.terms, self.spans, bisectors, period, sign, pieces)


def check_work(n_points: int, n_passes: int) -> None:
    if n_points * n_passes > MOST_WORK:
        raise InputError(
            f"{n_points:,} points lie near the boundary, and these directions need {n_passes:,} "
            f"passes over them; the limit for the product is {MOST_WORK:,}. Thin the points, or "
            "use wider wedges or evenly spaced directions"
        )


def sweep_sectors(cloud: Cloud, directions: Directions) -> SectorProfiles:
    # One point has the same area as none, and spares the kernels a case.
    points = cloud.points if len(cloud.points) else np.zeros((1, 2))
    shapes = directions.frames.shapes.tolist()
    check_work(len(points), len(shapes))
    threaded = len(points) * len(shapes) >= _WORTH_THREADS
    found = run_all(lambda shape: find_events(points, *shape), shapes, threaded)
    angles, convex_area = np.concatenate([frame[0] for frame in found]), found[0][1]
    edges = [0, *accumulate(len(frame[0]) for frame in found)]
    states = [frame[2:] for frame in found]
    del found  # Free the frames' own turns before the terms take their room.
    terms = np.empty((len(angles), 3))

    def play(frame: int) -> None:
        own = slice(edges[frame], edges[frame + 1])
        middle, _, aperture = shapes[frame]
        play_events(*states[frame], middle, aperture, angles[own], terms[own])

    run_all(play, range(len(shapes)), threaded)
    spans = np.array(edges).take(directions.frames.spans)
    return SectorProfiles(angles, terms, spans, convex_area, directions)
