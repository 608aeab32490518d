"""What holds for the outline of any points at all."""

import pickle

import numpy as np
import pytest
import shapely
from catalogue import SMALL_SETS, UTM, angles, ell_grid, extent, grid, ring, seeds
from hypothesis import given, settings
from hypothesis import strategies as st

import orthohull as oh
from synthetic import buildings

DIRECTIONS = ["auto", 3, 4, (0, 35), (10, 100)]
CLOUDS = {
    "normal": lambda random, n: random.normal(size=(n, 2)),
    "heavy tails": lambda random, n: random.standard_cauchy((n, 2)),
    "pixels": lambda random, n: random.integers(0, 30, (n, 2)).astype(float),
    "walk": lambda random, n: random.normal(size=(n, 2)).cumsum(axis=0),
    "walk on pixels": lambda random, n: random.integers(-1, 2, (n, 2)).cumsum(axis=0) * 1.0,
    "sliver": lambda random, n: random.random((n, 2)) * [1, 10 ** random.uniform(-14, 0)],
    "ring": lambda random, n: ring(n) + random.normal(0, 0.02, (n, 2)),
    "islands": lambda random, n: random.random((n, 2)) + 1.5 * random.integers(0, 4, (n, 2)),
}


@st.composite
def clouds(draw):
    random = np.random.default_rng(draw(seeds))
    points = CLOUDS[draw(st.sampled_from(list(CLOUDS)))](random, int(10 ** random.uniform(0, 3.2)))
    return buildings.turned(points, draw(angles)) + draw(st.booleans()) * UTM


def check_guarantees(outline, points):
    shape = outline.geometry
    rounding = 1e-12 * extent(points) + 64 * np.spacing(np.abs(points).max())
    assert shape.is_valid, shapely.is_valid_reason(shape)
    assert shapely.distance(shape, shapely.points(points)).max() <= outline.tolerance + rounding
    assert abs(shape.area - outline.area) <= rounding * shape.length
    assert 0 <= outline.fit <= 1
    assert outline.n_points == len(points)
    if outline.n_corners == 0:
        assert shape.geom_type in ("Point", "LineString")
        assert outline.area == outline.fit == 0
        return
    assert shape.geom_type == "Polygon"
    assert shape.exterior.is_ccw
    assert buildings.count_corners(shape) == outline.n_corners
    for loop in shapely.get_rings(shape):
        edges = np.diff(shapely.get_coordinates(loop), axis=0)
        offsets = np.abs(
            [buildings.turned(edges, -outline.angle - line)[:, 1] for line in outline.directions]
        )
        assert offsets.min(axis=0).max() <= rounding
        lines = offsets.argmin(axis=0)
        assert (lines != np.roll(lines, 1)).all()


@pytest.mark.parametrize("name", SMALL_SETS)
def test_degenerate_sets(name):
    check_guarantees(oh.outline(SMALL_SETS[name]), SMALL_SETS[name])


@settings(max_examples=200)
@given(clouds())
def test_defaults(points):
    outline = oh.outline(points)
    check_guarantees(outline, points)
    assert 0 <= outline.angle < 90
    assert outline.directions == (0, 90)
    assert outline.is_cut is False


@pytest.mark.parametrize("directions", DIRECTIONS)
@pytest.mark.parametrize("name", SMALL_SETS)
def test_degenerate_sets_in_other_directions(name, directions):
    check_guarantees(oh.outline(SMALL_SETS[name], directions=directions), SMALL_SETS[name])


@settings(max_examples=300)
@given(
    clouds(),
    st.sampled_from([None, None, 0, 0.001, 0.02, 0.1, 5]),
    st.none() | angles,
    st.sampled_from(DIRECTIONS),
)
def test_other_directions(points, share, angle, directions):
    tolerance = None if share is None else share * extent(points)
    outline = oh.outline(points, tolerance, angle, directions)
    check_guarantees(outline, points)
    assert tolerance is None or outline.tolerance == tolerance
    assert angle is None or outline.angle == angle
    assert directions == "auto" or outline.directions == oh.hull([], 0, directions).directions


@settings(max_examples=200)
@given(clouds(), st.sampled_from([0, 0.001, 0.02, 0.1, 5]), st.none() | angles)
def test_any_tolerance_and_angle(points, share, angle):
    tolerance = share * extent(points)
    outline = oh.outline(points, tolerance, angle)
    check_guarantees(outline, points)
    assert outline.tolerance == tolerance
    assert angle is None or outline.angle == angle


@given(clouds(), seeds, st.sampled_from([2, "auto"]))
def test_order_and_duplicates_change_nothing(points, seed, directions):
    shuffled = np.random.default_rng(seed).permutation(np.concatenate([points, points[::2]]))
    rounding = 1e-9 * extent(points) + 64 * np.spacing(np.abs(points).max())
    one, other = (oh.outline(each, directions=directions).geometry for each in (shuffled, points))
    assert one.equals_exact(other, rounding)


@pytest.mark.parametrize("scale", [1e-9, 1 / 0.3048, 1000, 1e9])
@pytest.mark.parametrize("directions", [2, "auto"])
def test_units_change_nothing(scale, directions):
    random = np.random.default_rng(0)
    for kind in buildings.SOLID + buildings.HOLLOW:
        points = buildings.building(kind, random)[0]
        metres, scaled = (oh.outline(points * unit, directions=directions) for unit in (1, scale))
        assert scaled.n_corners == metres.n_corners
        assert scaled.angle == pytest.approx(metres.angle, abs=1e-6)
        assert scaled.area / scale**2 == pytest.approx(metres.area, rel=1e-6)
        assert scaled.tolerance / scale == pytest.approx(metres.tolerance, rel=1e-6)


def test_longitude_and_latitude():
    import geopandas

    points, footprint, _ = buildings.building("U", np.random.default_rng(0))
    places = geopandas.GeoSeries(shapely.points(points + UTM), crs=32631).to_crs(4326)
    outline = oh.outline(places)
    in_metres = geopandas.GeoSeries([outline.geometry], crs=4326).to_crs(32631).translate(*-UTM)
    assert outline.n_corners == 8
    assert outline.area == pytest.approx(footprint.area, rel=0.04)
    assert buildings.overlap_ratio(in_metres[0], footprint) > 0.96


def test_results_without_area():
    assert oh.outline([]).geometry.is_empty
    assert oh.outline([(3, 4)] * 3).geometry == shapely.Point(3, 4)
    line = oh.outline([(1, 1), (4, 4), (0, 0)])
    assert line.geometry.equals(shapely.LineString([(0, 0), (4, 4)]))
    assert line.angle == 45


def test_an_outline_is_immutable_and_can_be_pickled():
    points = ell_grid()
    outline = oh.outline(points)
    points[:] = 0
    copy = pickle.loads(pickle.dumps(outline))
    assert copy.geometry.bounds == (0, 0, 39, 29)
    assert shapely.geometry.shape(copy) == outline.geometry
    with pytest.raises(AttributeError):
        outline.area = 0


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"tolerance": -1}, ValueError, "tolerance must be 0 or more"),
        ({"tolerance": np.nan}, ValueError, "tolerance must be finite"),
        ({"tolerance": "1"}, TypeError, "tolerance must be a number"),
        ({"angle": np.inf}, ValueError, "angle must be finite"),
        ({"angle": 1j}, TypeError, "angle must be a number"),
        ({"directions": "any"}, ValueError, 'directions must be "auto"'),
        ({"directions": 1}, ValueError, "at least two"),
        ({"directions": 37}, ValueError, "the limit is 36"),
        ({"min_hole": -1}, ValueError, "min_hole must be 0 or more"),
        ({"ground": [(0, 0), (1, np.nan)]}, ValueError, "ground: .*row 1"),
        ({"extent": (0, 0, 1, 1)}, TypeError, "extent must be a Polygon"),
        ({"extent": shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)])}, ValueError, "not valid"),
    ],
)
def test_bad_arguments(arguments, error, words):
    with pytest.raises(error, match=words):
        oh.outline(grid(2, 2), **arguments)
    with pytest.raises(error, match=words):
        oh.outlines(grid(2, 2), [0, 0, 1, 1], **arguments)


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e200])
def test_a_bad_point_is_named(value):
    with pytest.raises(ValueError, match="row 2"):
        oh.outline([(0, 0), (1, 0), (1, value)])


@pytest.mark.parametrize("n_points", [3, 4, 5, 10, 20])
def test_a_few_points_in_a_strip_get_no_vast_outline(n_points):
    random = np.random.default_rng(0)
    for _ in range(50):
        points = buildings.turned(random.random((n_points, 2)) * (20, 1), random.uniform(0, 180))
        rectangle = shapely.oriented_envelope(shapely.multipoints(points))
        # The box along a diameter is at most twice the convex hull.
        assert oh.outline(points).area <= 2 * rectangle.area


def test_the_outline_of_a_rim_lies_on_it():
    assert oh.outline(shapely.box(0, 0, 10, 10)).area == pytest.approx(100)


@pytest.mark.parametrize(
    ("directions", "period"), [(3, 60), (4, 90), ((0, 35), 180), ((20, 110), 90), ((20, 50), 180)]
)
@pytest.mark.parametrize("degrees", [10, 75, 120, 170])
def test_a_few_points_in_a_strip_get_walls_along_it_in_any_directions(degrees, directions, period):
    strip = buildings.turned(np.random.default_rng(0).random((12, 2)) * (10, 0.3), degrees)
    outline = oh.outline(strip, directions=directions)
    check_guarantees(outline, strip)
    assert outline.n_corners == 4
    assert outline.area < 10 * 0.3 * 1.2
    line = oh.outline(buildings.turned(np.array([(0, 0), (9, 0)]), degrees), directions=directions)
    for found in outline, line:
        assert 0 <= found.angle < period
        assert np.abs((np.add(found.angle, found.directions) - degrees + 90) % 180 - 90).min() < 2


def test_points_along_walls_alone_surround_no_courtyard():
    square = shapely.box(0, 0, 10, 10)
    outline = oh.outline(shapely.get_coordinates(square.segmentize(0.25)), tolerance=0.5)
    assert outline.geometry.equals(square)
