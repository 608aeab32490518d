import numpy as np
import pytest
import reference
from catalogue import DIRECTIONS, SMALL_SETS, UTM, angles, directions, disc, grid, point_sets
from hypothesis import given

import orthohull as oh
from orthohull._peeling import layers as module


@pytest.mark.parametrize("name", SMALL_SETS)
def test_awkward_sets_match_the_definition(name):
    points = SMALL_SETS[name]
    for lines in DIRECTIONS:
        for angle in 0, 30, 45, None:
            expected = reference.layers(points, angle, lines)
            assert oh.layers(points, angle, lines).tolist() == expected.tolist(), (angle, lines)


@given(point_sets(most=90), angles, directions)
def test_any_set_matches_the_definition(points, angle, lines):
    for turn in angle, None:
        expected = reference.layers(points, turn, lines)
        assert oh.layers(points, turn, lines).tolist() == expected.tolist()
        assert oh.layers(points, turn, lines, n_layers=2).tolist() == expected.clip(0, 2).tolist()


@pytest.mark.parametrize("angle", [17, None])
def test_each_layer_of_many_points_is_the_outside_of_the_rest(angle):
    points = disc(6000)
    found = oh.layers(points, angle)
    for layer in range(0, found.max() + 1, 5):
        left = np.flatnonzero(found >= layer)
        rest = points[left]
        outer = oh.maxima(rest).indices if angle is None else oh.hull(rest, angle).vertices
        assert sorted(left[outer]) == np.flatnonzero(found == layer).tolist()


def test_a_grid_turned_in_floats_far_away_has_the_layers_of_the_grid():
    points = grid(9, 7)
    found = oh.layers(reference.turned(points, 30) + UTM, 30)
    assert found.tolist() == reference.layers(points).tolist()


def test_along_the_axes_neither_scales_nor_a_no_data_value_matter():
    points = np.vstack([disc(60), (-9, -9)])
    expected = reference.layers(points).tolist()
    assert oh.layers(points * (1e12, 1e-9)).tolist() == expected
    points[-1] = -3.4e38
    assert oh.layers(points).tolist() == expected
    with pytest.warns(UserWarning, match="lost in the rounding"):
        oh.layers(points, None)


@pytest.mark.parametrize("angle", [0, None])
def test_no_points_and_no_layers(angle):
    assert oh.layers([], angle).dtype == np.int64
    assert oh.layers([], angle).shape == (0,)
    assert oh.layers(grid(3, 3), angle, n_layers=0).tolist() == [0] * 9


def test_refusals(monkeypatch):
    with pytest.raises(oh.InputError, match=r"row 1: .* NaN"):
        oh.layers([(0, 0), (np.nan, 1)])
    with pytest.raises(oh.InputError, match="n_layers must be 0 or more"):
        oh.layers(grid(2, 2), n_layers=-1)
    with pytest.raises(TypeError, match="n_layers must be a whole number"):
        oh.layers(grid(2, 2), n_layers=1.5)
    with pytest.raises(oh.InputError, match="too many for layers"):
        oh.layers(np.zeros((60_000, 2)), directions=3600)
    monkeypatch.setattr(module, "MOST_SIEVED", 500)
    assert oh.layers(disc(100), None, n_layers=2).max() == 2
    with pytest.raises(oh.InputError, match="Ask for fewer layers"):
        oh.layers(disc(100), None)
