"""A line or polygon stands for its edges."""

import numpy as np
import pyproj
import pytest
import shapely

from orthohull import InputError
from orthohull._inputs.edges import Edges, sample_geometries
from orthohull._inputs.points import as_points


def sample(*shapes, **options):
    return sample_geometries(np.array(shapes, dtype=object), **options)


def test_a_spacing_divides_each_edge_evenly():
    xy, _ = sample(shapely.LineString([(0, 0), (2, 0), (2, 1.5)]), spacing=1)
    assert xy.tolist() == [[0, 0], [1, 0], [2, 0], [2, 0.75], [2, 1.5]]


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_the_default_is_a_thousandth_of_the_length(scale):
    square = shapely.box(0, 0, scale, scale)
    xy, _ = as_points(square)
    gaps = np.hypot(*(np.roll(xy, 1, axis=0) - xy).T)
    assert gaps == pytest.approx(np.full(1000, square.length / 1000))
    assert shapely.distance(shapely.points(xy), square.boundary).max() <= 1e-15 * scale


def test_nested_parts_and_holes_keep_their_owner():
    holed = shapely.box(0, 0, 9, 9).difference(shapely.box(1, 1, 2, 2))
    nested = shapely.GeometryCollection([shapely.MultiPoint([(20, 0), (21, 0)]), holed])
    xy, owners = sample(shapely.Point(-1, -1), nested, shapely.Point(-2, -2), spacing=np.inf)
    assert owners.tolist() == [0] + [1] * 10 + [2]
    assert set(map(tuple, xy[1:-1])) == set(map(tuple, shapely.get_coordinates(nested)))


def test_geographic_spacing_is_in_metres_and_takes_the_short_way():
    line = shapely.LineString([(179.9, 60), (-179.9, 60)])
    xy, _ = sample(line, crs=pyproj.CRS(4326), spacing=100, course=Edges.SPHERICAL)
    gaps = pyproj.Geod(ellps="WGS84").line_lengths(*xy.T)
    assert gaps == pytest.approx(np.full(len(gaps), 100), rel=0.01)
    assert ((np.abs(xy[:, 0]) >= 179.9) & (np.abs(xy[:, 0]) <= 180)).all()


def test_an_absurd_spacing_is_refused():
    with pytest.raises(InputError, match="larger --spacing"):
        sample(shapely.box(0, 0, 1e6, 1e6), spacing=1e-6)
