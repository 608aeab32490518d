"""`angle` and `tolerance` with a value for each row."""

import geopandas
import numpy as np
import pandas as pd
import polars as pl
import pytest
import shapely
from shapely import affinity, box

import orthohull as oh
from synthetic import buildings, burning

ANGLES = [10.0, 20.0, 30.0]


def frame(index=(7, 2, 5)):
    columns = {"bearing": ANGLES, "lot": ["c", "a", "b"], "street": ["y", "x", "y"]}
    shapes = [box(20 * n, 0, 20 * n + 10, 6) for n in range(3)]
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=28992).set_axis(list(index))


def assert_rows_are_as_alone(table, alone):
    for name in "angle", "tolerance", "n_corners":
        assert getattr(table, name).tolist() == [getattr(one, name) for one in alone]
    assert shapely.equals_exact(table.geometry, [one.geometry for one in alone], 1e-9).all()


@pytest.mark.filterwarnings("ignore:the .* is missing")
@pytest.mark.parametrize("options", [{}, {"directions": "auto", "cover": True}], ids=str)
def test_each_row_is_as_it_would_be_alone(options):
    random = np.random.default_rng(1)
    angles = [12.0, None, -40.0, None, 400.0, 0.0]
    tolerances = [0.8, 2.0, None, None, 0.0, 1.5]
    houses = [affinity.rotate(house, 17) for house in burning.houses(6, random)]
    clouds = [buildings.survey(house, random, density=2) for house in houses]
    shapes = [*map(burning.traced, houses[:4]), houses[4], shapely.multipoints(clouds[5])]
    keys = np.repeat(np.arange(6), [*map(len, clouds)])
    for parts, given in (shapes, [shapes, None]), (clouds, [np.concatenate(clouds), keys]):
        rows = zip(parts, tolerances, angles, strict=True)
        alone = [oh.outline(*row, **options) for row in rows]
        assert_rows_are_as_alone(oh.outlines(*given, tolerances, angles, **options), alone)


def test_hulls_take_an_angle_for_each_row():
    ell = box(0, 0, 2, 2) - box(1, 1, 2, 2)
    turned = [affinity.rotate(ell, angle) for angle in ANGLES]
    table = oh.hulls([*turned, None], angle=[*ANGLES, None])
    assert table.area == pytest.approx([3, 3, 3, 0])
    assert shapely.area(table.geometry) == pytest.approx([3, 3, 3, 0])
    xy, keys = shapely.get_coordinates(turned, return_index=True)
    assert oh.hulls(xy, keys, ANGLES).area == pytest.approx([3, 3, 3])
    with pytest.raises(oh.InputError, match="the angle for row 1 is missing"):
        oh.hulls(turned, angle=[1, np.nan, 2])
    with pytest.raises(oh.InputError, match="not both"):
        oh.hulls(turned, angle=ANGLES, objective="min-area")


@pytest.mark.parametrize(
    "angle",
    [
        "bearing",
        tuple(ANGLES),
        np.array(ANGLES, np.int16),
        pl.Series(ANGLES),
        pd.Series([10, 20, 30], [7, 2, 5], "Int64"),
        pd.Series([20, 30, 10], [2, 5, 7]),
        pd.Series([0, 0, 20, 0, 0, 30, 0, 10]),
        {2: 20, 5: 30, 7: 10, 9: 0},
    ],
    ids=lambda angle: type(angle).__name__,
)
def test_values_reach_their_own_rows(angle):
    assert oh.hulls(frame(), angle=angle).angle.tolist() == ANGLES


def test_a_frames_own_column_fits_whatever_its_index():
    given = frame([1, 1, 0])
    found = oh.regularize(given, angle=given["bearing"])
    assert oh.outlines(found).angle == pytest.approx(ANGLES)
    given = given.set_index(["street", "lot"])
    assert oh.hulls(given, angle=given["bearing"].sort_index()).angle.tolist() == ANGLES


def test_groups_take_values_by_key_or_from_their_rows():
    given = frame().assign(bearing=[10, 20, 10])
    by_key = given.groupby("street", sort=False)["bearing"].first()
    for angle in "bearing", given["bearing"], [10, 20, 10], [20, 10], by_key, by_key.to_dict():
        assert oh.hulls(given, "street", angle).angle.tolist() == [20, 10]
    for angle in "bearing", frame()["bearing"]:
        assert oh.hulls(frame(), "lot", angle).angle.tolist() == [20, 30, 10]


@pytest.mark.parametrize(
    ("index", "options", "message"),
    [
        ((7, 2, 5), {"angle": [1, 2]}, "angle has 2 values for 3 rows"),
        ((7, 2, 5), {"angle": [1]}, "angle has 1 value for 3 rows"),
        ((7, 2, 5), {"angle": [[1, 2, 3]]}, r"not of shape \(1, 3\)"),
        ((7, 2, 5), {"angle": [1, np.inf, 3]}, "finite, but entry 1"),
        ((7, 2, 5), {"angle": [1, True, 3]}, "entry 1 is True"),
        ((7, 2, 5), {"angle": "lot"}, "entry 0 is 'c'"),
        ((7, 2, 5), {"angle": "baering"}, "no column 'baering'"),
        ((7, 2, 5), {"tolerance": [1, 2, -3]}, "0 or more, but is -3 for row 2"),
        ((7, 2, 5), {"angle": pd.Series(ANGLES)}, "no value for the label 7"),
        ((7, 2, 5), {"angle": {7: 1, 2: 1}}, "no value for the label 5"),
        ((7, 2, 5), {"angle": pd.Series(ANGLES, [7, 7, 5])}, "repeats labels"),
        ((2, 0, 1), {"angle": pd.Series(ANGLES)}, "in another order"),
        ((7, 2, 5), {"groups": "street", "angle": "bearing"}, "differs among .* key 'y'"),
        ((7, 2, 5), {"groups": "street", "angle": {"x": 1}}, "no value for the key 'y'"),
        ((7, 2, 5), {"groups": "lot", "angle": ANGLES}, "the input or the sorted keys"),
    ],
)
def test_values_that_do_not_fit_are_refused(index, options, message):
    with pytest.raises((oh.InputError, TypeError), match=message):
        oh.outlines(frame(index), **options)


@pytest.mark.parametrize(
    "angle", [pd.Series([10, None, 30], dtype="Int64"), np.ma.array([10, 5, 30], mask=[0, 1, 0])]
)
def test_a_missing_value_is_estimated_with_a_warning(angle):
    with pytest.warns(UserWarning, match="angle is missing for row 1, so"):
        assert oh.outlines(frame(range(3)), angle=angle).angle.tolist() == [10, 0, 30]


def test_where_one_value_is_all_the_error_names_the_calls_that_take_more():
    survey = oh.Survey(frame(), each=True)
    for call in survey.hulls, survey.outlines, lambda angle: oh.outline(frame(), angle=angle):
        with pytest.raises(TypeError, match="outlines, regularize and hulls"):
            call(angle=ANGLES)


def test_in_degrees_angles_are_on_the_ground_and_tolerances_in_metres():
    stepped = affinity.rotate(box(0, 0, 20, 12) - box(0, 0, 7, 1), 25)
    local = "+proj=aeqd +lat_0=60 +lon_0=10"
    given = geopandas.GeoSeries([stepped] * 3, crs=local).to_crs(4326)
    table = oh.outlines(given, tolerance=[0.5, 2, 2], angle=[25, 25, 28])
    assert table.n_corners.tolist() == [6, 4, 4]
    on_the_ground = oh.outlines(table.to_geoseries().to_crs(local).simplify(1e-3))
    assert on_the_ground.angle == pytest.approx([25, 25, 28], abs=0.01)


@pytest.mark.filterwarnings("ignore:the .* is missing")
def test_shared_walls_keep_the_angles_that_were_given():
    houses = [box(6 * n, 0, 6 * n + 6, 10) for n in range(4)]
    given = [
        affinity.rotate(house, turn) for house, turn in zip(houses, [1, 2, -1, 9], strict=True)
    ]
    angles, tolerances = [0.5, None, -0.5, None], [1, 1.5, None, 1.25]
    table = oh.outlines(given, None, tolerances, angles, share_walls=True)
    assert table.angle[[0, 2]].tolist() == [0.5, -0.5]
    assert table.tolerance[[0, 1, 3]].tolist() == [1, 1.5, 1.25]
    assert shapely.coverage_is_valid(table.geometry.copy())
    assert shapely.union_all(table.geometry.copy()).geom_type == "Polygon"
    alike = oh.outlines(given, None, [1] * 4, [2] * 4, share_walls=True)
    assert list(alike.geometry) == list(oh.outlines(given, None, 1, 2, share_walls=True).geometry)
