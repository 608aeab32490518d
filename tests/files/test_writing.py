"""GDAL reads back what was written, and a failure leaves nothing behind."""

import csv
import itertools
import os
from functools import partial
from pathlib import Path

import geopandas
import numpy as np
import pyogrio
import pyproj
import pytest
import shapely

from orthohull import InputError, read_points
from orthohull._files.tables import write_csv
from orthohull._files.writing import WRITERS, Layer
from orthohull._staging import check_outputs, write_together

SUFFIXES = [".geojson", ".gpkg", ".shp", ".fgb", ".parquet", ".csv"]
CUSTOM = "+proj=tmerc +lon_0=7.25 +k=0.9 +x_0=123 +datum=WGS84 +units=m"
PIECES = shapely.MultiPolygon([shapely.box(0, 0, 1 / 3, 1), shapely.box(2, 2, 7, 3)])
EXACT = shapely.GeometryCollection([PIECES.geoms[0], shapely.LineString([(1, 1), (1, 2)])])


def features(*shapes, crs=None):
    columns = {
        "key": np.array(["007", "Zoë 表", 'a "b",\nc'][: len(shapes)], dtype=object),
        "area": np.array([1 / 3, 3.3933495e11 + 0.25, 0.0][: len(shapes)]),
        "n_components": np.arange(len(shapes)),
    }
    return Layer(np.array(shapes, dtype=object), columns, crs and pyproj.CRS(crs))


def write(path, what):
    write_together({path: lambda staged: WRITERS[path.suffix.lower()](staged, what)})


def read(path):
    if path.suffix == ".parquet":  # pyogrio's wheels have no Parquet driver.
        return geopandas.read_parquet(path)
    # On Windows, pyogrio would take a CSV to be in the system's code page.
    return pyogrio.read_dataframe(path, encoding="utf-8" if path.suffix == ".csv" else None)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("crs", ["EPSG:28992", "EPSG:4326", "EPSG:2263", "EPSG:7415", CUSTOM])
def test_round_trip(tmp_path, suffix, crs):
    what = features(PIECES, PIECES, shapely.MultiPolygon(), crs=crs)
    write(tmp_path / f"my hulls{suffix}", what)
    back = read(tmp_path / f"my hulls{suffix}")
    assert back.crs.equals(crs, ignore_axis_order=True)
    assert back["key"].tolist() == what.columns["key"].tolist()
    assert back["area"].astype(float).tolist() == pytest.approx(what.columns["area"], rel=1e-14)
    counts = back["n_comps" if suffix == ".shp" else "n_components"]
    assert counts.astype(int).tolist() == [0, 1, 2]
    assert back.geometry[0].equals(PIECES)


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg", ".fgb", ".parquet", ".csv"])
def test_mixed_geometry_is_kept(tmp_path, suffix):
    write(tmp_path / f"a{suffix}", features(EXACT, shapely.Point(1, 2)))
    back = read(tmp_path / f"a{suffix}").geometry
    assert (back[0].normalize(), back[1]) == (EXACT.normalize(), shapely.Point(1, 2))


def test_a_shapefile_refuses_what_it_would_lose(tmp_path):
    with pytest.raises(InputError, match=r"a\.shp: .*--shape polygons"):
        write(tmp_path / "a.shp", features(EXACT))
    long_key = features(PIECES)
    long_key.columns["key"][0] = "é" * 128
    with pytest.raises(InputError, match="254 bytes of text"):
        write(tmp_path / "a.shp", long_key)
    assert os.listdir(tmp_path) == []


def test_geojson_follows_the_right_hand_rule(tmp_path):
    write(tmp_path / "a.geojson", features(shapely.box(0, 0, 1, 1, ccw=False)))
    assert shapely.from_geojson((tmp_path / "a.geojson").read_text()).geoms[0].exterior.is_ccw


def test_text_is_no_formula(tmp_path):
    keys = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1", "-5", "a=b"]
    write_csv(tmp_path / "a.csv", {"key": np.array(keys, object), "angle": np.full(8, -1.5)})
    with (tmp_path / "a.csv").open(newline="") as file:
        _, *rows = csv.reader(file)
    assert [key for key, _ in rows] == [f"'{key}" for key in keys[:6]] + keys[6:]
    assert {angle for _, angle in rows} == {"-1.5"}


@pytest.mark.parametrize("suffix", [".shp", ".csv"])
def test_an_old_crs_does_not_outlive_its_file(tmp_path, suffix):
    write(tmp_path / f"a{suffix}", features(PIECES, crs=28992))
    write(tmp_path / f"a{suffix}", features(PIECES))
    assert read(tmp_path / f"a{suffix}").crs is None


def test_a_csv_leaves_a_shapefiles_crs_alone(tmp_path):
    write(tmp_path / "a.shp", features(PIECES, crs=28992))
    before = (tmp_path / "a.prj").read_bytes()
    write(tmp_path / "a.csv", features(PIECES, crs=28992))
    with pytest.raises(InputError, match=r"also that of the Shapefile a\.shp"):
        write(tmp_path / "a.csv", features(PIECES, crs=2154))
    assert (tmp_path / "a.prj").read_bytes() == before


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_failure_leaves_every_output_as_it_was(tmp_path, fault):
    def fail(path):
        path.write_text("half")
        raise fault

    (tmp_path / "old.csv").write_text("old")
    writers = {tmp_path / "old.csv": lambda path: path.write_text("new"), tmp_path / "b.csv": fail}
    with pytest.raises((KeyboardInterrupt, InputError)):
        write_together(writers)
    assert os.listdir(tmp_path) == ["old.csv"]
    assert (tmp_path / "old.csv").read_text() == "old"


@pytest.mark.parametrize("name", ["in.csv", "soft.csv", "hard.csv", "below/../in.csv"])
def test_an_input_is_never_an_output_under_any_name(tmp_path, symlink, name):
    source = tmp_path / "in.csv"
    source.write_text("x,y\n")
    (tmp_path / "below").mkdir()
    (tmp_path / "hard.csv").hardlink_to(source)
    if name == "soft.csv":
        symlink(tmp_path / name, source)
    with pytest.raises(InputError, match="overwrite an input"):
        check_outputs([tmp_path / name], [source])


def test_a_drive_that_gives_its_files_no_numbers(tmp_path, monkeypatch):
    def without_number(*arguments, real, **options):
        (mode, _, *rest), named = real(*arguments, **options).__reduce__()[1]
        return os.stat_result((mode, 0, *rest), named)

    def fail_on_b(source, target, real=os.replace):
        if target.name == "b.txt":
            raise PermissionError(13, "in use")
        real(source, target)

    source, old, new = (tmp_path / name for name in ("in.txt", "a.txt", "b.txt"))
    source.touch()
    old.write_text("old")
    for name in "stat", "lstat", "fstat":
        monkeypatch.setattr(os, name, partial(without_number, real=getattr(os, name)))
    check_outputs([old, new], [source])
    with pytest.raises(InputError, match="overwrite an input"):
        check_outputs([source], [source])
    monkeypatch.setattr(os, "replace", fail_on_b)
    with pytest.raises(InputError, match="in use"):
        write_together(dict.fromkeys([old, new], lambda path: path.write_text("new")))
    assert contents(tmp_path) == {"in.txt": b"", "a.txt": b"old"}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("corners", [4, 400])
def test_a_full_disk_leaves_the_old_output(tmp_path, suffix, corners):
    resource = pytest.importorskip("resource")
    disc = shapely.Point(0, 0).buffer(1, quad_segs=corners // 4)
    what = Layer(np.full(80, disc), {"area": np.ones(80), "key": np.full(80, "a" * 200)}, None)
    write(path := tmp_path / f"a{suffix}", what)
    before, limits = contents(tmp_path), resource.getrlimit(resource.RLIMIT_FSIZE)
    size = max(map(len, before.values()))
    for room in 0, size // 2, size - 100, size - 1:
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
        try:
            with pytest.raises(InputError, match="cannot write"):
                write(path, what)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        assert contents(tmp_path) == before


@pytest.mark.parametrize("has_links", [True, False])
def test_whichever_move_fails_the_others_are_undone(tmp_path, monkeypatch, has_links):
    def refuse(*names):
        raise PermissionError(13, "in use")

    def move(source, target, real=os.replace):
        (refuse if next(moves) == failing else real)(source, target)

    write(tmp_path / "a.shp", features(PIECES, crs=28992))
    before, new = contents(tmp_path), features(PIECES, PIECES)
    outputs = {
        tmp_path / f"{n}{s}": partial(WRITERS[s], layer=new)
        for n, s in [("b", ".csv"), ("a", ".shp")]
    }
    monkeypatch.setattr(os, "replace", move)
    if not has_links:
        monkeypatch.setattr(os, "link", refuse)
    # The old .prj goes, and five files come. Without links, four old ones are first moved aside.
    for failing in range(6 if has_links else 10):
        moves = itertools.count()
        with pytest.raises(InputError, match="in use"):
            write_together(outputs)
        assert contents(tmp_path) == before, failing


def test_what_cannot_be_put_back_is_kept_and_named(tmp_path, monkeypatch):
    def move_once(source, target, real=os.replace):
        if next(moves):
            raise PermissionError(13, "in use")
        real(source, target)

    moves, paths = itertools.count(), [tmp_path / "a.txt", tmp_path / "b.txt"]
    paths[0].write_text("old")
    monkeypatch.setattr(os, "replace", move_once)
    with pytest.raises(InputError, match=r"the old a\.txt is in") as caught:
        write_together(dict.fromkeys(paths, lambda path: path.write_text("new")))
    assert Path(str(caught.value).rpartition(" is in ")[2]).read_text() == "old"


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".csv"])
def test_permissions_are_the_folders_and_then_the_old_files(tmp_path, suffix):
    def modes():
        return {path.stat().st_mode & 0o777 for path in tmp_path.iterdir()}

    (tmp_path / "plain").touch()
    write(tmp_path / f"a{suffix}", features(PIECES))
    assert len(modes()) == 1
    for path in tmp_path.iterdir():
        path.chmod(0o640)
    write(tmp_path / f"a{suffix}", features(PIECES, crs=28992))
    assert modes() == {0o640}


def test_a_shapefiles_names_are_shortened_between_letters(tmp_path):
    names = [
        "Gebäudehöhe",
        "Gebäudehöhe_max",
        "高さメートル",
        "area",
        "building_a",
        "building_area",
    ]
    what = Layer(np.array([PIECES]), {n: np.array([float(i)]) for i, n in enumerate(names)}, None)
    with pytest.warns(UserWarning, match="in the Shapefile, the column"):
        write(tmp_path / "a.shp", what)
    row = read(tmp_path / "a.shp").drop(columns="geometry").iloc[0]
    assert list(row.index) == [
        "Gebäudeh",
        "Gebäude_1",
        "高さメ",
        "area",
        "building_a",
        "building_1",
    ]
    assert row.tolist() == [0, 1, 2, 3, 4, 5]


@pytest.mark.parametrize("suffix", [".csv", ".shp"])
@pytest.mark.parametrize("code", [3035, 3006, 3044, 31467, 2053, 4258])
def test_a_prj_reads_back_as_its_code(tmp_path, suffix, code):
    write(tmp_path / f"a{suffix}", features(PIECES, crs=code))
    assert read_points(tmp_path / f"a{suffix}").crs.to_authority("EPSG", 100) == ("EPSG", str(code))


@pytest.mark.parametrize("order", [(".csv", ".shp"), (".shp", ".csv")])
def test_a_custom_crs_is_the_same_in_both_dialects(tmp_path, order):
    custom = "+proj=tmerc +lon_0=7.25 +ellps=bessel"
    for suffix in order:
        write(tmp_path / f"a{suffix}", features(PIECES, crs=custom))
    with pytest.raises(InputError, match="CRS is another"):
        write(tmp_path / "a.csv", features(PIECES, crs=f"{custom} +axis=wsu"))
