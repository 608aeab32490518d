import json

import numpy as np
import pytest
import shapely
from command import layer, orthohull, records, refusal, write_points

import orthohull as oh

SQUARE = np.array([(0.0, 0), (4, 0), (4, 4), (0, 4)])
OTHERS = np.array([(2.0, 1), (9, 9)])
# The wedge at (2, 1) fits between (0, 0) and (4, 0) within these angles.
FIRST = np.degrees(np.arctan(0.5))
INTERVALS = np.array([[FIRST, 90 - FIRST]])


@pytest.fixture
def files(tmp_path):
    return write_points(tmp_path / "red.csv", SQUARE), write_points(tmp_path / "blue.csv", OTHERS)


def one_file(folder, keys, header="x,y,colour", place=lambda xy: xy):
    xy = place(np.vstack([SQUARE, OTHERS]))
    return write_points(folder / "both.csv", xy, header, [keys[0]] * 4 + keys[1:])


def test_two_files(files, tmp_path):
    red, blue = files
    (record,) = records("separate", red, "--from", blue, "-o", tmp_path / "turn.html")
    assert record["intervals"] == pytest.approx(INTERVALS)
    assert [record[name] for name in ("angle", "n_points", "n_others", "n_inside")] == [45, 4, 2, 0]
    assert '"others":{"nPoints":2' in (tmp_path / "turn.html").read_text(encoding="utf-8")
    (feature,), _ = layer(tmp_path, "separate", red, "--from", blue, "--shape", "exact")
    diagonals = shapely.MultiLineString([SQUARE[::2], SQUARE[1::2]])
    assert shapely.geometry.shape(feature["geometry"]).equals(diagonals)
    assert "others from 26.5651° to 63.4349°" in orthohull("separate", red, "--from", blue).printed
    for others in blue, [str(blue)], OTHERS.tolist():
        assert oh.Survey(red).separation(others).intervals == pytest.approx(INTERVALS)


@pytest.mark.parametrize(
    ("keys", "inside"), [(["red", "blue", "green"], "red"), ([6, 2, 9], "6"), (["07", 7, 7], "07")]
)
def test_one_file_and_the_value_that_is_inside(tmp_path, keys, inside):
    (record,) = records("separate", one_file(tmp_path, keys), "--by", "colour", "--inside", inside)
    assert record["intervals"] == pytest.approx(INTERVALS)
    assert record["n_others"] == 2


def test_in_degrees_the_colours_share_one_plane(tmp_path):
    path = one_file(tmp_path, [1, 2, 3], "lon,lat,colour", lambda xy: xy * (2e-4, 1e-4) + (10, 60))
    found = oh.Survey(path, by="colour").separation(inside=1)
    assert found.intervals == pytest.approx(INTERVALS, abs=0.1)


def test_the_others_may_span_the_globe(tmp_path):
    xy = np.vstack([SQUARE / 100, [(-120, 5), (0.02, 0.01), (120, 5)]])
    path = write_points(tmp_path / "world.csv", xy, "lon,lat,colour", "aaaabbb")
    assert oh.Survey(path, by="colour").separation(inside="a").n_inside([0, 45]).tolist() == [1, 0]


def test_no_others_are_always_separated(files, tmp_path):
    red, blue = files
    table, features = tmp_path / "none.csv", tmp_path / "none.geojson"
    table.write_text("x,y\n")
    features.write_text('{"type": "FeatureCollection", "features": []}')
    one_colour = [one_file(tmp_path, [1, 1, 1]), "--by", "colour", "--inside", 1]
    for run in [red, "--from", table], [red, "--from", features], one_colour:
        assert records("separate", *run)[0]["intervals"] == [[0, 90]]
    assert "no rows" in refusal("separate", red, "--from", table, "--from", blue)
    for nothing in "", "\n":
        table.write_text(nothing)
        assert records("separate", red, "--from", table)[0]["intervals"] == [[0, 90]]
    table.write_text("x,y\nnan,nan\n")
    assert "invalid" in refusal("separate", red, "--from", table, "--skip-invalid")


def test_a_flag_that_only_one_format_takes_is_for_that_file(files, tmp_path):
    red, blue = files
    mask, named = tmp_path / "mask.npy", write_points(tmp_path / "named.csv", OTHERS, "a,b")
    np.save(mask, np.pad(np.full((4, 4), 0.9), (0, 20), constant_values=0.1))
    (record,) = records("separate", mask, "--from", named, "--threshold", 0.5)
    assert (record["area"], record["n_others"], record["n_inside"]) == (pytest.approx(16), 2, 1)
    features = tmp_path / "red.geojson"
    features.write_text(shapely.to_geojson(shapely.MultiPoint(SQUARE)))
    (record,) = records("separate", features, "--from", named, "--x", "a", "--y", "b", "--planar")
    assert record["intervals"] == pytest.approx(INTERVALS)
    assert "--class does not apply" in refusal("separate", red, "--from", blue, "--class", 6)


def test_the_samples_of_the_others_are_limited(files, tmp_path, monkeypatch):
    monkeypatch.setattr("orthohull._inputs.edges.MAX_SAMPLES", 2500)
    (lines := tmp_path / "lines.csv").write_text("WKT\n" + '"LINESTRING (0 0, 1 1)"\n' * 3)
    with pytest.raises(oh.InputError, match="limit is 2,500"):
        oh.Survey(files[0]).separation(lines)


def test_a_polygon_and_points_in_one_file(tmp_path):
    path = tmp_path / "mixed.csv"
    rows = ['"POLYGON ((0 0, 400 0, 0 400, 0 0))",a', "POINT (9 0.001),b", "POINT (201 201),b"]
    path.write_text("\n".join(["WKT,colour", *rows]))
    (record,) = records("separate", path, "--by", "colour", "--inside", "a")
    assert (record["n_others"], record["n_inside"], record["intervals"]) == (2, 1, [])
    assert "samples" in orthohull("separate", path, "--by", "colour", "--inside", "b").messages[0]


def test_refusals(files, tmp_path):
    red, blue = files
    both = one_file(tmp_path, ["a", "b", "b"])
    for flags in [], ["--by", "colour"], ["--inside", "a"], ["--from", blue, "--cluster", 3]:
        assert "--from OTHERS, or else --by" in refusal("separate", both, *flags)
    assert "holds 'a', 'b'" in refusal("separate", both, "--by", "colour", "--inside", "c")
    before = blue.read_text()
    assert "blue.csv" in refusal("separate", red, "--from", blue, "-o", blue)
    assert blue.read_text() == before
    degrees = tmp_path / "degrees.geojson"
    degrees.write_text(json.dumps({"type": "Point", "coordinates": [5, 52]}))
    projected = tmp_path / "grid.geojson"
    assert orthohull("hull", red, "--crs", "EPSG:28992", "-o", projected).status == 0
    assert "reproject" in refusal("separate", projected, "--from", degrees)
