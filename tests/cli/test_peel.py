import numpy as np
import pytest
import reference
from catalogue import disc, grid
from command import layer, orthohull, records, refusal, write_points

import orthohull as oh

POINTS = np.vstack([disc(150), 9 * disc(5, seed=1)])


@pytest.mark.parametrize(
    ("command", "angle"), [(["hull", "--angle", 20], 20), (["best"], None), (["sweep"], None)]
)
def test_the_outer_layers_are_left_out_and_counted(tmp_path, command, angle):
    kept = POINTS[reference.layers(POINTS, angle) >= 2]
    path = write_points(tmp_path / "all.csv", POINTS)
    expected = records(*command, write_points(tmp_path / "kept.csv", kept))
    assert records(*command, path, "--peel", 2) == expected
    (message,) = orthohull(*command, path, "--peel", 2).messages
    assert message.endswith(f"--peel 2 left out {155 - len(kept)} of 155 points")


def test_rows_stay_those_of_the_file(tmp_path):
    with pytest.warns(UserWarning, match="left out"):
        hull = oh.Survey(write_points(tmp_path / "all.csv", POINTS)).hull(peel=1)
    assert sorted(hull.vertices) == np.flatnonzero(reference.layers(POINTS) == 1).tolist()


@pytest.mark.parametrize("command", ["hull", "best", "sweep"])
@pytest.mark.parametrize("header", ["x,y,k", "lon,lat,k"])
def test_each_set_is_peeled_and_an_emptied_one_keeps_its_row(tmp_path, command, header):
    xy = np.vstack([grid(2, 1), POINTS, grid(1, 2)]) / 100
    path = write_points(tmp_path / "sets.csv", xy, header, [*"aa", *"b" * 155, *"cc"])
    features, notes = layer(tmp_path, command, path, "--by", "k", "--peel", 1)
    rows = {each["properties"]["key"]: each["properties"] for each in features}
    assert [rows[key]["n_points"] + rows[key]["area"] for key in "ac"] == [0, 0]
    assert (
        rows["b"]["n_points"]
        == (reference.layers(POINTS, 0 if command == "hull" else None) > 0).sum()
    )
    assert any(note.endswith("and so emptied 2 sets") for note in notes)


def test_clusters_across_tiles_are_peeled_whole(tmp_path):
    west = POINTS[:, 0] < 0
    tiles = [
        write_points(tmp_path / f"{n}.csv", POINTS[half]) for n, half in enumerate([west, ~west])
    ]
    (record,) = records("hull", *tiles, "--cluster", 30, "--peel", 3)
    assert record["area"] == pytest.approx(reference.area(POINTS[reference.layers(POINTS) >= 3]))


def test_refusals(tmp_path):
    path = tmp_path / "shape.csv"
    path.write_text('WKT\n"POLYGON ((0 0, 4 0, 0 4, 0 0))"\n')
    assert "--spacing" in refusal("hull", path, "--peel", 1)
    assert records("hull", path, "--peel", 1, "--vertices-only")[0]["n_points"] == 0
    assert "0 or more" in refusal("hull", path, "--peel", -1)


def test_the_limit_on_layers_holds_for_all_sets(tmp_path, monkeypatch):
    xy, keys = np.random.default_rng(0).random((300, 2)), np.arange(300) % 3
    survey = oh.Survey(write_points(tmp_path / "a.csv", xy, "x,y,lot", keys), by="lot")
    monkeypatch.setattr("orthohull._peeling.layers.MOST_SIEVED", 500)
    with pytest.warns(UserWarning, match="left out"):
        assert len(survey.sweeps(peel=1)) == 3
    with pytest.raises(oh.InputError, match="too many layers"):
        survey.sweeps(peel=2)
