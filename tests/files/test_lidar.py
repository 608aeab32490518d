"""LAS by its specification: withheld points, counts, and both ways to give a CRS."""

import struct

import laspy
import numpy as np
import pyproj
import pytest
from command import records
from laspy.vlrs.known import WktCoordinateSystemVlr

import orthohull as oh
from orthohull._files.drivers import lidar
from orthohull._files.options import ReadOptions

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

XY = np.add([[0, 0], [6, 0], [6, 4], [0, 4], [3, 40]], [600_000.0, 200_000])


def write(path, *descriptions, xy=XY, form=1, wkt_bit=False, **dimensions):
    header = laspy.LasHeader(version="1.4", point_format=form)
    header.vlrs.extend(record for description in descriptions for record in description)
    header.global_encoding.wkt = wkt_bit
    data = laspy.LasData(header)
    data.x, data.y = xy.T
    for name, values in dimensions.items():
        data[name] = np.array(values)
    data.write(path)
    return path


def keys(values):
    doubles = [value for value in values.values() if isinstance(value, float)]
    table = [(1, 1, 0, len(values))] + [
        (key, 34736, 1, doubles.index(value)) if isinstance(value, float) else (key, 0, 1, value)
        for key, value in values.items()
    ]
    return [
        laspy.VLR("LASF_Projection", 34735, "", np.array(table, "<u2").tobytes()),
        laspy.VLR("LASF_Projection", 34736, "", np.array(doubles, "<f8").tobytes()),
    ]


def wkt(text):
    return [WktCoordinateSystemVlr(text)]


@pytest.mark.parametrize("form", [6, 8])
def test_fields_that_laz_skips_change_no_other(tmp_path, form):
    random, size = np.random.default_rng(0), 3000
    ranges = {"Z": 999, "classification": 7, "withheld": 2, "scanner_channel": 4, "intensity": 99}
    fields = {name: random.integers(0, stop, size) for name, stop in ranges.items()}
    fields |= {"gps_time": random.random(size), "return_number": random.integers(1, 4, size)}
    xy = random.integers(0, 999, (size, 2)).astype(float)
    path = write(tmp_path / "a.laz", xy=xy, form=form, **fields)
    is_roof = (fields["classification"] == 6) & (fields["withheld"] == 0)
    (chunk,) = lidar.read(path, ReadOptions(classes=(6,), with_z=True))
    assert np.array_equal(chunk.xy, xy[is_roof])
    assert np.array_equal(chunk.z, 0.01 * fields["Z"][is_roof])
    (chunk,) = lidar.read(path, ReadOptions(classes=(6,), key="intensity"))
    assert np.array_equal(chunk.attributes["intensity"], fields["intensity"][is_roof])


@pytest.mark.parametrize("name", ["a.las", "a.laz"])
@pytest.mark.parametrize("form", [1, 6])
def test_withheld_points_are_deleted(tmp_path, monkeypatch, name, form):
    monkeypatch.setattr(lidar, "CHUNK_ROWS", 2)
    path = write(tmp_path / name, form=form, withheld=[0, 1, 0, 0, 1], classification=[6] * 4 + [2])
    with pytest.warns(UserWarning, match="left out 2 withheld points"):
        assert oh.read_points(path).coordinates.tolist() == XY[[0, 2, 3]].tolist()
    with pytest.warns(UserWarning, match="left out 1 withheld point,"):
        assert len(oh.read_points(path, classes=6)) == 3
    with pytest.raises(oh.InputError, match="only 1 withheld point"):
        oh.read_points(path, classes=2)
    assert len(oh.read_points(path, keep_withheld=True)) == 5
    assert records("hull", path, "--keep-withheld")[0]["n_points"] == 5


@pytest.mark.parametrize("count", [0, 3])
def test_points_beyond_a_stale_count_are_read(tmp_path, count):
    path = write(tmp_path / "a.las")
    data = bytearray(path.read_bytes())
    struct.pack_into("<Q", data, 247, count)
    path.write_bytes(data)
    with pytest.warns(UserWarning, match=f"counts {count} points, but the file holds 5"):
        assert oh.read_points(path).coordinates.tolist() == XY.tolist()


def test_padding_is_no_point(tmp_path):
    path = write(tmp_path / "a.las")
    path.write_bytes(path.read_bytes() + bytes(2 * laspy.PointFormat(1).size))
    with pytest.warns(UserWarning, match="ignored the bytes"):
        assert len(oh.read_points(path)) == 5


OWN = {1024: 1, 2048: 4269, 3072: 32767}
UTM_10 = {3075: 1, 3080: -123.0, 3081: 0.0, 3082: 500_000.0, 3083: 0.0, 3092: 0.9996}
# Oregon's statewide Lambert, whose false easting is 400 km.
OREGON = {3075: 8, 3078: 43.0, 3079: 45.5, 3084: -120.5, 3085: 41.75, 3086: 400_000 / 0.3048}


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ({1024: 1, 3072: 32118, 3076: 9001}, 32118),
        ({1024: 1, 3072: 32118, 3076: 9003}, 2263),
        ({1024: 1, 3072: 2263, 3076: 9001}, 32118),
        ({1024: 1, 3072: 26949, 3076: 9002}, 2223),
        ({3072: 2263}, 2263),
        (OWN | {3074: 16010}, 26910),
        (OWN | UTM_10, 26910),
        ({1024: 1, 2048: 32767, 2050: 6269, 3074: 16010}, 26910),
        (OWN | OREGON | {3076: 9002}, 2992),
    ],
)
def test_keys_give_the_crs_and_its_unit(tmp_path, values, code):
    path = write(tmp_path / "a.las", keys(values))
    assert oh.read_points(path, crs=code).crs.to_string() == f"EPSG:{code}"


def test_a_unit_counts_where_no_code_has_it(tmp_path):
    path = write(tmp_path / "a.las", keys({1024: 1, 3072: 28992, 3076: 9002}))
    to_metres = pyproj.Transformer.from_crs(oh.read_points(path).crs, 28992)
    assert to_metres.transform(*XY[0]) == pytest.approx(XY[0] * 0.3048)
    with pytest.raises(oh.InputError, match="--crs says"):
        oh.read_points(path, crs=28992)


@pytest.mark.parametrize(
    "description",
    [keys(OWN), keys(OWN | {3075: 27}), keys({2048: 4326}), keys({3072: 9}), wkt("PROJCS[oops")],
)
def test_an_unreadable_crs_is_noted_and_can_be_supplied(tmp_path, description):
    path = write(tmp_path / "a.las", description)
    with pytest.warns(UserWarning, match="cannot be read"):
        assert oh.read_points(path).crs is None
    with pytest.warns(UserWarning, match="took that of --crs"):
        assert oh.read_points(path, crs=2154).crs.to_epsg() == 2154


@pytest.mark.parametrize(("bit", "code"), [(True, 2154), (False, 28992)])
def test_the_wkt_bit_chooses(tmp_path, bit, code):
    both = keys({3072: 28992}), wkt(pyproj.CRS(2154).to_wkt())
    assert oh.read_points(write(tmp_path / "a.las", *both, wkt_bit=bit)).crs.to_epsg() == code


@pytest.mark.parametrize("code", ["EPSG:26910", "EPSG:26910+5703"])
def test_a_datum_shift_leaves_the_code(tmp_path, code):
    text = (
        pyproj.CRS(code).to_wkt("WKT1_GDAL").replace('"7019"]]', '"7019"]],TOWGS84[1,2,3,0,0,0,0]')
    )
    path = write(tmp_path / "a.las", wkt(text), wkt_bit=True)
    assert records("hull", path, "--crs", "EPSG:26910")[0]["crs"] == code


def test_a_panic_is_an_input_error(tmp_path, monkeypatch):
    def panic(*_):
        raise type("PanicException", (BaseException,), {})("capacity overflow")

    monkeypatch.setattr(lidar, "_chunk", panic)
    with pytest.raises(oh.InputError, match="capacity overflow"):
        oh.read_points(write(tmp_path / "a.laz"))


def test_an_absurd_table_of_chunks_is_refused(tmp_path):
    path = write(tmp_path / "a.laz")
    data = bytearray(path.read_bytes())
    (table,) = struct.unpack_from("<q", data, laspy.read(path).header.offset_to_point_data)
    struct.pack_into("<I", data, table + 4, 2**32 - 2)
    path.write_bytes(data)
    with pytest.raises(oh.InputError, match="chunks is damaged"):
        oh.read_points(path)


def test_real_oddities(real_data):
    old = oh.read_points(real_data / "simple-laszip-compressor-version-1.2r0.laz")
    assert old.coordinates.tolist() == oh.read_points(real_data / "simple.las").coordinates.tolist()
    assert oh.read_points(real_data / "mvk-thin.las").crs.to_string() == "EPSG:2255"
    path = real_data / "wontcompress3.las"
    with pytest.warns(UserWarning, match="withheld"):
        assert len(oh.read_points(path)) == (np.array(laspy.read(path).withheld) == 0).sum()
