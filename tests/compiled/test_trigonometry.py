import math

import numpy as np

from orthohull._compiled.trigonometry import arctangent, cosine_and_sine, slope_angle


def test_they_agree_with_the_c_library_to_a_last_place():
    for share in [0, 0.5, 1, *np.random.default_rng(0).random(3000)]:
        slope, radians = 2 * share - 1, math.tau * share
        assert abs(arctangent(slope) - math.atan(slope)) <= 2**-53
        cosine, sine = cosine_and_sine(radians)
        assert max(abs(cosine - math.cos(radians)), abs(sine - math.sin(radians))) <= 2**-53


def test_the_angle_of_a_slope():
    edges = [(0, 0), (0, 1), (0, -1), (1, 0), (1, 1), (1, -1), (1e-310, 1), (1, -1e-310)]
    for x, y in [*edges, *np.random.default_rng(0).normal(size=(1000, 2))]:
        assert abs(slope_angle(abs(x), y) - math.atan2(y, abs(x))) <= 2**-52
