"""The best angle of lines and polygons."""

import math

import numpy as np
import pytest
import shape_reference
import shapely
from shapely import Polygon, affinity, box

import orthohull as oh
from orthohull._inputs.edges import sample_geometries
from orthohull._points.directions import as_directions
from orthohull._sweep.kernels.polishing import _refine, polish_angle
from orthohull._sweep.shape_angles import search_for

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


def test_a_shape_of_many_vertices_gets_a_short_search():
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


@pytest.mark.parametrize(("n_rounds", "error"), [(64, 1e-3), (4, 1)])
def test_the_search_finds_an_optimum_that_no_hint_names(n_rounds, error):
    """Between a slot's lips, 2 apart, a wedge takes most at 45°: a right triangle of area 1."""
    slotted = affinity.rotate(box(0, 0, 4, 4) - box(1, 1, 3, 4), 1.7)
    skeleton, search = oh.hull(slotted)._figure.skeleton, search_for(as_directions(2), 1.0)
    angle, value = _refine(skeleton, search, 45.0, math.inf, n_rounds)
    assert angle == pytest.approx(46.7, abs=error)
    taken = math.sin(2 * math.radians(angle - 1.7))
    assert value * skeleton.vertices.scale**2 == pytest.approx(16 - taken)


def test_polishing_needs_no_good_hint():
    """A wedge of 90° between two lips takes most when it is symmetric to them."""
    slot = affinity.rotate(shapely.LineString([(0, 4), (0, 0), (2, 0), (2, 4)]), 1.7)
    skeleton, search = oh.hull(slot)._figure.skeleton, search_for(as_directions(2), 1.0)
    assert polish_angle(skeleton, search, np.zeros(1)) == 46.7
