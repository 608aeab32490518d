"""The fitter against the definition, by trying every way to split a small boundary into walls."""

from itertools import combinations, pairwise, product

import numpy as np
import pytest
import shapely

from orthohull._outline.evidence.evidence import Evidence
from orthohull._outline.fitting.directions import pattern_of
from orthohull._outline.fitting.kernels.records import LINE
from orthohull._outline.fitting.kernels.searching import lines_at
from orthohull._outline.fitting.kernels.splitting import running_sums, split_rings
from orthohull._outline.fitting.walls import fit_walls
from orthohull._outline.kernels.records import PIECE, SHAPE
from orthohull._outline.rings import Rings
from orthohull._outline.settings import as_settings
from orthohull._points.directions import as_directions
from synthetic import buildings

# The prices in docs/method.md.
CORNER, NOT_SQUARE, SIDE_LINE, OWN_DIRECTION = 1.0, 0.55, 0.3, 0.4


def pieces_at(xy, noise):
    pieces = np.zeros(len(xy), PIECE)
    pieces["x"], pieces["y"], pieces["noise"], pieces["leeway"] = *xy.T, noise, 1
    pieces["length"] = np.hypot(*(np.roll(xy, 1, 0) - np.roll(xy, -1, 0)).T) / 2
    return pieces


def misfit(pieces, degrees):
    """Of the best wall in a direction, or for None in any."""
    xy, weights = (
        np.column_stack([pieces["x"], pieces["y"]]),
        pieces["length"] / pieces["noise"] ** 3,
    )
    offsets = xy - np.average(xy, axis=0, weights=weights)
    if degrees is None:
        return np.linalg.eigvalsh(offsets.T * weights @ offsets)[0]
    return weights @ buildings.turned(offsets, -degrees)[:, 1] ** 2


def least_of_a_chain(pieces, prices):
    """`prices` has that of each direction. The first wall pays for no turn."""
    spans = combinations(range(len(pieces) + 1), 2)
    costs = {(*span, line): misfit(pieces[slice(*span)], line) for span in spans for line in prices}
    least = np.inf
    for n_walls in range(1, len(pieces) + 1):
        for inner in combinations(range(1, len(pieces)), n_walls - 1):
            spans = list(pairwise([0, *inner, len(pieces)]))
            for lines in product(prices, repeat=n_walls):
                turns = [
                    None if None in pair else abs(pair[0] - pair[1]) for pair in pairwise(lines)
                ]
                if 0 not in turns:
                    cost = sum(
                        costs[*span, line] + CORNER + prices[line]
                        for span, line in zip(spans, lines, strict=True)
                    )
                    least = min(least, cost + NOT_SQUARE * sum(turn != 90 for turn in turns))
    return least


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("directions", "prices"),
    [
        (2, {20: 0, 110: 0}),
        (2, {20: 0, 110: 0, None: OWN_DIRECTION}),
        (4, {20: 0, 65: SIDE_LINE, 110: 0, 155: SIDE_LINE}),
    ],
)
def test_no_split_of_a_chain_is_cheaper(seed, directions, prices):
    random = np.random.default_rng(seed)
    pieces = pieces_at(random.normal(size=(7, 2)).cumsum(axis=0), random.uniform(0.1, 0.5, 7))
    pattern, no_cuts = pattern_of(as_directions(directions)), np.zeros(0, LINE)
    lines = lines_at(np.array([20.0]), pattern, no_cuts, prices.get(None, np.inf))
    _, cost = split_rings(running_sums(pieces, 0.0), np.array([0, 7]), lines)
    assert cost == pytest.approx(least_of_a_chain(pieces, prices), abs=1e-6)


def least_of_a_ring(pieces, angles):
    """Over every right-angled polygon at these angles, wherever its first corner is."""
    size = len(pieces)
    costs = np.zeros((size, size, 2, len(angles)))
    for first, stop in product(range(size), repeat=2):
        run = np.roll(pieces, -first)[: (stop - first) % size or size]
        costs[first, stop] = [[misfit(run, angle + line) for angle in angles] for line in (0, 90)]
    least = np.inf
    for n_walls in range(4, size + 1, 2):
        firsts = np.array(list(combinations(range(size), n_walls)))
        for parity in 0, 1:
            own = costs[firsts, np.roll(firsts, -1, axis=1), (np.arange(n_walls) + parity) % 2]
            least = min(least, own.sum(axis=1).min() + n_walls * CORNER)
    return least


@pytest.mark.parametrize("kind", ["rectangle", "L"])
@pytest.mark.parametrize("seed", range(4))
def test_the_search_comes_within_a_corner_of_the_best_polygon(kind, seed):
    random, size = np.random.default_rng(seed), 14
    plan = shapely.orient_polygons(buildings.footprint(kind, random, 0.4, 0.6))
    shares = (np.arange(size) + 0.5) / size
    xy = shapely.get_coordinates(
        shapely.line_interpolate_point(plan.exterior, shares, normalized=True)
    )
    xy = buildings.turned(xy + random.normal(0, 0.005, xy.shape), random.uniform(0, 90))
    pieces, shapes = pieces_at(xy, 0.04), np.zeros(1, SHAPE)
    shapes["degrees"], shapes["tolerance"] = np.nan, np.inf
    evidence = Evidence(Rings(xy, np.array([size]), np.zeros(1, np.int64), 1), pieces, shapes, {})
    walls = fit_walls(evidence, as_settings())
    least = least_of_a_ring(pieces, np.append(np.arange(0, 90, 3), walls.angle))
    # The fitter varies its weights by one in 10,000.
    assert least * (1 - 1e-4) <= walls.cost[0] < least + CORNER
