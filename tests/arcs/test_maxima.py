import numpy as np
import pytest
import reference
import shapely
from catalogue import SMALL_SETS, UTM, disc, grid, point_sets
from hypothesis import given
from hypothesis import strategies as st

import orthohull as oh

APERTURES = [1, 10, 45, 60, 90, 100.5, 135, 179, 180]


def check_against_definition(points, aperture):
    found = oh.maxima(points, aperture)
    escapes = found.escapes
    expected = {
        (row, round(start, 6) % 360): width
        for row in reference.distinct_rows(points).tolist()
        for start, width in reference.empty_angles(points, points[row]) or [(0, 360)]
        if width >= aperture - 1e-9
    }
    assert found.indices.tolist() == sorted({row for row, _ in expected})
    assert len(escapes) == len(expected)
    for row, start, end, bounds in zip(
        escapes.row, escapes.start, escapes.end, escapes.bounds, strict=True
    ):
        assert 0 <= start < 360
        assert end - start == pytest.approx(expected[row, round(start, 6) % 360], abs=1e-9)
        for bound, degrees in zip(bounds[bounds >= 0], (start, end), strict=False):
            offset = points[bound] - points[row]
            assert offset / np.hypot(*offset) == pytest.approx(reference.unit(degrees), abs=1e-9)


@pytest.mark.parametrize("name", SMALL_SETS)
def test_awkward_sets_follow_the_definition(name):
    for aperture in APERTURES:
        check_against_definition(SMALL_SETS[name], aperture)


@given(point_sets(most=40), st.sampled_from(APERTURES))
def test_any_set_follows_the_definition(points, aperture):
    check_against_definition(points, aperture)


def test_a_set_large_enough_to_be_sieved():
    check_against_definition(disc(1500), 40)


@pytest.mark.parametrize("points", [disc(100_000), grid(30, 20) + UTM], ids=["disc", "grid"])
def test_at_180_degrees_they_are_the_convex_hulls_points(points):
    ring = shapely.LineString(points).convex_hull.exterior
    shapely.prepare(ring)
    expected = np.flatnonzero(shapely.intersects_xy(ring, points))
    assert oh.maxima(points, 180).indices.tolist() == expected.tolist()


def test_a_point_has_at_most_three_escapes_at_90_degrees():
    rng = np.random.default_rng(0)
    most = [np.bincount(oh.maxima(rng.random((5, 2))).escapes.row).max() for _ in range(300)]
    assert max(most) == 3


def test_no_points_have_no_maxima():
    assert len(oh.maxima([])) == len(oh.maxima([]).escapes) == 0
