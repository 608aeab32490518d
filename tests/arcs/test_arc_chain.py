import numpy as np
import pytest
import reference
import shapely
from catalogue import SMALL_SETS, UTM, disc, extent, point_sets, ring
from hypothesis import given, settings
from hypothesis import strategies as st

import orthohull as oh

APERTURES = [10, 45, 60, 90, 100.5, 135, 179]


def apexes(points, chain, share):
    """For each arc, the wedge's apex some way through the tracing interval, and its degrees."""
    arcs = chain.arcs
    degrees = arcs.start + share * (arcs.end - arcs.start)
    one = np.array([reference.unit(angle) for angle in degrees]).reshape(-1, 2)
    other = np.array([reference.unit(angle + chain.aperture) for angle in degrees]).reshape(-1, 2)
    first, second = points[arcs.rows[:, 0]], points[arcs.rows[:, 1]]
    along = reference.cross(second - first, other) / reference.cross(one, other)
    return first + along[:, None] * one, degrees


def check_arcs(points, chain):
    arcs, links, slack = chain.arcs, chain.links, 1e-7 * extent(points)
    places, degrees = apexes(points, chain, 0.4)
    assert np.hypot(*(places - arcs.centre).T) == pytest.approx(arcs.radius, abs=slack)
    for apex, start in zip(places, degrees, strict=True):
        wedge = reference.unit(start), reference.unit(start + chain.aperture)
        assert np.minimum(*reference.depths(points - apex, wedge)).max() <= slack
    # The apex runs against the chain, so an arc begins at the end of its interval.
    begins, ends = apexes(points, chain, 1)[0], apexes(points, chain, 0)[0]
    assert ends == pytest.approx(np.roll(begins, -1, axis=0), abs=slack)
    firsts = np.flatnonzero(np.diff(arcs.link, prepend=-1))
    assert begins[firsts] == pytest.approx(points[links.rows[:, 0]], abs=slack)

    for (tail, head), is_upper in zip(points[links.edge], links.upper, strict=True):
        assert reference.cross(head - tail, points - tail).min() >= -slack
        assert is_upper == (tuple(head) < tuple(tail))


def check_region(points, chain):
    """Within the default tolerance, as the manual states it."""
    geometry, tolerance = chain.geometry, 1e-5 * np.hypot(*np.ptp(points, axis=0))
    assert chain.tolerance == pytest.approx(tolerance)
    assert geometry.is_valid
    assert shapely.distance(geometry, shapely.points(points)).max() <= tolerance
    assert abs(geometry.area - chain.area) <= tolerance * geometry.length + 1e-12
    queries = points.min(axis=0) + np.ptp(points, axis=0) * np.random.default_rng(0).random(
        (400, 2)
    )
    inside = reference.always_inside(points, queries, chain.aperture)
    wrong = queries[shapely.contains_xy(chain.polygons, queries) != inside]
    assert shapely.dwithin(chain.polygons.boundary, shapely.points(wrong), tolerance).all()


@pytest.mark.parametrize("name", [name for name in SMALL_SETS if extent(SMALL_SETS[name])])
def test_awkward_sets_follow_the_definition(name):
    for aperture in APERTURES:
        chain = oh.arc_chain(SMALL_SETS[name], aperture)
        check_arcs(SMALL_SETS[name], chain)
        check_region(SMALL_SETS[name], chain)


@settings(max_examples=40)
@given(point_sets(most=40).filter(extent), st.sampled_from(APERTURES))
def test_any_set_follows_the_definition(points, aperture):
    chain = oh.arc_chain(points, aperture)
    check_arcs(points, chain)
    check_region(points, chain)


@pytest.mark.parametrize("aperture", [90, 120])
def test_a_regular_polygon_loses_one_circular_segment_a_side(aperture):
    n, central = 12, np.radians(360 - 2 * aperture)
    radius = np.sin(np.pi / n) / np.sin(np.radians(aperture))
    expected = n / 2 * np.sin(2 * np.pi / n) - n * radius**2 / 2 * (central - np.sin(central))
    if aperture == 90:  # Neighbouring half discs share a lens at each corner.
        lens = np.radians(360 / n)
        expected += n * radius**2 * (lens - np.sin(lens))
    assert oh.arc_chain(ring(n), aperture).area == pytest.approx(expected, rel=1e-11)


def test_at_180_degrees_it_is_the_convex_hull():
    points = disc(500)
    chain, convex = oh.arc_chain(points, 180), shapely.MultiPoint(points).convex_hull
    assert chain.geometry.equals(convex)
    assert chain.area == pytest.approx(convex.area, rel=1e-11)


def test_the_region_is_inside_the_hull_at_every_angle():
    points = disc(300) + UTM
    chain = oh.arc_chain(points)
    assert chain.area == pytest.approx(oh.arc_chain(disc(300)).area, rel=1e-7)
    core = chain.polygons.buffer(-2 * chain.tolerance)
    assert core.area > 0.9 * chain.area
    assert all(oh.hull(points, angle).polygons.covers(core) for angle in range(0, 90, 7))


def test_an_overlaps_apexes_lie_on_links_that_cross():
    points = np.random.default_rng(1).random((25, 2)) * [6, 1]
    chain, n_checked = oh.arc_chain(points), 0
    traces = np.stack([apexes(points, chain, share)[0] for share in np.linspace(1, 0, 200)], axis=1)
    links = [
        shapely.LineString(traces[chain.arcs.link == link].reshape(-1, 2))
        for link in range(len(chain.links))
    ]
    for angle in range(3, 90, 7):
        for corners in oh.hull(points, angle).overlaps:
            distances = shapely.distance(links, shapely.points(corners[[1, 3], None]))
            assert distances.min(axis=1).max() < 1e-3
            one, other = distances.argmin(axis=1)
            assert one != other
            assert links[one].distance(links[other]) < 1e-9  # They may meet just at their ends.
            n_checked += 1
    assert n_checked > 10


@pytest.mark.parametrize("points", [[], [(1, 2)], [(1, 2)] * 3])
def test_fewer_than_two_points_have_no_arcs(points):
    chain = oh.arc_chain(points)
    assert (len(chain.arcs), len(chain.links), chain.area) == (0, 0, 0)
    assert shapely.get_coordinates(chain.geometry).tolist() == [list(p) for p in points[:1]]


def test_arcs_far_below_the_tolerance_are_drawn_with_few_vertices():
    turns = np.random.default_rng(0).random(3000) * 2 * np.pi
    points = np.column_stack([np.cos(turns), np.sin(turns)])
    coarse, fine = (oh.arc_chain(points, 150, tolerance) for tolerance in (0.05, 1e-7))
    assert shapely.get_num_coordinates(coarse.polygons) < 400
    assert coarse.geometry.is_valid
    assert coarse.polygons.boundary.hausdorff_distance(fine.polygons.boundary) < 0.05
    assert shapely.dwithin(coarse.geometry, shapely.points(points), 1e-11).all()
