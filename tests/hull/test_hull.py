"""The hull at one angle, judged by the definition."""

import numpy as np
import pytest
import reference
import shapely
from catalogue import (
    DIRECTIONS,
    SMALL_SETS,
    UTM,
    angles,
    area_slack,
    band,
    check_against_definition,
    check_geometry,
    directions,
    disc,
    ell_grid,
    grid,
    point_sets,
    ring,
    seeds,
)
from hypothesis import given
from hypothesis import strategies as st

import orthohull as oh


@pytest.mark.parametrize("name", SMALL_SETS)
def test_awkward_sets_follow_the_definition(name):
    points = SMALL_SETS[name]
    for lines, angle in [(2, 0), (2, 30), (2, 45), *((lines, 0) for lines in DIRECTIONS[1:])]:
        check_against_definition(oh.hull(points, angle, lines), points)


@given(point_sets(), angles, directions)
def test_any_set_follows_the_definition(points, angle, lines):
    check_against_definition(oh.hull(points, angle, lines), points)


@pytest.mark.parametrize("lines", [360, (0, 1), (0, 0.5, 1), tuple(np.arange(0, 179, 0.5))])
def test_many_directions_and_narrow_wedges(lines):
    points = SMALL_SETS["random"]
    hull = oh.hull(points, 11, lines)
    assert hull.area == pytest.approx(reference.area(points, 11, lines), abs=area_slack(points))
    assert [rows.tolist() for rows in hull.staircases] == reference.staircases(points, 11, lines)


def test_no_points_give_an_empty_hull():
    for hull in oh.hull([]), oh.best_hull(np.empty((0, 2))), oh.best_hull([], "min-steps"):
        assert (hull.area, hull.n_steps, hull.n_components, len(hull.vertices)) == (0, 0, 0, 0)
        assert hull.geometry.is_empty
        assert hull.connected.is_empty
        assert hull.polygons == shapely.MultiPolygon()
        assert not hull.contains((0, 0))


@given(point_sets(), angles, directions, angles)
def test_turning_points_and_directions_together_changes_nothing(points, angle, lines, turn):
    hull, turned = oh.hull(points, angle, lines), reference.turned(points, turn)
    other = oh.hull(turned, angle + turn, lines)
    assert other.area == pytest.approx(hull.area, abs=area_slack(points))


@given(point_sets(), angles, directions, st.sampled_from([1e3, 5e6, -1e9]))
def test_moving_changes_nothing(points, angle, lines, offset):
    moved = points + offset
    hull = oh.hull(moved, angle, lines)
    assert hull.area == pytest.approx(oh.hull(points, angle, lines).area, abs=4 * area_slack(moved))
    assert hull.geometry.is_valid
    assert hull.contains(moved).all()


@given(point_sets(), angles, directions, st.sampled_from([1e-100, 1e-7, 3.0, 1e100]))
def test_area_scales_with_the_square(points, angle, lines, factor):
    hull, scaled = oh.hull(points, angle, lines), oh.hull(points * factor, angle, lines)
    assert scaled.area / factor**2 == pytest.approx(hull.area, abs=area_slack(points))
    assert scaled.n_steps == hull.n_steps
    assert scaled.contains(points * factor).all()


@given(point_sets(most=300), directions, seeds)
def test_shuffling_changes_no_digit(points, lines, seed):
    shuffled = np.random.default_rng(seed).permutation(points)
    for objective in "min-area", "min-steps":
        one, other = (oh.best_hull(each, objective, lines) for each in (points, shuffled))
        assert (one.angle, one.area, one.geometry) == (other.angle, other.area, other.geometry)
        assert (points[one.vertices] == shuffled[other.vertices]).all()


@given(point_sets(), angles, directions, st.integers(0, 179))
def test_another_direction_never_shrinks_the_hull(points, angle, lines, extra):
    more = oh.hull(points, angle, [*reference.lines_of(lines), extra])
    fewer = oh.hull(points, angle, lines)
    assert fewer.area <= more.area + area_slack(points)
    assert more.area <= shapely.MultiPoint(points).convex_hull.area + area_slack(points)


def test_two_metres_at_an_offset_of_1e9():
    ell = np.array([(0, 0), (2, 0), (2, 1), (1, 2), (0, 2)]) + 1e9
    assert oh.hull(ell).area == 3
    check_geometry(oh.hull(ell, 20), ell)


def test_centimetres_beside_hundreds_of_kilometres():
    points = np.concatenate([grid(3, 3) * 0.01, [(3e5, 4e5)]]) + UTM
    hull = oh.hull(points)
    assert hull.area == pytest.approx(0.02**2, rel=1e-6)
    assert hull.n_components == 2
    check_geometry(hull, points)


@pytest.mark.parametrize("offset", [0, UTM], ids=["origin", "UTM"])
def test_a_turned_grid_has_its_one_step(offset):
    points = reference.turned(ell_grid(), 30) + offset
    hull = oh.hull(points, 30)
    assert hull.n_steps == 1
    assert hull.area == pytest.approx(39 * 29 - 20 * 15, abs=area_slack(points))
    assert len(hull.geometry.exterior.coords) == 6 + 1


@pytest.mark.parametrize("noise", [1e-16, 1e-15, 1e-14, 1e-13, 1e-12])
def test_near_duplicates_and_nearly_aligned_points_stay_covered(noise):
    rng = np.random.default_rng(3)
    for name in "grid", "diagonal", "pinched", "whisker on a wall", "horizontal":
        twice = np.tile(SMALL_SETS[name], (2, 1))
        points = twice + noise * rng.normal(size=twice.shape)
        for angle in 0, 45:
            check_geometry(oh.hull(points, angle), points)


def test_100_000_components():
    squares = 2.0 * np.arange(100_000)[:, None, None] + grid(2, 2)
    hull = oh.hull(squares.reshape(-1, 2))
    assert hull.n_components == len(hull.geometry.geoms) == len(hull.overlaps) + 1 == 100_000
    assert hull.area == hull.geometry.area == hull.connected.area == 100_000
    assert shapely.get_num_coordinates(hull.geometry) == 5 * 100_000


@pytest.mark.parametrize("lines", [2, (0, 35), 3])
def test_an_overlap_is_empty_space_inside_two_opposite_wedges(lines):
    points = band(12)
    hull = oh.hull(points, 0 if lines == 2 else -10, lines)
    assert len(hull.overlaps) == len(reference.divides(points, hull.angle, lines)) > 0
    for corners, rows in zip(hull.overlaps, hull.overlap_rows, strict=True):
        shape = shapely.Polygon(corners)
        assert shape.exterior.is_ccw
        assert corners[0] + corners[2] == pytest.approx(corners[1] + corners[3])
        assert not shape.buffer(-1e-9).intersects(hull.geometry)
        assert shapely.dwithin(hull.geometry, shapely.points(corners[[0, 2]]), 1e-9).all()
        assert set(rows) <= set(hull.vertices)


@pytest.mark.parametrize(
    "points", [disc(50_000), ring(2000), band(2000), np.round(disc(5000) * 20)], ids=len
)
def test_staircases_are_moocores_pareto_fronts(points):
    moocore = pytest.importorskip("moocore")
    staircases = oh.hull(points).staircases
    for rows, signs in zip(staircases, [(1, 1), (-1, 1), (-1, -1), (1, -1)], strict=True):
        # A ring's mirror images tie up to rounding, which only the hull treats as a tie.
        front = points[moocore.is_nondominated(-np.round(points * signs, 13))]
        assert set(map(tuple, points[rows])) == set(map(tuple, front))


def test_geo_interface_is_the_geometry():
    hull = oh.hull(SMALL_SETS["whisker on a wall"])
    assert shapely.geometry.shape(hull).equals(hull.geometry)
