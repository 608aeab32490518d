"""A scratch profile of the real QGIS, with the built zip installed in it."""

import json
import os
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest

from qgis_plugin.build import PLUGIN, ROOT, ZIP

SCENES = Path(__file__).with_name("scenes.py")


class Profile:
    def __init__(self, folder):
        self.program = shutil.which(os.environ.get("QGIS_PROCESS") or "qgis_process")
        if self.program is None:
            pytest.exit("qgis_process is not on the PATH, and QGIS_PROCESS does not name it", 1)
        self.folder = folder / "profiles" / "default"
        self.temporary = folder / "temporary"
        self.temporary.mkdir()
        self.variables = os.environ | {
            "QGIS_CUSTOM_CONFIG_PATH": str(folder),
            "QT_QPA_PLATFORM": "offscreen",
            "PROJ_NETWORK": "OFF",
            "TMPDIR": str(self.temporary),
        }
        self.install(ZIP)
        with self.start("plugins", "enable", PLUGIN.name) as process:
            said = process.communicate()
        assert process.returncode == 0, said

    def install(self, plugin_zip):
        """As QGIS does it, in place of any earlier version."""
        plugins = self.folder / "python" / "plugins"
        shutil.rmtree(plugins / PLUGIN.name, ignore_errors=True)
        with zipfile.ZipFile(plugin_zip) as archive:
            archive.extractall(plugins)

    def start(self, *arguments, **variables):
        return subprocess.Popen(
            [self.program, *map(str, arguments)],
            env=self.variables | variables,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        )

    def attempt(self, algorithm, inputs, **variables):
        with self.start("run", algorithm, "-", **variables) as process:
            printed, said = process.communicate(json.dumps({"inputs": inputs}, default=str))
        return subprocess.CompletedProcess(algorithm, process.returncode, printed, said)

    def run(self, algorithm, **inputs):
        """The log of a run that must succeed."""
        done = self.attempt(algorithm, inputs)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout).get("log", {})

    def refusal(self, algorithm, **inputs):
        """What a run that must fail says."""
        done = self.attempt(algorithm, inputs)
        assert done.returncode != 0
        assert "Traceback" not in done.stderr + done.stdout
        return done.stderr

    def play(self, scene):
        """What a function of scenes.py returns inside QGIS."""
        self.run(SCENES, SCENE=scene)
        return json.loads(Path("scene.json").read_text(encoding="utf-8"))


@pytest.fixture
def new_profile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("new")
    yield Profile(folder)
    shutil.rmtree(folder)  # An environment is large.


@pytest.fixture(scope="session")
def qgis(tmp_path_factory):
    """A profile whose environment has been set up, in a folder with an awkward name."""
    folder = tmp_path_factory.mktemp("Zoë's profile")
    profile = Profile(folder)
    profile.run("orthohull:setup")
    yield profile
    shutil.rmtree(folder)


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
