"""`regularize` gives back what it was given, and `to_geoseries` has the input's index."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import LineString, MultiPolygon, Point, Polygon

import orthohull as oh

CRS = "EPSG:28992"
INDEXES = {
    "filtered": pd.Index([7, 2, 40, 3, 0]),
    "repeated": pd.Index([1, 1, 0, 0, 1]),
    "text": pd.Index(list("edcba"), name="code"),
    "levels": pd.MultiIndex.from_arrays([list("bbaab"), [1, 0, 1, 0, 1]], names=["lot", None]),
}


def rough(left):
    return Polygon([(left, 0), (left + 10, 0.2), (left + 10.1, 6), (left - 0.1, 5.9)])


def layer(index=None):
    columns = {
        "area": pd.array([1, None, 3, 4, 5], "Int64"),
        "shape": [rough(0), None, rough(40), Polygon(), rough(80)],
        "use": pd.Categorical(list("abaab")),
    }
    frame = geopandas.GeoDataFrame(columns, geometry="shape", crs=CRS)
    return frame if index is None else frame.set_axis(index)


def assert_squared(found, given):
    for new, old in zip(found, given, strict=True):
        if old is None or old.is_empty:
            assert new == old
        else:
            assert new.area == pytest.approx(new.minimum_rotated_rectangle.area)
            assert new.hausdorff_distance(old) < 0.3


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
def test_only_the_shapes_of_a_frame_change(index):
    given = layer(index)
    given["centre"], given.attrs["source"] = given.centroid, "a model"
    before = given.copy()
    found = oh.regularize(given)
    pd.testing.assert_frame_equal(given, before)
    pd.testing.assert_frame_equal(found.drop(columns="shape"), given.drop(columns="shape"))
    assert (list(found), found.geometry.name, found.crs) == (list(given), "shape", CRS)
    assert (type(found), found.attrs) == (type(given), given.attrs)
    assert_squared(found.geometry, given.geometry)


@pytest.mark.parametrize(
    "wrap",
    [
        list,
        tuple,
        np.array,
        lambda shapes: shapes.array,
        lambda shapes: shapes,
        lambda shapes: pd.Series(np.array(shapes), shapes.index, name="plain"),
    ],
)
@pytest.mark.parametrize("rows", [[0, 1, 2, 3], [1], []], ids=["mixed", "missing", "none"])
def test_each_container_comes_back_as_itself(wrap, rows):
    given = wrap(layer(INDEXES["text"]).geometry.iloc[rows])
    before = list(given)
    found = oh.regularize(given)
    assert type(found) is type(given)
    assert list(given) == before
    assert_squared(found, given)
    for name in "crs", "name", "dtype":
        assert getattr(found, name, None) == getattr(given, name, None)
    if isinstance(given, pd.Series):
        pd.testing.assert_index_equal(found.index, given.index)


def test_one_geometry_and_an_array_keep_their_shape():
    assert_squared([oh.regularize(rough(0))], [rough(0)])
    assert (oh.regularize(None), oh.regularize(Polygon())) == (None, Polygon())
    assert oh.regularize(MultiPolygon([rough(0)])).geom_type == "MultiPolygon"
    grid = np.array([[rough(0), rough(20), None], [rough(40), rough(60), rough(80)]])
    assert oh.regularize(grid).shape == (2, 3)
    assert_squared(oh.regularize(grid.T).flat, grid.T.flat)


def test_the_options_are_those_of_outlines():
    given = [rough(0), rough(10.1) - shapely.box(12, 2, 14, 4)]
    options = {"angle": 3, "directions": 4, "min_hole": 5, "offset": 0.25, "share_walls": True}
    for chosen in options, {"tolerance": 0.05}, {"cover": True}:
        found = oh.regularize(given, **chosen)
        assert found == list(oh.outlines(given, **chosen).geometry) != oh.regularize(given)


def test_what_has_no_area_stays_and_lost_heights_are_told():
    others = [Point(1, 2), LineString([(0, 0), (3, 1), (4, 5)]), Polygon([(0, 0), (1, 1), (2, 2)])]
    with pytest.warns(UserWarning, match="left 3 shapes unchanged.* row 1"):
        assert oh.regularize([rough(0), *others])[1:] == others
    sloping = Polygon([(x, y, x) for x, y in rough(0).exterior.coords])
    with pytest.warns(UserWarning, match="dropped the z of 1 polygon,"):
        found = oh.regularize([sloping, None, rough(0), shapely.force_3d(rough(0), 4)])
    assert shapely.has_z(found).tolist() == [False, False, False, True]
    assert {z for _, _, z in found[3].exterior.coords} == {4}


@pytest.mark.parametrize("given", [np.zeros((4, 2)), rough(0).__geo_interface__, "roofs.gpkg"])
def test_what_cannot_come_back_is_sent_to_the_right_call(given):
    with pytest.raises(TypeError, match=r"outlines|read_points"):
        oh.regularize(given)


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
@pytest.mark.parametrize("tabulate", [oh.hulls, oh.outlines])
def test_a_geoseries_goes_back_onto_its_own_rows(tabulate, index):
    frame = layer(index)
    for given in frame, frame.geometry, pd.Series(np.array(frame.geometry), index):
        found = tabulate(given).to_geoseries()
        pd.testing.assert_index_equal(found.index, index)
        assert found.crs == getattr(given, "crs", None)
    frame["new"] = tabulate(frame).to_geoseries()
    assert frame["new"].isna().tolist() == [False, True, False, False, False]
    assert frame["new"].is_empty.tolist() == [False, False, False, True, False]
    assert (frame["new"].hausdorff_distance(frame["shape"]).iloc[::2] < 0.3).all()


def test_a_geoseries_of_groups_has_their_keys():
    frame = layer(INDEXES["filtered"]).iloc[::2]
    found = oh.hulls(frame, "use").to_geoseries()
    assert found.bounds["maxx"].round().to_dict() == {"a": 50, "b": 90}
    of_points = oh.hulls([(0, 0), (1, 1), (5, 5)], [9, 9, 4]).to_geoseries()
    assert of_points.bounds["maxx"].to_dict() == {4: 5, 9: 1}
    assert oh.hulls([rough(0), None]).to_geoseries().index.tolist() == [0, 1]
