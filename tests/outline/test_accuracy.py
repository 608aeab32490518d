"""Outlines against the footprints that their points were drawn from."""

import numpy as np
import pytest
import shapely
from catalogue import ell_grid, grid
from scipy.stats import spearmanr
from shapely import affinity

import orthohull as oh
from synthetic import buildings

ANY_ANGLE = [0, 0.4, 1, 2.5, *range(5, 90, 7), 26.565, 44.5, 45, 89, 133, 250]


def scores(clouds, footprints, angles):
    """The share of angles within 2°, the mean IoU, and each outline's corners."""
    found = [oh.outline(points) for points in clouds]
    errors = buildings.angle_error([outline.angle for outline in found], angles)
    overlaps = buildings.overlap_ratio([outline.geometry for outline in found], footprints)
    return np.mean(errors <= 2), overlaps.mean(), np.array([each.n_corners for each in found])


def simulated_scores(kind, count, **sampling):
    """As `scores`, with the corners beyond the true number."""
    random = np.random.default_rng(list(kind.encode()))
    drawn = [buildings.building(kind, random, **sampling) for _ in range(count)]
    aligned, overlap, corners = scores(*zip(*drawn, strict=True))
    return aligned, overlap, corners - buildings.count_corners(drawn[0][1])


@pytest.mark.parametrize("kind", buildings.SOLID + buildings.HOLLOW)
def test_simulated_roofs(kind):
    aligned, overlap, excess = simulated_scores(kind, 100)
    assert aligned >= 0.99
    assert overlap >= 0.975
    assert np.mean(excess == 0) >= 0.95


@pytest.mark.parametrize("kind", buildings.SOLID + buildings.HOLLOW)
def test_one_point_per_square_metre(kind):
    aligned, overlap, excess = simulated_scores(kind, 100, density=1.0)
    assert aligned >= 0.75
    assert overlap >= 0.85
    assert np.median(excess) == 0
    assert np.mean(excess > 0) <= 0.02


def test_sparse_roofs_do_not_shrink():
    # Walls through the outermost points lose one point's area each: 4 of 400.
    random, square = np.random.default_rng(0), shapely.box(0, 0, 20, 20)
    areas = [oh.outline(buildings.survey(square, random, density=1.0)).area for _ in range(200)]
    assert np.mean(areas) == pytest.approx(400, rel=0.02)


@pytest.mark.parametrize("line_ratio", [1, 4, 10])
def test_gaps_between_scan_lines_are_not_dug_out(line_ratio):
    aligned, overlap, excess = simulated_scores("U", 30, line_ratio=line_ratio)
    assert aligned == 1
    assert overlap >= 0.96
    assert not excess.any()


def test_delft(real_data):
    aligned, overlap, corners = scores(*buildings.delft(real_data))
    assert aligned >= 0.95
    assert overlap >= 0.85
    assert np.median(corners) <= 8


@pytest.mark.parametrize("angle", ANY_ANGLE)
@pytest.mark.parametrize(("width", "height"), [(40, 30), (8, 6)])
def test_a_turned_grid_is_traced_exactly(angle, width, height):
    outline = oh.outline(buildings.turned(ell_grid(width, height), angle))
    assert outline.n_corners == 6
    assert buildings.angle_error(outline.angle, angle) < 1e-9
    assert outline.area == pytest.approx((width - 1) * (height - 1) - width * height / 4, rel=1e-9)
    assert outline.fit == 1


@pytest.mark.parametrize("angle", ANY_ANGLE)
@pytest.mark.parametrize("size", [30, 150])
def test_an_image_mask(angle, size):
    ell = shapely.box(-1, -0.75, 1, 0.75) - shapely.box(0, 0, 1, 1)
    ell = affinity.scale(affinity.rotate(ell, angle), size / 2, size / 2)
    ell = affinity.translate(ell, size + 0.3, size + 0.6)
    rows, columns = np.mgrid[: 2 * size, : 2 * size]
    outline = oh.outline(shapely.contains_xy(ell, columns, rows))
    assert outline.n_corners == 6
    # Pixels place each end of a wall to within one of them.
    assert buildings.angle_error(outline.angle, angle) <= np.degrees(2 / size)
    assert outline.geometry.symmetric_difference(ell).area <= ell.length


def test_the_tolerance_decides_which_steps_stay():
    points = grid(60, 40)
    points = points[(points[:, 0] < 30) | (points[:, 1] < 34)]
    assert oh.outline(points, tolerance=5.9, angle=0).n_corners == 6
    assert oh.outline(points, tolerance=6.1, angle=0).n_corners == 4


def test_a_courtyard_is_a_hole():
    mask = np.ones((41, 41), bool)
    mask[11:30, 16:25] = False
    expected = shapely.box(0, 0, 40, 40) - shapely.box(15, 10, 25, 30)
    assert oh.outline(mask).geometry.equals(expected)


def test_a_stray_point_moves_no_wall():
    points = np.concatenate([grid(40, 30), [(20.5, 30.5)]])
    assert oh.outline(points).geometry.equals(shapely.box(0, 0, 39, 29))


@pytest.mark.parametrize("directions", [2, "auto"])
def test_the_misfit_ranks_outlines_by_their_true_error(directions):
    random = np.random.default_rng(0)
    footprints = np.array([buildings.city_block(random) for _ in range(40)])
    clouds = [buildings.survey(shape, random, 2 ** random.uniform(-1, 3)) for shape in footprints]
    table = buildings.outlines(clouds, directions=directions)
    errors = 1 - buildings.overlap_ratio(table.geometry, footprints)
    assert spearmanr(table.misfit, errors).statistic >= 0.85
    assert oh.outline(ell_grid(), directions=directions).misfit == pytest.approx(0, abs=0.01)


def test_the_fit_tells_curved_and_oblique_walls_from_straight_ones():
    random = np.random.default_rng(0)
    disc = shapely.Point(0, 0).buffer(10)
    triangle = shapely.Polygon([(0, 0), (20, 0), (10, 17)])
    for shape in (disc, triangle):
        assert oh.outline(buildings.survey(shape, random)).fit < 0.6
    for kind in buildings.SOLID + buildings.HOLLOW:
        assert oh.outline(buildings.building(kind, random)[0]).fit > 0.8
