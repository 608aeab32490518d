"""Setting up, upgrading and cancelling, in the real qgis_process."""

import shutil
import signal
import time
import venv
import zipfile
from pathlib import Path

import laspy
import psutil
import pytest

from qgis_plugin.build import PLUGIN, ZIP, pack

SQUARE = {"INPUT": "parcels.geojson", "OUTPUT": "out.gpkg"}
OFFLINE = {"PIP_NO_INDEX": "1"}


def cancel_once(process, is_under_way):
    """Press Ctrl-C when the descendants are under way. Those that outlive QGIS are returned."""
    deadline = time.monotonic() + 300
    try:
        while not is_under_way(family := psutil.Process(process.pid).children(recursive=True)):
            assert process.poll() is None, process.communicate()
            assert time.monotonic() < deadline
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        _, said = process.communicate(timeout=30)
    finally:
        process.kill()
    assert process.returncode != 0
    assert "Cancelled" in said
    return [each for each in family if each.is_running() and each.status() != psutil.STATUS_ZOMBIE]


def count_with(word, family):
    try:
        return sum(word in " ".join(each.cmdline()) for each in family)
    except psutil.Error:
        return 0


def test_nothing_is_set_up_unasked(new_profile):
    assert "qgis_process run orthohull:setup" in new_profile.refusal("orthohull:square", **SQUARE)
    assert not (new_profile.folder / "orthohull").exists()


def test_a_set_up_that_is_cancelled_or_fails_does_not_count(new_profile):
    def is_installing(family):
        if not count_with("[geo]", family):
            return False
        assert "being set up already" in new_profile.refusal("orthohull:setup")
        return True

    with new_profile.start("run", "orthohull:setup") as process:
        assert cancel_once(process, is_installing) == []
    assert "did not finish" in new_profile.refusal("orthohull:square", **SQUARE)
    offline = new_profile.attempt("orthohull:setup", {}, **OFFLINE)
    assert "pip could not install orthohull's libraries: ERROR" in offline.stderr
    assert "did not finish" in new_profile.refusal("orthohull:square", **SQUARE)


def test_a_wrong_python_costs_no_working_environment(qgis):
    assert "town.csv does not suit" in qgis.refusal("orthohull:setup", PYTHON="town.csv")
    qgis.run("orthohull:square", **SQUARE)


def test_a_python_without_pip_will_do(new_profile):
    venv.create("bare", with_pip=False)
    new_profile.run("orthohull:setup", PYTHON="bare/bin/python")
    new_profile.run("orthohull:square", **SQUARE)
    assert Path("out.gpkg").exists()
    (new_profile.folder / "orthohull" / "bin" / "python").unlink()
    assert "no longer starts" in new_profile.refusal("orthohull:square", **SQUARE)


def test_an_upgrade_of_the_same_version_is_noticed_and_needs_no_network(qgis):
    (wheel,) = (qgis.folder / "python" / "plugins" / PLUGIN.name).glob("*.whl")
    newer = Path(shutil.copy(wheel, "."))
    with zipfile.ZipFile(newer, "a") as archive:
        archive.writestr("orthohull/novelty.py", "")
    pack(newer, Path("newer.zip"))
    for plugin_zip, n_novelties in (Path("newer.zip"), 1), (ZIP, 0):
        qgis.install(plugin_zip)
        assert "The plugin has changed" in qgis.refusal("orthohull:square", **SQUARE)
        assert qgis.attempt("orthohull:setup", {}, **OFFLINE).returncode == 0
        assert len(list(qgis.folder.rglob("novelty.py"))) == n_novelties
    qgis.run("orthohull:square", **SQUARE)


@pytest.fixture
def many_tiles():
    """So many that the command starts workers."""
    Path("tiles").mkdir()
    town = laspy.read("town.laz")
    for number in range(300):
        town.x += 100
        town.write(f"tiles/{number}.laz")


@pytest.mark.usefixtures("many_tiles")
def test_a_cancel_ends_the_command_and_its_workers_and_leaves_nothing(qgis):
    before = set(Path().rglob("*"))
    inputs = "TILES=tiles", "OUTPUT=out.gpkg", "REVIEW=out.html"
    with qgis.start("run", "orthohull:buildings", "--", *inputs, ORTHOHULL_THREADS="2") as process:
        assert cancel_once(process, lambda family: count_with("serve()", family) == 2) == []
    assert set(Path().rglob("*")) == before
    assert list(qgis.temporary.rglob("orthohull-*")) == []


@pytest.mark.usefixtures("many_tiles")
def test_the_progress_moves_while_the_tiles_are_read(qgis):
    with qgis.start(
        "run", "orthohull:buildings", "--", "TILES=tiles", "OUTPUT=out.gpkg"
    ) as process:
        printed = ""
        while "...20" not in printed and process.poll() is None:
            printed += process.stdout.read(1)
        assert cancel_once(process, lambda family: count_with("--progress", family)) == []
