import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import catalogue
import matplotlib
import pytest
import shapely
from matplotlib.image import imread

import orthohull as oh
from orthohull._pictures.save import save_picture
from scripts.gallery.of_hulls import four_shapes
from scripts.gallery.panels import save_small

CLUSTERS = catalogue.SMALL_SETS["clusters"]


@pytest.mark.parametrize(
    ("form", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_pictures_are_saved_from_any_thread(tmp_path, form, start):
    with ThreadPoolExecutor(1) as pool:
        pool.submit(save_picture, oh.sweep(CLUSTERS), tmp_path / "staged", form, "Title").result()
    assert (tmp_path / "staged").read_bytes().startswith(start)


def test_a_title_stays_text(tmp_path):
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        save_picture(oh.hull(CLUSTERS), tmp_path / "x.svg", "svg", "$x$ $\\bad{$ <b>\x01\udcff")
    assert "$x$ $\\bad{$ <b>��" in ElementTree.parse(tmp_path / "x.svg").getroot().itertext()


def test_many_components_make_a_small_vector_file(tmp_path):
    hull = oh.hull(catalogue.band(30_000))
    assert hull.n_components == 30_000
    save_picture(hull, tmp_path / "x.svg", "svg")
    assert (tmp_path / "x.svg").stat().st_size < 500_000


def test_each_way_of_drawing_imports_only_what_it_needs(tmp_path):
    script = """if True:
        import sys, orthohull as oh
        from orthohull._pictures.save import save_picture
        hull = oh.hull([(0, 0), (1, 2)])
        hull._repr_svg_()
        oh.sweep([(0, 0), (1, 2)]).to_html()
        assert "matplotlib" not in sys.modules
        save_picture(hull, sys.argv[1], "png")
        assert "matplotlib.pyplot" not in sys.modules
    """
    subprocess.run([sys.executable, "-c", script, tmp_path / "x.png"], check=True)
    assert (tmp_path / "x.png").exists()


def test_the_readme_picture_fills_four_panels(tmp_path):
    save_small(four_shapes(), tmp_path / "x.png")
    assert (tmp_path / "x.png").stat().st_size < 60_000
    rgb = imread(tmp_path / "x.png")[..., :3]
    panels = rgb.reshape(len(rgb), 4, -1, 3)
    assert ((panels.min(axis=3) < 0.95).mean(axis=(0, 2)) > 0.2).all()
    is_blue = (panels[..., 2] > panels[..., 0] + 0.3).any(axis=(0, 2))
    assert is_blue.tolist() == [False, False, True, True]


def test_a_full_disk_is_named_as_the_cause(tmp_path):
    resource = pytest.importorskip("resource")
    hull = oh.hulls([shapely.box(20 * i, 0, 20 * i + 9, 5) for i in range(300)])
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    save_picture(hull, tmp_path / "whole.pdf", "pdf")
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            save_picture(hull, tmp_path / "cut.pdf", "pdf")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
