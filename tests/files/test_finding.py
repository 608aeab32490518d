"""Folders and patterns, which no shell has expanded."""

import io

import pytest
from command import orthohull, records

import orthohull as oh
from orthohull._files.finding import find_files


def make(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("x,y\n")


def found(folder, *given):
    files = find_files([folder / name for name in given])
    return [path.relative_to(folder).as_posix() for path in files.paths], " ".join(files.notes)


TILES = ["t [1]/a/c.laz", "t [1]/a.LAS", "t [1]/b.laz"]
OTHERS = ["t [1]/b.lax", "t [1]/._b.laz", "t [1]/index.shp", "t [1]/.old/d.laz", "t [1]/read.txt"]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("t [1]", TILES),
        ("t [1]/*", TILES),
        ("t [1]/**", TILES),
        ("t*", TILES),
        ("t [1]/*.laz", TILES[2:]),
        ("t [1]/**/*.laz", TILES[::2]),
        ("*/?.[lL][aA][sSzZ]", TILES[1:]),
        ("t [1]/*.txt", OTHERS[4:]),
    ],
)
def test_tiles_come_sorted_and_alone(tmp_path, given, expected):
    make(tmp_path, *OTHERS, *reversed(TILES))
    assert found(tmp_path, given)[0] == expected


@pytest.mark.parametrize("given", [["t"], ["t/*.la?"], ["t/a.las", "t/a.copc.laz", "t/b.copc.laz"]])
def test_the_copy_that_qgis_makes_of_a_tile_does_not_count_again(tmp_path, given):
    make(tmp_path, "t/a.las", "t/a.copc.laz", "t/b.copc.laz")
    paths, notes = found(tmp_path, *given)
    assert paths == ["t/a.las", "t/b.copc.laz"]
    assert notes.endswith("passed over 'a.copc.laz'")


def test_what_is_passed_over_is_said(tmp_path):
    make(tmp_path, "t/a.laz", "t/index.shp", "t/index.dbf")
    assert found(tmp_path, "t")[1].endswith("passed over 'index.shp', 'index.dbf'")
    assert found(tmp_path, "t/index.dbf", "t/index.shp") == (
        ["t/index.shp"],
        "passed over 'index.dbf'",
    )


@pytest.mark.parametrize(
    ("names", "given", "message"),
    [
        (["t/a.csv", "t/b.gpkg"], "t", "several kinds"),
        (["t/a.pdf"], "t", "no file of points in this folder, only 'a.pdf'"),
        (["t/a.csv"], "t/*.laz", "no file matches"),
        (["t/a.parquet", "t/_delta_log/0.json"], "t", "log says"),
    ],
)
def test_doubt_is_an_error(tmp_path, names, given, message):
    make(tmp_path, *names)
    with pytest.raises(oh.InputError, match=message):
        found(tmp_path, given)


def test_a_loop_of_links_ends(tmp_path, symlink):
    make(tmp_path, "t/a.csv")
    symlink(tmp_path / "t/again", tmp_path / "t")
    assert found(tmp_path, "t")[0] == ["t/a.csv"]


def test_the_command_and_the_function_read_them(tmp_path):
    (tmp_path / "b.csv").write_text("x,y\n3,2\n0,2\n")
    (tmp_path / "a.csv").write_text("x,y\n0,0\n3,0\n")
    assert oh.read_points(tmp_path).coordinates.tolist() == [[0, 0], [3, 0], [3, 2], [0, 2]]
    assert records("hull", tmp_path / "*.csv")[0]["area"] == 6
    assert "overwrite an input" in orthohull("hull", tmp_path, "-o", tmp_path / "a.csv").messages[0]


def test_what_names_no_local_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(oh.InputError, match="only local files"):
        oh.read_points("scheme://place/tiles/*.laz")
    with pytest.raises(TypeError, match="StringIO does not"):
        oh.read_points(io.StringIO("x,y\n1,2\n"))


def test_a_file_that_comes_twice_gets_a_note(tmp_path):
    make(tmp_path, "a.csv", "b.csv")
    (note,) = find_files([tmp_path, tmp_path / "b.csv"]).notes
    assert note == "given more than once, and counted each time: 'b.csv'"
