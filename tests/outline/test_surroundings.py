"""The ground tells courtyards from shadows, and the data's edge is no wall."""

import numpy as np
import pytest
import shapely
from catalogue import UTM
from shapely import affinity, box

import orthohull as oh
from synthetic import buildings

pytestmark = pytest.mark.parametrize("directions", [2, "auto"])

BLOCK = box(0, 0, 40, 30)
COURTYARD, BAY, CORNER = box(6, 8, 16, 20), box(30, 0, 33, 8), box(32, 22, 40, 30)
HOLE, SLOT, SLOT_OFF_COURTYARD = box(28, 12, 32, 17), box(20, 22, 22, 30), box(16, 12, 23, 14)
HOUSE = BLOCK - COURTYARD - BAY - CORNER


def scanned(angle, seed=0):
    """Roof points with three shadows, ground points, and the true footprint."""
    random = np.random.default_rng(seed)
    roof = buildings.survey(HOUSE - HOLE - SLOT - SLOT_OFF_COURTYARD, random)
    ground = buildings.survey(BLOCK.buffer(9) - HOUSE - CORNER, random, density=3)
    footprint = affinity.rotate(HOUSE, angle, origin=(0, 0))
    return buildings.turned(roof, angle), buildings.turned(ground, angle), footprint


@pytest.mark.parametrize("angle", [0, 17, 45, 110])
def test_shadows_are_filled_and_courtyards_bays_and_corners_stay(directions, angle):
    roof, ground, footprint = scanned(angle)
    assert len(oh.outline(roof, directions=directions).geometry.interiors) == 2
    outline = oh.outline(roof, directions=directions, ground=ground)
    assert len(outline.geometry.interiors) == 1
    assert outline.n_corners == buildings.count_corners(footprint)
    assert buildings.overlap_ratio(outline.geometry, footprint) >= 0.985
    assert outline.n_points == len(roof)


def test_one_ground_point_makes_a_courtyard(directions):
    roof = buildings.survey(BLOCK - COURTYARD, np.random.default_rng(0))
    assert oh.outline(roof, directions=directions, ground=[(10, 10)]).n_corners == 8
    assert oh.outline(roof, directions=directions, ground=[(-5, 10)]).n_corners == 4


def test_small_holes_are_filled(directions):
    roof = buildings.survey(BLOCK - COURTYARD - HOLE, np.random.default_rng(0))
    for min_hole, n_holes in (10, 2), (30, 1), (200, 0):
        outline = oh.outline(roof, directions=directions, min_hole=min_hole)
        assert len(outline.geometry.interiors) == n_holes
        assert outline.n_corners == 4 + 4 * n_holes
        assert outline.area == pytest.approx(outline.geometry.area)


@pytest.mark.parametrize("angle", [8, 30, 55])
@pytest.mark.parametrize(
    "extent",
    [box(-50, -50, 50, 1), box(-50, -50, 3, 1), box(-50, -50, 50, 50) - box(3, -2, 50, 50)],
)
def test_a_cut_follows_the_edge_and_lends_no_angle(directions, angle, extent):
    footprint = affinity.rotate(box(-15, -8, 15, 8), angle) & extent
    roof = buildings.survey(footprint, np.random.default_rng(0))
    roof = roof[shapely.contains_xy(extent, *roof.T)]
    outline = oh.outline(roof, directions=directions, extent=extent)
    assert outline.is_cut is True
    assert buildings.angle_error(outline.angle, angle) <= 1
    assert set(outline.directions) <= {0, 90}
    assert extent.covers(outline.geometry)
    assert buildings.overlap_ratio(outline.geometry, footprint) >= 0.97
    along_edge = (outline.geometry.boundary & extent.boundary).length
    assert along_edge == pytest.approx((footprint.boundary & extent.boundary).length, rel=0.05)


def test_a_scrap_stays_inside_the_extent(directions):
    points = buildings.turned(np.mgrid[:5, :4].reshape(2, -1).T * 1.0, 30)
    extent = box(-9, 0.9, 9, 9)
    outline = oh.outline(points[points[:, 1] > 0.9], directions=directions, extent=extent)
    assert outline.is_cut
    assert extent.covers(outline.geometry)


def test_an_edge_that_is_not_reached_changes_nothing(directions):
    roof, _, footprint = scanned(20)
    outline = oh.outline(roof, directions=directions, extent=footprint.envelope.buffer(0.9))
    assert outline.is_cut is False
    assert outline.geometry == oh.outline(roof, directions=directions).geometry


def test_points_beyond_the_extent_are_still_held(directions):
    roof = buildings.survey(BLOCK, np.random.default_rng(0))
    outline = oh.outline(roof, directions=directions, extent=box(-9, -9, 20, 50))
    assert outline.geometry.distance(shapely.points(roof)).max() <= outline.tolerance


def test_a_row_depends_only_on_what_is_near(directions):
    roof, ground, _ = scanned(25)
    roof, far = roof[roof[:, 1] < 35], np.array([300, 0])
    extent = box(-100, -100, 100, 35) | box(100, -100, 500, 90)
    table = buildings.outlines(
        [roof + far, roof],
        directions=directions,
        ground=np.concatenate([ground + far, ground]),
        extent=extent,
    )
    window = shapely.multipoints(roof).envelope.buffer(
        table.tolerance[1] * 1.01, join_style="mitre"
    )
    near = ground[shapely.contains_xy(window, *ground.T)]
    alone = oh.outline(roof, directions=directions, ground=near, extent=extent & window)
    assert table.is_cut.tolist() == [False, True]
    assert table.geometry[1] == alone.geometry


def test_longitude_and_latitude(directions):
    import geopandas

    def in_degrees(shapes):
        return geopandas.GeoSeries(shapes, crs=32631).translate(*UTM).to_crs(4326)

    roof, ground, _ = scanned(25)
    roof, extent = roof[roof[:, 1] < 35], box(-100, -100, 100, 35)
    flat = oh.outline(roof, directions=directions, ground=ground, extent=extent)
    table = oh.outlines(
        in_degrees(shapely.points(np.concatenate([roof - 60, roof]))),
        np.repeat([0, 1], len(roof)),
        directions=directions,
        ground=in_degrees(shapely.points(ground)),
        extent=in_degrees([extent])[0],
    )
    assert table.is_cut.tolist() == [False, True]
    assert shapely.get_num_interior_rings(table.geometry).tolist() == [0, 1]
    assert table.area[1] == pytest.approx(flat.area, rel=0.01)
