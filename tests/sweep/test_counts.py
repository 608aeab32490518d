"""Events and counts under rotation."""

import numpy as np
import pytest
import reference
from catalogue import (
    DIRECTIONS,
    SMALL_SETS,
    UTM,
    band,
    directions,
    disc,
    ell_grid,
    point_sets,
    replay,
    ring,
)
from hypothesis import given

import orthohull as oh

OBJECTIVES = "min-steps", "min-staircases", "min-components"


def counts_of(hull):
    return hull.n_steps, hull.n_staircases, hull.n_components


def check_counts(points, lines, most_angles=None):
    sweep = oh.sweep(points, lines)
    angles = np.random.default_rng(0).permutation(
        reference.telling_angles(points, lines, sweep.period)
    )[:most_angles]
    expected = np.array([reference.counts(points, angle, lines) for angle in angles])
    found = [sweep.n_steps(angles), sweep.n_staircases(angles), sweep.n_components(angles)]
    assert np.transpose(found).tolist() == expected.tolist()

    starts, ends = sweep.connected_intervals.T
    is_listed = ((starts <= angles[:, None]) & (angles[:, None] <= ends)).any(axis=1)
    assert is_listed.tolist() == (expected[:, 2] == 1).tolist()

    for column, objective in enumerate(OBJECTIVES):
        best = oh.best_hull(points, objective, lines)
        assert 0 <= best.angle < sweep.period
        assert counts_of(best) == reference.counts(points, best.angle, lines)
        assert counts_of(best)[column] <= expected[:, column].min()


def check_replay(points, lines, most_angles):
    sweep = oh.sweep(points, lines)
    events = sweep.events
    assert (np.diff(events.angle) >= 0).all()
    assert ((events.angle >= 0) & (events.angle < sweep.period)).all()
    angles = reference.telling_angles(points, lines, sweep.period)
    for angle in np.random.default_rng(0).permutation(angles)[:most_angles]:
        staircases, cuts = replay(sweep, points, angle)
        assert staircases == [set(rows) for rows in reference.staircases(points, angle, lines)]
        assert cuts == {
            reference.split(divide, points) for divide in reference.divides(points, angle, lines)
        }


@pytest.mark.parametrize("name", SMALL_SETS)
def test_awkward_sets_follow_the_definition(name):
    for lines in DIRECTIONS:
        check_counts(SMALL_SETS[name], lines, most_angles=12)
        check_replay(SMALL_SETS[name], lines, most_angles=3)


@given(point_sets(most=7), directions)
def test_no_angle_has_a_lower_count_than_the_best(points, lines):
    check_counts(points, lines)


@given(point_sets(), directions)
def test_replayed_events_give_the_staircases_and_overlaps(points, lines):
    check_replay(points, lines, most_angles=6)


@given(point_sets(), directions)
def test_each_event_is_two_points_in_line_with_a_direction(points, lines):
    events = oh.sweep(points, lines).events
    x, y = (points[events.rows[:, 1]] - points[events.rows[:, 0]]).T
    apart = (np.degrees(np.arctan2(y, x)) - events.angle)[:, None] - reference.lines_of(lines)
    assert (np.abs((apart + 90) % 180 - 90).min(axis=1) < 1e-7).all()


def test_seams_between_frames_are_not_events():
    events = oh.sweep(disc(300), (0, 170)).events
    is_overlap = np.isin(events.kind, ["overlap", "release"])
    columns = events.angle.round(7), is_overlap, events.staircase, *events.rows.T
    changes = set(zip(*columns, strict=True))
    assert len(changes) == len(events) > 0
    assert np.abs((events.angle + 2.5) % 5 - 2.5).min() > 1e-7


@pytest.mark.parametrize("offset", [0, UTM], ids=["origin", "UTM"])
@pytest.mark.parametrize("angle", [0, 30, 17.123456789, 89.5])
def test_an_ell_shaped_grid_has_one_step_at_its_own_angle(angle, offset):
    best = oh.best_hull(reference.turned(ell_grid(), angle) + offset, "min-steps")
    assert best.n_steps == 1
    assert best.angle == (angle if angle in (0, 30) else pytest.approx(angle, abs=1e-7))


@pytest.mark.parametrize("angle", [12.3456789012, 63.987654321])
def test_a_long_row_at_an_offset_is_found_in_one_piece(angle):
    row = reference.turned(np.arange(2000)[:, None] * [0.05, 0], angle) + UTM
    for objective in OBJECTIVES:
        assert counts_of(oh.best_hull(row, objective)) == (0, 0, 1)


def test_equal_counts_give_the_middle_of_the_widest_range():
    points = SMALL_SETS["clusters"] * [1, 0.01]
    points = np.concatenate([points, points + np.array([0, 1])])
    edges = np.append(reference.alignments(points, 2, 90), 90)
    middles = (edges[:-1] + edges[1:]) / 2
    apart = middles[[reference.counts(points, angle)[2] > 1 for angle in middles]]
    # The hull is in one piece on a single range, which runs through 0°.
    first, last = np.searchsorted(edges, apart[[0, -1]])
    assert len(apart) == last - first + 1
    middle = (edges[last] + edges[first - 1] + 90) / 2 % 90
    assert oh.best_hull(points, "min-components").angle == pytest.approx(middle)


def test_a_hull_may_never_be_in_one_piece():
    points = np.array([(0, 0), (10, 1), (20, 0), (10, 40), (5, 100.0)])
    angles = reference.telling_angles(points, (0, 1), 180)
    assert min(reference.counts(points, angle, (0, 1))[2] for angle in angles) > 1
    assert oh.sweep(points, (0, 1)).connected_intervals.shape == (0, 2)


@pytest.mark.parametrize("family", [ring, band, disc])
def test_events_per_point_stay_bounded(family):
    # In a quarter turn, each of a point's three escapes admits and loses at most two wedges.
    # Each gap between neighbours in x or y opens and closes at most one overlap a frame.
    for n in 1000, 100_000:
        assert 0 < len(oh.sweep(family(n)).events) <= (3 * 4 + 2 * 2) * n


def test_nearly_every_gap_of_a_band_is_a_cut():
    sweep = oh.sweep(band(1000))
    assert sweep.n_components(0) == 1000
    assert (sweep.events.kind == "release").sum() >= 999
