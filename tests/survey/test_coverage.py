"""A row depends on the files that hold its points, and no other file or stray point changes it."""

import laspy
import numpy as np
import pytest
import shapely
from command import records
from shapely import affinity, box

from orthohull._survey.tiles import planning
from synthetic import towns

JOB = "outline", "--class", 6, "--cluster", 1.5


@pytest.fixture(autouse=True, params=["by tile", "by tile, backwards", "as one tile"])
def way(request, monkeypatch):
    order = planning.reading_order
    if request.param == "as one tile":
        monkeypatch.setattr(planning, "are_piled", lambda boxes: True)
    elif request.param != "by tile":
        monkeypatch.setattr(planning, "reading_order", lambda *details: order(*details)[::-1])


def scan(roofs, bounds=(0, 0, 60, 60)):
    return towns.scan(roofs, bounds, np.random.default_rng(0), 4, 4)


@pytest.mark.parametrize("bare", [0, 1, 3])
def test_a_tile_without_ground_keeps_the_edge_of_the_survey(tmp_path, bare):
    """The survey's edge cuts the first two roofs. Another crosses tiles, and one is on its own."""
    oblique = affinity.rotate(box(4, -6, 18, 8), 30)
    roofs = [oblique, box(52, 40, 66, 50), box(24, 34, 38, 44), box(40, 10, 50, 18)]
    tiles = towns.cut(scan(roofs))
    tiles[bare] = tiles[bare][tiles[bare][:, 3] == towns.ROOF]
    paths, whole = towns.write_tiles(tmp_path, tiles)
    assert sum(row["is_cut"] for row in records(*JOB, *paths)) == 2
    assert records(*JOB, *paths) == records(*JOB, whole)


@pytest.mark.parametrize("shift", [(100, -0.5), (61, 20)], ids=["far", "beside"])
def test_a_file_without_ground_changes_no_other_row(tmp_path, shift):
    points = scan([box(10, 10, 40, 40), box(20, 52, 40, 70)])
    is_unseen = shapely.contains_xy(box(20, 20, 28, 28), *(points[:, :2] - towns.CORNER).T)
    paths, _ = towns.write_tiles(tmp_path, towns.cut(points[~is_unseen]))
    shed = scan([box(0, 0, 20, 20) - box(6, 6, 14, 14)], (0, 0, 20, 20))
    shed = shed[shed[:, 3] == towns.ROOF] + (*shift, 0, 0)
    *others, last = records(*JOB, *paths, towns.write_las(tmp_path / "shed.las", shed))
    assert others == records(*JOB, *paths)
    assert sorted((row["is_cut"], row["n_corners"]) for row in others) == [(False, 4), (True, 4)]
    assert last["n_corners"] == 8  # Its own courtyard is not taken for a shadow.
    assert last["is_cut"] == (shift[0] == 61)  # Beside the survey, it ends where that does.


@pytest.mark.parametrize(("code", "is_withheld"), [(7, False), (18, False), (2, True), (6, True)])
def test_a_stray_point_does_not_move_the_edge(tmp_path, code, is_withheld):
    tiles = towns.cut(scan([box(-5, 10, 10, 20)]))
    paths, _ = towns.write_tiles(tmp_path, tiles)
    expected = records(*JOB, *paths)
    towns.write_las(paths[0], np.vstack([tiles[0], (*(np.add(towns.CORNER, (-500, 15))), 0, code)]))
    tile = laspy.read(paths[0])
    tile.withheld[-1] = is_withheld
    tile.write(paths[0])
    assert records(*JOB, *paths) == expected
    assert [row["is_cut"] for row in expected] == [True]
