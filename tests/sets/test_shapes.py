"""Linking shapes, and dividing them among plots, against the definitions."""

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import connected_components

from orthohull._sets import linking, overlay


def scatter(random, count):
    """Points, lines, and polygons small and large, of which some hold others."""
    centres = random.uniform(0, 100, (count, 2))
    points = shapely.points(centres)
    lines = shapely.linestrings(centres[:, None] + random.normal(0, 3, (count, 3, 2)))
    radii = random.choice([0.5, 2, 15], count, p=[0.6, 0.35, 0.05])
    discs = shapely.buffer(points, radii, quad_segs=2)
    mixed = shapely.geometrycollections(np.column_stack([points, lines]))
    return np.array([points, lines, discs, mixed])[random.integers(0, 4, count), np.arange(count)]


@pytest.mark.parametrize("gap", [0, 1e-300, 0.5, 2, 4, 8, 1e6])
@pytest.mark.parametrize("seed", range(4))
def test_shapes_are_linked_when_they_are_within_the_gap(seed, gap):
    shapes = scatter(np.random.default_rng(seed), 150)
    _, expected = connected_components(shapely.distance(shapes[:, None], shapes) <= gap)
    found = linking.link_shapes(shapes, gap)
    np.testing.assert_array_equal(found[:, None] == found, expected[:, None] == expected)


def test_what_lies_deep_inside_a_crowded_polygon_is_linked_to_it():
    field = shapely.box(0, 0, 99, 99)
    beside = shapely.Point(np.add(field.exterior.coords[0], 0.1))
    shapes = np.array([field, beside, shapely.Point(50, 50), shapely.Point(500, 0)])
    first, *others = linking.link_shapes(shapes, 3)
    assert [label == first for label in others] == [True, True, False]


@pytest.mark.parametrize("gap", [30, 300, 1e6])
def test_a_wide_gap_makes_few_links(monkeypatch, gap):
    west, south = 20.0 * np.argwhere(np.ones((40, 40))).T
    counts, connected = [], linking.connected

    def counting(n_items, links):
        counts.append(len(links))
        return connected(n_items, links)

    monkeypatch.setattr(linking, "connected", counting)
    assert len(set(linking.link_shapes(shapely.box(west, south, west + 9, south + 9), gap))) == 1
    assert sum(counts) < 30 * len(west)


@pytest.mark.parametrize("is_swapped", [False, True], ids=["many plots", "many shapes"])
@pytest.mark.parametrize("seed", range(3))
def test_each_place_goes_to_the_first_plot_that_holds_it(seed, is_swapped):
    random = np.random.default_rng(seed)
    yards = shapely.buffer(shapely.points(random.uniform(0, 100, (60, 2))), 3)
    shapes = np.array([shapely.box(5, 5, 95, 95) - shapely.union_all(yards), yards[0]])
    west, south = random.uniform(-5, 100, (2, 80))
    plots = shapely.box(west, south, west + 12, south + 9)
    shapes, plots = (plots, shapes) if is_swapped else (shapes, plots)

    found, expected = overlay.pieces_in_plots(shapes, plots), 0.0
    for number, plot in enumerate(plots):
        own = shapely.intersection(shapes, plot - shapely.union_all(plots[:number]))
        for row, piece in enumerate(own):
            ours = found.pieces[(found.plots == number) & (found.shapes == row)]
            assert shapely.union_all(ours).symmetric_difference(piece).area < 1e-9
            expected += piece.area
    assert found.share_outside == pytest.approx(1 - expected / shapely.area(shapes).sum())


def test_a_detailed_polygon_meets_each_plot_with_few_of_its_vertices():
    west, south = 10.0 * np.argwhere(np.ones((30, 30))).T
    yards = shapely.box(west + 2, south + 2, west + 5, south + 5)
    blob = shapely.box(0, 0, 300, 300) - shapely.multipolygons(yards)
    boxes = np.column_stack([west, south, west + 10, south + 10])
    near = overlay._near(np.array([blob]), np.zeros(len(boxes), int), boxes)
    assert shapely.get_num_coordinates(near).max() < shapely.get_num_coordinates(blob) / 20
    assert shapely.area(shapely.intersection(near, shapely.box(*boxes.T))) == pytest.approx(91)
