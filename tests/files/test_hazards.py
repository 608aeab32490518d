"""Forks, broken libraries, odd names and too much input."""

import errno
import gzip
import multiprocessing
import os
import sys
import tempfile
import threading

import geopandas
import laspy
import numpy as np
import openpyxl
import pytest
import shapely
from command import records, refusal

import orthohull as oh
from orthohull._errors import require
from orthohull._files.shapes import sampling
from orthohull._inputs import edges, features

pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")


def plots(path, count=1):
    shapes = [shapely.box(0, 0, 6, 4)] * count
    geopandas.GeoDataFrame(geometry=shapes, crs=28992).to_file(path)
    return path


def is_read_by_a_child(path):
    child = multiprocessing.get_context("fork").Process(target=oh.read_points, args=[path])
    child.start()
    child.join(30)
    status = child.exitcode
    child.kill()
    return status == 0


@needs_fork
def test_a_child_reads_laz_without_its_parents_threads(tmp_path, monkeypatch):
    monkeypatch.setenv("ORTHOHULL_THREADS", "2")
    scan = laspy.create()
    scan.x = scan.y = np.arange(110_000) / 100
    scan.write(path := tmp_path / "a.laz")
    assert len(oh.read_points(path)) == 110_000
    assert is_read_by_a_child(path)


@needs_fork
@pytest.mark.parametrize(
    ("place", "name"), [("pyogrio", "read_info"), (features.__name__, "samples_per_vertex")]
)
def test_a_fork_while_a_thread_holds_a_lock(tmp_path, monkeypatch, place, name):
    path, has_paused, may_go_on = plots(tmp_path / "a.gpkg"), threading.Event(), threading.Event()
    real = getattr(sys.modules[place], name)

    def pausing(*arguments, **named):
        has_paused.set()
        may_go_on.wait(0.2)
        return real(*arguments, **named)

    monkeypatch.setattr(sys.modules[place], name, pausing)
    reader = threading.Thread(target=oh.read_points, args=[path])
    reader.start()
    has_paused.wait()
    assert is_read_by_a_child(path)
    may_go_on.set()
    reader.join()


@pytest.mark.parametrize(
    ("source", "cause"),
    [("import lost_helper", "No module named 'lost_helper'"), ("1 / 0", "ZeroDivisionError")],
)
def test_a_library_that_fails_to_import_is_not_called_missing(tmp_path, monkeypatch, source, cause):
    (tmp_path / "brittle.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ImportError, match=f"brittle, which is installed but .*{cause}"):
        require("brittle", "geo", "Reading")
    with pytest.raises(ImportError, match=r"needs absent_library: .*\[geo\]"):
        require("absent_library.part", "geo", "Reading")


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".fgb", ".parquet"])
@pytest.mark.parametrize("odd", ["a;b", "Zoë! #表", "a!b?c#d", "\udce9t\udce9"], ids=ascii)
def test_odd_paths_are_written_and_read(tmp_path, odd, suffix):
    if sys.platform != "linux" and ("?" in odd or "\udce9" in odd):
        pytest.skip("Windows or macOS forbids this name")
    (tmp_path / odd).mkdir()
    records("hull", plots(tmp_path / "a.gpkg"), "-o", tmp_path / odd / f"b{suffix}")
    for part in list((tmp_path / odd).iterdir()):
        part.rename(part.with_stem(odd))
    (row,) = records("hull", tmp_path / odd / f"{odd}{suffix}")
    assert (row["area"], row["crs"]) == (24, "EPSG:28992")


@pytest.mark.parametrize("counts", [[600], [300, 300]])
def test_the_limit_on_samples_holds_for_the_job_before_any_are_made(tmp_path, monkeypatch, counts):
    paths = [plots(tmp_path / f"{n}.fgb", count) for n, count in enumerate(counts)]
    monkeypatch.setattr(edges, "MAX_SAMPLES", 600 * 20)
    assert len(oh.read_points(paths, spacing=1)) == 600 * 20
    monkeypatch.setattr(edges, "MAX_SAMPLES", 600 * 20 - 1)
    monkeypatch.delattr(sampling, "sample_geometries")
    assert "limit is 11,999" in refusal("hull", *paths, "--spacing", 1)


def test_a_stray_cell_cannot_take_gigabytes(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["x", "y"])
    book.active["CA800000"] = "stray"
    book.save(tmp_path / "a.xlsx")
    assert "60,000,000 may be empty" in refusal("hull", tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    "fault", [OSError(errno.ENOSPC, "No space left"), OSError(errno.ENOENT, "No usable folder")]
)
def test_only_a_packed_file_needs_a_temporary_folder(tmp_path, monkeypatch, fault):
    def refuse(*arguments, **named):
        raise fault

    path = plots(tmp_path / "a.gpkg")
    (tmp_path / "b.gz").write_bytes(gzip.compress(path.read_bytes()))
    monkeypatch.setattr(tempfile, "mkdtemp", refuse)
    assert (
        records("hull", path, "-o", tmp_path / "c.shp", "-o", tmp_path / "c.gpkg")[0]["area"] == 24
    )
    assert refusal("hull", tmp_path / "b.gz").endswith(fault.strerror)


def test_a_packed_array_whose_copy_is_still_mapped(tmp_path):
    """Windows cannot remove such a copy yet."""
    with gzip.open(tmp_path / "mask.npy.gz", "wb") as file:
        np.save(file, np.ones((4, 5), bool))
    assert records("outline", tmp_path / "mask.npy.gz", "--each")[0]["area"] == 20
    with gzip.open(tmp_path / "gaps.npy.gz", "wb") as file:
        np.save(file, np.full((4, 2), np.nan))
    assert "x or y is missing" in refusal("hull", tmp_path / "gaps.npy.gz")


def test_a_required_library_that_fails_is_not_blamed_on_the_file(tmp_path, monkeypatch):
    openpyxl.Workbook().save(tmp_path / "a.xlsx")
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    monkeypatch.delitem(sys.modules, "orthohull._files.drivers.workbook", raising=False)
    assert "fails to import: import of python_calamine" in refusal("hull", tmp_path / "a.xlsx")
