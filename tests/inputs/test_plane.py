"""Longitude and latitude are computed on the ground, and come back as they were."""

import pickle

import numpy as np
import pyproj
import pytest
import shapely

from orthohull import InputError, PointCloud, hull
from orthohull._inputs.plane import Labels
from orthohull._inputs.points import as_grouped_points, as_points

GEOD = pyproj.Geod(ellps="WGS84")
PLACES = [(4.36, 52.0), (-70.0, -33.0), (180.0, -17.0), (0.0, 0.0), (20.0, 88.0)]


def ring(lon, lat, metres=50_000):
    bearings = np.arange(0.0, 360.0, 10.0)
    ones = np.ones_like(bearings)
    return np.column_stack(GEOD.fwd(lon * ones, lat * ones, bearings, metres * ones)[:2])


def located(lon_lat, crs=4326, groups=None):
    cloud = PointCloud(lon_lat, crs=crs)
    if groups is None:
        return as_points(cloud)
    return as_grouped_points(cloud, Labels(np.unique(groups), groups))[0]


def ground_area(geometry):
    return GEOD.geometry_area_perimeter(shapely.orient_polygons(geometry))[0]


@pytest.mark.parametrize("place", PLACES)
def test_the_projection_is_projs(place):
    lon_lat = ring(*place)
    xy, plane = located(lon_lat)
    proj = pyproj.Proj(proj="stere", lon_0=plane.centre[0], lat_0=plane.centre[1], ellps="WGS84")
    np.testing.assert_allclose(xy, np.column_stack(proj(*lon_lat.T)), rtol=0, atol=1e-6)
    assert plane.units == "metre"


@pytest.mark.parametrize("place", PLACES)
def test_unproject_undoes_project(place):
    lon_lat = ring(*place)
    xy, plane = located(lon_lat)
    back = pickle.loads(pickle.dumps(plane)).unproject(xy)
    assert np.max(GEOD.inv(*lon_lat.T, *back.T)[2]) < 1e-7
    assert np.abs(back[:, 0]).max() <= 180


@pytest.mark.parametrize("place", PLACES)
def test_restored_geometry_is_valid_and_keeps_its_area(place):
    _, plane = located(ring(*place))
    shape = shapely.MultiPolygon([shapely.box(-30_000, -20_000, 30_000, 20_000)])
    restored = plane.restore_one(np.array([shape]))
    assert restored.is_valid
    assert restored.geom_type == "MultiPolygon"
    assert len(restored.geoms) == (2 if place[0] == 180 else 1)
    assert np.abs(shapely.get_coordinates(restored)[:, 0]).max() <= 180
    # The projection stretches areas by (distance / radius)² / 2, under 2e-5 here.
    assert ground_area(restored) == pytest.approx(shape.area, rel=2e-5)


def test_lines_and_points_survive_the_antimeridian():
    _, plane = located(ring(180, 10))
    parts = [shapely.LineString([(-500, 0), (500, 0)]), shapely.Point(700, 9)]
    restored = plane.restore_one(np.array([shapely.GeometryCollection(parts)]))
    assert sorted(part.geom_type for part in restored.geoms) == ["LineString"] * 2 + ["Point"]
    lines = [part for part in restored.geoms if part.length]
    assert sum(map(GEOD.geometry_length, lines)) == pytest.approx(1000)


def test_longitudes_up_to_360_keep_their_convention():
    _, plane = located(ring(180, 10) % 360)
    restored = plane.restore_one(np.array([shapely.box(-900, -900, 900, 900)]))
    assert restored.geom_type == "Polygon"
    assert restored.bounds[0] < 180 < restored.bounds[2]


def test_restore_leaves_its_argument_and_empty_geometry_alone():
    _, plane = located(ring(5, 50))
    shapes = np.array([shapely.box(0, 0, 1, 1), shapely.MultiPolygon()])
    assert plane.restore(shapes)[1].wkt == "MULTIPOLYGON EMPTY"
    assert shapes[0].bounds == (0, 0, 1, 1)


def test_the_order_of_rows_does_not_move_the_plane():
    lon_lat = ring(179.9, 40)
    assert (located(lon_lat[::-1])[0][::-1] == located(lon_lat)[0]).all()


def test_a_crs_in_grads():
    xy, _ = located([(0, 50), (0, 50.01)], crs=4807)
    metres = pyproj.CRS(4807).get_geod().inv(0, 45, 0, 45.009)[2]
    assert xy[1, 1] - xy[0, 1] == pytest.approx(metres)


@pytest.mark.parametrize(
    "lon_lat", [[(-20, 0), (20, 0)], [(0, 89), (120, 89), (-120, 89)], [(0, 90), (0, -90)]]
)
def test_a_wide_set_is_refused(lon_lat):
    with pytest.raises(InputError, match=r"too wide.*--planar"):
        located(lon_lat)


def test_each_group_has_its_own_east():
    rings = [ring(*place, metres=100) for place in PLACES[:4]]
    groups = np.repeat(np.arange(4), 36)
    xy, plane = located(np.concatenate(rings), groups=groups)
    shapes = [shapely.Polygon(xy[groups == group]) for group in range(4)]
    for shape, restored, lon_lat in zip(shapes, plane.restore(shapes), rings, strict=True):
        corners = shapely.get_coordinates(shape)
        assert corners[9] - corners[27] == pytest.approx([200, 0], abs=1e-5)  # West to east.
        assert ground_area(restored) == pytest.approx(shape.area, rel=1e-5)
        assert restored.distance(shapely.Point(lon_lat[5])) < 1e-12


def test_planar_keeps_the_numbers_and_the_crs():
    cloud = PointCloud(ring(0, 0, 9e6), crs=pyproj.CRS(4326), planar=True)
    xy, plane = as_points(cloud)
    assert xy.tolist() == cloud.coordinates.tolist()
    assert (plane.crs, plane.units) == (cloud.crs, "degree")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("lon", "lat"), PLACES)
def test_a_hull_can_be_asked_about_places_all_over_the_globe(lon, lat):
    around = hull(PointCloud(ring(lon, lat), crs=pyproj.CRS(4326)))
    places = np.array([(lon, lat + 0.1), (lon, lat + 1), (lon - 180, -lat), (90.0, -90.0)])
    for queries in places, PointCloud(places, crs=pyproj.CRS(4326)):
        assert around.contains(queries).tolist() == [True, False, False, False]


@pytest.mark.parametrize(("own", "other"), [(4326, 28992), (28992, 4326), (28992, 32631)])
def test_a_hull_refuses_to_place_points_of_another_crs(own, other):
    xy = ring(4.36, 52.0)
    with pytest.raises(InputError, match=f"in EPSG:{own}, but these points are in EPSG:{other}"):
        hull(PointCloud(xy, crs=pyproj.CRS(own))).contains(PointCloud(xy, crs=pyproj.CRS(other)))
