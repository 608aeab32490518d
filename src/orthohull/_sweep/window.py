"""The least area of a great many points, from a sweep through a narrow window of angles.

The hull of a sample lies inside that of all the points, so the sample's area is a floor under
theirs at every angle. Where the floor is above an area that was found, nothing need be swept.
"""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled.arithmetic import ANGLE_ROUNDING, plain_angle
from orthohull._hull.kernels.sides import measure
from orthohull._hull.kernels.staircases import find_boundary
from orthohull._points.directions import FRAME, Directions
from orthohull._sweep.areas import NO_PIECES, check_work, play_on_threads
from orthohull._sweep.kernels.frame_events import WORTH_STRETCHES
from orthohull._sweep.kernels.profile import TIE, Profiles, combine
from orthohull._types import Floats, Records

# The sample has single points, and now and then a run of neighbours, which keeps the detail.
_STRIDE, _RUN, _RUNS_APART = 64, 16, 1024
# Of the period, to either side of the sample's best angle.
_REACH = 1 / 16
# Radians by which a frame is wider than its window.
_SPARE = 1e-9
# An area so small is all rounding.
_NOTHING = 16 * TIE


class _Found(NamedTuple):
    area: float
    radians: float


def angle_of_least_in_window(points: Floats, directions: Directions) -> float | None:
    """The degrees for arranged points, or None if only the whole sweep can tell."""
    sectors, period = directions.sector_table, math.radians(directions.period)
    if len(points) < WORTH_STRETCHES or len(sectors) > len(directions.frames):
        return None
    check_work(len(points), len(directions.frames))
    rows = np.arange(len(points))
    sample = points[(rows % _STRIDE == 0) | (rows % _RUNS_APART < _RUN)]
    floor = play_on_threads(sample, directions.frames)
    guess = _least(floor, sectors, 0.0, period)
    reach = min(_REACH * period, math.radians(directions.narrowest_wedge) / 4)
    start, end = guess.radians - reach, guess.radians + reach
    before = _least(floor, sectors, max(end - period, 0.0), start)
    after = _least(floor, sectors, end, min(start + period, period))

    def beats_all_outside(found: _Found) -> bool:
        # Only a lower area could win from a later angle, and none is lower than nothing.
        rivals = [
            each
            for each in (before, after)
            if found.area > _NOTHING or each.radians < found.radians
        ]
        return all(each.area > found.area + _NOTHING for each in rivals)

    # On a smooth curve, the sample lacks as much of the whole as its half lacks of the sample. On a
    # rough one it lacks several times that, and a window that proves nothing is time lost.
    lacking = guess.area - _area_at(sample[::2].copy(), directions, guess.radians)
    if not beats_all_outside(guess._replace(area=guess.area + 8 * lacking)):
        return None
    found = _least_in_window(points, directions, start, end)
    if not beats_all_outside(found):
        return None
    return plain_angle(found.radians, ANGLE_ROUNDING, directions.period)


def _least(profiles: Profiles, sectors: Records, start: float, end: float) -> _Found:
    if start >= end:
        return _Found(math.inf, start)
    least = combine(profiles, sectors, start, end, 1.0, NO_PIECES)
    return _Found(profiles.convex_area + least.value, least.radians)


def _area_at(points: Floats, directions: Directions, radians: float) -> float:
    turn = directions.axes_turn(math.degrees(radians))
    return measure(find_boundary(points, ANGLE_ROUNDING, directions.rays, turn), 1.0).area


def _least_in_window(points: Floats, directions: Directions, start: float, end: float) -> _Found:
    """Each sector gets one narrow frame. Past an end of the period, angles go on at the other."""
    sectors, period = directions.sector_table.copy(), math.radians(directions.period)
    frames, bisectors = np.empty(len(sectors), FRAME), directions.sector_table["bisector"]
    frames["middle"], frames["half_width"] = (
        bisectors + (start + end) / 2,
        (end - start) / 2 + _SPARE,
    )
    frames["aperture"] = directions.frames["aperture"][sectors["first_frame"]]
    sectors["first_frame"], sectors["stop_frame"] = (
        np.arange(len(frames)),
        np.arange(len(frames)) + 1,
    )
    profiles, best = play_on_threads(points, frames), _Found(math.inf, 0.0)
    for shift in (-period, 0.0, period):
        sectors["bisector"] = bisectors - shift
        found = _least(profiles, sectors, max(start + shift, 0.0), min(end + shift, period))
        best = found if found.area < best.area - TIE else best
    return best
