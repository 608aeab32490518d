"""The area through a rotation, and its extremes."""

import numpy as np
import pytest
import reference
from catalogue import DIRECTIONS, SMALL_SETS, UTM, area_slack, band, directions, point_sets, ring
from hypothesis import given

import orthohull as oh
from orthohull._compiled import bitset
from orthohull._sweep.kernels.frame_area import _joining, _overlap
from orthohull._sweep.kernels.frame_events import DIVIDES
from orthohull._sweep.kernels.tangents import UPPER


def check_areas(points, lines, n_angles=6):
    sweep, slack = oh.sweep(points, lines), area_slack(points)
    angles = reference.telling_angles(points, lines, sweep.period)
    areas = sweep.area(angles)
    for position in np.random.default_rng(0).choice(len(angles), n_angles):
        expected = reference.area(points, angles[position], lines)
        assert areas[position] == pytest.approx(expected, abs=slack)
    sampled = np.append(areas, sweep.area(np.linspace(0, sweep.period, 500)))
    for objective, sign in ("min-area", 1), ("max-area", -1):
        best = oh.best_hull(points, objective, lines)
        assert 0 <= best.angle < sweep.period
        assert best.area == pytest.approx(reference.area(points, best.angle, lines), abs=slack)
        assert sign * best.area <= (sign * sampled).min() + slack
        assert best.area == oh.hull(points, best.angle, lines).area
        assert sweep.best(objective).angle == best.angle


@pytest.mark.parametrize("name", SMALL_SETS)
def test_awkward_sets_follow_the_definition(name):
    for lines in DIRECTIONS:
        check_areas(SMALL_SETS[name], lines, n_angles=2)


@given(point_sets(), directions)
def test_any_set_follows_the_definition(points, lines):
    check_areas(points, lines)


@pytest.mark.parametrize("lines", [360, (0, 1), (3, 50, 51, 140)])
def test_many_directions_and_narrow_wedges(lines):
    check_areas(SMALL_SETS["random"], lines, n_angles=2)


@pytest.mark.parametrize("lines", [2, 5, (0, 35), (0, 20, 90)])
@pytest.mark.parametrize(
    "points",
    [ring(3000), band(3000), np.random.default_rng(0).normal(size=(3000, 2)) + UTM],
    ids=["ring", "band", "UTM"],
)
def test_the_sweep_agrees_with_hulls_at_fixed_angles(points, lines):
    angles = np.random.default_rng(1).uniform(-400, 400, 25)
    expected = [oh.hull(points, angle, lines).area for angle in angles]
    assert oh.sweep(points, lines).area(angles) == pytest.approx(expected, abs=area_slack(points))


def test_an_optimum_strictly_between_two_events():
    points = ring(8) * [1.0, 0.9] + np.random.default_rng(2).normal(0, 0.03, (8, 2))
    aligned = reference.alignments(points, 2, 90)
    at_events = min(reference.area(points, angle) for angle in aligned)
    best = oh.best_hull(points)
    assert np.abs(aligned - best.angle).min() > 0.1
    assert best.area < at_events - 1000 * area_slack(points)
    nearby = [reference.area(points, best.angle + shift) for shift in (-1e-3, 0, 1e-3)]
    assert nearby[0] > nearby[1] < nearby[2]


@pytest.mark.parametrize(
    ("lines", "period"),
    [(2, 90), (3, 60), ((10, 100), 90), ((0, 35), 180), ((0, 30, 90, 120), 90), (360, 0.5)],
)
def test_period(lines, period):
    assert oh.sweep(ring(5), lines).period == period


def test_the_profile_is_the_area_piece_by_piece():
    points = SMALL_SETS["clusters"]
    profile = oh.sweep(points, (0, 35)).profile
    assert (profile.start[0], profile.end[-1]) == (0, 180)
    assert (profile.start[1:] == profile.end[:-1]).all()
    middle = (profile.start + profile.end) / 2
    doubled = np.radians(2 * middle)
    areas = profile.constant + profile.cosine * np.cos(doubled) + profile.sine * np.sin(doubled)
    expected = [reference.area(points, angle, (0, 35)) for angle in middle]
    assert areas == pytest.approx(expected, abs=area_slack(points))


def test_angles_keep_their_shape():
    sweep = oh.sweep(SMALL_SETS["random"])
    assert sweep.area(np.zeros((2, 3))).shape == sweep.n_steps(np.zeros((2, 3))).shape == (2, 3)
    assert (type(sweep.area(10)), type(sweep.n_steps(10))) == (float, int)
    assert sweep.area([]).shape == (0,)


@pytest.mark.parametrize("factor", [1e-100, 1e100])
def test_the_best_angle_does_not_depend_on_the_unit(factor):
    points = SMALL_SETS["random"]
    best, scaled = oh.best_hull(points), oh.best_hull(points * factor)
    assert scaled.angle == pytest.approx(best.angle, abs=1e-9)
    assert scaled.area == pytest.approx(best.area * factor**2, rel=1e-11, abs=0)


def test_a_cut_that_rounding_opens_before_its_steps_has_no_area():
    points, sets = np.array([(0.0, 1.0), (1.0, 3.0), (2.0, 2.0)]), bitset.empty_sets(3, 3)
    for point in 0, 2:
        bitset.toggle(sets, UPPER, point)
    without_the_cut = _joining(points, sets, UPPER, 1)
    bitset.toggle(sets, DIVIDES, 0)
    assert _overlap(points, sets, 0) == (0, 0, 0, 0)
    assert _joining(points, sets, UPPER, 1) == without_the_cut


def test_asking_for_area_does_not_count(monkeypatch):
    def refuse(*_):
        raise AssertionError("counted")

    monkeypatch.setattr("orthohull._sweep.fewest.find_changes", refuse)
    sweep = oh.sweep(SMALL_SETS["square"])
    assert (sweep.area(0), sweep.best("max-area").area) == pytest.approx((1, 1))
    with pytest.raises(AssertionError, match="counted"):
        sweep.n_steps(0)


# From the notes that come with the files: at 0°, then the least and greatest with their angles.
KNOWN = [
    ("delft_roofs.csv", 2, 18150.47767, 18099.42406, 20.867620, 18285.93002, 72.590343),
    ("delft_roofs.csv", 3, 18232.94325, 18228.93189, 55.950603, 18311.10789, 36.355629),
    ("delft_roofs.csv", (0, 35), 17997.25073, 17930.11822, 25.332294, 18145.74087, 111.261423),
    ("pla7397.tsp", 2, 3.3933495e11, 3.195547197e11, 45.160523, 3.3933495e11, 0),
    ("pla7397.tsp", 3, 3.384644844e11, 3.264223874e11, 28.029631, 3.384644844e11, 0),
    ("pla7397.tsp", (0, 35), 3.370866389e11, 2.972598448e11, 74.835546, 3.370879065e11, 145),
]


@pytest.mark.parametrize("known", KNOWN, ids=lambda known: f"{known[0]}-{known[1]}")
def test_known_answers(real_data, known):
    name, lines, at_zero, least, least_angle, most, most_angle = known
    if name.endswith(".csv"):
        points = oh.read_points(real_data / name)
    else:
        rows = [line.split() for line in (real_data / name).read_text().splitlines()]
        points = [(float(row[1]), float(row[2])) for row in rows if row and row[0].isdigit()]
    low, high = (oh.best_hull(points, goal, lines) for goal in ("min-area", "max-area"))
    areas = [oh.hull(points, 0, lines).area, low.area, high.area]
    assert areas == pytest.approx([at_zero, least, most], rel=5e-10)
    assert [low.angle, high.angle] == pytest.approx([least_angle, most_angle], abs=5e-7)


def _walk(n):
    return np.column_stack([np.arange(n), np.random.default_rng(0).normal(size=n).cumsum()])


@pytest.mark.parametrize("lines", [2, (0, 20, 90)], ids=str)
@pytest.mark.parametrize(
    "points",
    [band(70_000), _walk(70_000), np.round(_walk(70_000)), _walk(70_000)[:, ::-1] * [0.3, 1]],
    ids=["band", "walk", "walk on a grid", "steep walk"],
)
def test_a_sweep_large_enough_to_be_shared_among_threads(points, lines):
    sweep, slack = oh.sweep(points, lines), area_slack(points)
    angles = [0, 45, 90, 135, *np.random.default_rng(1).uniform(0, 180, 8)]
    expected = [oh.hull(points, angle, lines).area for angle in angles]
    assert sweep.area(angles) == pytest.approx(expected, abs=slack)
    assert sweep._areas.is_large
    at_events = sweep.area(sweep.profile.start)
    assert sweep.best("min-area").area <= at_events.min() + slack
    assert sweep.best("max-area").area >= at_events.max() - slack
