"""With `cover`, nothing lies outside."""

import numpy as np
import pytest
import shapely
from catalogue import SMALL_SETS, UTM
from command import layer, write_points

import orthohull as oh
from synthetic import buildings, burning


@pytest.mark.parametrize("directions", [2, 3, "auto"])
def test_no_point_lies_outside(directions):
    random = np.random.default_rng(0)
    clouds = [random.normal(size=(size, 2)) + UTM for size in (3, 5, 12, 12, 40, 300)]
    clouds += [buildings.survey(plan, random, 2, 0.2) for plan in burning.houses(7, random)]
    table = buildings.outlines([*clouds, *SMALL_SETS.values()], directions=directions, cover=True)
    for found, points in zip(table, [*clouds, *SMALL_SETS.values()], strict=True):
        assert found.geometry.is_valid
        if found.area:
            assert found.geometry.covers(shapely.multipoints(points))
            assert found.n_corners == buildings.count_corners(found.geometry)
        if directions == "auto":
            assert found.area <= shapely.multipoints(points).convex_hull.area * (1 + 1e-12)


def test_given_directions_stay():
    points, _, _ = buildings.building("U", np.random.default_rng(0))
    found = oh.outline(points, cover=True)
    assert found.n_corners == 8
    assert buildings.angle_error(buildings.edge_degrees(found.geometry), found.angle).max() < 1e-6


@pytest.mark.parametrize("directions", [2, "auto"])
def test_polygons_are_covered_whole(directions):
    given = np.array([*map(burning.traced, burning.houses(7, np.random.default_rng(0)))])
    table = oh.outlines(given, directions=directions, cover=True)
    assert shapely.covers(table.geometry.copy(), given).all()
    # No wall moves out by more than a pixel.
    assert (table.area < shapely.area(given) + 0.5 * shapely.length(table.geometry)).all()


@pytest.mark.parametrize("kind", ["L", "T", "U", "H", "courtyard"])
def test_it_is_closer_than_the_best_concave_hull_with_fewer_corners(kind):
    points, plan, _ = buildings.building(kind, np.random.default_rng(0), density=4, noise=0)
    found = oh.outline(points, directions="auto", cover=True)
    best = buildings.best_concave_hull(points, plan)
    assert buildings.overlap_ratio(found.geometry, plan) > buildings.overlap_ratio(best, plan)
    assert 2 * found.n_corners < buildings.count_corners(best)


def test_the_command(tmp_path):
    points, _, _ = buildings.building("L", np.random.default_rng(0), density=2)
    (feature,), _ = layer(
        tmp_path, "outline", write_points(tmp_path / "a.csv", points + UTM), "--cover"
    )
    assert shapely.geometry.shape(feature["geometry"]).covers(shapely.multipoints(points + UTM))
