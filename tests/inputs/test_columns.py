import pytest

from orthohull import InputError
from orthohull._inputs.columns import find_axes


@pytest.mark.parametrize(
    ("x", "y", "geographic"),
    [
        ("x", "y", False),
        (" X ", "Y", False),
        ("X (m)", "Y [m]", False),
        ("x_m", "y_m", False),
        ("//X", "Y", False),
        ("POINT_X", "POINT_Y", False),
        ("xcoord", "ycoord", False),
        ("Easting", "Northing", False),
        ("UTM_E", "UTM_N", False),
        ("lon", "lat", True),
        ("LNG", "LAT", True),
        ("Long.", "Lat.", True),
        ("decimalLongitude", "decimalLatitude", True),
        ("longitude_deg", "latitude_deg", True),
    ],
)
def test_usual_names_are_found_in_any_order(x, y, geographic):
    assert find_axes(["id", y, "max", x, "year"])[:3] == (3, 1, geographic)


def test_a_bare_name_beats_a_decorated_one():
    assert find_axes(["centroid_x", "centroid_y", "x", "y"])[:2] == (2, 3)


def test_a_second_pair_is_reported():
    assert find_axes(["lat", "lon", "x", "y"]) == (2, 3, False, ("lon", "lat"))


def test_names_of_different_kinds_make_no_pair():
    assert find_axes(["x", "lat", "index", "day"]) is None


def test_columns_can_be_named_or_numbered():
    names = ["id", "pickup_latitude", "pickup_longitude", "1"]
    assert find_axes(names, "PICKUP_longitude", "2")[:3] == (2, 1, True)
    assert find_axes(names, "1", "id")[:3] == (3, 0, False)


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        ("lat", "lon", "wrong way round"),
        ("lon", "2", "both name"),
        ("lon", "4", "no column '4'; the columns are 'lat', 'lon', 'id'"),
    ],
)
def test_bad_choices(x, y, message):
    with pytest.raises(InputError, match=message):
        find_axes(["lat", "lon", "id"], x, y)
