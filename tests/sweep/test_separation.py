import pickle

import numpy as np
import pytest
import reference
import shapely
from catalogue import DIRECTIONS, SMALL_SETS, UTM, directions, disc, grid, point_sets, ring, seeds
from hypothesis import given

import orthohull as oh

SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]


def check_against_definition(points, others, lines, most_angles=40):
    found = oh.separation(points, others, lines)
    angles = reference.telling_angles(np.vstack([points, others]), lines, found.period)
    angles = angles[:: len(angles) // most_angles + 1]

    def count(angle):
        return reference.contains(points, others, angle, lines, 1e-12).sum()

    expected = np.array([*map(count, angles)])
    assert found.n_inside(angles).tolist() == expected.tolist()
    starts, ends = found.intervals.T
    is_listed = ((starts <= angles[:, None]) & (angles[:, None] < ends)).any(axis=1)
    assert is_listed.tolist() == (expected == 0).tolist()
    best = found.best()
    assert best.contains(others).sum() == found.n_inside(best.angle) <= expected.min()


@pytest.mark.parametrize("name", SMALL_SETS)
def test_awkward_sets_match_the_definition(name):
    points = SMALL_SETS[name]
    between = (points + np.roll(points, 1, axis=0))[:4] / 2
    for lines in DIRECTIONS:
        check_against_definition(points, np.vstack([between, between[:1] + 0.25]), lines, 12)


@given(point_sets(most=24), directions, seeds)
def test_any_two_colours_match_the_definition(points, lines, seed):
    is_other = np.random.default_rng(seed).random(len(points)) < 0.3
    is_other[0] = False
    check_against_definition(points[~is_other], points[is_other], lines)


@pytest.mark.parametrize("lines", [2, 180, (0, 35)])
@pytest.mark.parametrize("points", [disc(20_000), ring(3000) ** 3], ids=["disc", "astroid"])
def test_many_points_agree_with_contains(points, lines):
    others = disc(12_000, seed=1)
    found = oh.separation(points, others, lines)
    for angle in -11.1, 0.3, 47.7:
        assert found.n_inside(angle) == oh.hull(points, angle, lines).contains(others).sum()


@pytest.mark.parametrize("lines", [2, 3, (0, 35)])
def test_the_edges_of_shapes_hide_points_exactly(lines):
    shapes = [
        shapely.Polygon([(0, 0), (9, 1), (4, 3), (1, 8)]),
        shapely.LineString([(6, 8), (9, 5), (12, 9)]),
        shapely.Point(3, 11),
    ]
    others = np.vstack([grid(13, 12), 6 + 6 * disc(200)])
    found = oh.separation(shapes, others, lines)
    for angle in 0, 12.3, 45, 77:
        assert found.n_inside(angle) == oh.hull(shapes, angle, lines).contains(others).sum()


def test_a_shapes_own_corner_is_inside():
    assert oh.separation(shapely.box(0, 0, 1, 1), [(1, 1)]).n_inside([0, 9]).tolist() == [1, 1]


def test_best_is_the_middle_of_the_widest_range_even_through_0():
    points, others = (reference.turned(xy, 50) for xy in (SQUARE, [(2, 1)]))
    found, half = oh.separation(points, others), 45 - np.degrees(np.arctan(0.5))
    np.testing.assert_allclose(found.intervals, [[0, 5 + half], [95 - half, 90]])
    assert found.best().angle == pytest.approx(5)


def test_a_point_on_a_wall_is_inside_at_that_angle_alone():
    points, others = (reference.turned(xy, 30) + UTM for xy in (SQUARE, [(1, 0)]))
    assert oh.separation(points, others).n_inside([29.9999, 30, 30.0001]).tolist() == [0, 1, 0]


def test_a_point_of_both_colours_is_always_inside_and_duplicates_count():
    found = oh.separation(SQUARE, [(4, 4), (4, 4), (2, 1), (1e140, 0)])
    assert found.intervals.shape == (0, 2)
    assert found.n_inside([0, 45]).tolist() == [3, 2]
    assert pickle.loads(pickle.dumps(found)).best().angle == pytest.approx(45)


@pytest.mark.parametrize(("points", "others"), [(SQUARE, []), ([], SQUARE), ([], [])])
def test_nothing_is_always_separated(points, others):
    found = oh.separation(points, others, (0, 35))
    assert found.intervals.tolist() == [[0, 180]]
    assert (found.n_inside(7), found.best().angle) == (0, 0)


def test_a_crs_is_never_ignored():
    def cloud(xy, crs):
        return oh.PointCloud(np.array(xy) * (2e-4, 1e-4) + (10, 60), crs=crs)

    points = cloud(SQUARE, "EPSG:4326")  # A square on the ground.
    found = oh.separation(points, cloud([(2, 1), (-9e5, -12e5)], "EPSG:4326"))
    np.testing.assert_allclose(found.intervals, [[26.565, 63.435]], atol=0.1)
    with pytest.raises(oh.InputError, match=r"EPSG:4326.*EPSG:28992"):
        oh.separation(points, cloud([(2, 1)], "EPSG:28992"))
    with pytest.raises(oh.InputError, match="not all the others"):
        oh.separation(points, [(155_000, 463_000)])
    with pytest.warns(UserWarning, match="the others no CRS"):
        oh.separation(points, cloud([(2, 1)], None))


def test_refusals():
    with pytest.raises(oh.InputError, match="others must be points"):
        oh.separation(SQUARE, shapely.box(0, 0, 1, 1))
    with pytest.raises(oh.InputError, match=r"row 1: .* NaN"):
        oh.separation(SQUARE, [(0, 0), (np.nan, 1)])
