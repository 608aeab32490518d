"""Tiny edges and needles go, where the points allow."""

import numpy as np
import pytest
import shapely
from shapely import Polygon, box

from orthohull._outline.tidying import is_untidy, tidy

HOUSE = box(0, 0, 20, 10)
NO_POINTS = np.empty((0, 2))


@pytest.mark.parametrize(
    "untidy",
    [
        Polygon([(0, 0), (20, 0), (20, 9.8), (19.8, 10), (0, 10)]),
        HOUSE | box(5, 10, 5.2, 10.6),
        HOUSE - box(19.7, 9.7, 20, 10),
        HOUSE - Polygon([(5, 0), (5.8, 0), (5.4, 3)]),
    ],
)
def test_a_house_loses_its_faults(untidy):
    untidy = shapely.orient_polygons(untidy)
    assert is_untidy(np.array([untidy, HOUSE]), np.ones(2)).tolist() == [True, False]
    tidied = tidy(untidy, shapely.get_coordinates(untidy), 1.0)
    assert len(tidied.exterior.coords) == 5
    assert tidied.hausdorff_distance(HOUSE) < 1e-9


def test_a_spur_stays_while_it_holds_a_point():
    spurred = shapely.orient_polygons(HOUSE | box(5, 10, 5.2, 13))
    assert tidy(spurred, NO_POINTS, 1.0).area == pytest.approx(200)
    assert tidy(spurred, np.array([(5.1, 12.9)]), 1.0).distance(shapely.Point(5.1, 12.9)) <= 1


def test_a_sharp_corner_of_a_large_wing_stays():
    winged = Polygon([(0, 0), (40, 0), (20, 10), (20, 20), (0, 20)])
    assert tidy(winged, NO_POINTS, 1.0) == winged
