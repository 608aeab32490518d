"""Lines and polygons as shapes, and the samples that still stand for them."""

import pickle
from dataclasses import replace

import geopandas
import numpy as np
import pyproj
import pytest
import shapely
from shapely import LineString, Point, box

import orthohull as oh
from orthohull._inputs.edges import Edges, sample_geometries
from orthohull._inputs.features import Features
from orthohull._inputs.shape_groups import ABSENT, TOO_WIDE, as_one_shape, as_shape_groups

SHAPES = [box(0, 0, 10, 6), LineString([(0, 0), (3, 4), (3, 5)]), Point(7, 7)]
SHAPES += [box(0, 0, 9, 9) - box(3, 3, 5, 5)]


@pytest.fixture
def frame():
    return geopandas.GeoDataFrame({"name": list("baba")}, geometry=SHAPES, crs=27700)


@pytest.mark.parametrize(
    "points", [np.zeros((3, 2)), [(0, 0)], [], {"x": [1], "y": [2]}, [Point(0, 0)], "path"]
)
def test_points_are_no_shapes(points):
    assert as_one_shape(points) is None
    assert as_shape_groups(points, [0]) is None


def test_every_form_gives_the_geometries(frame):
    dicts = [shape.__geo_interface__ for shape in SHAPES]
    for form in (
        SHAPES,
        np.array(SHAPES),
        frame,
        frame.geometry,
        frame.__geo_interface__,
        dicts,
    ):
        assert as_one_shape(form).shapes.tolist() == SHAPES


def test_keys_are_for_geometries_or_for_their_samples(frame):
    owners = sample_geometries(np.array(SHAPES))[1]
    for keys in ("name", list("baba"), np.array(list("baba"))[owners]):
        groups = as_shape_groups(frame, keys)
        assert groups.shapes_of(0).tolist() == [SHAPES[1], SHAPES[3]]
        assert groups.sizes.tolist() == [np.isin(owners, rows).sum() for rows in ([1, 3], [0, 2])]
    assert as_shape_groups(frame, np.arange(len(owners)) % 2) is None


def test_a_cloud_keeps_its_shapes_and_samples_them_late(frame, tmp_path):
    frame.to_file(tmp_path / "a.gpkg")
    cloud = oh.read_points(tmp_path / "a.gpkg")
    xy, owners = sample_geometries(np.array(SHAPES))
    assert len(cloud) == len(xy)
    assert as_shape_groups(cloud, "name").keys.tolist() == ["a", "b"]
    assert as_shape_groups(cloud, None).attributes["name"].tolist() == list("baba")
    assert "coordinates" not in vars(cloud)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(cloud)).coordinates, xy)
    assert cloud.attributes["name"].tolist() == np.array(list("baba"))[owners].tolist()
    assert len(replace(cloud, planar=True)) == len(xy)
    for points in ({"spacing": 1}, {"vertices_only": True}):
        assert as_one_shape(oh.read_points(tmp_path / "a.gpkg", **points)) is None


def test_each_feature_has_a_plane_or_a_note():
    shapes = [box(5, 52, 5.001, 52.001), None, box(-180, 0, 180, 1), box(0, 0, 40, 1)]
    shapes += [box(150, -30, 150.1, -29.9)]
    with pytest.warns(UserWarning, match="row 2 and 1 more: too wide"):
        groups = as_shape_groups(geopandas.GeoSeries(shapes, crs=4326), None)
    assert groups.notes.tolist() == [None, ABSENT, TOO_WIDE, TOO_WIDE, None]
    geod = pyproj.Geod(ellps="WGS84")
    areas = [geod.geometry_area_perimeter(shapes[row].segmentize(1e-3))[0] for row in (0, 4)]
    assert shapely.area(groups.shapes) == pytest.approx([areas[0], 0, 0, 0, areas[1]], rel=1e-6)


@pytest.mark.parametrize(("course", "middle"), [(Edges.STRAIGHT, 60), (Edges.SPHERICAL, 60.0945)])
def test_an_edge_follows_its_course(course, middle):
    line = np.array([LineString([(0, 60), (10, 60)])])
    one = as_one_shape(Features(line, crs=pyproj.CRS(4326), courses=np.array([course])))
    assert one.plane.unproject(one.xy)[:, 1].max() == pytest.approx(middle, abs=1e-4)


def test_rows_without_a_shape_do_not_move_the_others_planes():
    sheds = [box(179.99, 60, 179.991, 60.001), box(-179.99, 60, -179.989, 60.001)]
    alone = as_shape_groups(geopandas.GeoSeries(sheds, crs=4326), None)
    among_gaps = as_shape_groups(geopandas.GeoSeries([None, *sheds, None], crs=4326), None)
    assert among_gaps.xy == pytest.approx(alone.xy, abs=1e-6)
