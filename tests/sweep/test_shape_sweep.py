"""The best angle of lines and polygons."""

import numpy as np
import pytest
import shape_reference
import shapely
from shapely import Polygon, affinity, box

import orthohull as oh
from orthohull._inputs.edges import sample_geometries
from orthohull._points.directions import as_directions
from orthohull._sweep.kernels.pockets import area_by_pockets, find_pockets

ELL = box(0, 0, 2, 2) - box(1, 1, 2, 2)


@pytest.mark.parametrize("objective", ["min-area", "max-area"])
@pytest.mark.parametrize("spacing", [9, 0.3])
def test_a_convex_polygon_takes_the_least_angle(objective, spacing):
    best = oh.best_hull(affinity.rotate(box(0, 0, 3, 1), 25).segmentize(spacing), objective)
    assert (best.angle, best.area) == (0, pytest.approx(3, rel=1e-14))


@pytest.mark.parametrize("offset", [0, 5_800_000])
@pytest.mark.parametrize(
    ("objective", "angle", "area"),
    [("min-area", 17.3, 3), ("max-area", 62.3, 3.5), ("min-steps", 17.3, 3)],
)
def test_an_ell_gives_its_own_angle(objective, angle, area, offset):
    best = oh.best_hull(affinity.translate(affinity.rotate(ELL, 17.3), offset, offset), objective)
    assert (best.angle, best.area) == (angle, pytest.approx(area))


def test_a_notch_smaller_than_the_teeth_of_the_samples_decides():
    notched = affinity.rotate(box(0, 0, 100, 100) - box(99, 99, 100, 100), 31)
    assert oh.best_hull(notched).angle == 31
    assert oh.best_hull(notched, "max-area").angle == 76


def test_of_a_range_of_equal_areas_the_start_wins():
    """A wedge fits the blunt notch from when one of its sides lies along a wall."""
    shape = affinity.rotate(Polygon([(0, 0), (4, 0), (4, 4), (2, 3), (0, 4)]), 5)
    best = oh.best_hull(shape)
    assert (best.angle, best.area) == pytest.approx((5 + np.degrees(np.arctan(0.5)), 14))


@pytest.mark.parametrize("seed", range(40))
def test_no_angle_beats_the_best_by_more_than_its_bound(seed):
    shape, _, directions = shape_reference.random_case(seed)
    sweep = oh.sweep(shape, directions)
    areas = sweep.area(np.linspace(0, sweep.period, 500))
    narrowest = 180 - np.diff(sweep.directions, append=sweep.directions[0] + 180).max()
    bound = shape.length**2 / (2000 * np.tan(np.radians(narrowest) / 2))
    least, most = sweep.best("min-area"), sweep.best("max-area")
    assert least.area <= areas.min() + bound / 100
    assert most.area >= areas.max() - bound / 100
    assert 0 <= least.angle < sweep.period
    assert least.area == oh.hull(shape, least.angle, directions).area == sweep.area(least.angle)


def test_a_shape_of_many_vertices_gives_its_own_angle():
    best = oh.best_hull(affinity.rotate(ELL, 17.3).segmentize(0.001))
    assert (best.angle, best.area) == pytest.approx((17.3, 3))


def test_a_sweep_lists_what_its_samples_do():
    shape = shapely.GeometryCollection([ELL, shapely.LineString([(3, 3), (5, 4)])])
    sweep, sampled = oh.sweep(shape), oh.sweep(sample_geometries(np.array([shape]))[0])
    assert sweep.n_points == sampled.n_points
    assert sweep.events.to_dataframe().equals(sampled.events.to_dataframe())
    assert sweep.profile.to_dataframe().equals(sampled.profile.to_dataframe())
    assert sweep.n_steps(20) == sampled.n_steps(20) == sweep.hull(20).n_steps
    assert sweep.area([[0, 20]]).tolist() == [[sweep.hull(0).area, sweep.hull(20).area]]
    assert "<html" in sweep.to_html()


@pytest.mark.parametrize("beside", [[], [shapely.Point(2, 0.5)]])
def test_an_optimum_that_no_edge_names(beside):
    """Between a slot's lips, 2 apart, a wedge takes most at 45°: a right triangle of area 1."""
    slotted = box(0, 0, 4, 4) - box(1, 1, 3, 4)
    best = oh.best_hull([affinity.rotate(each, 1.7, (0, 0)) for each in [slotted, *beside]])
    assert (best.angle, best.area) == (46.7, pytest.approx(15, rel=1e-13))


def connected_case(seed):
    """A line or a polygon that may cross itself, often on a grid, and no sector over 90°."""
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 6, (rng.integers(4, 12), 2)).round(rng.choice([0, 9]))
    shape = rng.choice([shapely.LineString, Polygon])(xy + rng.choice([0, 5_800_000]))
    return shape, [2, 2, 3, [0, 50, 110]][seed % 4]


@pytest.mark.parametrize("seed", range(24))
def test_no_angle_beats_the_best_of_a_connected_shape(seed):
    shape, directions = connected_case(seed)
    sweep = oh.sweep(shape, directions)
    slack = 1e-12 + 200 * np.spacing(max(shape.bounds))
    for objective, sign in ("min-area", 1), ("max-area", -1):
        best = sweep.best(objective)
        near = best.angle + np.outer([-1, 1], np.logspace(-8, 0, 17)).ravel()
        areas = sweep.area([*near, *np.linspace(0, sweep.period, 200)])
        assert sign * best.area <= (sign * areas).min() + slack
        expected = shape_reference.area(shape, best.angle, directions)
        assert best.area == pytest.approx(expected, abs=1e-8 + slack)


@pytest.mark.parametrize("seed", range(8))
def test_the_area_of_a_connected_shape_is_convex_between_peaks(seed):
    """The method rests on this, so the areas are the reference's."""
    shape, directions = connected_case(seed)
    x, y = np.diff(shapely.get_coordinates(shape.convex_hull), axis=0).T
    lines = oh.sweep(shape, directions).directions
    peaks = np.sort((np.degrees(np.arctan2(y, x))[:, None] - lines).ravel() % 180)
    widest = np.diff(peaks).argmax()
    angles = np.linspace(peaks[widest], peaks[widest + 1], 9)
    areas = [shape_reference.area(shape, angle, directions) for angle in angles]
    assert np.diff(areas, 2).min() >= -1e-8


def test_a_footprint_needs_no_samples(monkeypatch):
    monkeypatch.delattr("orthohull._hull_table.shape_table.sampled_groups")
    yard = ELL - box(0.2, 0.2, 0.6, 0.6)
    shapes = [ELL, yard, shapely.MultiPolygon([yard]), ELL.exterior]
    table = oh.hulls([affinity.rotate(each, 17.3) for each in shapes], objective="min-area")
    assert table.angle.tolist() == [17.3] * 4


@pytest.mark.parametrize("objective", ["min-area", "max-area"])
def test_a_table_of_all_kinds_has_each_groups_own_angle(objective):
    rng = np.random.default_rng(0)
    shapes = [ELL, box(0, 0, 1, 1), *(shape_reference.random_shape(rng) for _ in range(10))]
    keys = np.array([0, 1, 2, 3, 3, 4, 5, 6, 6, 6, 7, 8])
    alone = [oh.best_hull(np.array(shapes)[keys == key], objective).angle for key in range(9)]
    assert oh.hulls(shapes, keys, objective=objective).angle.tolist() == alone


def test_a_triangle_and_a_point_are_no_convex_polygon():
    """They have as many coordinates as their convex hull, but their area varies."""
    shape = shapely.GeometryCollection([Polygon([(0, 0), (2, 0), (0, 2)]), shapely.Point(3, 3)])
    least = min(shape_reference.area(shape, angle) for angle in range(0, 90, 5))
    assert oh.best_hull(shape).area <= least + 1e-9 < oh.hull(shape).area


def test_a_trough_wins_over_an_equal_area_at_a_greater_angle():
    shape = Polygon([(1, 0), (0, 2), (-3, -1), (-3, -2), (-1, -1), (3, -2)])
    first = np.degrees(np.arctan(0.5))
    assert shape_reference.area(shape, first) == pytest.approx(shape_reference.area(shape, 45))
    assert oh.best_hull(shape).angle == pytest.approx(first)


def winding_polygon(seed):
    """A valid one with deep pockets, spirals and ties, in either orientation."""
    rng = np.random.default_rng(seed)
    column, row = np.nonzero(rng.random((6, 6)) < 0.62)
    kinds = (
        shapely.union_all(shapely.box(column, row, column + 1, row + 1)),
        shapely.concave_hull(shapely.multipoints(rng.uniform(0, 6, (16, 2))), 0),
        shapely.LineString(rng.uniform(0, 6, (5, 2))).buffer(1e-3, quad_segs=1),
    )
    polygon = max(shapely.get_parts(kinds[seed % 3]), key=shapely.area)
    return polygon.reverse() if seed % 2 else polygon


@pytest.mark.parametrize("seed", range(18))
def test_the_area_by_pockets_is_that_of_the_definition(seed):
    polygon, lines = winding_polygon(seed), [2, 3, (0, 35), (10, 20, 100)][seed % 4]
    pockets = find_pockets(shapely.get_coordinates(polygon.exterior)[:-1])
    directions = as_directions(lines)
    for angle in 0, 45, 17.3 + seed:
        found = area_by_pockets(pockets, directions.rays, directions.axes_turn(angle))
        assert found == pytest.approx(shape_reference.area(polygon, angle, lines), abs=1e-8)


@pytest.mark.parametrize("seed", range(12))
def test_no_angle_beats_the_best_of_a_winding_polygon(seed):
    sweep = oh.sweep(winding_polygon(seed))
    areas = sweep.area(np.linspace(0, 90, 300))
    assert sweep.best("min-area").area <= areas.min() + 1e-12
    assert sweep.best("max-area").area >= areas.max() - 1e-12


def test_a_polygon_of_many_vertices_needs_no_samples(monkeypatch):
    """Between the slot's lips a wedge takes most at 45°, as above."""
    monkeypatch.delattr("orthohull._hull_table.shape_table.sampled_groups")
    slotted = (box(0, 0, 4, 4) - box(1, 1, 3, 4)).segmentize(0.002)
    table = oh.hulls([affinity.rotate(slotted, 1.7)], objective="min-area")
    assert (table.angle[0], table.area[0]) == pytest.approx((46.7, 15))
