"""The area as a formula for each range of angles."""

import numpy as np

from orthohull._results.columns import Columns
from orthohull._types import Floats


class Profile(Columns):
    """The exact area through one period, piece by piece.

    From `start` to `end` degrees, the area is ``constant + cosine * cos(2θ) + sine * sin(2θ)``.
    """

    start: Floats
    end: Floats
    constant: Floats
    cosine: Floats
    sine: Floats


def areas_in(profile: Profile, degrees: Floats) -> Floats:
    """At angles within the period."""
    piece = np.searchsorted(profile.start, degrees, side="right") - 1
    doubled = np.radians(2 * degrees)
    wave = profile.cosine[piece] * np.cos(doubled) + profile.sine[piece] * np.sin(doubled)
    return np.asarray(np.maximum(profile.constant[piece] + wave, 0.0))
