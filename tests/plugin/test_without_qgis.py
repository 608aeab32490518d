"""The parts of the QGIS plugin that need no QGIS. `make test-qgis` tests the whole."""

import ast
import configparser
import os
import sys
import time
import zipfile
from pathlib import Path

import psutil
import pytest

from qgis_plugin.build import PLUGIN, pack
from qgis_plugin.orthohull_qgis import children, pythons
from qgis_plugin.orthohull_qgis.children import Cancelled, Failure, Python
from qgis_plugin.orthohull_qgis.command import run_command
from qgis_plugin.orthohull_qgis.environment import Environment, State

THIS_PYTHON = Python(Path(sys.executable))
# It will not stop when asked, and neither will its child, whose id it prints.
STUBBORN = """
import signal, subprocess, sys, time
signal.signal(signal.SIGTERM, signal.SIG_IGN)
print(subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"]).pid)
time.sleep(60)
"""


class Log:
    """Stands in for the feedback of QGIS, and keeps what each method was given."""

    def __init__(self):
        self.calls = []

    def isCanceled(self):
        return False

    def __getattr__(self, method):
        return lambda value: self.calls.append((method, value))

    def given_to(self, method):
        return [value for name, value in self.calls if name == method]


def test_a_child_does_not_inherit_the_libraries_of_qgis(monkeypatch):
    names = "PYTHONPATH PYTHONHOME PROJ_DATA PROJ_LIB GDAL_DATA GDAL_DRIVER_PATH HTTPS_PROXY"
    for name in names.split():
        monkeypatch.setenv(name, "of QGIS")
    script = "import os; print(*(k for k, v in os.environ.items() if v == 'of QGIS'), 'é')"
    assert THIS_PYTHON.run(["-c", script]) == (0, ["HTTPS_PROXY é"])


def test_a_cancel_ends_a_stubborn_child_and_its_own(monkeypatch):
    monkeypatch.setattr(children, "_SECONDS_TO_TIDY_UP", 0.1)
    family = []

    def note_family(line):
        grandchild = psutil.Process(int(line))
        family.extend([grandchild, grandchild.parent()])

    def is_alive(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    with pytest.raises(Cancelled):
        THIS_PYTHON.run(["-c", STUBBORN], lambda: bool(family), note_family)
    deadline = time.monotonic() + 20
    while any(map(is_alive, family)):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_the_commands_lines_become_progress_warnings_and_one_error(tmp_path):
    copy, log = tmp_path / "layer-0.csv", Log()
    copy.write_text("x,y\n0,0\n3,0\n3,2\n0,2\n1,oops\n")
    with pytest.raises(Failure, match=r"^orthohull: error: my pegs: line 6: 'oops'.*$"):
        run_command(THIS_PYTHON, ["best", str(copy)], tmp_path, {copy: "my pegs"}, log)
    run_command(THIS_PYTHON, ["best", str(copy), "--skip-invalid"], tmp_path, {}, log)
    assert log.given_to("setProgress")[-1] == 80
    (warning,) = log.given_to("pushWarning")
    assert "skipped 1" in warning


def test_more_arguments_than_a_command_line_holds(tmp_path):
    arguments = ["best", *[f"--x={'é' * 1000}"] * 4000, "--objective=é"]
    with pytest.raises(Failure, match="'é' is not one of min-area"):
        run_command(THIS_PYTHON, arguments, tmp_path, {}, Log())


def test_a_command_that_dies_is_a_failure(tmp_path):
    with pytest.raises(Failure, match="without naming a cause"):
        run_command(Python(tmp_path / "gone"), ["best"], tmp_path, {}, Log())


@pytest.mark.parametrize(
    ("host", "prefix", "python"),
    [
        ("bin/qgis-bin.exe", "apps/Python312", "apps/Python312/python.exe"),
        ("Contents/MacOS/QGIS", "Contents/Frameworks", "Contents/MacOS/python{}.{}"),
        ("Contents/MacOS/QGIS", "Contents/Resources", "Contents/MacOS/bin/python{}.{}"),
        ("usr/bin/qgis", "usr", "usr/bin/python{}.{}"),
    ],
)
def test_the_python_of_qgis_is_found_where_the_executable_is_qgis(
    tmp_path, monkeypatch, host, prefix, python
):
    program = tmp_path / python.format(*sys.version_info)
    for path in program, tmp_path / host:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    monkeypatch.setattr(sys, "executable", str(tmp_path / host))
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path / prefix))
    found = [each for each in pythons.candidates() if each.program.is_relative_to(tmp_path)]
    assert found == [Python(program), Python(program, home=str(tmp_path / prefix))]


def test_a_python_that_does_not_start_is_passed_over(tmp_path):
    lost = Python(THIS_PYTHON.program, home=str(tmp_path))
    assert pythons.first_that_suits([lost, THIS_PYTHON], Log()) == THIS_PYTHON
    with pytest.raises(Failure, match="gone does not suit: it cannot be started"):
        pythons.first_that_suits([Python(tmp_path / "gone")], Log())


@pytest.mark.parametrize(
    ("receipt", "state"),
    [
        (None, State.MISSING),
        ('{"python": "gone", "ho', State.MISSING),
        ("[]", State.MISSING),
        ('{"python": "gone", "home": null, "wheel": ""}', State.BROKEN),
    ],
)
def test_an_environment_that_is_not_whole_is_not_used(tmp_path, receipt, state):
    if receipt:
        (tmp_path / "receipt.json").write_text(receipt)
    assert Environment(tmp_path, Path(os.devnull)).state() is state


def test_the_zip_is_one_folder_with_the_wheel_and_its_version(tmp_path):
    wheel = tmp_path / "orthohull-1.2.3-py3-none-any.whl"
    wheel.touch()
    pack(wheel, tmp_path / "plugin.zip")
    with zipfile.ZipFile(tmp_path / "plugin.zip") as archive:
        archive.extractall(tmp_path / "plugins")
    (folder,) = (tmp_path / "plugins").iterdir()
    metadata = configparser.ConfigParser()
    metadata.read(folder / "metadata.txt", encoding="utf-8")
    assert metadata["general"]["version"] == "1.2.3"
    wanted = {path.name for path in PLUGIN.iterdir() if path.is_file()} | {wheel.name, "LICENSE"}
    assert {path.name for path in folder.iterdir()} == wanted


def test_the_plugin_imports_only_what_qgis_has():
    imported = set()
    for path in PLUGIN.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 9))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module)
    assert {name.split(".")[0] for name in imported} - sys.stdlib_module_names == {"qgis", "osgeo"}
