"""Sharing walls and moving them, in Python and on the command line."""

from itertools import pairwise

import numpy as np
import pyproj
import pytest
import shapely
from catalogue import grid
from command import layer, orthohull, refusal, write_points
from shapely import affinity, box

import orthohull as oh
from synthetic import buildings


def blocks(*corners):
    """Grids with steps of 0.5 that fill boxes, and a key for each point."""
    parts = [
        grid(round(2 * (east - west)) + 1, round(2 * (north - south)) + 1) / 2 + (west, south)
        for west, south, east, north in corners
    ]
    return np.concatenate(parts), np.repeat(np.arange(len(parts)), [*map(len, parts)])


def terrace(seed):
    """Two rows of houses, back to back and of any depth, far from the origin."""
    random = np.random.default_rng(seed)
    houses = []
    for side in (1, -1):
        walls = np.cumsum(random.uniform(5, 8, 5))
        houses += [box(a, 0, b, side * random.choice([8, 11])) for a, b in pairwise(walls)]
    angle = random.uniform(0, 90)
    houses = [affinity.translate(affinity.rotate(h, angle, (0, 0)), 5e5, 5.7e6) for h in houses]
    parts = [buildings.survey(house, random) for house in houses]
    return np.concatenate(parts), np.repeat(np.arange(8), [*map(len, parts)]), np.array(houses)


def shared_lengths(shapes):
    rims = shapely.difference(shapely.buffer(shapes, 1e-4), shapes)
    return shapely.area(shapely.intersection(rims[:, None], shapes)) / 1e-4


@pytest.mark.parametrize("directions", [2, "auto"])
@pytest.mark.parametrize("seed", range(5))
def test_a_terrace_becomes_a_coverage_with_straight_walls(seed, directions):
    xy, keys, houses = terrace(seed)
    apart = oh.outlines(xy, keys, directions=directions)
    table = oh.outlines(xy, keys, directions=directions, share_walls=True)
    shapes = table.geometry.copy()
    assert not shapely.coverage_is_valid(apart.geometry.copy(), 0.2)
    assert shapely.is_valid(shapes).all()
    assert shapely.coverage_is_valid(shapes)
    block = shapely.union_all(shapes)
    assert (block.geom_type, len(block.interiors)) == ("Polygon", 0)
    assert table.area == pytest.approx(shapely.area(shapes))
    assert table.area.sum() == pytest.approx(block.area)
    assert (table.n_corners <= apart.n_corners).all()
    assert [*table.n_corners] == [buildings.count_corners(each.simplify(1e-4)) for each in shapes]
    assert (buildings.overlap_ratio(shapes, houses) > 0.9).all()
    true, found = map(shared_lengths, (houses, shapes))
    assert (found[true > 2] > 0.8 * true[true > 2]).all()


def test_a_sliver_is_split_and_an_alley_stays():
    xy, keys = blocks((0, 0, 6, 8), (6.5, 0, 12.5, 8), (14, 0, 20, 8))
    table = oh.outlines(xy, keys, share_walls=True)
    expected = [box(0, 0, 6.25, 8), box(6.25, 0, 12.5, 8), box(14, 0, 20, 8)]
    assert shapely.hausdorff_distance(table.geometry, expected).max() < 1e-9
    assert (table[1].area, table[1].n_corners) == (pytest.approx(50), 4)


def test_corners_that_are_merely_close_stay_apart():
    xy, keys = blocks((0, 0, 6, 8), (6.2, 8.2, 12.2, 14.2))
    assert oh.outlines(xy, keys, share_walls=True).area == pytest.approx([48, 36])


def test_an_overlap_goes_to_the_smaller_outline():
    xy, keys = blocks((0, 0, 20, 20), (5, 5, 9, 9), (18, 18, 22, 22))
    table = oh.outlines(xy, keys, share_walls=True)
    assert table.area == pytest.approx([400 - 16 - 4, 16, 16])
    assert table.n_corners.tolist() == [10, 4, 4]


@pytest.mark.parametrize("offset", [0.5, -0.5])
def test_an_offset_keeps_corners_sharp_and_party_walls_shared(offset):
    xy, keys = blocks((0, 0, 6, 8), (6.5, 0, 12.5, 8))
    moved = oh.outlines(xy, keys, offset=offset)
    assert moved.area == pytest.approx([(6 + 2 * offset) * (8 + 2 * offset)] * 2)
    assert moved.n_corners.tolist() == [4, 4]
    both = oh.outlines(xy, keys, offset=offset, share_walls=True)
    assert both.geometry[0].hausdorff_distance(box(-offset, -offset, 6.25, 8 + offset)) < 1e-9


def test_what_has_no_area_stays_and_what_is_too_thin_vanishes():
    xy, keys = blocks((0, 0, 9, 2), (0, 3, 9, 3), (0, 4, 0, 4), (0, 5, 9, 14))
    table = oh.outlines(xy, keys, offset=-1.5, share_walls=True)
    assert shapely.get_type_id(table.geometry).tolist() == [3, 1, 0, 3]
    assert (table.area.tolist(), table.n_corners.tolist()) == ([0, 0, 0, 36], [0, 0, 0, 4])
    assert len(oh.outlines([], [], offset=1, share_walls=True)) == 0
    with pytest.raises(oh.InputError, match="offset"):
        oh.outlines(xy, keys, offset=np.nan)


def test_longitude_and_latitude():
    xy, keys = blocks((0, 0, 6, 8), (6.5, 0, 12.5, 8), (4e5, 9e5, 4e5 + 6, 9e5 + 8))
    plane = pyproj.Proj(proj="aeqd", lon_0=10, lat_0=60, datum="WGS84")
    cloud = oh.PointCloud(np.column_stack(plane(*xy.T, inverse=True)), crs="EPSG:4326")
    table = oh.outlines(cloud, keys, share_walls=True)
    assert table.area[:2] == pytest.approx([50, 50], rel=1e-4)
    assert shapely.union_all(table.geometry[:2].copy()).geom_type == "Polygon"
    assert shapely.coverage_is_valid(table.geometry.copy())


def test_the_command(tmp_path):
    xy, keys = blocks((0, 0, 6, 8), (6.5, 0, 12.5, 8))
    job = "outline", write_points(tmp_path / "a.csv", xy + 1000, "x,y,k", keys), "--by", "k"
    features, _ = layer(tmp_path, *job, "--share-walls", "--offset", -1)
    for feature in features:
        area = shapely.geometry.shape(feature["geometry"]).area
        assert (area, feature["properties"]["area"]) == pytest.approx((5.25 * 6, 5.25 * 6))
    gone = orthohull(*job, "--offset", -9, "-o", tmp_path / "gone.gpkg", "-o", tmp_path / "a.png")
    assert "wrote 2 empty polygons" in gone.messages[0]
    assert "--offset" in refusal(*job, "--offset", "inf")


def shaken_terrace(seed, lean):
    """Four houses as a hand might draw them. Neighbours have the same corners."""
    random = np.random.default_rng(seed)
    xs = np.cumsum(random.uniform(6, 9, 5))
    front = np.column_stack([xs, 0 * xs]) + random.uniform(-0.25, 0.25, (5, 2))
    back = np.column_stack([xs + lean * np.array([0, 1, 1, 1, 0]), 0 * xs + 10])
    back += random.uniform(-0.25, 0.25, (5, 2))
    corners = np.stack([front[:-1], front[1:], back[1:], back[:-1]], axis=1)
    return shapely.polygons(buildings.turned(corners, random.uniform(0, 90)))


@pytest.mark.parametrize("lean", [0, 2, 5])
@pytest.mark.parametrize("seed", range(5))
def test_houses_that_touched_still_touch_and_leave_no_hole(seed, lean):
    shapes = oh.outlines(shaken_terrace(seed, lean), share_walls=True).geometry.copy()
    assert shapely.coverage_is_valid(shapes)
    assert (shapely.length(shapely.intersection(shapes[:-1], shapes[1:])) > 5).all()
    assert len(shapely.union_all(shapes).interiors) == 0


@pytest.mark.parametrize("seed", range(5))
def test_a_terrace_comes_out_square_on_one_pair_of_axes(seed):
    xy, keys, _ = terrace(seed)
    for table in (
        oh.outlines(shaken_terrace(seed, 0), share_walls=True),
        oh.outlines(xy, keys, share_walls=True),
    ):
        degrees = np.concatenate([*map(buildings.edge_degrees, table.geometry)])
        assert buildings.angle_error([*degrees, *table.angle], table.angle[0]).max() < 0.01


def test_an_offset_that_would_overflow_is_refused():
    with pytest.raises(oh.InputError, match="offset must be at most 1e"):
        oh.outlines([box(0, 0, 1, 1)], offset=1e300)
