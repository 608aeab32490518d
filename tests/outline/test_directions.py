"""Walls in other directions, against the footprints that their points were drawn from."""

import numpy as np
import pytest
import shapely
from catalogue import ell_grid
from shapely import Polygon, affinity

import orthohull as oh
from orthohull._outline.rings import count_corners
from synthetic import buildings

CHAMFERED = Polygon([(0, 0), (24, 0), (24, 8), (16, 16), (0, 16)])


def surveyed(footprint, count=20, **arguments):
    """Outlines of the footprint at random angles, and the footprints so turned."""
    random = np.random.default_rng(0)
    turned = [affinity.rotate(footprint, angle) for angle in random.uniform(0, 360, count)]
    clouds = [buildings.survey(shape, random) for shape in turned]
    return buildings.outlines(clouds, **arguments), np.array(turned)


def means(table, footprints):
    walls = list(map(buildings.walls_found, table.geometry, footprints))
    return buildings.overlap_ratio(table.geometry, footprints).mean(), np.mean(walls)


@pytest.mark.parametrize(
    ("footprint", "directions"),
    [
        (CHAMFERED, 4),
        (CHAMFERED, "auto"),
        (affinity.skew(shapely.box(0, 0, 24, 14) - shapely.box(0, 0, 9, 6), 55), (0, 35)),
        (Polygon([(0, 0), (24, 0), (12, 12 * 3**0.5)]), 3),
        (Polygon([(0, 0), (25, 0), (9, 17)]), "auto"),
    ],
)
def test_an_oblique_wall_is_one_edge(footprint, directions):
    table, footprints = surveyed(footprint, directions=directions)
    overlap, walls = means(table, footprints)
    assert overlap >= 0.975
    assert walls >= 0.97
    assert np.mean(table.n_corners == buildings.count_corners(footprint)) >= 0.9


def test_a_wing_has_its_own_axes():
    wing = affinity.rotate(shapely.box(20, 0, 45, 10), 25, origin=(20, 0))
    table, _ = surveyed(shapely.box(0, 0, 20, 10) | wing, directions="auto")
    paired = [lines for lines in table.directions if len(lines) == 4]
    assert len(paired) >= 18
    for lines in paired:
        assert np.subtract(lines[2:], lines[:2]) == pytest.approx(90)
        assert min(lines[1], 90 - lines[1]) == pytest.approx(25, abs=1.5)


def test_a_curve_is_a_few_chords():
    table, footprints = surveyed(shapely.Point(0, 0).buffer(12), directions="auto")
    assert table.n_corners.max() <= 16
    assert buildings.overlap_ratio(table.geometry, footprints).min() >= 0.95


@pytest.mark.parametrize("directions", ["auto", 4])
def test_right_angled_houses_stay_right_angled(directions):
    random = np.random.default_rng(1)
    drawn = [buildings.building(kind, random) for kind in (buildings.SOLID + buildings.HOLLOW) * 15]
    clouds, footprints, angles = zip(*drawn, strict=True)
    table = buildings.outlines(clouds, directions=directions)
    errors = map(buildings.angle_error, map(buildings.edge_degrees, table.geometry), table.angle)
    assert np.mean([error.max() < 1e-6 for error in errors]) >= 0.95
    assert np.mean(buildings.angle_error(table.angle, np.array(angles)) <= 2) >= 0.99
    assert buildings.overlap_ratio(table.geometry, footprints).mean() >= 0.98


@pytest.mark.parametrize(
    "sampling", [{"density": 1.5}, {"density": 4}, {"density": 4, "line_ratio": 1}, {"noise": 0.2}]
)
def test_chance_seldom_tilts_a_wall(sampling):
    random = np.random.default_rng(2)
    kinds = (buildings.SOLID + buildings.HOLLOW) * 40
    clouds = [buildings.building(kind, random, **sampling)[0] for kind in kinds]
    table = buildings.outlines(clouds, directions="auto")
    assert np.mean([lines != (0, 90) for lines in table.directions]) < 0.015


def test_a_small_shadow_gives_a_house_no_direction():
    shadow = Polygon([(5, 0), (7.5, 0), (6, 2)])
    table, _ = surveyed(shapely.box(0, 0, 16, 10) - shadow, directions="auto")
    assert set(table.directions) == {(0, 90)}


@pytest.mark.parametrize("angle", [0, 1, 26.565, 45, 133])
def test_a_turned_grid_is_traced_exactly(angle):
    outline = oh.outline(buildings.turned(ell_grid(40, 30), angle), directions="auto")
    assert (outline.n_corners, outline.directions) == (6, (0, 90))
    assert buildings.angle_error(outline.angle, angle) < 1e-3
    assert outline.area == pytest.approx(39 * 29 - 40 * 30 / 4, rel=1e-4)


@pytest.mark.parametrize(("density", "noise"), [(10, 0.2), (60, 0.1)])
def test_a_blurred_edge_does_not_swell_the_outline(density, noise):
    points = buildings.survey(CHAMFERED, np.random.default_rng(0), density, noise)
    assert oh.outline(points, directions="auto").area == pytest.approx(CHAMFERED.area, rel=0.02)


def test_a_slight_skew_is_kept_where_the_edge_is_crisp():
    footprint = Polygon([(0, 0), (12, 0), (12.6, 6), (0, 6)])
    random = np.random.default_rng(0)
    clouds = [buildings.survey(footprint, random, noise=0.02, line_ratio=1) for _ in range(20)]
    table = buildings.outlines(clouds, directions="auto")
    assert np.median([buildings.walls_found(shape, footprint) for shape in table.geometry]) == 1


def test_dutch_roofs(real_data):
    clouds, footprints, is_oblique = buildings.dutch(real_data)
    table = buildings.outlines(clouds, directions="auto")
    overlaps = buildings.overlap_ratio(table.geometry, footprints)
    walls = np.array(list(map(buildings.walls_found, table.geometry, footprints)))
    assert overlaps[is_oblique].mean() >= 0.97
    assert overlaps[~is_oblique].mean() >= 0.979
    assert walls[is_oblique].mean() >= 0.9
    assert walls[~is_oblique].mean() >= 0.97
    for rows in is_oblique, ~is_oblique:
        assert np.median(table.n_corners[rows]) <= np.median(count_corners(footprints[rows]))


def test_city_blocks():
    random = np.random.default_rng(1)
    footprints = np.array([buildings.city_block(random) for _ in range(30)])
    clouds = [buildings.survey(shape, random) for shape in footprints]
    table = buildings.outlines(clouds, directions="auto")
    overlap, walls = means(table, footprints)
    assert overlap >= 0.98
    assert walls >= 0.88
    assert np.median(table.n_corners) <= np.median(count_corners(footprints)) + 2


def test_a_shed_of_few_points_is_no_triangle():
    random = np.random.default_rng(0)
    sheds = [random.random((size, 2)) * (4, 3) for size in random.integers(20, 50, 1000)]
    assert buildings.outlines(sheds, directions="auto").n_corners.min() >= 4
