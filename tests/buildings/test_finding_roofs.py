"""Roofs are found in simulated scans, where each point's kind is known."""

from typing import NamedTuple

import numpy as np
import pytest

from orthohull._buildings.roofs.finding import find_roofs
from orthohull._errors import InputError

ORIGIN = np.array([431_000.0, 5_400_000.0, 210.0])


class Scan(NamedTuple):
    xyz: np.ndarray
    is_roof: np.ndarray
    is_ground: np.ndarray
    is_last: np.ndarray


def level(x, y):
    return 0 * x


def hillside(x, y):
    return 0.3 * x + 2 * np.sin(y / 12)


def scan(terrain=level, density=8, side=70, houses=None, leaves=0.6):
    """Houses are (x, y, half length, half width, eaves, pitch). There are two trees and a car."""
    random = np.random.default_rng(5)
    x, y = random.uniform(0, side, (2, int(density * side**2)))
    z, is_roof = terrain(x, y), np.zeros(len(x), bool)
    if houses is None:
        houses = [(15, 15, 6, 4, 5, 0.8), (45, 20, 9, 7, 7, 0), (20, 50, 4, 5, 4, 0.4)]
    for east, north, length, width, eaves, pitch in houses:
        inside = (abs(x - east) < length) & (abs(y - north) < width)
        z[inside] = terrain(east, north) + eaves + pitch * (width - abs(y[inside] - north))
        is_roof |= inside
    in_car = (abs(x - 33) < 2.2) & (abs(y - 40) < 0.9) & ~is_roof
    z[in_car] += 1.5
    in_tree = (np.minimum(np.hypot(x - 55, y - 55), np.hypot(x - 5, y - 33)) < 5) & ~is_roof
    # Some pulses give an echo in the crown and go on; the others end in it.
    passes = in_tree & (random.random(len(x)) < leaves)
    crown = z + random.uniform(5, 11, len(x))
    z = np.where(in_tree & ~passes, crown, z) + random.normal(0, 0.03, len(x))
    xyz = np.vstack([np.column_stack([x, y, z]), np.column_stack([x, y, crown])[passes]])
    kinds = is_roof, ~is_roof & ~in_car & (passes | ~in_tree), np.ones(len(x), bool)
    return Scan((xyz + ORIGIN).round(2), *(np.pad(kind, (0, passes.sum())) for kind in kinds))


def overlap(one, other):
    return (one & other).sum() / (one | other).sum()


@pytest.mark.parametrize("has_ground", [True, False])
@pytest.mark.parametrize("density", [1, 4, 20])
@pytest.mark.parametrize("terrain", [level, hillside])
def test_houses_are_told_from_trees_cars_and_hills(terrain, density, has_ground):
    tile = scan(terrain, density)
    found = find_roofs(tile.xyz, tile.is_ground if has_ground else None, is_last=tile.is_last)
    assert overlap(found.is_roof, tile.is_roof) > 0.95
    assert overlap(found.is_ground, tile.is_ground) > 0.95


def test_low_houses_on_a_steep_slope():
    """Each roof is 2.5 m over the ground at its uphill wall."""
    houses = [(east, 15, 5, 5, 2.5 + 0.5 * 5, 0) for east in (12, 35, 58)]
    tile = scan(lambda x, y: 0.5 * x, houses=houses)
    assert overlap(find_roofs(tile.xyz, is_last=tile.is_last).is_roof, tile.is_roof) > 0.95


@pytest.mark.parametrize("density", [1, 8])
def test_trees_that_stop_every_pulse_are_no_roofs(density):
    tile = scan(density=density, leaves=0)
    assert overlap(find_roofs(tile.xyz).is_roof, tile.is_roof) > 0.95


@pytest.mark.parametrize("house", [(80, 80, 65, 55, 6, 0), (0, 80, 40, 30, 6, 0.1)])
def test_a_wide_hall_is_not_taken_for_ground(house):
    tile = scan(density=1, side=160, houses=[house])
    assert overlap(find_roofs(tile.xyz, is_last=tile.is_last).is_roof, tile.is_roof) > 0.95


def test_a_tower_whose_walls_were_not_scanned_is_no_noise():
    tile = scan(houses=[(30, 20, 8, 8, 90, 0)])
    assert overlap(find_roofs(tile.xyz, is_last=tile.is_last).is_roof, tile.is_roof) > 0.95


def test_an_embankment_is_ground():
    def embankment(x, y):
        return np.clip(np.minimum(0.03 * x, 0.7 * (14 - abs(y - 100))), 0, 5)

    tile = scan(embankment, density=1, side=200, houses=[])
    assert not find_roofs(tile.xyz, is_last=tile.is_last).is_roof.any()


@pytest.mark.parametrize("has_ground", [True, False])
@pytest.mark.parametrize("density", [0.3, 8])
def test_noise_and_order_change_nothing(density, has_ground):
    tile, random = scan(hillside, density), np.random.default_rng(1)
    count = len(tile.xyz)
    noise = tile.xyz[random.choice(count, count // 100)]
    noise[:, 2] += random.choice([-1, 1], len(noise)) * random.uniform(40, 400, len(noise))
    noise[0, :2] = 0
    clumps = [tile.xyz[0] + random.normal((0, 0, z), 0.5, (100, 3)) for z in (-30, 80)]
    noise = np.vstack([noise, *clumps])
    order = random.permutation(count + len(noise))
    noisy = find_roofs(
        np.vstack([tile.xyz, noise])[order],
        np.pad(tile.is_ground & has_ground, (0, len(noise)))[order],
        is_last=np.pad(tile.is_last, (0, len(noise)), constant_values=True)[order],
    )
    clean = find_roofs(tile.xyz, tile.is_ground & has_ground, is_last=tile.is_last)
    assert clean.is_roof.any()
    for with_noise, without in zip(noisy, clean, strict=True):
        assert (with_noise == np.pad(without, (0, len(noise)))[order]).all()


def test_false_echoes_just_under_the_ground_raise_nothing():
    tile = scan()
    echoes = tile.xyz[tile.is_ground][::500] - (0, 0, 4)
    found = find_roofs(np.vstack([tile.xyz, echoes]))
    assert overlap(found.is_roof, np.pad(tile.is_roof, (0, len(echoes)))) > 0.95


@pytest.mark.parametrize(
    "xyz",
    [
        np.zeros((0, 3)),
        np.zeros((1, 3)),
        np.zeros((50, 3)),
        np.linspace((0, 0, 0), (0, 0, 30), 200),
        np.linspace((0, 0, 0), (40, 0, 0), 200),
        np.vstack([np.linspace((0, 0, z), (40, 40, z), 200) for z in (0, 6)]),
        scan(houses=[]).xyz,
        scan(density=0.01).xyz,
    ],
    ids=["none", "one", "the same", "a pole", "a line", "a wire", "a park", "too thin"],
)
def test_what_has_no_roof(xyz):
    found = find_roofs(xyz)
    assert found.is_roof.shape == found.is_ground.shape == (len(xyz),)
    assert not found.is_roof.any()


def test_points_that_span_a_country_are_refused():
    xyz = scan(density=1).xyz
    with pytest.raises(InputError, match="cut them into tiles"):
        find_roofs(np.vstack([xyz, xyz + np.array([9e4, 9e4, 0])]))
