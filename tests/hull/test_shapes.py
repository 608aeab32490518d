"""The hull of lines and polygons, against its definition and against their samples."""

import pickle

import geopandas
import numpy as np
import pyproj
import pytest
import reference
import shape_reference
import shapely
from shape_reference import random_case
from shapely import LineString, MultiLineString, Point, Polygon, affinity, box

import orthohull as oh
from orthohull._inputs.edges import sample_geometries
from orthohull._points import shape_samples

ELL = box(0, 0, 2, 2) - box(1, 1, 2, 2)
UTM = (500_000, 5_800_000)


def samples(shape, spacing=None):
    return sample_geometries(np.array([shape]), spacing=spacing)[0]


def same(one, other):
    return shapely.equals_exact(shapely.normalize(one), shapely.normalize(other), 0)


@pytest.mark.parametrize("angle", [0, 30, 1e-9, 45, 90 - 1e-7])
@pytest.mark.parametrize("directions", [2, 3, [0, 35], [0, 1], [0, 0.01, 90], 360])
@pytest.mark.parametrize(
    "shape",
    [
        box(0, 0, 1, 1),
        Polygon([(0, 0), (4, 0), (0, 3)]),
        Point(UTM).buffer(9),
        LineString([(0, 0), (3, 1)]),
    ],
    ids=["square", "triangle", "disc", "segment"],
)
def test_a_convex_shape_is_its_own_hull(shape, directions, angle):
    hull = oh.hull(shape, angle, directions)
    assert same(hull.geometry, shape)
    assert hull.area == pytest.approx(shape.area, rel=1e-9, abs=0)
    assert hull.n_components == 1


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        (box(0, 0, 9, 9) - box(3, 3, 5, 5), box(0, 0, 9, 9)),
        (box(0, 0, 3, 2) - box(1, 1, 2, 2), box(0, 0, 3, 2)),
        (ELL.segmentize(0.25), ELL),
        (LineString([(0, 0), (1, 1), (2, 2), (1.5, 1.5), (4, 4)]), LineString([(0, 0), (4, 4)])),
        (LineString([(0, 0), (2, 4), (4, 0)]), Polygon([(0, 0), (2, 4), (4, 0)])),
        (
            [LineString([(0, 0), (4, 4)]), Point(3, 1)],
            shapely.from_wkt(
                "GEOMETRYCOLLECTION (POLYGON ((1 1, 3 1, 3 3, 1 1)),"
                "LINESTRING (0 0, 1 1), LINESTRING (3 3, 4 4))"
            ),
        ),
        (MultiLineString([[(0, 0), (2, 2)], [(0, 2), (2, 0)]]), box(0, 0, 2, 2)),
    ],
)
def test_hulls_worked_by_hand(shape, expected):
    assert same(oh.hull(shape).geometry, expected)


def test_a_wedge_rests_on_one_wall_of_a_notch():
    assert oh.hull(ELL, 20).area == pytest.approx(3 + np.tan(np.radians(20)) / 2, rel=1e-14)


@pytest.mark.parametrize("seed", range(80))
def test_it_follows_the_definition(seed):
    shape, angle, directions = random_case(seed)
    hull = oh.hull(shape, angle, directions)
    assert hull.area == pytest.approx(shape_reference.area(shape, angle, directions), abs=1e-8)
    low, high = np.reshape(shape.bounds, (2, 2))
    queries = np.random.default_rng(seed).uniform(low - 0.1, high + 0.1, (200, 2))
    inside = shape_reference.contains(shape, queries, angle, directions)
    np.testing.assert_array_equal(hull.contains(queries), inside)
    np.testing.assert_array_equal(shapely.intersects_xy(hull.geometry, queries), inside)


@pytest.mark.parametrize(("offset", "reach"), [((0, 0), 1e-12), (UTM, 2e-7)])
@pytest.mark.parametrize("seed", range(80, 160))
def test_turned_and_moved_it_keeps_its_promises(seed, offset, reach):
    shape, angle, directions = random_case(seed)
    upright = oh.hull(shape, angle, directions)
    shape = affinity.translate(affinity.rotate(shape, 7.3 * seed, (0, 0)), *offset)
    hull = oh.hull(shape, angle + 7.3 * seed, directions)
    assert shapely.is_valid([hull.geometry, hull.polygons, hull.connected]).all()
    areas = [hull.area, hull.geometry.area, hull.polygons.area, hull.connected.area]
    assert areas == pytest.approx([upright.area] * 4, abs=50 * reach)
    assert reference.count_components(hull.geometry, reach) == hull.n_components
    assert reference.count_components(hull.connected, reach) == 1
    assert hull.n_components == upright.n_components == len(hull.overlaps) + 1
    assert hull.contains(samples(shape, 0.3)).all()
    assert shapely.distance(hull.geometry, shapely.points(samples(shape, 0.3))).max() <= reach
    n_corners = shapely.get_num_coordinates(shapely.get_parts(hull.geometry))
    straightened = shapely.simplify(shapely.get_parts(hull.geometry), reach / 100)
    np.testing.assert_array_equal(shapely.get_num_coordinates(straightened), n_corners)


@pytest.mark.parametrize("seed", range(160, 185))
def test_finer_samples_approach_it_from_inside(seed):
    shape, angle, directions = random_case(seed)
    exact = oh.hull(shape, angle, directions).area
    narrowest = min(np.arccos(one @ other) for one, other in reference.wedges(0, directions))
    for spacing in (0.1, 0.01, 0.001):
        lost = exact - oh.hull(samples(shape, spacing), angle, directions).area
        assert -1e-12 <= lost <= shape.length * spacing / (2 * np.tan(narrowest / 2)) + 1e-12


@pytest.mark.parametrize("seed", range(185, 245))
def test_rows_and_steps_are_those_of_the_samples(seed):
    shape, angle, directions = random_case(seed)
    hull, sampled = (oh.hull(each, angle, directions) for each in (shape, samples(shape)))
    for name in ("n_points", "n_steps", "n_staircases"):
        assert getattr(hull, name) == getattr(sampled, name)
    assert "samples" not in vars(hull._figure)
    assert [*map(list, hull.staircases)] == [*map(list, sampled.staircases)]
    np.testing.assert_array_equal(hull.vertices, sampled.vertices)
    assert set(map(tuple, hull.overlap_rows)) <= set(map(tuple, sampled.overlap_rows))
    assert len(hull.overlap_rows) == hull.n_components - 1


@pytest.mark.parametrize("angle", [-1e-7, -1e-9, 1e-8, 90 - 1e-7, 90 + 1e-7])
@pytest.mark.parametrize("mirror", [1, -1])
def test_a_needle_beside_a_ramp_costs_the_geometry_no_area(angle, mirror):
    sticks = MultiLineString([[(1, 5), (3, 2)], [(2, 4), (0, 4)], [(1, 3), (0, 0)]])
    hull = oh.hull(affinity.scale(sticks, mirror, 1), angle * mirror)
    assert hull.geometry.is_valid
    assert hull.geometry.area == pytest.approx(hull.area, abs=1e-11 * (3**2 + 5**2))


@pytest.mark.parametrize("directions", [2, 3, [0, 35]])
def test_rows_count_on_through_many_geometries(directions):
    centres = shapely.points(np.random.default_rng(0).random((1100, 2)))
    shapes = shapely.buffer(centres, 0.01, quad_segs=1)
    hull, sampled = (
        oh.hull(each, 10, directions) for each in (shapes, sample_geometries(shapes)[0])
    )
    np.testing.assert_array_equal(hull.vertices, sampled.vertices)
    assert (hull.n_points, hull.n_steps) == (sampled.n_points, sampled.n_steps)


def test_shapes_deep_inside_are_not_sampled(monkeypatch):
    corners = np.random.default_rng(0).random((2, 20_000))
    sweep, sampled = oh.sweep(shapely.box(*corners, *(corners + 1e-3))), []

    def divide_edges(paths, counts, divide=shape_samples.divide_edges):
        sampled.append(counts.sum())
        return divide(paths, counts)

    monkeypatch.setattr(shape_samples, "divide_edges", divide_edges)
    assert sweep.hull(5).n_steps > 1000
    assert sum(sampled) < sweep.n_points / 10


def test_many_segments_that_all_cross():
    """The tangents of a parabola, from (t, 0) to (0, 1 - t), leave an area of 1/6 under it."""
    t = np.random.default_rng(0).permutation(np.linspace(0, 1, 5001))
    strings = shapely.linestrings(
        np.column_stack([1 - t, 1 + 0 * t, 1 + 0 * t, t]).reshape(-1, 2, 2)
    )
    assert oh.hull(strings).area == pytest.approx(1 / 6, abs=1e-7)
    assert shapely.get_num_coordinates(oh.hull(strings).polygons) == 5002


def test_many_segments_on_one_line():
    along = np.random.default_rng(0).random((3000, 2, 1))
    ends = np.array([[along.min()], [along.max()]])
    hull = oh.hull(shapely.linestrings(along * (0.7, 0.3)), 12)
    assert same(hull.geometry, LineString(ends * (0.7, 0.3)))


def test_every_form_of_input_is_exact(tmp_path):
    frame = geopandas.GeoDataFrame(geometry=[box(0, 0, 1, 1)], crs=27700)
    frame.to_file(tmp_path / "a.gpkg")
    square, cloud = frame.geometry[0], oh.read_points(tmp_path / "a.gpkg")
    for form in (frame, frame.geometry, frame.__geo_interface__, [square], iter([square]), cloud):
        assert same(oh.hull(form, 30).geometry, square)
    assert oh.hull(oh.read_points(tmp_path / "a.gpkg", vertices_only=True), 30).area < 0.5
    assert oh.hull(oh.read_points(tmp_path / "a.gpkg", spacing=0.1), 30).n_points == 40


def test_a_footprint_in_degrees_is_its_own_hull():
    shape = Polygon([(5, 52), (5.0003, 52.0001), (5.0002, 52.0003), (4.9999, 52.0002)])
    hull = oh.hull(geopandas.GeoSeries([shape], crs=4326), 20)
    assert same(hull.geometry, shape)
    assert hull.area == pytest.approx(pyproj.Geod(ellps="WGS84").geometry_area_perimeter(shape)[0])


def test_a_long_edge_in_degrees_bends():
    """A parallel curves to the north, and an upright wedge cannot reach into the curve."""
    line = geopandas.GeoSeries([LineString([(0, 60), (10, 60)])], crs=4326)
    hull, sampled = oh.hull(line), oh.hull(oh.PointCloud(samples(line[0]), crs=4326))
    assert hull.area == pytest.approx(sampled.area, rel=4e-3)
    assert hull.contains([(5, 60.05), (5, 59.99)]).tolist() == [True, False]
    assert hull.n_steps == sampled.n_steps


def test_it_pickles_without_its_samples_and_draws_the_exact_set():
    hull = oh.hull(ELL, 20)
    rows = hull.vertices
    assert len(pickle.dumps(hull)) < 8000
    copy = pickle.loads(pickle.dumps(hull))
    assert (copy.geometry, copy.vertices.tolist()) == (hull.geometry, rows.tolist())
    assert hull._scene().shapes.tolist() == [hull.geometry]
    assert hull._repr_svg_().startswith("<svg")


def test_detail_that_would_touch_itself_is_merged():
    """A triangle and its base again, each corner moved by a few of its last places."""
    corners = np.array([(0, 1), (1, 0), (0, 1), (0, 0), (0, 1)])
    places = np.array([(-13, 0), (-4, -17), (-6, 14), (7, -24), (0, 17)])
    hull = oh.hull(LineString(2.0**22 + corners + places * 2.0**-30), 10, (0, 35))
    expected = shape_reference.area(LineString(corners), 10, (0, 35))
    assert hull.geometry.is_valid
    assert hull.geometry.area == pytest.approx(expected, abs=1e-6)
    assert shapely.distance(hull.geometry, shapely.points(2.0**22 + corners)).max() < 1e-6


@pytest.mark.parametrize(
    "shape",
    [LineString([(0, 0), (1, 1e-13), (1, 1)]), box(0, 0, 4, 4).segmentize(0.125)],
    ids=["an edge so nearly level that its samples merge", "many vertices"],
)
def test_steps_that_no_formula_counts_are_those_of_the_samples(shape):
    table, sampled = oh.hulls([shape], angle=0), oh.hull(samples(shape))
    assert (table.n_steps[0], table.n_staircases[0]) == (sampled.n_steps, sampled.n_staircases)
