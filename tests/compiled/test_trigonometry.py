import math

import numpy as np

from orthohull._compiled.trigonometry import arctangent, cosine_and_sine


def test_they_agree_with_the_c_library_to_a_last_place():
    for share in [0, 0.5, 1, *np.random.default_rng(0).random(3000)]:
        slope, radians = 2 * share - 1, math.tau * share
        assert abs(arctangent(slope) - math.atan(slope)) <= 2**-53
        cosine, sine = cosine_and_sine(radians)
        assert max(abs(cosine - math.cos(radians)), abs(sine - math.sin(radians))) <= 2**-53
