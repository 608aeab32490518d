"""Simulated terraces fall into their houses, and single buildings stay whole."""

import numpy as np
import pytest
import shapely
from shapely import affinity, box

from orthohull._buildings.terraces.splitting import split_at_necks, split_roof
from synthetic.buildings import turned

WIDTH, DEPTH = 5.5, 10
ROOFS = {
    "valleys": lambda x, y: 9 - 0.9 * abs(x % WIDTH - WIDTH / 2),
    "flat steps": lambda x, y: 6 + 0.6 * (x // WIDTH),
    "steps in a ridge": lambda x, y: 10 - 0.8 * abs(y - DEPTH / 2) + 0.5 * (x // WIDTH % 2),
}
SINGLE = {
    "flat": lambda x, y: 6 + 0 * x,
    "gabled": lambda x, y: 10 - abs(y - DEPTH / 2),
    "hipped": lambda x, y: 6 + 0.7 * np.min([x, 3 * WIDTH - x, y, DEPTH - y], axis=0),
    "with an extension behind": lambda x, y: np.where(y > 6, 3, 9 - abs(y - 3)),
}


def terrace(roof, houses, density=10, degrees=27):
    random = np.random.default_rng(3)
    count = int(density * houses * WIDTH * DEPTH)
    xy = random.uniform(0, (houses * WIDTH, DEPTH), (count, 2))
    z = roof(*xy.T) + random.normal(0, 0.03, count)
    xyz = np.column_stack([turned(xy, degrees) + np.array([85_000, 447_000]), z])
    return xyz.round(3), (xy[:, 0] // WIDTH).astype(int)


@pytest.mark.parametrize(("houses", "density", "degrees"), [(2, 10, 0), (6, 10, 27), (6, 3, 130)])
@pytest.mark.parametrize("roof", ROOFS)
def test_a_terrace_falls_into_its_houses(roof, houses, density, degrees):
    xyz, true = terrace(ROOFS[roof], houses, density, degrees)
    found = split_roof(xyz)
    assert set(found) == set(range(houses))
    assert sum(np.bincount(true[found == each]).max() for each in range(houses)) > 0.9 * len(xyz)


# The manual warns of false cuts under 5 points to the square metre.
@pytest.mark.parametrize("density", [5, 10, 30])
@pytest.mark.parametrize("roof", SINGLE)
def test_one_roof_stays_whole(roof, density):
    assert not split_roof(terrace(SINGLE[roof], 3, density)[0]).any()


def test_a_block_around_a_yard_is_split():
    x, y = np.random.default_rng(0).uniform(-20, 20, (2, 14_000))
    x, y = (each[np.maximum(abs(x), abs(y)) > 10] for each in (x, y))
    quarter = 2 * (x > 0) + (y > 0)
    found = split_roof(np.column_stack([x, y, 6.0 + quarter]))
    assert found.max() == 3
    assert sum(np.bincount(quarter[found == each]).max() for each in range(4)) > 0.95 * len(x)


def test_noise_and_order_change_nothing():
    xyz, _ = terrace(ROOFS["valleys"], 4)
    random = np.random.default_rng(0)
    noise = xyz[:12] + np.outer(np.linspace(-300, 300, 12), (0, 0, 1))
    order = random.permutation(len(xyz) + 12)
    clean = split_roof(xyz)
    assert (split_roof(np.vstack([xyz, noise])[order]) == np.r_[clean, clean[:12]][order]).all()


@pytest.mark.parametrize(
    "xyz", [np.zeros((0, 3)), np.ones((1, 3)), np.ones((9, 3)), np.linspace(0, (30, 30, 1), 99)]
)
def test_points_without_an_area_are_one_house(xyz):
    assert split_roof(xyz).tolist() == [0] * len(xyz)


HOUSES = [box(0, 0, 10, 9), box(11, 1, 19, 9), box(20, 0, 32, 12)]
JOINED = shapely.union_all([*HOUSES, box(5, 4, 25, 6)])


@pytest.mark.parametrize("metre", [1, 1 / 0.3048, 1e-5])
@pytest.mark.parametrize("blob", [JOINED, JOINED - box(4, 4, 5, 5)], ids=["solid", "pinhole"])
def test_a_blob_is_cut_at_its_necks(blob, metre):
    def placed(shape):
        return affinity.scale(affinity.rotate(shape, 20, (0, 0)), metre, metre, origin=(0, 0))

    parts = split_at_necks(placed(blob), metre)
    assert len(parts) == 3
    assert shapely.is_valid(parts).all()
    assert shapely.area(parts).sum() == pytest.approx(blob.area * metre**2, rel=1e-9, abs=0)
    assert (shapely.union_all(parts) ^ placed(blob)).area < 1e-9 * metre**2
    for house in map(placed, HOUSES):
        assert shapely.area(shapely.intersection(parts, house)).max() > 0.95 * house.area


@pytest.mark.parametrize(
    "blob",
    [
        box(0, 0, 60, 4),
        box(0, 0, 20, 20) - box(6, 6, 20, 20),
        box(0, 0, 30, 30) - box(8, 8, 22, 22),
        box(0, 0, 30, 8) - box(14, 3, 16, 5),
        shapely.union_all([box(0, 0, 10, 10), box(10, 4, 11, 5), box(11, 3, 14, 6)]),
        shapely.Polygon(),
    ],
    ids=["strip", "ell", "yard", "pinhole", "porch", "empty"],
)
def test_a_blob_without_a_neck_stays_as_it_is(blob):
    assert split_at_necks(blob).tolist() == [blob]
