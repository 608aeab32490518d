"""An outline depends on the building, and not on the axes, the units or the amount of data."""

import numpy as np
import pytest
import shapely
from catalogue import UTM
from shapely import Polygon, affinity, box

import orthohull as oh
from synthetic import buildings, burning

pytestmark = pytest.mark.parametrize("directions", [2, "auto"])

HOUSE = affinity.rotate(box(0, 0, 14, 9) - box(8, 5, 14, 9), 35)


def scans(count, random, **sampling):
    kinds = np.resize(buildings.SOLID + buildings.HOLLOW, count)
    return [buildings.building(kind, random, **sampling)[0] for kind in kinds]


@pytest.mark.parametrize("change", buildings.CHANGES)
def test_simulated_roofs_do_not_move(directions, change):
    random = np.random.default_rng(0)
    clouds = scans(7, random, density=3) + scans(7, random, density=3, line_ratio=2)
    clouds += [buildings.survey(buildings.city_block(random), random, 2) for _ in range(4)]
    # A scanner rounds to centimetres, and hits some places twice.
    clouds = [np.concatenate([cloud, cloud[::50]]).round(2) for cloud in clouds]
    assert buildings.moves_after(change, clouds, directions=directions).max() < 1e-4


@pytest.mark.parametrize("change", buildings.CHANGES)
def test_real_roofs_do_not_move(directions, change, real_data):
    clouds = buildings.dutch(real_data)[0] + buildings.delft(real_data)[0]
    assert np.mean(buildings.moves_after(change, clouds, directions=directions) > 0.1) <= 0.01


@pytest.mark.parametrize(
    "matrix", [[[0, 1], [-1, 0]], [[1, 0], [0, -1]], [[0.6, 0.8], [-0.8, 0.6]]]
)
def test_polygons_do_not_move(directions, matrix):
    random = np.random.default_rng(0)
    given = [*map(burning.traced, burning.houses(5, random))]
    given += [buildings.city_block(random) for _ in range(5)]
    given += [Polygon([(0, 0), (17, 0), (5, 11), (0, 11)]), HOUSE.buffer(-1).buffer(3)]
    one = oh.outlines(given, directions=directions).geometry.copy()
    other = oh.outlines(
        shapely.transform(given, lambda xy: xy @ matrix + UTM), directions=directions
    )
    back = shapely.transform(other.geometry.copy(), lambda xy: (xy - UTM) @ np.linalg.inv(matrix))
    assert shapely.hausdorff_distance(one, back).max() < 1e-4


@pytest.mark.parametrize("more", ["three scans", "a dense half", "walls"])
def test_more_points_add_no_corners(directions, more):
    random = np.random.default_rng(1)
    plans = burning.houses(21, random)
    plain = [buildings.survey(plan, random, 6) for plan in plans]
    added = [buildings.more_points(more, plan, random, 6) for plan in plans]
    before = buildings.outlines(plain, directions=directions)
    after = buildings.outlines(
        [*map(np.vstack, zip(plain, added, strict=True))], directions=directions
    )
    assert after.n_corners.sum() <= 1.1 * before.n_corners.sum()
    assert buildings.overlap_ratio(after.geometry, plans).mean() > 0.97


@pytest.mark.parametrize("more", ["a dense half", "walls"])
def test_dense_parts_do_not_fool_the_automatic_gap(directions, more):
    random = np.random.default_rng(2)
    points = np.vstack(
        [buildings.survey(HOUSE, random, 40, 0.01), buildings.more_points(more, HOUSE, random, 40)]
    )
    with pytest.warns(UserWarning, match="chose a gap"):
        (house,) = oh.outlines(points, oh.cluster(points), directions=directions)
    assert (house.n_corners, house.area) == (6, pytest.approx(HOUSE.area, rel=0.04))


@pytest.mark.parametrize("seed", range(5))
def test_a_stray_does_not_turn_a_house(directions, seed):
    random = np.random.default_rng(seed)
    roof = buildings.survey(box(0, 0, 18, 9), random, 1.5)
    stray = buildings.turned(np.array([[25.0, 0]]), random.uniform(0, 360)) + roof.mean(axis=0)
    found = oh.outline(np.vstack([roof, stray]), directions=directions)
    assert buildings.angle_error(found.angle, oh.outline(roof, directions=directions).angle) < 1.5
    assert found.geometry.distance(shapely.points(stray)) <= found.tolerance
