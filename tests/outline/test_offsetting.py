"""Offsets are valid far from the origin too, where GEOS's own sometimes cross themselves."""

import numpy as np
import pytest
import shapely
from shapely import affinity

from orthohull._outline.offsetting import offset_walls

UTM = np.array([3e5, 6.8e6])


def heap_of_boxes(seed):
    """Its gaps are whole multiples of 0.3, so walls that move by that land on each other."""
    random = np.random.default_rng(seed)
    lows = random.integers(0, 30, (25, 2)) * 0.3
    boxes = shapely.box(*lows.T, *(lows + random.integers(1, 10, (25, 2)) * 0.3).T)
    return affinity.translate(
        affinity.rotate(shapely.union_all(boxes), random.uniform(0, 90)), *UTM
    )


@pytest.mark.parametrize("distance", [0.3, 0.6, -0.3])
def test_an_offset_is_valid_and_on_the_right_side(distance):
    heaps = np.array([heap_of_boxes(seed) for seed in range(360)])
    heaps = heaps[shapely.is_valid(heaps)]
    moved = offset_walls(heaps, distance)
    assert shapely.is_valid(moved).all()
    inner, outer = (heaps, moved) if distance > 0 else (moved, heaps)
    assert shapely.covers(outer, inner)[~shapely.is_empty(inner)].all()
