"""Bad input gets an error that names the cause."""

import numpy as np
import pytest
from catalogue import disc, ring

import orthohull as oh

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
CALLS = [oh.hull, oh.best_hull, oh.sweep, oh.maxima, oh.arc_chain]


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("n", [10, 1000, 300_000])
@pytest.mark.parametrize(
    ("value", "cause"), [(np.nan, "NaN"), (-np.inf, "infinite"), (1e200, "beyond the limit")]
)
def test_an_unusable_number_is_named_with_its_row(call, n, value, cause):
    for axis in 0, 1:
        points = disc(n)
        points[[n // 2 + 1, n - 1], axis] = value
        with pytest.raises(oh.InputError, match=f"row {n // 2 + 1}: .* {cause}"):
            call(points)


@pytest.mark.parametrize("call", CALLS)
def test_what_is_not_points(call):
    with pytest.raises(oh.InputError, match=r"shape \(n, 2\) or \(n, 3\), not \(5, 4\)"):
        call(np.zeros((5, 4)))
    with pytest.raises(oh.InputError, match="not text"):
        call([("1", "2")])


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (1, "at least two distinct directions"),
        (-3, "at least two distinct directions"),
        ([10, 190], "at least two distinct directions"),
        ([], "at least two distinct directions"),
        (10**9, "the limit is 3600"),
        ([0, 0.5], "the limit is 1°"),
        ([0, 0.001, 90], "the limit is 0.01°"),
        ([0, np.nan], "entry 1 is nan"),
    ],
)
def test_bad_directions(lines, cause):
    for call in oh.hull, oh.best_hull, oh.sweep:
        with pytest.raises(oh.InputError, match=cause):
            call(SQUARE, directions=lines)


@pytest.mark.parametrize("lines", [2.5, "2", True, None, ["0", "90"]])
def test_directions_of_a_wrong_type(lines):
    with pytest.raises(TypeError, match="directions must be"):
        oh.hull(SQUARE, directions=lines)


def test_bad_angles():
    with pytest.raises(oh.InputError, match="angle must be finite"):
        oh.hull(SQUARE, np.inf)
    with pytest.raises(TypeError, match="angle must be a number"):
        oh.hull(SQUARE, "30")
    with pytest.raises(oh.InputError, match="entry 1 is nan"):
        oh.sweep(SQUARE).area([0, np.nan])


def test_an_unknown_objective_lists_the_known_ones():
    known = "min-area, max-area, min-steps, min-staircases, min-components"
    with pytest.raises(ValueError, match=f"'smallest'.*{known}"):
        oh.best_hull(SQUARE, "smallest")


@pytest.mark.parametrize("call", [oh.maxima, oh.arc_chain])
@pytest.mark.parametrize("aperture", [0, 0.5, 181])
def test_an_aperture_out_of_range(call, aperture):
    with pytest.raises(oh.InputError, match="from 1° to 180°"):
        call(SQUARE, aperture)


def test_a_tolerance_that_is_too_fine():
    with pytest.raises(oh.InputError, match="above 0"):
        oh.arc_chain(SQUARE, tolerance=0)
    with pytest.raises(oh.InputError, match="tolerance"):
        _ = oh.arc_chain(SQUARE, 135, tolerance=1e-30).geometry


def test_too_much_work_is_refused_before_it_starts():
    uneven = np.sort(np.random.default_rng(0).choice(np.arange(0, 180, 0.02), 3000, replace=False))
    uneven += np.random.default_rng(1).uniform(0, 0.005, 3000)
    with pytest.raises(oh.InputError, match="limit for the product is 200,000,000"):
        oh.best_hull(ring(100_000), directions=uneven)
