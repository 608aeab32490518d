"""Single linkage, against SciPy."""

import subprocess
import sys

import numpy as np
import pytest
import shapely
from catalogue import SMALL_SETS, UTM, grid, seeds
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import cdist

import orthohull as oh
from orthohull._outline.cluster import choose_gap
from synthetic import buildings


def by_scipy(points, gap):
    """SciPy's labels, renumbered in order of first appearance."""
    if len(points) == 1:
        return [0]
    numbers = {}
    labels = fcluster(linkage(points, "single"), gap, "distance")
    return [numbers.setdefault(label, len(numbers)) for label in labels]


@pytest.mark.parametrize("name", SMALL_SETS)
def test_degenerate_sets(name):
    for gap in (0, 0.25, 1, 2**0.5, 100):
        expected = by_scipy(SMALL_SETS[name], gap * (1 + 1e-12))  # It knows of no rounding.
        assert oh.cluster(SMALL_SETS[name], gap).tolist() == expected


@pytest.mark.parametrize("offset", [0, UTM])
@pytest.mark.parametrize("step", [0.1, 0.3, 0.07])
def test_a_decimal_lattice_holds_together_at_its_step_and_no_less(step, offset):
    points = buildings.turned(grid(12, 12) * step, 20) + offset
    assert oh.cluster(points, step).max() == 0
    assert oh.cluster(points, step * 0.999).max() == len(points) - 1


@pytest.mark.parametrize("density", [0.5, 10, 200])
def test_the_gap_follows_the_spacing_and_not_the_empty_space(density):
    random, side = np.random.default_rng(0), 30 / density**0.5
    roofs = [
        buildings.survey(shapely.box(0, 0, side, side), random, density, noise=0) + side * place
        for place in np.array([(0, 0), (1.2, 0), (40, 7), (-300, 900)])
    ]
    points = np.concatenate(roofs)
    gap = choose_gap(points)
    assert gap == pytest.approx(3 / density**0.5, rel=0.1)
    assert gap == float(f"{gap:.2g}") == choose_gap(random.permutation(points))
    with pytest.warns(UserWarning, match=f"chose a gap of {gap:g} "):
        assert np.bincount(oh.cluster(points)).tolist() == list(map(len, roofs))


def test_the_gap_of_points_that_surround_none():
    assert choose_gap(np.empty((0, 2))) == choose_gap(np.ones((3, 2))) == 0
    assert choose_gap(grid(1, 50) * 2.0) == 6


@given(seeds, st.integers(1, 400), st.floats(0.3, 2), st.booleans())
def test_random_points(seed, size, spacings, far_away):
    points = np.random.default_rng(seed).random((size, 2)) + far_away * UTM
    gap = spacings / size**0.5
    assert oh.cluster(points, gap).tolist() == by_scipy(points, gap)


@given(seeds, st.sampled_from([0, 1, 2**0.5, 2, 5**0.5, 5]))
def test_a_hop_of_exactly_the_gap_links(seed, gap):
    points = np.random.default_rng(seed).integers(0, 12 * max(gap, 1), (100, 2)).astype(float)
    assert oh.cluster(points, gap).tolist() == by_scipy(points, gap)


@given(seeds)
def test_the_closest_pair_of_two_crowds_decides(seed):
    random = np.random.default_rng(seed)
    turn = random.uniform(0, 2 * np.pi)
    one, other = random.uniform(0, 0.4, (2, 200, 2))
    other += 1.4 * np.array([np.cos(turn), np.sin(turn)])
    points, closest = np.concatenate([one, other]), cdist(one, other).min()
    assert oh.cluster(points, closest * (1 + 1e-12)).tolist() == [0] * 400
    assert oh.cluster(points, closest * (1 - 1e-12)).tolist() == [0] * 200 + [1] * 200


@pytest.mark.parametrize("scale", [2.0**-900, 2.0**400])
def test_any_scale(scale):
    points = np.random.default_rng(0).random((300, 2))
    assert oh.cluster(points * scale, 0.05 * scale).tolist() == by_scipy(points, 0.05)


def test_a_gap_far_below_the_extent():
    points = [(0, 0), (1e-20, 0), (1e20, 1e20), (3e-20, 0)]
    assert oh.cluster(points, 1.5e-20).tolist() == [0, 0, 1, 2]


def test_geographic_gaps_are_metres():
    import geopandas

    # A thousandth of a degree of latitude is 111 m.
    places = geopandas.points_from_xy([4.0] * 3, [52.0, 52.001, 52.003], crs=4326)
    assert oh.cluster(geopandas.GeoSeries(places), 120).tolist() == [0, 0, 1]


# Two crowds just out of reach: 5e11 pairs, of which half link and none across.
DENSE = """
import resource
import numpy as np
import orthohull as oh

oh.cluster([(0, 0), (1, 1)], 1)
points = np.random.default_rng(0).random((1_000_000, 2))
points *= 0.5
points[500_000:, 0] += 1.5001
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
labels = oh.cluster(points, 1)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before, *np.bincount(labels))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="ru_maxrss is in kB on Linux")
def test_memory_is_linear_however_dense_the_points():
    printed = subprocess.check_output([sys.executable, "-c", DENSE], text=True)
    kilobytes, *sizes = map(int, printed.split())
    assert sizes == [500_000, 500_000]
    assert kilobytes * 1024 / sum(sizes) < 100


@pytest.mark.parametrize(
    ("gap", "error", "words"),
    [
        (-1, ValueError, "gap must be 0 or more"),
        (np.nan, ValueError, "gap must be finite"),
        (np.inf, ValueError, "gap must be finite"),
        ("1", TypeError, "gap must be a number"),
    ],
)
def test_bad_gaps(gap, error, words):
    with pytest.raises(error, match=words):
        oh.cluster(grid(2, 2), gap)


def test_a_bad_point_is_named():
    with pytest.raises(ValueError, match="row 1"):
        oh.cluster([(0, 0), (np.nan, 1)], 1)
