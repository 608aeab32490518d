"""A mesh's vertices are points. Its faces are not, and neither are the rows of a grid."""

import gzip
import struct

import numpy as np
import pytest

import orthohull as oh
from orthohull._files.drivers import ply

pytestmark = pytest.mark.filterwarnings("error")

XYZ = np.array(
    [[10.5, 20.25, 1], [14.5, 20.25, 2], [14.5, 23.25, 3], [10.5, 23.25, 4], [12, 21, 9]]
)
LINES = "".join(f"{x} {y} {z}\n" for x, y, z in XYZ)
FACES = "3 0 1 4\n3 1 2 4\n3 2 3 4\n3 3 0 4\n"
ORDERS = {"ascii": None, "binary_little_endian": "<", "binary_big_endian": ">"}


def as_ply(form, faces_first=False, has_views=False, count=5):
    def row(codes, *values):
        if ORDERS[form] is None:
            return " ".join(map(str, values)).encode() + b"\r\n"
        return struct.pack(ORDERS[form] + codes, *values)

    properties = ["uchar label", "double y", "float32 x", "float z"]
    properties += ["list uint8 short views"] * has_views
    vertices = (
        [f"element vertex {count}", *(f"property {each}" for each in properties)],
        [row("Bdff" + "Bhh" * has_views, 6, y, x, z, *[2, 7, 8] * has_views) for x, y, z in XYZ],
    )
    faces = (
        ["element face 2", "property list uchar int vertex_indices"],
        [row("B3i", 3, 0, 1, 4), row("B4i", 4, 0, 1, 2, 3)],
    )
    first, second = (faces, vertices) if faces_first else (vertices, faces)
    header = ["ply", f"format {form} 1.0", "comment façade", *first[0], *second[0], "end_header\n"]
    return "\n".join(header).encode() + b"".join(first[1] + second[1])


@pytest.mark.parametrize("form", ORDERS)
@pytest.mark.parametrize(
    ("faces_first", "has_views"), [(False, False), (True, False), (False, True)]
)
def test_ply(read, monkeypatch, form, faces_first, has_views):
    monkeypatch.setattr(ply, "CHUNK_ROWS", 2)
    cloud = read(as_ply(form, faces_first, has_views))
    assert cloud.coordinates.tolist() == XYZ[:, :2].tolist()
    assert cloud.attributes["z"].tolist() == XYZ[:, 2].tolist()
    assert (cloud.attributes["label"].tolist(), cloud.attributes["label"].dtype.kind in "iu") == (
        [6] * 5,
        True,
    )


@pytest.mark.parametrize("form", ORDERS)
@pytest.mark.parametrize(
    ("count", "message"), [(10**12, "truncated: it has 5 of"), (4, "more follow")]
)
def test_a_ply_with_a_wrong_count(read, form, count, message):
    with pytest.raises(oh.InputError, match=message):
        read(as_ply(form, faces_first=True, count=count))


@pytest.mark.parametrize("end", ["\r", "\n", "\r\n"])
def test_a_ply_with_any_line_ends(read, end):
    """The first byte of the binary rows is that of LF."""
    properties = ["property uchar label", *(f"property double {axis}" for axis in "xyz")]
    header = end.join(["ply", "format {} 1.0", "element vertex 5", *properties, "end_header", ""])
    rows = b"".join(struct.pack("<B3d", 10, *row) for row in XYZ)
    text = header.format("ascii") + "".join(f"10 {line}{end}" for line in LINES.splitlines())
    for content in (
        header.format("binary_little_endian").encode() + rows,
        text,
        text.encode("utf-16"),
    ):
        assert read(content).coordinates.tolist() == XYZ[:, :2].tolist()


GRID = "ncols 3\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 2\n0 0 0\n0 1 1\n"


@pytest.mark.parametrize(
    "content", [GRID.encode("utf-8-sig"), GRID.encode("utf-16"), b"\n  " + GRID.encode()], ids=len
)
def test_an_ascii_grid_as_an_editor_saves_it(read, content):
    assert oh.hull(read(content)).geometry.bounds == (102, 200, 106, 202)


def test_a_bad_vertex_is_an_invalid_row(read):
    content = as_ply("ascii").replace(b"12.0", b"twelve")
    with pytest.raises(oh.InputError, match="row 4"):
        read(content)
    with pytest.warns(UserWarning, match="skipped 1"):
        assert len(read(gzip.compress(content), skip_invalid=True)) == 4


@pytest.mark.parametrize(
    "start", ["", "# by hand\nmtllib a.mtl\no roof\n", "vn 0 0 1\n" * 3000], ids=len
)
def test_obj(read, start):
    vertices = "".join(f"v {line} 0.5 0.5 0.5\r\n" for line in LINES.splitlines())
    content = start + vertices + "vt 0.1 0.9\nvn 0 1 0\nf 1 2 5\nf 2/1/1 3/1/1 5/1/1\n"
    assert read(content).coordinates.tolist() == XYZ[:, :2].tolist()
    assert read(content, x=2, y="z").coordinates.tolist() == XYZ[:, ::2].tolist()


@pytest.mark.parametrize("labels", [["v", "w", "x1", "y1", "q"], ["P1", "P2", "P3", "P4", "P5"]])
def test_labels_that_are_a_formats_words_stay_labels(read, labels):
    content = "".join(f"{label} {x} {y}\n" for label, (x, y, _) in zip(labels, XYZ, strict=True))
    assert read(content).coordinates.tolist() == XYZ[:, :2].tolist()


UNREAD = {
    "OFF": "COFF\n# pyramid\n5 4 0\n" + LINES + FACES,
    "OFF mesh": ("OFF\n5 4\n" + LINES + FACES).replace("\n", "\r"),
    "grid with comments": "# roofs\n" + GRID,
    "or commas": GRID.replace(" ", ","),
    "faces": LINES + FACES,
    "STL": "solid roof\n  facet normal 0 0 1\n    outer loop\n      vertex 1 2 3\n",
    "STL mesh": bytes(80) + struct.pack("<I12fH", 1, *range(12), 0),
    "VTK": "# vtk DataFile Version 3.0\nroof\nASCII\nDATASET POLYDATA\nPOINTS 5 float\n" + LINES,
    "PCD": "VERSION .7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nDATA ascii\n" + LINES,
    "PTX": "1\n5\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n" + LINES,
    "Gmsh": "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n5\n" + LINES,
    "Abaqus": "*Heading\n*Node\n1, 0.5, 0.5\n2, 1.5, 0.5\n*Element\n1, 1, 2\n",
    "DXF": "  0\r\nSECTION\r\n  2\r\nENTITIES\r\n",
    "Surfer": "DSAA\n3 5\n0 1\n0 1\n1 24\n" + LINES,
    "GRASS": "north: 5\nsouth: 0\neast: 3\nwest: 0\nrows: 5\ncols: 3\n" + LINES,
    "Netpbm": "P2\n2 2\n255\n0 255\n255 0\n",
    "like a grid": ("0.5 " * 30 + "\n") * 30,
}


@pytest.mark.parametrize("name", UNREAD)
def test_the_rest_is_refused_by_name_even_if_rows_may_be_skipped(read, name):
    with pytest.raises(oh.InputError, match=f"{name}[^;]*[;:]"):
        read(UNREAD[name], skip_invalid=True)
