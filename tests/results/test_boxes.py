import csv

import numpy as np
import pytest
import reference
import shapely
from catalogue import SMALL_SETS, UTM, angles, directions, ell_grid, grid, point_sets
from command import layer, records, write_points
from hypothesis import given

import orthohull as oh

FIELDS = ["length", "width", "long_axis"]
ELL = reference.turned(ell_grid(21, 31), 30) + UTM  # 30 long at 120°, and 20 wide


def numbers(result):
    return [getattr(result, name) for name in FIELDS]


def check_box(result, xy):
    """Against the bounds of the points, turned back by the angle."""
    back = reference.turned(xy, -result.angle)
    along, across = np.ptp(back, axis=0)
    assert [result.length, result.width] == pytest.approx(sorted([along, across])[::-1], abs=1e-8)
    assert 0 <= result.long_axis < 180
    reach = np.ptp(xy @ reference.unit(result.long_axis))
    assert reach == pytest.approx(result.length, abs=1e-8)
    envelope = shapely.MultiPoint(back).envelope
    expected = shapely.transform(envelope, lambda box: reference.turned(box, result.angle))
    assert result.rectangle.is_valid
    assert result.rectangle.hausdorff_distance(expected) < 1e-8


@given(point_sets(), angles, directions)
def test_a_hull_and_its_table_have_the_box_of_the_points(points, angle, lines):
    hull = oh.hull(points, angle, lines)
    check_box(hull, points)
    table = oh.hulls(points, [0] * len(points), angle, None, lines)
    assert np.ravel(numbers(table)) == pytest.approx(numbers(hull))
    assert table.rectangle[0].hausdorff_distance(hull.rectangle) < 1e-8


def test_an_outline_has_the_box_of_its_geometry():
    sets = [ELL, *SMALL_SETS.values()]
    table = oh.outlines(np.vstack(sets), np.repeat(range(len(sets)), [*map(len, sets)]))
    for row, outline in enumerate(table):
        check_box(outline, shapely.get_coordinates(outline.geometry))
        assert [column[row] for column in numbers(table)] == numbers(outline)
    assert numbers(table[0]) == pytest.approx([30, 20, 120], abs=0.01)


def test_boxes_without_area_and_squares():
    line = oh.hull(reference.turned([(0, 0), (0, 1), (0, 5)], 30) + UTM, 30)
    assert (numbers(line), line.rectangle.geom_type) == (pytest.approx([5, 0, 120]), "LineString")
    point = oh.hull([(3, 4)])
    assert (numbers(point), point.rectangle.wkt) == ([0, 0, 0], "POINT (3 4)")
    for empty in oh.hull([]), oh.outline([]):
        assert (numbers(empty), empty.rectangle.wkt) == ([0, 0, 0], "POLYGON EMPTY")
    assert oh.hulls([], []).rectangle.shape == oh.outlines([], []).length.shape == (0,)
    for angle in range(-180, 180, 7):
        assert oh.hull(reference.turned(grid(2, 2), angle) + UTM, angle).long_axis == angle % 180
    assert oh.hull(grid(2, 2), -1e-20).long_axis == 0
    with pytest.warns(UserWarning, match="lost in the rounding"):
        thin = oh.hull(grid(3, 3) * (1e-9, 1e12))
    assert numbers(thin) == [2e12, 2e-9, 90]


def test_features_in_degrees_are_measured_in_metres():
    geopandas, pyproj = pytest.importorskip("geopandas"), pytest.importorskip("pyproj")
    box, too_wide = shapely.box(10, 60, 10.001, 60.001), shapely.box(-80, 0, 80, 1)
    frame = geopandas.GeoDataFrame({"Width": [7, 8, 9]}, geometry=[box, None, too_wide], crs=4326)
    geod = pyproj.Geod(ellps="WGS84")
    sides = [geod.inv(10, 60, *corner)[2] for corner in [(10, 60.001), (10.001, 60)]]
    for make in oh.hulls, oh.outlines:
        with pytest.warns(UserWarning, match="too wide"):
            table = make(frame)
        assert [column[0] for column in numbers(table)] == pytest.approx([*sides, 90], rel=1e-3)
        assert table.rectangle[0].hausdorff_distance(box) < 1e-6
        assert table.length[1:] == pytest.approx([0, np.nan], nan_ok=True)
        assert shapely.is_empty(table.rectangle).tolist() == [False, True, True]
        assert list(table.to_dataframe())[-4:] == ["Width", "length", "width_1", "long_axis"]


@pytest.mark.parametrize("groups", [[], ["--by", "k"]])
@pytest.mark.parametrize(
    "command", [["hull", "--angle", 30], ["best", "--objective", "min-steps"], ["outline"]]
)
def test_commands_write_the_numbers_last_and_the_rectangle(tmp_path, command, groups):
    run = [*command, write_points(tmp_path / "ell.csv", ELL, "x,y,k", ["a"] * len(ELL)), *groups]
    (feature,), _ = layer(tmp_path, *run, "--shape", "rectangle")
    assert shapely.geometry.shape(feature["geometry"]).area == pytest.approx(600, abs=0.5)
    for fields in feature["properties"], *records(*run):
        assert list(fields)[-3:] == FIELDS
        assert list(fields.values())[-3:] == pytest.approx([30, 20, 120], abs=0.01)


def test_a_sweep_has_the_box_of_each_objective(tmp_path):
    xy, keys = np.vstack([ELL, UTM]), ["a"] * len(ELL) + ["b"]
    run = ["sweep", write_points(tmp_path / "ell.csv", xy, "x,y,k", keys), "--by", "k"]
    ell, point = records(*run)
    assert [ell["best"]["min-steps"][name] for name in FIELDS] == pytest.approx([30, 20, 120])
    assert (ell["length"], point["length"]) == (ell["best"]["min-area"]["length"], 0)
    features, notes = layer(tmp_path, *run, "--shape", "rectangle")
    assert "wrote 5 empty polygons" in notes[0]
    for feature in features:
        box, fields = shapely.geometry.shape(feature["geometry"]), feature["properties"]
        assert box.area == pytest.approx(fields["length"] * fields["width"])


def test_an_attribute_keeps_its_name(tmp_path):
    path, out = tmp_path / "lots.csv", tmp_path / "out.csv"
    path.write_text('WKT,length\n"POLYGON ((0 0, 400 0, 400 300, 0 300, 0 0))",7\n')
    (record,) = records("hull", path, "--each", "-o", out)
    (row,) = csv.DictReader(out.read_text(encoding="utf-8-sig").splitlines())
    for fields in record, row:
        assert [float(fields[name]) for name in ("length", "length_1", "width")] == [7, 400, 300]


def test_buildings_have_their_boxes(tmp_path):
    path = tmp_path / "rough.csv"
    house = shapely.Polygon(
        reference.turned([(0, 0), (8, 0), (8, 5), (4, 5), (4, 12), (0, 12)], 30) + UTM
    )
    path.write_text(f'WKT\n"{house.wkt}"\n')
    (feature,), _ = layer(tmp_path, "buildings", path, "--shape", "rectangle")
    assert [feature["properties"][name] for name in FIELDS] == pytest.approx([12, 8, 120], abs=0.01)
    assert shapely.geometry.shape(feature["geometry"]).area == pytest.approx(96, abs=0.1)
