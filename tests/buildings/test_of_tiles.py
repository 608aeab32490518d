"""`buildings` on scans of houses whose plans and heights are known."""

import warnings

import laspy
import numpy as np
import pyproj
import pytest
import shapely
from command import orthohull, records, refusal
from shapely import box

import orthohull as oh
from synthetic import villages
from synthetic.towns import CORNER, CRS, ROOF, write_las, write_parcels
from synthetic.villages import HOUSES, crown, ground_level, placed

POINTS = villages.scan()
US_FOOT = 1200 / 3937


def found(path, **options):
    """The table, and its notes as one text."""
    with warnings.catch_warnings(record=True, action="always") as said:
        table = oh.buildings(path, **{"scheduler": None} | options)
    return table, "\n".join(str(each.message) for each in said)


@pytest.fixture
def of_points(tmp_path):
    return lambda *parts, **options: found(
        write_las(tmp_path / "a.las", np.vstack(parts)), **options
    )


def iou(one, other):
    return one.intersection(other).area / one.union(other).area


def check_houses(table):
    assert len(table) == len(HOUSES)
    for footprint, height in HOUSES:
        (row,) = np.flatnonzero(shapely.intersects(table.geometry.copy(), placed(footprint)))
        assert iou(table.geometry[row], placed(footprint)) > 0.93
        level = ground_level(np.array(footprint.centroid.coords[0]))
        assert table.ground_z[row] == pytest.approx(level, abs=0.06)
        assert table.height[row] == pytest.approx(height, abs=0.06)
        assert 0 < table.height_max[row] - table.height[row] < 0.1


def write_in(path, crs, xyz, scale, keys=()):
    header = laspy.LasHeader(point_format=0)
    header.scales, header.offsets = [scale, scale, 0.001], xyz.min(axis=0)
    header.add_crs(pyproj.CRS(crs))
    for key, value in keys:
        (directory,) = header.vlrs.get("GeoKeyDirectoryVlr")
        directory.geo_keys.append(laspy.vlrs.known.GeoKeyEntryStruct(key, 0, 1, value))
        directory.geo_keys_header.number_of_keys += 1
    tile = laspy.LasData(header)
    (tile.x, tile.y, tile.z), tile.classification = xyz.T, POINTS[:, 3].astype(np.uint8)
    tile.write(path)
    return path


def test_plans_heights_and_keys(of_points):
    table, _ = of_points(POINTS)
    check_houses(table)
    assert table.doubt.tolist() == ["", "", ""]
    for key, shape in zip(table.keys, table.geometry, strict=True):
        assert shapely.contains_xy(shape, *map(float, key.split("_")))
        assert table[key].geometry == shape


def test_the_command_gives_the_same_rows(tmp_path):
    path = write_las(tmp_path / "a.las", POINTS)
    frame = found(path, offset=-0.3, min_area=70)[0].to_dataframe().drop(columns="directions")
    rows = records("buildings", path, "--offset", -0.3, "--min-area", 70)
    assert len(rows) == 2
    assert [{name: row[name] for name in frame} for row in rows] == frame.to_dict("records")


def quarters(folder, points):
    numbers = (points[:, :2] - CORNER > 30) @ [1, 2]
    return [write_las(folder / f"{n}.las", points[numbers == n]) for n in range(4)]


def test_tiles_give_the_rows_of_one_file(tmp_path):
    whole, _ = found(write_las(tmp_path / "whole.las", POINTS))
    tiled, _ = found(quarters(tmp_path, POINTS))
    assert tiled.to_dataframe().equals(whole.to_dataframe())


def test_a_key_does_not_depend_on_other_tiles(tmp_path):
    paths = quarters(tmp_path, POINTS)
    (key,) = found(paths[3])[0].keys
    assert key == found(paths)[0].keys[-1]


def test_an_open_client_does_the_work(tmp_path):
    distributed = pytest.importorskip("distributed")
    paths = quarters(tmp_path, POINTS)
    local = {"processes": False, "n_workers": 1, "dashboard_address": None}
    with distributed.Client(**local) as client, warnings.catch_warnings(action="ignore"):
        table = oh.buildings(paths)
        assert client.cluster.scheduler.n_tasks >= len(paths)
    assert table.to_dataframe().equals(found(paths)[0].to_dataframe())


@pytest.mark.parametrize("ground", [2, 1])
def test_roofs_are_found_without_class_6(of_points, ground):
    points = np.vstack([POINTS, crown(50, 10, 6)])
    points[:, 3] = np.where(points[:, 3] == 2, ground, 1)
    table, notes = of_points(points)
    check_houses(table)
    assert "no point has class 6" in notes


def test_the_search_can_be_forced(of_points):
    misfiled = POINTS.copy()
    misfiled[
        (POINTS[:, 1] > CORNER[1] + 30) & (POINTS[:, 0] > CORNER[0] + 30) & (POINTS[:, 3] == ROOF),
        3,
    ] = 1
    assert len(of_points(misfiled)[0]) == 2
    check_houses(of_points(misfiled, find_roofs=True)[0])


def test_the_ground_is_found_beside_class_6(of_points):
    check_houses(of_points(np.column_stack([POINTS[:, :3], np.where(POINTS[:, 3] == 6, 6, 1)]))[0])


@pytest.mark.parametrize("code", [1, 2, 6, 7])
def test_noise_changes_nothing(of_points, code):
    random = np.random.default_rng(code)
    noise = random.choice(POINTS, 60) + np.outer(random.choice([-1, 1], 60), [0, 0, 1, 0]) * (
        random.uniform(40, 400, (60, 1))
    )
    noise[:, 3] = code
    assert of_points(POINTS, noise)[0].to_dataframe().equals(of_points(POINTS)[0].to_dataframe())


def test_a_tree_in_class_6_is_left_out_and_counted(of_points):
    tree = crown(50, 10, 6, ROOF)
    table, notes = of_points(POINTS, tree)
    check_houses(table)
    assert f"left out {len(tree)} points filed as buildings" in notes


def test_a_lane_in_a_thin_scan_stays_open(of_points):
    rows = [(box(5, 10, 55, 28), 6.0), (box(5, 32, 55, 50), 6.0)]
    points = villages.scan(rows, density=0.4)
    assert len(set(oh.cluster(points[points[:, 3] == ROOF, :2], 4.7))) == 1
    table, _ = of_points(points, cluster=4.7)
    lane = placed(box(5, 29, 55, 31))
    assert shapely.union_all(table.geometry.copy()).intersection(lane).area < 0.2 * lane.area
    assert table.area.sum() == pytest.approx(1800, rel=0.1)


def gables(xy):
    return 8 - np.abs((xy[:, 0] - 10) % 8 - 4)


TERRACE = [(box(10, 10, 34, 20), gables)]
COMB = shapely.union_all(
    [box(10, 10, 30, 18), *(box(x, 18, x + 1.6, 19.7) for x in (11, 15, 19, 23))]
)


@pytest.mark.parametrize(
    ("doubt", "houses", "density", "more"),
    [
        ("cut", [(box(50, 10, 70, 20), 5.0)], 6, []),
        ("ragged", [(COMB, 5.0)], 20, []),
        ("several roofs", TERRACE, 6, []),
        ("few points", [(box(10, 10, 14, 15), 5.0)], 1, []),
        ("under trees", [(box(10, 10, 18, 18), 3.0)], 6, [crown(14, 14, 9)]),
        ("", [(box(10, 10, 18, 24), gables)], 6, []),
    ],
)
def test_doubts(of_points, doubt, houses, density, more):
    assert of_points(villages.scan(houses, density), *more)[0].doubt.tolist() == [doubt]


def test_a_terrace_is_split_by_its_roofs_or_its_parcels(of_points, tmp_path):
    plots = [box(x, 5, x + 8, 25) for x in (10, 18, 26)]
    parcels = write_parcels(tmp_path / "plots.geojson", plots, ["a", "b", "c"])
    for options in {"split": True}, {"within": parcels, "within_key": "name"}:
        table, _ = of_points(villages.scan(TERRACE, 12), **options)
        houses = [placed(plot & TERRACE[0][0]) for plot in plots]
        assert min(iou(*pair) for pair in zip(table.geometry, houses, strict=True)) > 0.85
        assert shapely.coverage_is_valid(table.geometry.copy())
        assert shapely.union_all(table.geometry.copy()).geom_type == "Polygon"
    assert (table.keys.tolist(), table.parts.tolist()) == (["a", "b", "c"], [0, 0, 0])


@pytest.mark.parametrize(
    ("z_unit", "keys"), [(US_FOOT, []), (1, [(4099, 9001)]), (1, [(4096, 5703)])]
)
def test_feet(tmp_path, z_unit, keys):
    xyz = (POINTS[:, :3] - [*CORNER, 0]) / [US_FOOT, US_FOOT, z_unit] + [1e6, 2e5, 0]
    path = write_in(tmp_path / "a.las", "EPSG:2263", xyz, 0.001, keys)
    table, notes = found(path, min_area=100)
    # The smallest house is under 100 m², and so is the courtyard of the largest.
    assert table.area * US_FOOT**2 == pytest.approx([16 * 18, 16 * 9], rel=0.04)
    assert table.height == pytest.approx([9, 6], abs=0.06)
    assert "assumed" not in notes


def test_degrees(tmp_path):
    move = pyproj.Transformer.from_crs(CRS, "EPSG:4326", always_xy=True).transform
    xyz = np.column_stack([*move(*POINTS[:, :2].T), POINTS[:, 2]])
    table, _ = found(write_in(tmp_path / "a.las", "EPSG:4326", xyz, 1e-8))
    assert table.area == pytest.approx([252, 144, 70], rel=0.05)
    assert table.height == pytest.approx([9, 6, 4], abs=0.06)


def test_metres_are_assumed_without_a_crs(tmp_path):
    assert "metres were assumed" in found(write_las(tmp_path / "a.las", POINTS, None))[1]


@pytest.mark.parametrize("n_tiles", [1, 4])
def test_a_field_gives_an_empty_layer(tmp_path, n_tiles):
    paths = quarters(tmp_path, villages.scan([], 2))[:n_tiles]
    outcome = orthohull("buildings", *paths, "-o", tmp_path / "b.gpkg", "-o", tmp_path / "b.html")
    assert outcome.status == 0
    assert "orthohull: note: found no buildings" in outcome.messages


def test_a_scan_too_thin_to_search_says_so(of_points):
    points = villages.scan(density=0.02)
    points[:, 3] = 1
    table, notes = of_points(points)
    assert len(table) == 0
    assert "over 4 m apart" in notes


def test_a_broken_tile_stops_the_job_by_name(tmp_path):
    paths, output = quarters(tmp_path, POINTS), tmp_path / "b.geojson"
    paths[2].write_bytes(paths[2].read_bytes()[:5000])
    output.write_text("earlier")
    assert "2.las: the file is truncated" in refusal("buildings", *paths, "-o", output)
    assert output.read_text() == "earlier"


def test_outline_of_a_whole_tile_points_here(tmp_path):
    path = write_las(tmp_path / "a.las", POINTS)
    assert "orthohull buildings" in orthohull("outline", path).messages[0]
    assert orthohull("outline", path, "--class", 6, "--cluster", 2).messages == []


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--min-area", -1], "not an area"),
        (["--find-roofs", "--class", 6], "not both"),
        (["--class", 17], "no point has class 17"),
    ],
)
def test_refusals(tmp_path, flags, cause):
    assert cause in refusal("buildings", write_las(tmp_path / "a.las", POINTS), *flags)


def test_the_ground_inside_a_thin_town_is_halved(real_data):
    path = real_data / "ign_sparse_town.laz"
    ground = oh.read_points(path, classes=2).coordinates
    with warnings.catch_warnings(action="ignore"):
        plain = oh.Survey(path, classes=6, cluster="auto").outlines(directions="auto")
    before, after = (
        shapely.contains_xy(shapely.union_all(table.geometry.copy()), *ground.T).sum()
        for table in (plain, found(path)[0])
    )
    assert after < before / 2
