"""--scheduler: the workers outline the tiles, and send back only outlines and borders."""

import os

import pytest
import towns
from command import layer, refusal
from distributed import WorkerPlugin

from orthohull._survey import by_tile, contents, planning, tasks

JOB = "outline", "--class", 6, "--cluster", "auto", "--share-walls"
POINTS = towns.town()


@pytest.fixture
def on_cluster(client):
    return "--scheduler", client.scheduler.address


def kill_a_worker_at_tile(client, name, marker, times):
    class Dies(WorkerPlugin):
        def setup(self, worker):
            self.worker = worker

        def transition(self, key, start, finish, **details):
            if finish != "executing" or len(marker.read_text()) >= times:
                return
            work = self.worker.state.tasks[key].run_spec.args[0]
            if work.func.__name__ == "outline_tile" and work.args[0].path.name == name:
                marker.write_text(marker.read_text() + "x")
                os._exit(1)

    marker.write_text("")
    client.register_plugin(Dies(), name="dies")


def test_the_rows_are_those_of_one_file_read_here(tmp_path, monkeypatch, on_cluster):
    monkeypatch.chdir(tmp_path)
    paths, whole = towns.write_tiles(tmp_path, towns.cut(POINTS, 45))
    expected = layer(tmp_path, *JOB, whole)
    for module in (contents, planning, tasks):  # So this process cannot be the one that reads.
        monkeypatch.delattr(module, "read_chunks")
    returned, take = [], by_tile.TileRun._take_tile

    def counting(run, tile, outcome):
        returned.extend(len(piece.xy) for piece in outcome.pieces)
        take(run, tile, outcome)

    monkeypatch.setattr(by_tile.TileRun, "_take_tile", counting)
    assert layer(tmp_path, *JOB, whole.name, *on_cluster) == expected
    assert returned == []
    assert layer(tmp_path, *JOB, *(path.name for path in paths), *on_cluster) == expected
    # Only the block in the middle, and a speck, come near another tile.
    largest = max(feature["properties"]["n_points"] for feature in expected[0])
    assert largest <= sum(returned) < largest + 10


def test_a_worker_killed_in_mid_run(tmp_path, client, on_cluster):
    paths, whole = towns.write_tiles(tmp_path, towns.cut(POINTS))
    kill_a_worker_at_tile(client, "tile4.las", tmp_path / "deaths", 1)
    assert layer(tmp_path, *JOB, *paths, *on_cluster) == layer(tmp_path, *JOB, whole)
    assert (tmp_path / "deaths").read_text() == "x"
    client.unregister_worker_plugin("dies")


def test_a_tile_that_fails_is_named(tmp_path, on_cluster):
    paths, _ = towns.write_tiles(tmp_path, towns.cut(POINTS))
    paths[7].write_bytes(paths[7].read_bytes()[:2000])
    assert "tile7.las: the file is cut short" in refusal(*JOB, *paths, *on_cluster)
