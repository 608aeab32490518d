"""What a workbook holds besides numbers and text."""

import io
import warnings
import zipfile

import openpyxl
import pytest

import orthohull as oh

STRICT = {
    "schemas.openxmlformats.org/spreadsheetml/2006": "purl.oclc.org/ooxml/spreadsheetml",
    "schemas.openxmlformats.org/officeDocument/2006": "purl.oclc.org/ooxml/officeDocument",
}


def workbook(*rows, edits=None, **cells):
    book, saved, edited = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in ["x", "y", "k"], [1, 2.5, 7], *rows:
        book.active.append(row)
    for reference, value in cells.items():
        book.active[reference] = value
    book.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(edited, "w") as target:
        for name in source.namelist():
            text = source.read(name).decode().replace("<v></v>", "<v />").replace("<v/>", "<v />")
            for old, new in (edits or {}).items():
                text = text.replace(old, new)
            target.writestr(name, text)
    return edited.getvalue()


@pytest.mark.parametrize("dialect", [{}, STRICT])
@pytest.mark.parametrize("value", ["<v />", "", "<v>0</v>"])
def test_a_formula_that_was_never_computed(read, dialect, value):
    content = workbook(["=A2+1", "=B2"], edits=dialect | {"<v />": value})
    with pytest.raises(oh.InputError, match=r"line 3: the formula '=A2\+1' .* never computed"):
        read(content)
    with pytest.warns(UserWarning, match="skipped 1"):
        assert read(content, skip_invalid=True).coordinates.tolist() == [[1, 2.5]]


def test_a_computed_zero_counts(read):
    edits = {"<v />": "<v>0</v>", 'fullCalcOnLoad="1"': ""}
    assert read(workbook(["=A2-1", 4], edits=edits)).coordinates.tolist() == [[1, 2.5], [0, 4]]


def test_a_row_of_errors_does_not_vanish(read):
    with pytest.raises(oh.InputError, match="line 3: '#REF!'"):
        read(workbook(["#REF!", "#REF!"]))


def test_integers_keep_their_digits(read):
    content = workbook([3, 4, 99], edits={"<v>99</v>": f"<v>{2**59 + 1}</v>"})
    assert read(content).attributes["k"].tolist() == [7, 2**59 + 1]


def test_a_far_stray_cell_is_refused(read):
    with pytest.raises(oh.InputError, match="the limit is 100,000,000 cells"):
        read(workbook(XFD1048576=1))


@pytest.mark.parametrize("last", [["# old", 5, 6], ["Total", 5, 6], ["p", "5", 6], ["p", True, 6]])
def test_an_odd_row_far_down_is_still_judged(read, last):
    plain = [[f"p{row}", row, 0.5] for row in range(400)]
    content = workbook(*plain, last, A1="k", B1="x", C1="y", A2="first")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        cloud = read(content, skip_invalid=True)
    points = [[2.5, 7], *(row[1:] for row in plain)] + [[5, 6]] * (last[1] == "5")
    assert cloud.coordinates.tolist() == points
