"""Writing the page, which needs no browser."""

from pathlib import Path

import catalogue
import numpy as np
import pytest

import orthohull as oh


@pytest.fixture
def sweep():
    return oh.sweep(catalogue.SMALL_SETS["random"])


def test_the_file_holds_what_is_returned(sweep, tmp_path):
    page = sweep.to_html(str(tmp_path / "turn.html"), title="Größe \udcff\x00")
    assert (tmp_path / "turn.html").read_bytes() == page.encode()
    assert "<h1>Größe ��</h1>" in page
    assert [path.name for path in tmp_path.iterdir()] == ["turn.html"]


def test_a_failed_write_leaves_the_old_file(sweep, tmp_path, monkeypatch):
    def fill_the_disk(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    target = tmp_path / "turn.html"
    target.write_text("old")
    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(oh.InputError, match=r"turn\.html: No space left"):
        sweep.to_html(target)
    assert target.read_text() == "old"
    assert list(tmp_path.iterdir()) == [target]


def test_bad_arguments_name_their_cause(sweep, tmp_path):
    with pytest.raises(oh.InputError, match="No such file or directory"):
        sweep.to_html(tmp_path / "missing" / "turn.html")
    with pytest.raises(oh.InputError, match="it is a folder"):
        sweep.to_html(tmp_path)
    with pytest.raises(TypeError, match="title must be a string, not None"):
        sweep.to_html(title=None)


@pytest.mark.parametrize(
    ("n_points", "directions"), [(16_000, 2), (24_000, 2), (3000, np.arange(30) ** 1.5)]
)
def test_pages_around_the_limits_stay_under_5_mb(n_points, directions):
    points = catalogue.disc(n_points)
    points /= np.hypot(*points.T)[:, None]
    assert len(oh.sweep(points, directions).to_html().encode()) < 5e6
