"""Outlines of polygons, which count as filled."""

import geopandas
import numpy as np
import pytest
import shapely
from shapely import LineString, MultiPolygon, Point, Polygon, affinity, box

import orthohull as oh
from synthetic import buildings, burning

COURTYARD = box(0, 0, 30, 30) - box(10, 10, 20, 20)
L_SHAPE = box(0, 0, 20, 12) - box(8, 5, 20, 12)
CLEAN = {
    "courtyard": COURTYARD,
    "small light well": box(0, 0, 30, 30) - box(10, 10, 10.5, 10.5),
    "a step of a hand's width": box(0, 0, 20, 12) - box(0, 0, 7, 0.1),
    "two bay windows": box(0, 0, 20, 10) | box(3, -1, 6, 0) | box(12, -1, 15, 0),
    "cross": box(0, 1, 3, 2) | box(1, 0, 2, 3),
    "staggered terrace": shapely.union_all(
        [box(5.3 * n, 1.4 * n, 5.3 * (n + 1), 1.4 * n + 9.5) for n in range(8)]
    ).simplify(0),
    "needle": box(0, 0, 1000, 0.01),
}


def turned(shape, degrees):
    return affinity.rotate(shape, degrees, origin=(0, 0))


def furthest(shape, other):
    """How far the boundary of one shape gets from the other's area."""
    xy = shapely.get_coordinates(shape.segmentize(shape.length / 300))
    return shapely.distance(shapely.points(xy), other).max()


def default_bound(polygon, pixel=0):
    """Six pixels, three quarters of the width, or 1/500 of the perimeter."""
    return max(6 * pixel, 1.5 * polygon.area / polygon.length, polygon.length / 500)


def check_promises(found, given, most):
    """A default tolerance grows to what it takes, so `most` is a bound from elsewhere."""
    shape, rounding = found.geometry, 1e-7 * given.length
    assert shape.is_valid
    assert max(furthest(given, shape), furthest(shape, given)) <= found.tolerance + rounding
    assert found.tolerance <= most
    radians = np.radians(found.angle + np.array(found.directions))
    offsets = np.diff(buildings.edges(shape), axis=1)[:, 0] @ [-np.sin(radians), np.cos(radians)]
    assert np.abs(offsets).min(axis=1).max() <= rounding
    assert (found.area, found.n_corners) == (shape.area, buildings.count_corners(shape))


def test_a_large_tolerance_leaves_a_rectangle_as_it_is():
    found = oh.outline(box(0, 0, 10, 6), tolerance=8)
    assert (found.area, found.n_corners, found.tolerance) == (60, 4, 8)


@pytest.mark.parametrize("directions", [2, 4, "auto"])
@pytest.mark.parametrize("name", CLEAN)
def test_a_clean_right_angled_polygon_comes_back_as_it_is(name, directions):
    angles = [0, 0.01, 17, 45, 89.9]
    given = [affinity.translate(turned(CLEAN[name], angle), 4e5, 6e6) for angle in angles]
    table = oh.outlines(given, directions=directions)
    assert shapely.equals(table.geometry.copy(), given).all()
    assert buildings.angle_error(table.angle, np.array(angles)).max() < 1e-6
    assert (table.tolerance == 0).all()


def test_heights_are_left_out():
    assert not oh.outline(shapely.force_3d(L_SHAPE)).geometry.has_z


def test_vertices_on_a_straight_edge_are_no_corners():
    found = oh.outline(turned(L_SHAPE.segmentize(0.3), 20))
    assert (found.n_corners, found.area) == (6, pytest.approx(156, rel=1e-12))


def test_any_clean_polygon_of_few_walls_comes_back_under_auto():
    random = np.random.default_rng(0)
    given = [Polygon([(0, 0), (4, 0), (0, 3)]), *(buildings.city_block(random) for _ in range(12))]
    for found, shape in zip(oh.outlines(given, directions="auto"), given, strict=True):
        assert found.geometry.equals(shape)
        check_promises(found, shape, 0)


@pytest.mark.parametrize("directions", [2, "auto"])
def test_a_hand_drawn_footprint_is_squared_and_keeps_its_small_steps(directions):
    true, random = turned(L_SHAPE - box(0, 0, 4, 1), 33), np.random.default_rng(0)
    corners = shapely.get_coordinates(true)[:-1]
    given = Polygon(corners + random.uniform(-0.02, 0.02, corners.shape))
    found = oh.outline(given, directions=directions)
    assert (found.n_corners, found.directions) == (8, (0, 90))
    assert found.area == pytest.approx(given.area)
    check_promises(found, given, 0.1)


@pytest.mark.parametrize("directions", [2, "auto"])
def test_traced_houses_come_back(directions):
    houses = burning.houses(42, np.random.default_rng(1))
    traced = np.array([burning.traced(house) for house in houses])
    table = oh.outlines(traced, directions=directions)
    assert buildings.overlap_ratio(table.geometry.copy(), houses).mean() >= 0.98
    assert np.mean(table.n_corners == [*map(buildings.count_corners, houses)]) >= 0.9
    assert table.area == pytest.approx(shapely.area(traced))
    assert np.median(table.tolerance) == pytest.approx(1)


@pytest.mark.parametrize("scale", [1e-120, 0.37, 1e120])
def test_the_tolerance_follows_the_pixel_at_any_scale_and_angle(scale):
    traced = burning.traced(turned(L_SHAPE, 25))
    found = oh.outline(turned(affinity.scale(traced, scale, scale, origin=(0, 0)), 11))
    assert (found.n_corners, found.tolerance / scale) == (6, pytest.approx(1))
    assert found.angle == pytest.approx(36, abs=0.5)


def jittered(shape):
    xy = shapely.get_coordinates(shape.segmentize(0.4))[:-1]
    return Polygon(xy + np.random.default_rng(0).uniform(-0.12, 0.12, xy.shape))


def through_pixels(shape, centres):
    """As contour finders go: through the middles of pixels' sides, or cutting their corners."""
    xy = shapely.get_coordinates(burning.traced(shape, 0.3).segmentize(0.3001))
    ring = Polygon((xy[1:] + xy[:-1]) / 2)
    return ring.simplify(0.2) if centres else ring


ROUGH = {
    "jitter": jittered,
    "round corners": lambda shape: shape.buffer(-1.2).buffer(2.4).buffer(-1.2),
    "marching squares": lambda shape: through_pixels(shape, False),
    "simplified": lambda shape: through_pixels(shape, True),
    "oblong pixels": lambda shape: affinity.scale(
        burning.traced(affinity.scale(shape, 1.6, 1, origin=(0, 0))), 1 / 1.6, 1, origin=(0, 0)
    ),
    "rounded numbers": lambda shape: shapely.set_precision(burning.traced(shape, 0.37), 0.1),
}


@pytest.mark.parametrize("kind", ROUGH)
def test_other_kinds_of_roughness(kind):
    true = np.array([turned(L_SHAPE, angle) for angle in (7, 25, 45, 70)])
    table = oh.outlines([*map(ROUGH[kind], true)])
    assert table.n_corners.tolist() == [6] * 4
    assert buildings.overlap_ratio(table.geometry.copy(), true).min() > 0.95


def test_diagonals_and_given_directions():
    chamfered = turned(Polygon([(0, 0), (24, 0), (24, 8), (16, 16), (0, 16)]), 12)
    assert oh.outline(burning.traced(chamfered), directions=4).n_corners == 5
    slanted = affinity.skew(box(0, 0, 25, 12), 55)
    found = oh.outline(burning.traced(slanted), directions=(0, 35), angle=0)
    assert (found.n_corners, found.angle, found.directions) == (4, 0, (0, 35))
    assert buildings.overlap_ratio(found.geometry, slanted) > 0.97


def test_a_tolerance_removes_smaller_steps():
    stepped = box(0, 0, 20, 12) - box(0, 0, 7, 0.5)
    assert [oh.outline(stepped, tolerance).n_corners for tolerance in (0.4, 1)] == [6, 4]
    assert oh.outline(turned(stepped, 20), 1).angle == pytest.approx(20, abs=1e-9)
    assert oh.outline(burning.traced(turned(L_SHAPE, 25)), tolerance=0.5).n_corners == 6


@pytest.mark.parametrize("tolerance", [None, 3])
def test_a_maze_keeps_its_walls_where_they_hold(tolerance):
    waves = burning.as_predicted(np.zeros((210, 210)), np.random.default_rng(0), 2.5)
    maze = max(oh.read_raster(waves <= 0.01)._features.shapes, key=shapely.area)
    found = oh.outline(maze, tolerance)
    check_promises(found, maze, tolerance or default_bound(maze, pixel=1))
    assert buildings.count_corners(maze) > 2000
    assert found.n_corners < buildings.count_corners(maze) / 2
    assert found.area == pytest.approx(maze.area, rel=0.02)


def test_pinholes_are_filled_and_real_holes_stay():
    traced = burning.traced(turned(COURTYARD, 20)) - box(2, 10, 3, 10.5)
    found = oh.outline(traced)
    assert (found.n_corners, found.area) == (8, pytest.approx(traced.area + 0.5))
    assert [oh.outline(COURTYARD, min_hole=area).area for area in (100, 101)] == [800, 900]


def awkward_shapes():
    random = np.random.default_rng(2)
    blobs = oh.read_raster(burning.as_predicted(np.zeros((70, 70)), random, 1.5), threshold=0.02)
    return [
        *sorted(blobs._features.shapes, key=shapely.area)[-5:],
        Polygon([(0, 0), (4, 0), (0, 3)]),
        Point(0, 0).buffer(6) - Point(1, 0).buffer(4),
        LineString(np.cumsum(random.normal(size=(5, 2)) * 6, axis=0)).buffer(0.4),
        Polygon([(0, 0), (40, 0), (20, 0.001)]),
        buildings.city_block(random),
    ]


@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"directions": "auto"},
        {"directions": 3, "angle": -7},
        {"directions": (10, 70)},
        {"tolerance": 0.7},
        {"tolerance": 0.7, "directions": "auto"},
        {"tolerance": 50, "directions": 4},
    ],
    ids=str,
)
def test_awkward_shapes_are_valid_and_within_the_tolerance(arguments):
    shapes = awkward_shapes()
    for found, given in zip(oh.outlines(shapes, **arguments), shapes, strict=True):
        check_promises(found, given, arguments.get("tolerance") or default_bound(given, pixel=1))


def test_without_any_tolerance_the_outline_covers_the_polygon():
    triangle = Polygon([(0, 0), (4, 0), (0, 3)])
    found = oh.outline(triangle, tolerance=0)
    assert found.geometry.covers(triangle)
    assert found.area < 6.1


def test_rows_depend_neither_on_each_other_nor_on_where_a_ring_starts():
    shapes = awkward_shapes()
    for row, shape in zip(oh.outlines(shapes), shapes, strict=True):
        outer = np.roll(shapely.get_coordinates(shape.exterior)[:-1], 2, axis=0)[::-1]
        assert oh.outline(Polygon(outer, shape.interiors)).geometry.equals_exact(row.geometry, 1e-9)


def test_parts_keep_their_own_angles_and_those_that_touch_are_one():
    apart = MultiPolygon([box(0, 0, 10, 10), affinity.rotate(box(20, 0, 25, 5), 30)])
    found = oh.outline(apart)
    assert found.geometry.equals(apart)
    assert (found.n_corners, found.angle) == (8, 0)
    assert found.directions == pytest.approx((0, 30, 90, 120))
    table = oh.outlines([box(0, 0, 5, 5), box(20, 0, 25, 5), box(4, 0, 10, 5)], ["a", "b", "a"])
    assert (table.area.tolist(), table.n_corners.tolist()) == ([50, 25], [4, 4])


def test_invalid_polygons_lines_and_mixtures():
    overlapping = MultiPolygon([box(0, 0, 6, 4), box(3, 0, 10, 4)])
    spiked = Polygon([(0, 0), (10, 0), (15, 0), (10, 0), (10, 4), (0, 4)])
    bow_tie = Polygon([(0, 0), (4, 0), (4, 8), (8, 8), (8, 4), (0, 4)])
    table = oh.outlines([overlapping, spiked, bow_tie, COURTYARD.boundary])
    assert table.area.tolist() == [40, 40, 32, 800]
    assert shapely.is_valid(table.geometry.copy()).all()
    for flat in LineString([(0, 0), (3, 3)]), Polygon([(0, 0), (1, 1), (3, 3)]):
        assert oh.outline(flat).geometry.equals(LineString([(0, 0), (3, 3)]))
    mixture = shapely.GeometryCollection([box(0, 0, 10, 6), Point(12, 3)])
    found = oh.outline(mixture)
    assert found.area == pytest.approx(60, rel=0.03)
    assert found.geometry.distance(Point(12, 3)) <= found.tolerance


def test_a_frame_gives_a_row_for_each_feature_with_its_attributes():
    shapes = [COURTYARD, None, Point(1, 2), L_SHAPE]
    frame = geopandas.GeoDataFrame({"name": list("dcba")}, geometry=shapes, crs=28992)
    found = oh.outlines(frame).to_geodataframe()
    assert (found["name"].tolist(), found["area"].tolist()) == (list("dcba"), [800, 0, 0, 156])
    assert found.geometry[2].equals(Point(1, 2))
    assert found.crs == frame.crs
    assert len(oh.outlines(frame[:0])) == 0


def test_longitude_and_latitude_are_squared_on_the_ground():
    true = affinity.translate(turned(L_SHAPE, 25), 500_000, 6_650_000)
    given = geopandas.GeoSeries([burning.traced(true), true], crs=32632).to_crs(4326)
    found = oh.outlines(given).to_geodataframe().to_crs(32632)
    assert found["n_corners"].tolist() == [6, 6]
    assert (buildings.overlap_ratio(found.geometry.to_numpy(), true) > [0.97, 0.99999]).all()


def test_a_file_of_polygons_is_filled_unless_points_are_asked_for(tmp_path):
    geopandas.GeoSeries([COURTYARD], crs=28992).to_file(tmp_path / "a.gpkg")
    assert oh.outline(oh.read_points(tmp_path / "a.gpkg")).area == 800
    assert oh.outline(oh.read_points(tmp_path / "a.gpkg", vertices_only=True)).n_points < 11


def test_neighbours_share_their_wall():
    pair = [turned(box(0, 0, 12, 9), 20), turned(box(12, 1, 20, 12), 20)]
    table = oh.outlines([*map(burning.traced, pair)], share_walls=True, offset=0.2)
    one, other = table.geometry
    assert one.intersection(other).area == 0
    assert one.intersection(other).length == pytest.approx(8.4, abs=0.6)


def test_real_traced_polygons_are_not_hollow(real_data):
    frame = geopandas.read_file(real_data / "traced_polygons.gpkg")
    table = oh.outlines(frame)
    assert table.area == pytest.approx(frame.area.to_numpy(), rel=0.01)
    assert buildings.overlap_ratio(table.geometry.copy(), frame.geometry.to_numpy()).min() > 0.7


def hair(path, width=2e-3):
    return LineString(path).buffer(width / 2, cap_style="flat", join_style="mitre")


BENT = [(0, 0), (50, 10), (100, 0)]
HAIRS = {
    "bent": hair(BENT),
    "loop": hair(Point(0, 0).buffer(20, 4).exterior),
    "sharp": hair([(0, 0), (60, 20), (0, 1)]),
    "tail": box(0, 0, 3, 3) | hair([(2, 2), (60, 25), (90, 0)]),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", HAIRS)
@pytest.mark.parametrize(
    "settings",
    [{}, {"tolerance": 3}, {"tolerance": 3, "directions": (0, 35)}, {"directions": "auto"}],
)
def test_a_hair_keeps_its_area(name, settings):
    given = affinity.translate(HAIRS[name], 4e5, 6e6)
    found = oh.outline(given, **settings)
    check_promises(found, given, settings.get("tolerance") or default_bound(given))
    assert found.geometry.geom_type == "Polygon"
    assert found.area == pytest.approx(given.area, rel=1e-4)


def test_an_outline_that_cannot_keep_the_area_says_so():
    with pytest.warns(UserWarning, match=r"1 outline grew.*row 1 of"):
        table = oh.outlines([box(0, 0, 1, 1), HAIRS["bent"]], tolerance=0.01)
    assert table.geometry[1].covers(HAIRS["bent"])


@pytest.mark.parametrize("directions", [2, "auto"])
def test_bends_that_are_higher_than_a_corridor_is_wide_are_no_noise(directions):
    path = np.cumsum(np.tile([(8, 0), (0, 8)], (40, 1)), axis=0)
    corridor = LineString(path).buffer(2, cap_style="flat", join_style="mitre")
    shaken = shapely.transform(corridor, lambda xy: xy + 0.5 * np.sin(xy[:, ::-1] * 1.7))
    found = oh.outline(shaken, directions=directions)
    assert found.n_corners == 2 * len(path)
    assert found.geometry.hausdorff_distance(corridor) < 2


@pytest.mark.parametrize("first", range(5))
def test_a_corner_of_two_vertices_a_rounding_apart_stays(first):
    near = 10 - 13 * 2.0**-30
    corners = np.roll([(0, 0), (10, 0), (10, near), (near, 10), (0, 10)], first, axis=0)
    found = oh.outline(Polygon(2.0**22 + corners))
    assert (found.n_corners, found.area) == (4, pytest.approx(100))
