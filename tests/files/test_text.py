"""Delimited text, as people and spreadsheets save it."""

import gzip

import numpy as np
import pytest

import orthohull as oh
from orthohull._files.text import blocks

pytestmark = pytest.mark.filterwarnings("error")

XY = [[1000.5, 2000.25], [1010.125, -2001.5], [1004.75, 2012.0]]
CLEAN = "name,x,y\nAb,1000.5,2000.25\nC d,1010.125,-2001.5\nE,1004.75,2012\n"
BARE = "1000.5,2000.25\n1010.125,-2001.5\n1004.75,2012\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture(params=[1 << 22, 200], ids=["one block", "many blocks"])
def any_blocks(request, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", request.param)


SAME = {
    "clean": CLEAN,
    "no header": BARE,
    "no header, with text": CLEAN.partition("\n")[2],
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "tabs, with numbers in a text": CLEAN.replace(",", "\t").replace("C d", "Lot 123 456"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": BARE.replace(",", " "),
    "aligned": "   X (m)    Y (m)\n  1000.5  2000.25 \n1010.125\t-2001.5\n 1004.75     2012\n",
    "spaces and quotes": CLEAN.replace("C d", '"C d"').replace(",", " "),
    "spaces after commas": CLEAN.replace("C d", '"C,d"').replace("\n", ",\n").replace(",1", ", 1"),
    "decimal commas": GERMAN,
    "decimal commas, no header": BARE.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": BARE.replace(",", " ").replace(".", ","),
    "decimal commas in quotes": 'x,y\n"1000,5","2000,25"\n"1010,125","-2001,5"\n"1004,75",2012',
    "thousands commas": 'x,y\n"1,000.5","2,000.25"\n"1,010.125","-2,001.5"\n"1,004.75","2,012"',
    "thousands points": GERMAN.replace(";10", ";1.0").replace(";20", ";2.0"),
    "thousands spaces": GERMAN.replace(";10", ";1\u00a00").replace(";20", ";2 0"),
    "exponents": CLEAN.replace("1000.5", "+1.0005E+03"),
    "typographic signs": CLEAN.replace("-", "−").replace("2012", "２０１２"),
    "byte-order mark": "\ufeffx,y\n" + BARE,
    "byte-order mark, no header": "\ufeff" + BARE,
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "mixed line ends": CLEAN.replace("\n", "\r", 1).replace("\n", "\r\n", 1).rstrip(),
    "title": "Survey of x and y, 2024\nBy: me\n\n" + CLEAN,
    "title that names x and y": "Survey of x and y\n\nx y\n" + BARE.replace(",", " "),
    "group names above": ",Position,\n" + CLEAN,
    "separator line": "sep=;\n" + GERMAN,
    "comments": "# 1, 2\n# it's \"x\n" + CLEAN.replace("E,", "# later, on, 5\nE,") + "#end\n",
    "many comments": "# 1 2\n" * 500 + BARE,
    "commented header": "# y x\n2000.25 1000.5\n-2001.5 1010.125\n2012 1004.75\n",
    "blank rows": "\n\n" + CLEAN.replace("\nE", "\n\n   \n,,\nE") + ",,\n\n",
    "all quoted": "\n".join(
        '"' + line.replace(",", '","') + '"' for line in CLEAN.split("\n")[:-1]
    ),
    "line break in a cell": CLEAN.replace("C d", '"C\n1,2,3\nd"'),
    "inch sign": CLEAN.replace("C d", '5" pipe'),
    "label like a comment": CLEAN.replace("C d", "#12"),
    "trailing delimiter": CLEAN.replace("\n", ",\n").replace("y,", "y"),
    "optional last text": "x,y,note\n1000.5,2000.25\n1010.125,-2001.5,hi\n1004.75,2012\n",
    "x and y beside WKT": CLEAN.replace("name", "WKT").replace("Ab", '"POINT (1 2)"'),
    "code fence": f"```csv\n{CLEAN}```\n",
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip of UTF-16": gzip.compress(GERMAN.encode("utf-16")),
    "TSPLIB": "DIMENSION : 3\nEDGE : A\nNODE_COORD_SECTION\n"
    "1 1000.5 2000.25\n2 1010.125 -2001.5\n3 1004.75 2012\nEOF\n",
}


@pytest.mark.parametrize("name", SAME)
def test_every_form_equals_the_clean_file(read, name):
    assert read(SAME[name]).coordinates.tolist() == XY


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (CLEAN.replace("y\n", "y\n,m,[m]\n"), "line 2 for a row of units"),
        ("My points\n" + BARE, "ignored the text above line 2"),
        ("3\n" + BARE, "ignored the text above line 2"),
        ("Origin,5,5\n" + CLEAN, "ignored line 1"),
        ("cost,time\n" + BARE, "took 'cost' and 'time' as x and y"),
        (BARE.replace("\n", ",7\n"), "took columns 1 and 2"),
        ("x,y,lat,lon\n" + BARE.replace("\n", ",7,8\n"), "--x 'lon' --y 'lat'"),
        (CLEAN.replace("Ab", "Zoë").encode("cp1252"), "Windows-1252"),
    ],
)
def test_what_is_assumed_is_said(read, content, note):
    with pytest.warns(UserWarning, match=note):
        assert read(content).coordinates.tolist() == XY


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1251", "Дом"), ("cp932", "表示"), ("gbk", "房")]
)
def test_a_code_page_affects_only_text(read, encoding, name):
    content = CLEAN.replace("Ab", name).encode(encoding)
    assert read(content, columns=[]).coordinates.tolist() == XY
    assert read(content, encoding=encoding).attributes["name"][0] == name


@pytest.mark.parametrize(
    ("content", "message", "options", "expected"),
    [
        ("1,0.5,7\n2,1.5,8\n", "looks like an id: give --x 2 --y 3", {"x": 2, "y": 3}, [0.5, 7]),
        (",0,1\n0,0.5,7\n1,1.5,8\n", "looks like an id", {"x": 2, "y": 3}, [0.5, 7]),
        ("a,b,c\n1,2,3\n", "'a', 'b', 'c': name them with --x", {"x": "C", "y": "a"}, [3, 1]),
        ("x;y\n1,234;5\n", "line 2: '1,234' could be 1.234 or 1234", {"decimal": ","}, [1.234, 5]),
        ('x,y\n"1,234",5\n', "--decimal", {"decimal": "."}, [1234, 5]),
        ("x;y\n1,234;2.5\n", "line 2: .*--decimal", {"decimal": "."}, [1234, 2.5]),
        ("x;y\n1.234;2,5\n", "line 2: .*--decimal", {"decimal": ","}, [1234, 2.5]),
        ("x;y\n25.472;872\n", "line 2: '25.472' could be", {"decimal": ","}, [25472, 872]),
        ("1:2\n3:4\n", "no rows with two numbers", {"delimiter": ":"}, [1, 2]),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(read, content, message, options, expected):
    with pytest.raises(oh.InputError, match=message):
        read(content)
    assert read(content, **options).coordinates[0].tolist() == expected


def test_another_column_settles_the_decimal_mark(read):
    assert read("x;y;z\n1,234;5,678;0,5\n").coordinates.tolist() == [[1.234, 5.678]]


def test_points_that_may_group_thousands_are_pointed_out(read):
    with pytest.warns(UserWarning, match="--decimal ','"):
        assert read("x;y\n1.234;5.678\n").coordinates.tolist() == [[1.234, 5.678]]


BAD_ROWS = [
    "n/a,2",
    "1,",
    "NaN,2",
    "1,-inf",
    "1e999,2",
    "#DIV/0!,2",
    "ca. 1,2",
    "(1.5),2",
    "1.5-,2",
    "1_0,2",
    "1",
    "1,2,3",
]


@pytest.mark.usefixtures("any_blocks")
@pytest.mark.parametrize("bad", BAD_ROWS)
@pytest.mark.parametrize("position", [0, 70, 100])
def test_a_bad_row_has_its_line_or_is_counted(read, bad, position):
    rows = [f"{i}.5,{i}" for i in range(100)]
    content = "\r\n".join(["Title", "", "x,y", *rows[:position], "", bad, *rows[position:]])
    with pytest.raises(oh.InputError, match=f"points.csv: line {position + 5}: .*--skip-invalid"):
        read(content)
    with pytest.warns(UserWarning, match="skipped 1 invalid row$"):
        cloud = read(content, skip_invalid=True)
    assert cloud.n_skipped == 1
    assert cloud.coordinates.tolist() == [[i + 0.5, i] for i in range(100)]


@pytest.mark.parametrize("bad", ["n/a,2", "1.5,", "1.5", "1,2,3", "NaN,NaN", "#N/A,2"])
def test_a_bad_first_row_does_not_pass_for_a_title(read, bad):
    with pytest.raises(oh.InputError, match="line 1: "):
        read(f"{bad}\n{BARE}")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ("\n \n", "the file is empty"),
        ("x,y\n", "no rows below the header"),
        ("Dear diary,\nnothing happened.\n", "no rows with two numbers"),
        (CLEAN + "Total,3015.375,2010.75\n", "line 5: .*totals"),
        (CLEAN.replace("Ab", '"Ab'), "line 2: a quote"),
        (CLEAN.replace("Ab", '"Ab').replace("E", '"E"'), "line 2: a quote"),
        ("id,x,y,z\n1,2,3,4\n2,3,4\n3,4,5,6\n", "line 3: expected 4 values but found 3"),
        ("x,y\n1,5,2,5\n", "line 2: expected 2 values but found 4"),
        ("1,2\n3,4\nx,y\n5,6\n", "line 1 .* above the header"),
        ("x,y,X\n1,2,3\n", "could all be x or y"),
        ("id,x\n1,2\n", "no x and y"),
        (CLEAN.encode("utf-16")[:-1], "truncated"),
        (gzip.compress(CLEAN.encode())[:-12], "truncated"),
        (bytes(range(256)) * 9, "not a format that holds points"),
        ("<?xml version='1.0'?><kml/>", "XML"),
        ("[[1, 2], [3, 4]]", "not GeoJSON"),
    ],
)
def test_faults_name_the_file_and_the_cause(read, content, message):
    with pytest.raises(oh.InputError, match=f"points.csv: .*{message}"):
        read(content)


@pytest.mark.usefixtures("any_blocks")
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_blocks_never_split_a_row(read, end, encoding):
    xy = np.random.default_rng(0).normal(size=(300, 2)).tolist()
    notes = [["plain", "two\nlines", 'a "b", c', "é表"][i % 4] for i in range(300)]
    quoted = ['"' + note.replace('"', '""') + '"' for note in notes]
    rows = [f"{x},{note},{y}" for (x, y), note in zip(xy, quoted, strict=True)]
    cloud = read(end.join(["x,note,y", *rows]).encode(encoding))
    assert cloud.coordinates.tolist() == xy
    assert cloud.attributes["note"].tolist() == notes


@pytest.mark.usefixtures("any_blocks")
def test_a_late_number_in_another_spelling_is_not_misread(read):
    with pytest.raises(oh.InputError, match=r"line 402: '1\.234'"):
        read("x;y\n" + "1,5;2\n" * 400 + "1.234;2\n")
    with pytest.raises(oh.InputError, match="line 402: '1,234'"):
        read("x;y\n" + "1;2\n" * 400 + "1,234;2\n")


def test_attributes_are_numbers_only_if_nothing_is_lost(read):
    cloud = read("x;y;id;code;z;big\n1;2;7;007;1,5;12345678901234567890\n3;4; -8 ;8;;1\n")
    assert cloud.attributes["id"].tolist() == [7, -8]
    assert cloud.attributes["code"].tolist() == ["007", "8"]
    assert cloud.attributes["big"].tolist() == ["12345678901234567890", "1"]
    np.testing.assert_equal(cloud.attributes["z"], [1.5, np.nan])


def test_lon_and_lat_imply_a_crs_that_options_override(read):
    content = "Latitude,Longitude\n52,4\n"
    assert read(content).coordinates.tolist() == [[4, 52]]
    assert read(content).crs.to_epsg() == 4326
    assert read(content, crs="EPSG:4258").crs.to_epsg() == 4258
    assert read(content, planar=True).crs is None


def test_attributes_may_be_chosen_by_number_as_x_and_y_are(read):
    assert read("x,y,a,b\n1,2,3,4\n", columns=[4]).attributes["4"].tolist() == [4]
