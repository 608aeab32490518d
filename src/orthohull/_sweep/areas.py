"""The area through a whole period: run the frames, then add up the sectors."""

import math
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from orthohull._compiled.arithmetic import ANGLE_ROUNDING, plain_angle
from orthohull._compiled.threads import run_all
from orthohull._errors import InputError
from orthohull._points.directions import Directions
from orthohull._points.groups import Groups
from orthohull._points.kernels.sieve import WORTH_SIEVING
from orthohull._points.stages import ArrangedPoints
from orthohull._sweep.kernels.frame_area import TERMS, play_stretch
from orthohull._sweep.kernels.frame_events import (
    WORTH_STRETCHES,
    FrameEvents,
    find_events,
    sort_stretch,
)
from orthohull._sweep.kernels.playing import angle_of_extreme, play_frames
from orthohull._sweep.kernels.profile import PIECE, TIE, Least, Profiles, combine
from orthohull._types import Floats, Records

# Points left by the sieve, times frames. Near it a sweep takes a minute and 10 to 20 GB.
MOST_WORK = 200_000_000
# The same for all of a table's sets. They are swept in turn, so this bounds only the time.
MOST_WORK_IN_ALL = 5_000_000_000
_WORTH_THREADS = 20_000
NO_PIECES = np.empty(0, PIECE)


class Areas(NamedTuple):
    """The area at every angle."""

    profiles: Profiles
    directions: Directions
    is_large: bool  # enough for two threads to search half the period each

    def best_angle(self, sign: float) -> float:
        """The degrees at which sign * area is least."""
        period = self.directions.period
        if not self.is_large:
            return angle_of_extreme(self.profiles, self.directions.sector_table, period, sign)
        early, late = run_all(lambda start: self._combine(start, start + 0.5, sign), [0.0, 0.5])
        least = late if late.value < early.value - TIE else early
        return plain_angle(least.radians, ANGLE_ROUNDING, period)

    def pieces(self) -> Records:
        """The PIECE of one period, in the units of the arranged points."""
        pieces = np.empty(self._combine(0.0, 1.0, 1.0).n_pieces, PIECE)
        self._combine(0.0, 1.0, 1.0, pieces)
        pieces["constant"] += self.profiles.convex_area
        return pieces

    def _combine(self, start: float, end: float, sign: float, pieces: Records = NO_PIECES) -> Least:
        """`start` and `end` are shares of the period."""
        period, sectors = math.radians(self.directions.period), self.directions.sector_table
        return combine(self.profiles, sectors, start * period, end * period, sign, pieces)


class _Stretch(NamedTuple):
    frame: FrameEvents
    number: int
    rows: slice  # the frame's, in the profiles


def check_work(n_points: int, n_passes: int, in_all: bool = False) -> None:
    most, where = (MOST_WORK_IN_ALL, " of all the sets") if in_all else (MOST_WORK, "")
    if n_points * n_passes > most:
        raise InputError(
            f"{n_points:,} points lie near the boundary{where}, and these directions need "
            f"{n_passes:,} passes over them; the limit for the product is {most:,}. Thin the "
            "points, or use wider wedges or evenly spaced directions"
        )


def check_work_of_groups(groups: Groups, directions: Directions) -> None:
    """Check each group, and all together. They are sieved, largest first, until that is settled."""
    n_passes, lines, counts = len(directions.frames), directions.sieve_lines(), groups.counts
    at_least, at_most = int(counts[counts < WORTH_SIEVING].sum()), int(counts.sum())
    check_work(at_least, n_passes, in_all=True)
    large = np.flatnonzero(counts >= WORTH_SIEVING)
    for group in large[np.argsort(-counts[large])].tolist():
        if counts[group] * n_passes <= MOST_WORK and at_most * n_passes <= MOST_WORK_IN_ALL:
            break
        n_left = len(ArrangedPoints.of(groups.sieved(group, lines)).points)
        at_least, at_most = at_least + n_left, at_most - int(counts[group]) + n_left
        check_work(n_left, n_passes)
        check_work(at_least, n_passes, in_all=True)


def sweep_areas(arranged: ArrangedPoints, directions: Directions) -> Areas:
    # One point has the same area as none, and spares the kernels a case.
    points = arranged.points if len(arranged.points) else np.zeros((1, 2))
    frames = directions.frames
    check_work(len(points), len(frames))
    if len(points) * len(frames) < _WORTH_THREADS:
        return Areas(play_frames(points, frames), directions, False)
    return Areas(play_on_threads(points, frames), directions, len(points) >= WORTH_STRETCHES)


def play_on_threads(points: Floats, frames: Records) -> Profiles:
    found = run_all(lambda frame: find_events(points, *frame), frames.tolist())
    edges = [0, *accumulate(len(frame.turns) for frame in found)]
    angles, convex_area = np.concatenate([frame.turns for frame in found]), found[0].convex_area
    stretches = [
        _Stretch(frame._replace(turns=angles[rows]), number, rows)
        for frame, rows in zip(found, map(slice, edges, edges[1:]), strict=True)
        for number in range(len(frame.base_areas))
    ]
    del found  # Free the frames' own turns before the terms take their room.
    run_all(lambda stretch: sort_stretch(stretch.frame, stretch.number), stretches)
    terms = np.empty(len(angles), TERMS)
    run_all(lambda each: play_stretch(each.frame, each.number, terms[each.rows]), stretches)
    return Profiles(angles, terms, np.array(edges), convex_area)
