"""What is clean stays, and what is nearly clean gets the tidiest shape that it allows."""

import numpy as np
import pytest
import shapely
from shapely import Point, Polygon, affinity, box

import orthohull as oh
from synthetic import buildings, burning

# Their edges are whole multiples of the shortest, as those of a traced polygon are.
ON_A_LATTICE = {
    "notched corners": box(0, 2, 24, 14) | box(2, 0, 22, 16),
    "twice notched": box(0, 6, 42, 24) | box(3, 3, 39, 27) | box(6, 0, 36, 30),
    "terrace": shapely.union_all([box(5 * n, n, 5 * n + 5, n + 9) for n in range(12)]),
    "stairs": shapely.union_all([box(3 * n, 0, 3 * n + 3, 3 * n + 3) for n in range(7)]),
    "battlements": shapely.union_all(
        [box(0, 0, 41, 8), *(box(n, 8, n + 1, 9) for n in range(0, 41, 8))]
    ),
}


@pytest.mark.parametrize("directions", [2, "auto"])
@pytest.mark.parametrize("name", ON_A_LATTICE)
def test_a_clean_plan_is_not_taken_for_pixels(name, directions):
    plan = ON_A_LATTICE[name].simplify(0)
    for given in plan, affinity.rotate(plan, 25):
        assert oh.outline(given, directions=directions).geometry.equals(given)


@pytest.mark.parametrize("tolerance", [None, 1, 2])
@pytest.mark.parametrize("directions", [2, "auto"])
def test_a_second_pass_changes_nothing(directions, tolerance):
    random, settings = np.random.default_rng(0), {"tolerance": tolerance, "directions": directions}
    houses = burning.houses(7, random)
    leaning = [Polygon([(0, 0), (14, 0), (14 - lean, 9), (0, 9)]) for lean in (1, 3, 5, 8)]
    for first in (
        oh.outlines([*map(burning.traced, houses), *leaning], **settings),
        buildings.outlines(
            [buildings.survey(plan, random) for plan in [*houses, *leaning]], **settings
        ),
    ):
        once = first.geometry.copy()
        assert shapely.equals(oh.outlines(once, **settings).geometry.copy(), once).all()


@pytest.mark.parametrize("n_sides", [8, 12, 20])
def test_a_regular_polygon_stays(n_sides):
    tank = Point(0, 0).buffer(9, quad_segs=n_sides // 4)
    assert oh.outline(tank, directions="auto").geometry.equals(tank)


def test_a_round_wall_stays_round():
    circle = Point(0.2, 0.1).buffer(10, quad_segs=32)
    points = buildings.survey(circle, np.random.default_rng(0))
    for given, least in (
        (circle, 0.97),
        (burning.traced(circle), 0.96),
        (burning.traced(circle, 1), 0.94),
        (points, 0.95),
    ):
        found = oh.outline(given, directions="auto")
        assert buildings.overlap_ratio(found.geometry, circle) >= least


@pytest.mark.parametrize("seed", range(10))
def test_four_rough_corners_give_a_rectangle(seed):
    random = np.random.default_rng(seed)
    corners = np.array([(0, 0), (15, 0), (15, 9), (0, 9)]) + random.uniform(-1.8, 1.8, (4, 2))
    given = Polygon(buildings.turned(corners, random.uniform(0, 90)))
    found = oh.outline(given)
    assert (found.n_corners, found.area) == (4, pytest.approx(given.area))


@pytest.mark.parametrize("lean", [2, 4, 7])
def test_one_oblique_wall_does_not_turn_three_square_ones(lean):
    given = affinity.rotate(Polygon([(0, 0), (12, 0), (12 - lean, 14), (0, 14)]), 17)
    assert buildings.angle_error(oh.outline(given).angle, 17) < 1


@pytest.mark.parametrize("degrees", [0, 20])
def test_round_corners_do_not_cost_an_annex(degrees):
    plan = box(0, 0, 40, 26).buffer(-4).buffer(4) | box(14, 26, 20, 28.5)
    plan, annex = (affinity.rotate(shape, degrees, (0, 0)) for shape in (plan, Point(17, 27.5)))
    for found in oh.outlines([plan, burning.traced(plan, 0.4)]):
        assert found.geometry.contains(annex)


def test_round_corners_of_a_mask_along_its_rows_do_not_cost_an_annex():
    plan = box(0, 0, 59, 43).buffer(-6).buffer(6) | box(18, 43, 25.5, 46)
    assert oh.outline(burning.traced(plan)).geometry.contains(Point(22, 44.5))


@pytest.mark.parametrize("gap", [0.1, 0.3, 0.5])
@pytest.mark.parametrize("degrees", [0, 31])
def test_neighbours_with_a_wedge_between_them_still_touch(gap, degrees):
    pair = [Polygon([(0, 0), (7, 0), (7 - gap, 11), (0, 11)]), box(7, 0, 15, 11)]
    pair = [affinity.rotate(house, degrees, (0, 0)) for house in pair]
    one, other = oh.outlines(pair, share_walls=True).geometry
    assert one.intersection(other).length > 10


def test_a_tolerance_closes_narrower_slots():
    slots = shapely.union_all([box(0, y, 20, y + 0.5) for y in range(5, 40, 6)])
    assert oh.outline(box(0, 0, 50, 45) - slots, tolerance=2).n_corners == 4
