"""From arranged points to each frame's profile, and from those to the best angle."""

import math

import numpy as np

from orthohull._compiled.arithmetic import ANGLE_ROUNDING, plain_angle
from orthohull._compiled.marking import kernel
from orthohull._compiled.memory import empty
from orthohull._sweep.kernels.frame_area import TERMS, play_stretch
from orthohull._sweep.kernels.frame_events import find_events, most_events, sort_stretch
from orthohull._sweep.kernels.profile import PIECE, Profiles, combine
from orthohull._types import Floats, Records


@kernel(plain_us=lambda points, frames: 130 * len(points) * len(frames))
def play_frames(points: Floats, frames: Records) -> Profiles:
    """One frame after another. `areas` takes the same steps on threads."""
    angles = empty(most_events(len(points)) * len(frames), np.float64)
    terms, edges = empty(len(angles), TERMS), empty(len(frames) + 1, np.int64)
    convex_area, row, edges[0] = 0.0, 0, 0
    for number in range(len(frames)):
        frame = frames[number]
        found = find_events(points, frame["middle"], frame["half_width"], frame["aperture"])
        for stretch in range(len(found.base_areas)):
            sort_stretch(found, stretch)
            play_stretch(found, stretch, terms[row:])
        for angle in found.turns:
            angles[row], row = angle, row + 1
        convex_area, edges[number + 1] = convex_area if number else found.convex_area, row
    return Profiles(angles[:row], terms[:row], edges, convex_area)


@kernel(plain_us=lambda profiles, *_: 15 * len(profiles.angles))
def angle_of_extreme(profiles: Profiles, sectors: Records, period: float, sign: float) -> float:
    """The degrees at which sign * area is least."""
    least = combine(profiles, sectors, 0.0, math.radians(period), sign, empty(0, PIECE))
    return plain_angle(least.radians, ANGLE_ROUNDING, period)
