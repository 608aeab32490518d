"""Whatever users hold in memory becomes the same coordinates, or gets a clear error."""

import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import geopandas
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import shapely

from orthohull import InputError, PointCloud, hull
from orthohull._inputs.plane import PlanarPoints, Plane
from orthohull._inputs.points import as_points

XY = np.array([[1.0, 2.0], [3.0, 5.0], [8.0, 13.0], [4.0, 0.0]])
X, Y = XY.T.tolist()
FEATURES = [{"type": "Feature", "geometry": shapely.Point(p).__geo_interface__} for p in XY]


class Interface:
    def __init__(self, mapping):
        self.__geo_interface__ = mapping


SAME = {
    "lists": XY.tolist(),
    "zip": zip(X, Y, strict=True),
    "with z": np.column_stack([XY, np.full(4, np.nan)]),
    "float32": XY.astype(np.float32),
    "uint8": XY.astype(np.uint8),
    "big-endian": XY.astype(">f8"),
    "Fortran order": np.asfortranarray(XY),
    "strided": np.repeat(XY, 2, axis=0)[::2],
    "unaligned": np.frombuffer(b"\0" + XY.tobytes(), offset=1).reshape(-1, 2),
    "objects": [(Decimal(x), Fraction(y)) for x, y in XY],
    "masked z": np.ma.array(np.column_stack([XY, X]), mask=[[0, 0, 1]] * 4),
    "records": np.rec.fromarrays([Y, X], names="y,x"),
    "dict": {"y": Y, "x": X},
    "pandas": pd.DataFrame({"id": list("abcd"), "Y": Y, "X": X}, index=[9, 7, 5, 3]),
    "pandas, nullable": pd.DataFrame({"x": X, "y": Y}).astype("Int64"),
    "pandas, unnamed": pd.DataFrame(np.column_stack([XY, X])),
    "pandas, two columns": pd.DataFrame({"cost": X, "time": Y}),
    "pandas, with a type column": pd.DataFrame({"type": list("abcd"), "x": X, "y": Y}),
    "Polars": pl.DataFrame({"Northing (m)": Y, "Easting (m)": X, "z": X}),
    "Arrow": pa.table({"POINT_Y": pa.chunked_array([Y[:1], Y[1:]]), "POINT_X": X}),
    "Arrow batch": pa.record_batch({"y": Y, "x": X}),
    "Shapely list": list(shapely.points(XY)),
    "Shapely array": shapely.points(np.column_stack([XY, X])),
    "MultiPoint": shapely.MultiPoint(XY),
    "GeoSeries": geopandas.GeoSeries(shapely.points(XY)),
    "GeoDataFrame": geopandas.GeoDataFrame({"x": Y, "y": X}, geometry=shapely.points(XY)),
    "geo interface": Interface(shapely.MultiPoint(XY).__geo_interface__),
    "feature collection": {"type": "FeatureCollection", "features": FEATURES},
    "list of features": [Interface(feature) for feature in FEATURES],
    "cloud": PointCloud(XY),
}


@pytest.mark.parametrize("name", SAME)
def test_every_form_gives_the_same_array(name):
    xy, plane = as_points(SAME[name])
    assert xy.tolist() == XY.tolist()
    assert type(xy) is np.ndarray
    assert xy.dtype == np.float64
    assert xy.flags.c_contiguous
    assert xy.flags.aligned
    assert (plane.crs, plane.units) == (None, None)


def test_a_ready_array_is_not_copied():
    assert as_points(XY)[0] is XY


def test_located_points_pass_through():
    located = PlanarPoints(XY, Plane())
    assert as_points(located) == located


@pytest.mark.parametrize(
    "empty",
    [[], np.empty((0, 3)), shapely.MultiPoint(), np.zeros((3, 3), bool), geopandas.GeoSeries([])],
)
def test_no_points(empty):
    assert as_points(empty)[0].shape == (0, 2)


def test_a_mask_has_x_along_its_columns():
    mask = np.zeros((2, 5), bool)
    mask[0, 4] = mask[1, 2] = True
    assert as_points(mask)[0].tolist() == [[4, 0], [2, 1]]


def test_a_projected_crs_travels_and_names_the_units():
    xy, plane = as_points(geopandas.GeoSeries(shapely.points(XY), crs=2263))
    assert xy.tolist() == XY.tolist()
    assert (plane.crs.to_epsg(), plane.units) == (2263, "US survey foot")


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([["1", "2"], ["3", "4"]], "not text"),
        (np.array([[1, 2], [3, "4"]], dtype=object), "row 1 has '4'"),
        ([[1, 2], [None, 4]], "row 1 has None"),
        (XY.astype(complex), "complex"),
        (XY.astype("M8[s]"), "dates"),
        (XY.T, r"not \(2, 4\); transpose"),
        ([1, 2], r"not \(2,\)"),
        (np.zeros((2, 2, 2)), r"not \(2, 2, 2\)"),
        ([[1, 2], [3, 4], [5]], "row 2 has 1 values"),
        ([[10**400, 1]], "64-bit"),
        (np.ma.masked_equal(XY, 13), "row 2 is masked"),
        (pd.DataFrame({"a": X, "b": X, "c": X}), "no x and y among the columns 'a', 'b', 'c'"),
        (pd.DataFrame({"y": X, "z": X}), "no x and y"),
        (pd.DataFrame({"x": X, "X": X, "y": X}), "could all be"),
        (pd.DataFrame({"x": list("1234"), "y": X}), "column 'x' must be real numbers"),
        ({"x": X, "y": Y[:2]}, "one length"),
        ({"lon": [0, 1], "lat": [0, np.nan]}, "row 1: .* not a longitude"),
        ({"lon": [0, 1], "lat": [0, 91]}, "row 1: .* not a longitude"),
        ([shapely.Point(0, 0), None], "row 1: the geometry is missing"),
        ([shapely.Point(0, 0), shapely.Point()], "row 1: the geometry is missing or empty"),
        (geopandas.GeoDataFrame({"x": X, "y": Y}), "no active geometry"),
        ({**FEATURES[0], "crs": {"type": "name", "properties": None}}, "not a known CRS"),
        ([shapely.Point(0, 0), 5], "row 1: 5 is not a geometry"),
    ],
)
def test_bad_input_names_its_cause(points, message):
    with pytest.raises(InputError, match=message):
        as_points(points)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ("points.csv", "read_points"),
        (None, "NoneType"),
        (3.5, "float"),
        (pl.LazyFrame({"x": X, "y": Y}), "collect"),
    ],
)
def test_what_is_not_points_at_all(points, message):
    with pytest.raises(TypeError, match=message):
        as_points(points)


def test_plain_numbers_import_no_large_library():
    code = (
        "import sys; from orthohull._inputs.points import as_points; as_points([[1, 2]]);"
        "print(*{'pandas', 'pyproj', 'pyarrow', 'shapely', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_a_point_cloud_gives_any_array_a_crs():
    square = hull(PointCloud([(0, 0), (2, 0), (2, 2), (0, 2)], crs="EPSG:27700"))
    assert (square.area, square.crs.to_epsg()) == (4, 27700)


@pytest.mark.parametrize("crs", ["EPSG:28992", {"type": "EPSG", "properties": {"code": 28992}}])
def test_the_geo_interface_names_a_crs_as_a_file_does(crs):
    collection = {"type": "FeatureCollection", "features": FEATURES, "crs": crs}
    assert hull(collection).crs.to_epsg() == 28992


def test_a_list_of_geoseries_is_refused_rather_than_lose_its_crs():
    with pytest.raises(TypeError, match="would lose its CRS"):
        as_points([geopandas.GeoSeries(shapely.points(XY), crs=4326)])


def test_a_second_pair_of_columns_gets_a_warning():
    with pytest.warns(UserWarning, match="took 'x' and 'y' as x and y, not 'lon', 'lat'"):
        xy, _ = as_points({"lon": [4], "lat": [52], "x": [1], "y": [2]})
    assert xy.tolist() == [[1, 2]]


def test_contains_refuses_polygons():
    with pytest.raises(InputError, match="contains takes points"):
        hull(XY).contains([shapely.box(0, 0, 1, 1)])


def test_a_contour_of_opencv_is_points():
    contour = np.array([[[0, 0]], [[4, 0]], [[4, 3]], [[0, 3]]], np.int32)
    assert as_points(contour)[0].tolist() == [[0, 0], [4, 0], [4, 3], [0, 3]]


def test_a_cloud_does_not_take_its_crs_for_attributes():
    with pytest.raises(TypeError, match="crs="):
        PointCloud(XY, "EPSG:28992")


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_cloud_says_if_a_tables_names_contradict_its_order():
    PointCloud(pd.DataFrame(XY, columns=["lon", "lat"]), crs=4326)
    with pytest.warns(UserWarning, match="for 'lon' and 'lat', pass those in that order") as seen:
        PointCloud(pd.DataFrame(XY, columns=["lat", "lon"]), crs=4326)
    assert seen[0].filename == __file__
