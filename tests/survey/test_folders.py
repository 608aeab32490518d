"""A folder of parts has the rows of one file, and appears whole or not at all."""

import os
import shutil
import subprocess
import tracemalloc
import warnings

import numpy as np
import pyarrow.parquet as pq
import pytest
import shapely
from command import orthohull, parquet_rows, refusal, write_points
from pandas.testing import assert_frame_equal

import orthohull as oh
from orthohull._runners import local
from orthohull._survey import computing
from orthohull._survey.tiles import cells, lots, parts
from synthetic import towns

OUTLINE = "outline", "--class", 6
JOB = *OUTLINE, "--cluster", 1.5


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """Nine tiles in no order, one file with the same points, and the parcels."""
    folder = tmp_path_factory.mktemp("town")
    tiles = towns.cut(towns.terraces())
    paths, whole = towns.write_tiles(folder, [tiles[n] for n in (4, 0, 8, 2, 6, 1, 7, 3, 5)])
    names = [f"lot {7 * n % 11}" for n in range(len(towns.LOTS))]
    parcels = towns.write_parcels(folder / "parcels.geojson", towns.LOTS, names)
    return paths, whole, parcels


@pytest.fixture
def in_small_tasks(monkeypatch):
    def shrink():
        monkeypatch.setattr(cells, "_MOST_ROWS", 2)
        for kind in computing.Computation, computing.Condensing:
            monkeypatch.setattr(kind, "rows_per_part", 1)

    return shrink


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def notes_of(*arguments):
    status, _, messages = orthohull(*arguments)
    assert status == 0, messages
    return [line for line in messages if "wrote" not in line or "note" in line]


def files_in(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize(
    "job",
    [
        (*JOB, "--offset", 2.5, "--share-walls"),
        (*JOB, "--offset", -3.2),
        (*OUTLINE, "--share-walls", "--within"),
        (*JOB, "--share-walls", "--within-key", "name", "--within"),
        ("best", "--class", 6, "--cluster", 1.5, "--shape", "rectangle"),
    ],
    ids=["one block", "empty rows", "parcels", "keys with parts", "hulls"],
)
def test_the_rows_are_those_of_all_the_points_at_once(town, in_small_tasks, job):
    paths, whole, parcels = town
    job = (*job, parcels) if job[-1] == "--within" else job
    notes = notes_of(*job, whole, "-o", "file.parquet")
    in_small_tasks()
    assert notes_of(*job, *paths, "-o", "folder.parquet/") == notes
    assert len(os.listdir("folder.parquet")) > 2
    assert_frame_equal(
        parquet_rows("folder.parquet"), parquet_rows("file.parquet"), check_exact=True
    )


def test_a_terrace_through_all_the_tiles_shares_its_walls(town, in_small_tasks):
    paths, _, parcels = town
    notes = notes_of("buildings", *paths, "--within", parcels, "-o", "file.parquet")
    in_small_tasks()
    assert notes_of("buildings", *paths, "--within", parcels, "-o", "folder.parquet/") == notes
    rows = parquet_rows("folder.parquet")
    assert_frame_equal(rows, parquet_rows("file.parquet"), check_exact=True)
    houses = shapely.from_wkb(rows["geometry"])
    assert shapely.coverage_is_valid(houses)
    assert len(houses) > 20
    assert len(shapely.get_parts(shapely.union_all(houses))) == len(towns.TERRACES)


def test_a_task_may_be_run_twice(town, in_small_tasks, monkeypatch):
    job = *JOB, "--offset", 2.5, "--share-walls", *town[0], "-o"
    notes_of(*job, "file.parquet")
    in_small_tasks()
    once = local.one_of_many
    monkeypatch.setattr(local, "one_of_many", lambda *task: [once(*task), once(*task)][0])
    notes_of(*job, "folder.parquet/")
    assert_frame_equal(parquet_rows("folder.parquet"), parquet_rows("file.parquet"))
    assert sorted(os.listdir()) == ["file.parquet", "folder.parquet"]


def test_a_key_that_repeats_across_tiles_gives_every_file_the_column_part(tmp_path, in_small_tasks):
    xy = np.argwhere(np.ones((61, 61))) / 2
    depth = np.abs(xy - 15).max(axis=1)
    # Moved out, the ring closes, and has the same middle as the house in it.
    sets = xy[depth >= 9], xy[depth <= 3], xy[depth <= 3] + 100
    paths = [write_points(tmp_path / f"{n}.csv", each) for n, each in enumerate(sets)]
    in_small_tasks()
    notes_of("buildings", *paths, "--offset", 10, "--no-share-walls", "-o", "a.parquet/")
    files = sorted((tmp_path / "a.parquet").iterdir())
    assert [pq.read_table(file, columns=["key", "part"]).to_pydict() for file in files] == [
        {"key": ["15.0_15.0"] * 2, "part": [0, 1]},
        {"key": ["115.0_115.0"], "part": [0]},
    ]


def test_all_parts_have_the_columns_and_the_crs_that_only_some_tiles_give(tmp_path, in_small_tasks):
    square = np.argwhere(np.ones((5, 5))) + towns.CORNER
    flat = write_points(tmp_path / "flat.csv", square)
    high = towns.write_las(tmp_path / "high.las", np.column_stack([square + 50, [(7, 6)] * 25]))
    in_small_tasks()
    notes_of("outline", "--cluster", 2, flat, high, "-o", "a.parquet/")
    first, second = map(pq.read_table, sorted((tmp_path / "a.parquet").iterdir()))
    assert first.schema.equals(second.schema, check_metadata=True)
    assert np.array_equal(parquet_rows("a.parquet")["z_max"], [np.nan, 7], equal_nan=True)


def test_python_writes_what_the_command_does(tmp_path, town):
    survey = oh.Survey(town[0], classes=6, cluster=1.5)
    for write, job in [
        (lambda: survey.write_outlines("b.parquet", offset=1), (*JOB, "--offset", 1)),
        (lambda: survey.write_hulls("b.parquet", 30), ("hull", *JOB[1:], "--angle", 30)),
        (
            lambda: survey.write_buildings("b.parquet", min_area=9),
            ("buildings", *JOB[1:], "--min-area", 9),
        ),
    ]:
        notes_of(*job, *town[0], "-o", "a.parquet/")
        with warnings.catch_warnings(action="ignore"):
            assert write() == len(towns.TERRACES)
        assert_frame_equal(parquet_rows("b.parquet"), parquet_rows("a.parquet"))
    with pytest.raises(ValueError, match="shape must be one of polygons"):
        survey.write_hulls("c.parquet", shape="round")
    assert sorted(os.listdir()) == ["a.parquet", "b.parquet"]


@pytest.mark.parametrize("job", [JOB, ("best",), ("sweep",), ("buildings", "--min-area", 1e6)])
def test_any_job_can_write_a_folder_alone_or_beside_a_file(town, job):
    notes_of(*job, *town[0][:2], "-o", "alone.parquet/")
    notes_of(*job, *town[0][:2], "-o", "folder.parquet/", "-o", "file.parquet")
    for folder in "alone.parquet", "folder.parquet":
        assert_frame_equal(parquet_rows(folder), parquet_rows("file.parquet"))


def test_a_part_passes_on_its_warning(tmp_path, in_small_tasks):
    sliver = np.column_stack([np.arange(16), 1e-20 * (np.arange(16) % 4)])
    sets = np.argwhere(np.ones((4, 4))) - 100, *(sliver + np.array([x, 0]) for x in (100, 200))
    paths = [write_points(tmp_path / f"{n}.csv", xy) for n, xy in enumerate(sets)]
    in_small_tasks()
    (note,) = notes_of("outline", "--cluster", 2, "--shape", "exact", *paths, "-o", "a.parquet/")
    assert "the detail of the points with the key '1' is lost" in note


def test_an_earlier_folder_is_replaced_whole_or_stays(tmp_path, town, in_small_tasks, monkeypatch):
    paths = town[0]
    in_small_tasks()
    notes_of(*JOB, *paths, "-o", "a.parquet/")
    (tmp_path / "a.parquet").chmod(0o750)
    before, mode = files_in(tmp_path), (tmp_path / "a.parquet").stat().st_mode

    def fail(*details, **named):
        raise OSError(28, "No space left on device")

    def interrupt(*details):
        raise KeyboardInterrupt

    def fail_to_move_in(source, target, replace=os.replace):
        is_new_folder = os.path.basename(source) == os.path.basename(target) == "a.parquet"
        (fail if is_new_folder else replace)(source, target)

    with monkeypatch.context() as patch:
        patch.setitem(parts.WRITERS, ".parquet", fail)
        assert "No space left" in refusal(*JOB, *paths, "-o", "a.parquet/")
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", fail_to_move_in)
        assert "No space left" in refusal(*JOB, *paths, "-o", "a.parquet/", "-o", "b.csv")
    with monkeypatch.context() as patch:
        patch.setattr(cells, "do_cell", interrupt)
        assert orthohull(*JOB, *paths, "--offset", 1, "-o", "a.parquet/").status == 130
    assert files_in(tmp_path) == before

    notes_of(*JOB, paths[0], "-o", "a.parquet/")
    assert [path.name for path in files_in(tmp_path)] == ["a.parquet", "orthohull-000000.parquet"]
    assert (tmp_path / "a.parquet").stat().st_mode == mode


def test_nothing_but_an_earlier_folder_is_replaced(tmp_path, town, monkeypatch):
    job = *JOB, *town[0][:2]
    notes_of(*job, "-o", "a.parquet/", "-o", "file.parquet")
    before = files_in(tmp_path)
    assert "it is a file" in refusal(*job, "-o", "file.parquet/")
    assert "it is a folder" in refusal(*job, "-o", "a.parquet")
    assert "overwrite an input" in refusal("hull", "a.parquet", "-o", "a.parquet/")
    assert "lies in it" in refusal(*job, "-o", "a.parquet/", "-o", "a.parquet/b.csv")
    assert "only one folder" in refusal(*job, "-o", "a.parquet/", "-o", "b.parquet/")
    assert "No such file" in refusal(*job, "-o", "nowhere/a.parquet/")

    foreign, save = tmp_path / "a.parquet" / "part-0.parquet", parts.save_part

    def save_and_intrude(*details):
        foreign.write_bytes(b"mine")
        save(*details)

    monkeypatch.setattr(parts, "save_part", save_and_intrude)
    for _ in "while the job runs", "before it":
        assert "holds part-0.parquet, which orthohull did not" in refusal(*job, "-o", "a.parquet/")
    assert files_in(tmp_path) == before | {foreign: b"mine"}


def test_a_lot_that_was_changed_is_not_loaded(town, monkeypatch):
    load = lots.Lot.load

    def spoil_and_load(lot):
        lot.path.write_bytes(lot.path.read_bytes()[:-1])
        return load(lot)

    monkeypatch.setattr(lots.Lot, "load", spoil_and_load)
    assert "was changed while the job ran" in refusal(*JOB, *town[0], "-o", "a.parquet/")


def test_memory_does_not_follow_the_number_of_rows(tmp_path, monkeypatch):
    """In one process, so it includes the tasks' own."""
    tile = 3 * np.argwhere(np.ones((30, 30)))
    paths = [write_points(tmp_path / f"{n}.csv", tile + 100 * n) for n in range(12)]
    monkeypatch.setattr(computing.Condensing, "rows_per_part", len(tile))

    def peak(count):
        tracemalloc.start()
        try:
            assert (
                oh.Survey(paths[:count], cluster=1).write_hulls("a", shape="exact") == 900 * count
            )
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(2)  # Imports and compiling are not the survey's.
    assert peak(12) < 1.5 * peak(2)


def test_duckdb_reads_one_layer(town, in_small_tasks):
    duckdb = pytest.importorskip("duckdb")
    in_small_tasks()
    notes_of(*JOB, *town[0], "-o", "a.parquet/")
    keys = duckdb.sql("SELECT key FROM 'a.parquet/*.parquet' ORDER BY key").fetchall()
    assert keys == [(key,) for key in range(len(towns.TERRACES))]


def test_gdal_reads_one_layer(town, in_small_tasks):
    ogrinfo = shutil.which("ogrinfo")
    if not ogrinfo or "Parquet" not in subprocess.check_output([ogrinfo, "--formats"], text=True):
        pytest.skip("needs GDAL's programs with their Parquet driver")
    in_small_tasks()
    notes_of(*JOB, *town[0], "-o", "a.parquet/")
    said = subprocess.check_output([ogrinfo, "-so", "-al", "a.parquet"], text=True)
    assert f"Feature Count: {len(towns.TERRACES)}\n" in said
    assert "UTM zone 31N" in said
