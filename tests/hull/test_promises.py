"""What a hull's geometry promises where points line up to within rounding."""

import warnings

import numpy as np
import pytest
import reference
import shapely
from catalogue import DIRECTIONS, UTM, check_against_definition, check_geometry, disc, extent
from scipy.sparse.csgraph import connected_components

import orthohull as oh


def n_touching(geometry):
    """Pieces as Shapely sees them, with no tolerance."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return connected_components(shapely.intersects(parts[:, None], parts))[0]


def aligned_set(seed):
    """Some nodes of a decimal grid, or of a few parallel lines, often turned and moved."""
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 20)
    if seed % 2:
        points = rng.integers(0, rng.integers(2, 7), (n, 2)) * 0.1
    else:
        along = rng.integers(0, 200, n) * 0.01
        points = np.c_[along, rng.integers(1, 4) * along + rng.integers(0, 2, n) * 0.01]
    points = reference.turned(points, rng.choice([0, 0, 30, rng.random() * 90]))
    return points + [0, 7.3, UTM][seed % 3], DIRECTIONS[seed // 6 % 10] if seed % 5 == 0 else 2


def check_promises(seed):
    points, lines = aligned_set(seed)
    turning = oh.sweep(points, lines)
    for hull in turning.hull(30), *map(turning.best, ("min-area", "max-area", "min-steps")):
        check_geometry(hull, points)
        assert n_touching(hull.connected) == 1
        reach = 64 * np.spacing(np.abs(points).max() + extent(points))
        assert reference.count_components(hull.geometry, reach) == hull.n_components
        assert len(hull.overlaps) == hull.n_components - 1


@pytest.mark.parametrize("first", range(0, 240, 30))
@pytest.mark.filterwarnings("ignore:the detail")
def test_the_pieces_are_those_that_the_hull_counts(first):
    for seed in range(first, first + 30):
        check_promises(seed)


def check_tiny(last_places, angle, directions):
    points = 2.0**22 + np.array(last_places) * 2.0**-30
    hull = oh.hull(points, angle, directions)
    for shape in hull.geometry, hull.connected:
        assert shape.is_valid
        assert shapely.distance(shape, shapely.points(points)).max() < 1e-6


@pytest.mark.filterwarnings("ignore:the detail")
def test_a_hull_a_few_roundings_across_has_a_geometry():
    check_tiny([(0, -13), (-8, -15), (-3, -18), (6, -11)], 0, (0, 35))  # Its sides only cross.
    rng = np.random.default_rng(0)
    for case in range(60):
        points = rng.integers(0, 40, (rng.integers(2, 8), 2))
        check_tiny(points, rng.choice([0, 30, 77]), DIRECTIONS[case % len(DIRECTIONS)])


@pytest.mark.filterwarnings("ignore:the detail")
def test_a_tiny_hull_whose_sides_merge_is_a_line_without_a_redundant_vertex():
    points = 2.0**22 + np.array([(10, 14), (25, 1), (10, 31)]) * 2.0**-30
    geometry = oh.hull(points, 0, 3).geometry
    check_geometry(oh.hull(points, 0, 3), points)
    assert (geometry.geom_type, len(geometry.coords)) == ("LineString", 2)


def test_a_point_that_the_pieces_miss_is_not_tied_to_a_bridge():
    points = np.array([(0, 3), (2, 0), (1, 0), (1, 1)], float)
    check_against_definition(oh.hull(points, 0, 4), points)


def test_a_point_at_the_tip_of_a_piece_gets_no_whisker():
    """It would be a last place long, or where sines round otherwise, a line of no length."""
    geometry = oh.hull([(0, 3), (2, 0), (1, 0), (1, 1)], 0, 4).geometry
    assert sorted(part.geom_type for part in geometry.geoms) == ["Point", "Polygon"]


def test_areas_keep_their_bound_near_an_alignment_far_from_the_origin():
    rounding = 8 * np.spacing(UTM.max())
    for seed in range(40):
        rng = np.random.default_rng(seed)
        points = reference.turned(rng.integers(0, 4, (12, 2)), 30) + UTM
        points += rounding * rng.uniform(-1, 1, points.shape) * (seed % 3)
        angle = 30 + np.degrees(rounding / extent(points)) * rng.uniform(-4, 4)
        error = abs(oh.hull(points, angle).area - reference.area(points, angle))
        assert error <= 1e-11 * extent(points) ** 2 + 10 * rounding * extent(points)


def check_degrees(seed):
    rng = np.random.default_rng(seed)
    corner = rng.uniform((-179, -70), (179 + 180 * (seed % 7 == 0), 70)).round(4)
    step = [1e-6, 1e-5, 1e-2][seed % 3]
    lon_lat = (corner + rng.integers(0, 9, (rng.integers(3, 12), 2)) * step).round(6)
    cloud = oh.PointCloud(lon_lat, crs="EPSG:4326")
    table = oh.hulls(cloud, np.zeros(len(lon_lat)))
    for hull in oh.hull(cloud), oh.best_hull(cloud, "min-steps"), table[0]:
        for shape in hull.geometry, hull.connected, table.geometry[0]:
            assert shape.is_valid
            assert not shapely.is_empty(shapely.get_parts(shape)).any()
            # Edges are straight in the plane, so they bend a little in degrees.
            assert shapely.distance(shape, shapely.points(lon_lat)).max() < 1e-12 + 2 * step**2
        vertices = set(map(tuple, shapely.get_coordinates(hull.geometry).tolist()))
        assert set(map(tuple, lon_lat[hull.vertices].tolist())) <= vertices
        assert n_touching(hull.connected) == 1
        assert hull.polygons.geom_type == "MultiPolygon"


@pytest.mark.parametrize("first", range(0, 90, 30))
@pytest.mark.filterwarnings("ignore:the detail")
def test_longitude_and_latitude_keep_every_point_and_digit(first):
    pytest.importorskip("pyproj")
    for seed in *range(first, first + 30), 894:  # That one has a spike a last place wide.
        check_degrees(seed)


@pytest.mark.parametrize(
    "points",
    [
        np.vstack([disc(50), [[-3.4e38, 0.5]]]),
        np.vstack([disc(20), np.full((500, 2), 1e20)]),
        np.vstack([disc(300) * 500, [[1e15, 1e15]]]),
        disc(5) * (1e-6, 1e6),
        disc(5) * (1e20, 1) + (0, 5),
    ],
)
def test_swallowed_detail_is_warned_of(points):
    for call in oh.hull, oh.sweep, oh.maxima, oh.arc_chain:
        with pytest.warns(UserWarning, match="no-data"):
            call(points)
    with pytest.warns(UserWarning, match="key 'b'"):
        oh.hulls(np.vstack([disc(9), points]), ["a"] * 9 + ["b"] * len(points))


def test_mere_rounding_is_not_warned_of():
    grid = np.mgrid[:9, :9].reshape(2, -1).T * 0.1
    quarter = np.array([[np.cos(np.pi / 2), 1], [-1, np.cos(np.pi / 2)]])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for points in grid @ quarter, grid + UTM, grid * (1, 0), grid * (1e6, 1), grid * 1e-200:
            oh.hull(points)


@pytest.mark.parametrize("angle", [0, 30])
def test_whiskers_that_cross_share_a_vertex(angle):
    hull = oh.hull(reference.turned([(0, 1), (1, 0), (3, 1), (1, 2)], angle) + 7.3, angle)
    assert shapely.get_num_coordinates(hull.geometry.geoms).tolist() == [2, 2]
    one, other = (set(line.coords) for line in hull.connected.geoms)
    assert len(one & other) == 1


@pytest.mark.filterwarnings("ignore:the detail")
@pytest.mark.parametrize("angle", [0, 90, -180])
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "stretch",
    [
        lambda xy: xy * (1e21, 0.1),
        lambda xy: xy * (1e-20, 1) + (0, 7),
        lambda xy: np.column_stack([100.0 ** xy[:, 0], xy[:, 1]]),
    ],
    ids=["x vast", "x tiny", "x over many magnitudes"],
)
def test_along_the_axes_no_scale_changes_the_fronts(stretch, seed, angle):
    """They follow from the order of x and of y, so the definition is asked about whole numbers."""
    random = np.random.default_rng(seed)
    whole = random.integers(0, 16, (random.choice([6, 30, 300]), 2)).astype(float)
    whole = np.vstack([whole, [(17, 18), (19, 19)]])
    points, cells = stretch(whole), np.argwhere(np.ones((19, 19))).astype(float)
    fronts = [set(rows) for rows in reference.staircases(whole, angle)]
    is_inside = reference.contains(whole, cells + 0.5, angle)
    area = np.prod(stretch(cells + 1) - stretch(cells), axis=1)[is_inside].sum()
    table = oh.hulls(points, np.zeros(len(points)), angle)
    for hull in oh.hull(points, angle), oh.sweep(points).hull(angle), table[0]:
        assert [set(rows) for rows in hull.staircases] == fronts
        assert hull.n_components == reference.counts(whole, angle)[2]
        assert hull.contains(stretch(cells + 0.5)).tolist() == is_inside.tolist()
        assert hull.contains(points).all()
        assert hull.geometry.is_valid
        assert hull.geometry.equals_exact(table.geometry[0], 0)
        assert [hull.area, table.area[0]] == pytest.approx([area] * 2, rel=1e-12, abs=0)
        covered = shapely.intersects_xy(hull.polygons, *stretch(cells + 0.5).T)
        assert covered.tolist() == is_inside.tolist()
        assert np.isin(hull.overlaps, points).all()
