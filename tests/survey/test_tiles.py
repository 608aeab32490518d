"""Tile by tile, the rows are those of all the points at once."""

import tempfile
import tracemalloc

import numpy as np
import pytest
import shapely
from command import layer, orthohull, records, refusal, write_points
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from shapely import box

import orthohull as oh
from orthohull._cli.terminal import Progress
from orthohull._outline.cluster import choose_gap
from orthohull._runners.local import LocalRunner
from orthohull._survey import pipeline
from orthohull._survey.coverage import Coverage
from orthohull._survey.tiles import gap, planning, run, tasks
from synthetic import towns

JOB = "outline", "--class", 6, "--cluster", 1.5
POINTS = towns.town()


@pytest.fixture
def never_as_one_tile(monkeypatch):
    """Make sure that several files really go tile by tile."""
    read_whole = pipeline.read_whole

    def of_one_file(survey, *details):
        assert len(survey.names) == 1
        return read_whole(survey, *details)

    monkeypatch.setattr(pipeline, "read_whole", of_one_file)
    monkeypatch.setattr(run, "_POINTS_PER_BATCH", 1000)


pytestmark = pytest.mark.usefixtures("never_as_one_tile")


@pytest.mark.parametrize(("side", "overlap"), [(30, 0), (30, 7), (10, 0), (45, 0.2)])
@pytest.mark.parametrize("seed", [0, 1])
def test_any_tiling_in_any_order_gives_the_rows_of_one_file(tmp_path, side, overlap, seed):
    tiles = towns.cut(POINTS, side, overlap)
    order = np.random.default_rng(seed).permutation(len(tiles))
    paths, whole = towns.write_tiles(tmp_path, [tiles[number] for number in order])
    assert layer(tmp_path, *JOB, *paths) == layer(tmp_path, *JOB, whole)


def test_tiles_may_be_done_in_any_order(tmp_path, monkeypatch):
    paths, whole = towns.write_tiles(tmp_path, towns.cut(POINTS, 15))
    shuffled = np.random.default_rng(0).permutation(len(paths))
    monkeypatch.setattr(planning, "reading_order", lambda *details: shuffled)
    assert layer(tmp_path, *JOB, *paths) == layer(tmp_path, *JOB, whole)


@pytest.mark.parametrize(("width", "is_cut"), [(1.2, True), (3, False)])
def test_a_seam_wider_than_the_gap_is_an_edge_of_the_data(tmp_path, monkeypatch, width, is_cut):
    points = towns.scan([box(10, 10, 19, 20)], (0, 0, 40, 30), np.random.default_rng(0), 8, 4)
    x = points[:, 0] - towns.CORNER[0]
    paths, _ = towns.write_tiles(tmp_path, [points[x < 19], points[x > 21]])
    job = "outline", "--class", 6, "--cluster", width, *paths
    rows = records(*job)
    assert [row["is_cut"] for row in rows] == [is_cut]
    monkeypatch.undo()
    monkeypatch.setattr(planning, "are_piled", lambda boxes: True)
    assert records(*job) == rows


def test_only_a_tile_inside_a_ring_is_read_twice(tmp_path, monkeypatch):
    paths, _ = towns.write_tiles(tmp_path, towns.cut(POINTS, 45))
    read, read_tile = [], tasks.read_tile

    def counting(tile, options):
        read.append(tile.number)
        return read_tile(tile, options)

    monkeypatch.setattr(tasks, "read_tile", counting)
    records(*JOB, *paths)
    assert sorted(read) == [0, 1, 2, 3]

    ring = box(26, 26, 64, 64) - box(28, 28, 62, 62)
    points = towns.scan([ring], (0, 0, 90, 90), np.random.default_rng(0))
    paths, whole = towns.write_tiles(tmp_path, towns.cut(points))
    read.clear()
    assert layer(tmp_path, *JOB, *paths) == layer(tmp_path, *JOB, whole)
    assert sorted(read) == [0, 1, 2, 3, 4, 4, 5, 6, 7, 8]


def test_what_is_kept_of_a_tile_goes_once_its_neighbours_are_done(tmp_path, monkeypatch):
    tile = towns.scan(
        [box(-1, 2, 3, 8), box(7, 2, 11, 8)], (0, 0, 10, 10), np.random.default_rng(0)
    )
    east = np.array([10, 0, 0, 0])
    paths = [towns.write_las(tmp_path / f"{n}.las", tile + n * east) for n in range(30)]
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    counts = []

    def count(*progress):
        counts.append(len([*tmp_path.glob("scratch/*/*")]))

    monkeypatch.setattr(Progress, "update", count)
    assert len(records(*JOB, *paths, "--threads", 1)) == 31
    assert len(counts) == 30
    assert 2 <= max(counts) <= 10  # A batch is 7 buildings.
    assert not [*tmp_path.glob("scratch/*")]


@pytest.mark.parametrize(("n_at_once", "most_kept"), [(1, 16), (8, 16), (8, 0)])
def test_the_gap_is_that_of_the_first_tiles_with_enough_points(
    tmp_path, monkeypatch, n_at_once, most_kept
):
    random = np.random.default_rng(0)
    # They are looked at in the order 1, 3, 0, 2, and each has a density of its own.
    tiles = [random.uniform(0, 10, (400 * 2**n, 2)) + np.array([10 * n, 0]) for n in range(4)]
    paths = [write_points(tmp_path / f"{n}.csv", tile) for n, tile in enumerate(tiles)]
    monkeypatch.setattr(gap, "_POINTS_FOR_GAP", 800)
    monkeypatch.setattr(gap, "_MOST_KEPT", most_kept)
    monkeypatch.setattr(LocalRunner, "_capacity", lambda runner: n_at_once)
    _, notes = layer(tmp_path, "outline", "--cluster", "auto", "--crs", towns.CRS, *paths)
    assert f"a gap of {choose_gap(tiles[1]):g} " in notes[0]


@pytest.mark.parametrize("most_kept", [16, 3])
def test_a_tile_that_is_kept_from_the_search_for_the_gap_is_read_once(
    tmp_path, monkeypatch, most_kept
):
    paths, whole = towns.write_tiles(tmp_path, towns.cut(POINTS, 45))
    job, read, read_tile = (*JOB[:-1], "auto"), [], tasks.read_tile
    for module in gap, tasks:
        monkeypatch.setattr(module, "read_tile", lambda *file: read.append(1) or read_tile(*file))
    monkeypatch.setattr(gap, "_MOST_KEPT", most_kept)
    assert layer(tmp_path, *job, *paths) == layer(tmp_path, *job, whole)
    assert len(read) == 4 + max(4 - most_kept, 0)


def test_the_whole_command(tmp_path):
    paths, whole = towns.write_tiles(tmp_path, towns.cut(POINTS))
    job = "outline", "--class", 6, "--cluster", "auto", "--directions", "auto", "--share-walls"
    features, notes = layer(tmp_path, *job, *paths)
    assert (features, notes) == layer(tmp_path, *job, whole)
    assert len(features) == 7
    assert "--cluster auto chose a gap of 1." in notes[0]


def test_keys_sizes_and_heights_follow_from_the_definition(tmp_path):
    tiles = towns.cut(POINTS[POINTS[:, 3] == towns.ROOF])[::-1]
    paths, _ = towns.write_tiles(tmp_path, tiles)
    points = np.concatenate(tiles)
    tree = KDTree(points[:, :2])
    _, labels = connected_components(tree.sparse_distance_matrix(tree, 1.5), directed=False)
    sets = [points[labels == label] for label in dict.fromkeys(labels)]
    sets = [each for each in sets if len(each) >= 10]
    rows = records(*JOB, *paths)
    assert [row["key"] for row in rows] == [*range(7)]
    for row, each in zip(rows, sets, strict=True):
        heights = np.percentile(each[:, 2], [0, 50, 100])
        assert [row["z_min"], row["z_median"], row["z_max"]] == pytest.approx(heights)
        assert row["n_points"] == len(each)
        assert row["area"] == pytest.approx(oh.outline(each[:, :2]).area, rel=1e-6)
        assert not row["is_cut"]  # The box around roofs alone is no edge of the data.


@pytest.mark.parametrize(
    "claim", [(0, 0, 0, 0), (-1e7, -1e7, 1e7, 1e7), (500_040, 5_700_040, 500_050, 5_700_050)]
)
def test_wrong_bounds_in_a_header_change_no_row(tmp_path, claim):
    paths, whole = towns.write_tiles(tmp_path, towns.cut(POINTS))
    towns.claim_bounds(paths[5], *claim)
    features, notes = layer(tmp_path, *JOB, *paths)
    assert features == layer(tmp_path, *JOB, whole)[0]
    assert "tile5.las: its points do not match the bounds in its header" in notes[-1]


def test_tiles_without_points_or_without_bounds(tmp_path):
    paths, whole = towns.write_tiles(tmp_path, [POINTS[:0], *towns.cut(POINTS), POINTS[:0]])
    towns.claim_bounds(paths[2], *[np.nan] * 4)
    assert layer(tmp_path, *JOB, *paths) == layer(tmp_path, *JOB, whole)


def test_tiles_of_text(tmp_path):
    tiles = [tile[tile[:, 3] == towns.ROOF, :2] for tile in towns.cut(POINTS, 45)]
    paths = [write_points(tmp_path / f"{n}.csv", tile) for n, tile in enumerate(tiles)]
    whole = write_points(tmp_path / "whole.csv", np.concatenate(tiles))
    job = "outline", "--cluster", 1.5
    assert layer(tmp_path, *job, *paths) == layer(tmp_path, *job, whole)


@pytest.mark.parametrize("clusters", [[], ["--cluster", 1.5]])
def test_parcels_across_tiles(tmp_path, clusters):
    paths, whole = towns.write_tiles(tmp_path, towns.cut(POINTS, 15))
    shapes = [box(0, 0, 33, 24), box(33, 0, 90, 45), box(0, 45, 45, 90), box(70, 70, 85, 85)]
    parcels = towns.write_parcels(tmp_path / "parcels.geojson", shapes, [*"bacb"])
    job = "outline", "--class", 6, "--within", parcels, "--within-key", "name", *clusters
    assert layer(tmp_path, *job, *paths) == layer(tmp_path, *job, whole)


def test_a_picture(tmp_path):
    paths, _ = towns.write_tiles(tmp_path, towns.cut(POINTS))
    assert orthohull(*JOB, *paths, "-o", tmp_path / "town.svg").status == 0
    assert 'id="pieces"' in (tmp_path / "town.svg").read_text(encoding="utf-8")


def test_mistakes_are_named(tmp_path):
    paths, _ = towns.write_tiles(tmp_path, towns.cut(POINTS))
    assert "the classes present are 2, 6" in refusal(*JOB[:2], 5, "--cluster", "auto", *paths)
    assert "lower --min-points" in refusal(*JOB, *paths, "--min-points", 10**6)
    towns.write_las(paths[3], towns.cut(POINTS)[3], "EPSG:32632")
    assert "tile3.las is in EPSG:32632" in refusal(*JOB, *paths)
    paths[3].write_bytes(paths[4].read_bytes()[:2000])
    assert "tile3.las: the file is truncated" in refusal(*JOB, *paths)


def test_memory_does_not_follow_the_number_of_tiles(tmp_path):
    random = np.random.default_rng(0)
    tile = towns.scan([box(-1, 5, 4, 10), box(26, 5, 31, 10)], (0, 0, 30, 30), random, 4, 40)
    east = np.array([30, 0, 0, 0])
    paths = [towns.write_las(tmp_path / f"{n}.las", tile + n * east) for n in range(32)]

    def peak(count):
        tracemalloc.start()
        try:
            assert len(records(*JOB, *paths[:count], "--threads", 1)) == count + 1
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    records(*JOB, *paths)  # Imports and compiling are not the survey's.
    assert peak(32) < 1.5 * peak(3)


def test_hairlines_are_no_edges_of_the_extent():
    boxes = np.array([(0, 0.01, 9.98, 9.9), (10.02, 0, 20, 9.99), (0.02, 10.1, 9.9, 20)])

    def extent(boxes, has_ground=True):
        coverage = Coverage.of(boxes, np.full(len(boxes), has_ground), 0.5)
        (alike,) = coverage.sort_sets(np.array([0]), np.array([0, 1]))
        return alike.extent

    assert extent(boxes).covers(box(0, 0, 20, 9.9) | box(0, 0, 9.9, 20))
    assert not extent(boxes).intersects(box(11, 11, 20, 20))
    assert shapely.equals(extent(np.vstack([boxes, (10.1, 10.2, 19.9, 19.9)])), box(0, 0, 20, 20))
    assert extent(boxes, has_ground=False) is None
