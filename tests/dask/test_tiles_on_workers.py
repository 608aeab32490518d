"""--scheduler: the workers outline the tiles, and send back only outlines and rims."""

import os

import numpy as np
import pytest
from command import layer, orthohull, parquet_rows, refusal, write_points
from distributed import WorkerPlugin
from pandas.testing import assert_frame_equal

from orthohull._survey import computing, reading
from orthohull._survey.tiles import cells, parts, planning, run, tasks
from synthetic import towns

JOB = "outline", "--class", 6, "--cluster", "auto", "--share-walls"
POINTS = towns.town()


@pytest.fixture
def on_cluster(client):
    return "--scheduler", client.scheduler.address


def kill_a_worker_at(client, function, marker):
    """At the tile in the middle, when it keeps the borders of many, or at the first other task."""

    class Dies(WorkerPlugin):
        def setup(self, worker):
            self.worker = worker

        def transition(self, key, start, finish, **details):
            if finish != "executing" or marker.exists():
                return
            work = self.worker.state.tasks[key].run_spec.args[0]
            if getattr(work, "func", None) is not function:
                return
            if function is not tasks.compute_tile or work.args[0].path.name == "tile4.las":
                marker.touch()
                os._exit(1)

    client.register_plugin(Dies(), name="dies")


def test_the_rows_are_those_of_one_file_read_here(tmp_path, monkeypatch, on_cluster):
    monkeypatch.chdir(tmp_path)
    paths, whole = towns.write_tiles(tmp_path, towns.cut(POINTS, 45))
    expected = layer(tmp_path, *JOB, whole)
    for module in (reading, planning):  # So this process cannot be the one that reads.
        monkeypatch.delattr(module, "read_chunks")
    returned, take = [], run._Pass._take_tile

    def counting(tiles, tile, outcome):
        returned.extend(rim.xy for rim in outcome.rims.values())
        take(tiles, tile, outcome)

    monkeypatch.setattr(run._Pass, "_take_tile", counting)
    assert layer(tmp_path, *JOB, whole.name, *on_cluster) == expected
    assert returned == []
    assert layer(tmp_path, *JOB, *(path.name for path in paths), *on_cluster) == expected
    # Only points close to the lines between the four tiles have come back.
    rims = np.concatenate(returned) - towns.CORNER
    assert np.abs(rims - 45).min(axis=1).max() < 2.2


@pytest.mark.parametrize("function", [tasks.compute_tile, tasks.compute_joined])
def test_a_worker_killed_in_mid_run(tmp_path, client, on_cluster, function):
    paths, whole = towns.write_tiles(tmp_path, towns.cut(POINTS))
    kill_a_worker_at(client, function, tmp_path / "died")
    assert layer(tmp_path, *JOB, *paths, *on_cluster) == layer(tmp_path, *JOB, whole)
    assert (tmp_path / "died").exists()
    client.unregister_worker_plugin("dies")


def test_a_folder_has_the_rows_of_one_process_though_a_worker_dies(
    tmp_path, client, on_cluster, monkeypatch
):
    paths, _ = towns.write_tiles(tmp_path, towns.cut(towns.terraces()))
    parcels = towns.write_parcels(tmp_path / "lots.geojson", towns.LOTS, range(len(towns.LOTS)))
    job = "buildings", *paths, "--within", parcels, "-o"
    assert orthohull(*job, tmp_path / "file.parquet").status == 0
    before = set(os.listdir(tmp_path))
    monkeypatch.setattr(cells, "_MOST_ROWS", 8)
    monkeypatch.setattr(computing.Computation, "rows_per_part", 8)
    monkeypatch.setitem(parts.WRITERS, ".parquet", None)  # So only a worker can write.
    kill_a_worker_at(client, tasks.compute_joined, tmp_path / "died")
    assert orthohull(*job, f"{tmp_path}/folder.parquet/", *on_cluster).status == 0
    client.unregister_worker_plugin("dies")
    assert set(os.listdir(tmp_path)) - before == {"folder.parquet", "died"}
    assert len(os.listdir(tmp_path / "folder.parquet")) > 2
    rows = [parquet_rows(tmp_path / name) for name in ("folder.parquet", "file.parquet")]
    assert_frame_equal(*rows, check_exact=True)


def test_a_warning_is_given_once_and_names_the_row(tmp_path, on_cluster):
    square = np.argwhere(np.ones((4, 4)))
    sliver = np.column_stack([np.arange(16), 1e-20 * (np.arange(16) % 4)])
    sets = square - 100, sliver + np.array([100, 0]), sliver + np.array([200, 0])
    paths = [write_points(tmp_path / f"{n}.csv", xy) for n, xy in enumerate(sets)]
    job = "outline", "--cluster", 2, *paths
    outcome = orthohull(*job, *on_cluster)
    assert outcome == orthohull(*job)
    (note,) = outcome.messages
    assert note.startswith("orthohull: note: the detail of the points with the key '1' is lost")


def test_a_tile_that_fails_is_named(tmp_path, on_cluster):
    paths, _ = towns.write_tiles(tmp_path, towns.cut(POINTS))
    paths[7].write_bytes(paths[7].read_bytes()[:2000])
    assert "tile7.las: the file is truncated" in refusal(*JOB, *paths, *on_cluster)
