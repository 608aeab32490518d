"""Tables of the hulls of shapes, and a row for each feature."""

import pickle
import tracemalloc

import geopandas
import numpy as np
import pandas
import pyarrow
import pytest
import shape_reference
import shapely
from shapely import Point, affinity, box

import orthohull as oh
from orthohull._inputs.edges import sample_geometries

FIELDS = ("angle", "area", "n_steps", "n_staircases", "n_components", "n_points", "geometry")
ELL = box(0, 0, 2, 2) - box(1, 1, 2, 2)


def some_shapes():
    rng = np.random.default_rng(0)
    shapes = [shape_reference.random_shape(rng) for _ in range(12)]
    # Too many vertices to count steps by formula, and an edge too nearly level.
    shapes += [Point(0, 0).buffer(1, quad_segs=40), affinity.rotate(ELL, 1e-11)]
    return np.array([*shapes, box(0, 0, 1, 1), Point(1, 2)])


@pytest.mark.parametrize("objective", [None, "min-area", "max-area", "min-steps"])
@pytest.mark.parametrize("crs", [None, 4326])
@pytest.mark.parametrize("keys", [None, np.arange(16) % 3])
def test_each_row_is_the_hull_of_its_shapes_alone(keys, crs, objective):
    shapes = geopandas.GeoSeries(some_shapes(), crs=crs)
    if crs is not None:  # The first has edges that bend.
        shapes = geopandas.GeoSeries([shapes[0], *shapes[1:].scale(1e-4, 1e-4)], crs=crs)
    table = pickle.loads(pickle.dumps(oh.hulls(shapes, keys, objective=objective)))
    for key, row in zip(table.keys, table, strict=True):
        assert [getattr(table, name)[key] for name in FIELDS] == [getattr(row, n) for n in FIELDS]
        own = shapes[key : key + 1] if keys is None else shapes[keys == key]
        alone = oh.hull(own) if objective is None else oh.best_hull(own, objective)
        assert row.n_points == alone.n_points
        assert row.area == pytest.approx(oh.hull(own, row.angle).area, rel=1e-6, abs=1e-6)
        if crs is None:
            assert (row.angle, row.n_steps) == (alone.angle, alone.n_steps)


def test_rows_are_those_of_all_the_samples():
    shapes, keys = some_shapes(), np.arange(16) % 3
    xy, owners = sample_geometries(shapes)
    table, sampled = oh.hulls(shapes, keys, 20), oh.hulls(xy, keys[owners], 20)
    np.testing.assert_array_equal(table.n_steps, sampled.n_steps)
    np.testing.assert_array_equal(table[2].vertices, sampled[2].vertices)


def test_a_group_of_many_shapes_streams_its_samples():
    squares = [affinity.translate(ELL, n % 20, n // 20) for n in range(300)]
    table, alone = (
        oh.hulls(squares, [0] * 300, objective="max-area"),
        oh.best_hull(squares, "max-area"),
    )
    assert (table.angle[0], table.n_steps[0]) == (alone.angle, alone.n_steps)


def test_memory_follows_the_vertices():
    corners = np.random.default_rng(0).random((2, 64_000)) * 1e4
    footprints = shapely.box(*corners, *(corners + 10))
    oh.hulls(footprints[:9], angle=30).to_geodataframe()
    tracemalloc.start()
    frame = oh.hulls(footprints, angle=30).to_geodataframe()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 1000 * len(footprints)  # The samples alone would take 16 times that.
    np.testing.assert_array_equal(frame.bounds, shapely.bounds(footprints))
    np.testing.assert_allclose(frame["area"], 100)
    assert set(frame.n_points) == set(frame.n_steps) == {1000}


@pytest.fixture
def frame():
    columns = {
        "use": pandas.Categorical(["shed", "barn", "shed"]),
        "floors": pandas.array([1, None, 3], "Int64"),
        "built": pandas.to_datetime(["2001-02-03", None, "2020-01-01"]).tz_localize("CET"),
        "Area": [9.0, 8.0, 7.0],
        "area_1": list("abc"),
        "directions": [1, "two", None],
        "door": geopandas.GeoSeries([Point(0, 0)] * 3).values,
    }
    shapes = [ELL, None, shapely.Polygon()]
    index = pandas.Index([30, 10, 20], name="id")
    return geopandas.GeoDataFrame(columns, index, geometry=shapes, crs=27700)


@pytest.mark.parametrize("tabulate", [oh.hulls, lambda frame: oh.outlines(frame, directions=4)])
def test_every_feature_keeps_its_row_and_attributes(frame, tabulate):
    table = tabulate(frame)
    frame.loc[30, "Area"] = 0
    found, arrow = table.to_geodataframe(), pyarrow.table(table)
    assert found.key.tolist() == [0, 1, 2]
    assert found["id"].tolist() == [30, 10, 20]
    assert found["area"].tolist() == [3, 0, 0]
    assert found["Area_2"].tolist() == table.attributes["Area"].tolist() == [9, 8, 7]
    for name in ("use", "floors", "built", "area_1", "door"):
        pandas.testing.assert_series_equal(found[name], frame[name].reset_index(drop=True))
    assert table.notes.tolist() == [None, *["the geometry is missing or empty"] * 2]
    assert arrow.column_names == list(found.columns) == [*table.to_dataframe(), "geometry"]
    assert arrow["floors"].to_pylist() == [1, None, 3]
    mixed = "directions" if isinstance(table, oh.HullTable) else "directions_1"
    assert arrow[mixed].to_pylist() == ["1", "two", None]
    assert [row.area for row in table] == [3, 0, 0]


def test_the_properties_of_features_come_along():
    features = [
        {"type": "Feature", "properties": properties, "geometry": ELL.__geo_interface__}
        for properties in ({"a": 1, "b": "x"}, {"a": 2}, None)
    ]
    for form in (features, {"type": "FeatureCollection", "features": features}):
        attributes = {name: list(cells) for name, cells in oh.hulls(form).attributes.items()}
        assert attributes == {"a": [1, 2, None], "b": ["x", None, None]}


@pytest.mark.parametrize("objective", [None, "min-area", "min-steps"])
def test_one_that_is_too_wide_does_not_stop_the_rest(objective):
    shapes = [box(5, 52, 5.001, 52.001), box(-100, 0, 100, 1), box(170, -40, 170.001, -39.999)]
    with pytest.warns(UserWarning, match="no result for row 1: too wide"):
        table = oh.hulls(geopandas.GeoSeries(shapes, crs=4326), objective=objective)
    found = table.to_geodataframe()
    assert shapely.equals(found.geometry.values[::2], shapes[::2]).all()
    assert np.isnan(found["area"]).tolist() == [False, True, False]
    assert "too wide" in found.note[1]
    assert np.isnan(table[1].area)
    assert (table[1].geometry.is_empty, table[1].n_steps, len(table[1].vertices)) == (True, 0, 0)


def test_bad_input_is_named():
    with pytest.raises(TypeError, match="give groups"):
        oh.hulls(np.zeros((3, 2)))
    with pytest.raises(oh.InputError, match="row 1: the geometry is missing"):
        oh.hulls([ELL, None], [0, 0])
    with pytest.raises(oh.InputError, match=r"row 1: .* beyond the limit"):
        oh.hulls([ELL, box(0, 0, 1e200, 1)])
    with pytest.raises(oh.InputError, match="2 geometries but 3 group keys"):
        oh.hulls([ELL, ELL], [0, 1, 2])
    assert len(oh.hulls(geopandas.GeoSeries([], crs=4326)).to_geodataframe()) == 0
