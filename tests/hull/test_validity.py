import numpy as np
import pytest
import shapely

from orthohull._hull.kernels.pieces import CONTINUES, OPENS, VERTEX
from orthohull._hull.kernels.validity import are_valid


def judged(rings, reach=1e-9):
    xy = np.concatenate(rings).astype(float)
    vertices = np.zeros(len(xy), VERTEX)
    vertices["x"], vertices["y"] = xy.T
    vertices["role"] = [CONTINUES if row else OPENS for ring in rings for row in range(len(ring))]
    return are_valid(vertices, xy, reach)


@pytest.mark.parametrize(
    "rings",
    [
        [[(0, 0), (2, 0), (1, 1)]],
        [[(0, 0), (2, 0), (1, 0)]],
        [[(0, 0), (1, 1), (2, 0), (1, -1)]],
        [[(0, 0), (2, 1), (2, 0), (0, 1)]],
        [[(0, 0), (1, 0), (1, 1)], [(1, 1), (2, 1), (2, 2)]],
        [[(0, 0), (1, 0), (1, 1)], [(1, 0), (2, 1), (1, 1)]],
    ],
)
def test_it_agrees_with_shapely(rings):
    assert judged(rings) == shapely.MultiPolygon([*map(shapely.Polygon, rings)]).is_valid


def test_too_many_edges_at_about_one_x_ask_for_more_merging():
    bowl = [[(x, x * x) for x in range(300)]]
    assert (judged(bowl), judged(bowl, reach=1000.0)) == (True, False)
