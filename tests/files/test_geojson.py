"""GeoJSON, whole and damaged."""

import json

import pytest

import orthohull as oh

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

XY = [[4.0, 50.0], [4.5, 50.0], [4.5, 50.25]]


def feature(coordinates, kind="Point", **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


LINES = [json.dumps(feature(xy, note="n" * 9000), sort_keys=True) for xy in XY]
FORMS = {
    "sorted keys": "\n".join(LINES),
    "CRLF and blank lines": "\r\n\r\n".join(LINES) + "\r\n",
    "record separators": "".join(f"\x1e{json.dumps(feature(xy), indent=1)}\n" for xy in XY),
    "laid out": "\n".join(json.dumps(feature(xy), indent=1) for xy in XY),
    "bare geometries": "\n".join(json.dumps(feature(xy)["geometry"]) for xy in XY),
    "a collection to a line": "\n".join(collection(feature(xy)) for xy in XY),
    "a feature to a line": '{"type": "FeatureCollection", "features": [\n'
    + ",\n".join(LINES)
    + "]}",
    "a property called crs": collection(*(feature(xy, crs={"a": 1}) for xy in XY)),
    "z and m": collection(feature([[*xy, None, 2] for xy in XY], "MultiPoint")),
    "Esri's": json.dumps(
        {
            "geometryType": "esriGeometryPoint",
            "spatialReference": {"wkid": 4326},
            "features": [{"attributes": {}, "geometry": {"x": x, "y": y}} for x, y in XY],
        }
    ),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_every_point(read, name):
    cloud = read(FORMS[name])
    assert (cloud.coordinates.tolist(), cloud.crs.to_epsg()) == (XY, 4326)


@pytest.mark.parametrize("row", range(3))
@pytest.mark.parametrize("part", [slice(None, -30), slice(30, None)])
def test_a_damaged_line_is_named_or_counted(read, row, part):
    text = "\n".join(line[part] if i == row else line for i, line in enumerate(LINES))
    with pytest.raises(oh.InputError, match=f"line {row + 1}: .*--skip-invalid"):
        read(text)
    with pytest.warns(UserWarning, match="skipped 1 invalid row"):
        assert read(text, skip_invalid=True).coordinates.tolist() == XY[:row] + XY[row + 1 :]


def test_a_collection_that_is_truncated_cannot_be_skipped(read):
    with pytest.raises(oh.InputError, match="truncated"):
        read(FORMS["a feature to a line"][:-2], skip_invalid=True)


@pytest.mark.parametrize(
    ("kind", "coordinates"),
    [
        ("Point", []),
        ("Point", [4, None]),
        ("Point", [True, 2]),
        ("MultiPoint", [*XY, [4]]),
        ("LineString", [*XY, ["4", "5"]]),
        ("MultiLineString", [XY, None]),
        ("Polygon", [XY, XY[0]]),
        ("MultiPolygon", [[XY], XY]),
        ("Circle", XY[0]),
    ],
)
def test_a_damaged_part_spoils_its_row(read, kind, coordinates):
    cause = "damaged" if coordinates else "missing or empty"
    with pytest.raises(oh.InputError, match=f"row 1 .*the geometry is {cause}"):
        read(collection(feature(XY[0]), feature(coordinates, kind)))


def test_only_a_named_crs_is_declared(read):
    named = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::2154"}}
    assert read(collection(feature(XY[0]), crs=named)).crs.to_epsg() == 2154
    assert read(json.dumps(feature(XY[0])["geometry"] | {"crs": named})).crs.to_epsg() == 2154
    assert read("\n".join(LINES), crs=4258).crs.to_epsg() == 4258
    link = {"type": "link", "properties": {"href": "a.crs"}}
    with pytest.warns(UserWarning, match="cannot be read"):
        assert read(collection(feature(XY[0]), crs=link)).crs is None


@pytest.mark.parametrize(
    "keys",
    [[2**60 + 1, 2**60 + 2, None], ["2020-01-01T00:00+02:00", "2020-01-01T00:00+03:00", "x"]],
)
def test_properties_stay_as_written(read, keys):
    text = collection(*(feature(xy, k=key) for xy, key in zip(XY, keys, strict=True)))
    assert read(text).attributes["k"].tolist() == keys


def test_properties_are_not_taken_for_geojsons_own_members(read):
    point = {"type": "Point", "coordinates": [1000, 2]}
    properties = {"type": "Feature", "crs": "none"}, {"type": "Point", "crs": "EPSG:27700"}
    features = [{"type": "Feature", "properties": each, "geometry": point} for each in properties]
    cloud = read(json.dumps({"type": "FeatureCollection", "features": features}))
    assert (cloud.attributes["type"].tolist(), cloud.crs) == (["Feature", "Point"], None)
