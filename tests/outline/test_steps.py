"""The steps of an outline, each against a peer."""

import numpy as np
import pytest
import shapely
from scipy.spatial import Delaunay

import orthohull as oh
from orthohull._outline import of_points
from orthohull._outline.evidence.points import Measured, evidence_of_points
from orthohull._outline.rings import Rings
from orthohull._outline.valid.cells import cells_around
from orthohull._outline.valid.checking import distances_to
from orthohull._outline.valid.mending import mend
from synthetic import buildings


@pytest.mark.parametrize("kind", ["L", "H", "courtyard"])
def test_a_boundary_is_made_of_delaunay_edges_and_holds_the_points(kind):
    points, plan, _ = buildings.building(kind, np.random.default_rng(0), density=2)
    measured = Measured.of(points, np.array([0, len(points)]), None)
    rings = evidence_of_points(measured, False, None, {}).rings
    triangles = measured.points[Delaunay(measured.points).simplices] @ [1, 1j]
    edges = {frozenset(row[[side - 1, side]]) for row in triangles for side in range(3)}
    assert {*map(frozenset, np.stack([rings.xy, rings.ends], axis=1) @ [1, 1j])} <= edges
    (boundary,) = measured.units.polygons(rings)
    assert shapely.intersects_xy(boundary, *points.T).all()
    assert len(boundary.interiors) == len(plan.interiors)


def test_distances_to_a_boundary_are_shapelys():
    random = np.random.default_rng(0)
    shapes = np.array([buildings.city_block(random) for _ in range(6)])
    xy, owners = random.normal(size=(300, 2)) * 30, np.repeat(np.arange(6), 50)
    found, edges = distances_to(Rings.of(shapes), xy, owners)
    assert found == pytest.approx(
        shapely.distance(shapely.points(xy), shapely.boundary(shapes)[owners])
    )
    assert found == pytest.approx(Rings.of(shapes).distances(xy, edges))


def test_walls_that_cross_become_one_polygon():
    xy = np.array([(0, 0), (4, 0), (4, 7), (8, 7), (8, 5), (3, 5), (3, 6), (0, 6)]) / 8
    mended = mend(Rings(xy, np.array([8]), np.zeros(1, np.int64), 1), xy, 0.01, 0.02, np.eye(2))
    assert (mended.geom_type, mended.is_valid) == ("Polygon", True)
    assert mended.distance(shapely.points(xy)).max() <= 0.01


def test_cells_hold_a_polygon_whose_edges_have_come_to_cross():
    xy = np.array([(0.5, 0.5), (20.5, 9.5), (20.5, 0.5), (0.5, 9.5)])
    bow_tie = Rings(xy, np.array([4]), np.zeros(1, np.int64), 1)
    (cells,) = cells_around(bow_tie, np.eye(2), 0.0, 0.5, 1.05).polygons()
    assert cells.covers(shapely.make_valid(shapely.Polygon(xy)))


def test_an_outline_gets_coarser_until_its_corners_are_few_enough(monkeypatch):
    """The real bound takes too many points to reach."""
    comb = np.array([(x, y) for x in range(53) for y in range(14) if y < 4 or x % 12 < 5], float)
    assert oh.outline(comb).n_corners == 20
    monkeypatch.setattr(of_points, "MOST_CORNERS", 16)
    found = oh.outline(comb)
    assert found.n_corners <= 16
    assert found.geometry.distance(shapely.points(comb)).max() <= found.tolerance
