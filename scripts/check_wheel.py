"""Build the wheel, install it without extras in a new environment, and run the main job there."""

import json
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# At 45° its corners make a square of area 2.
DIAMOND = "x,y\n0,1\n1,0\n2,1\n1,2\n"


def run(*command: str | Path, folder: Path, text: str = "") -> str:
    done = subprocess.run(command, cwd=folder, input=text, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def missing_files(wheel: Path) -> set[str]:
    source = ROOT / "src"
    files = (path for path in (source / "orthohull").rglob("*") if path.is_file())
    wanted = {path.relative_to(source).as_posix() for path in files}
    wanted = {name for name in wanted if "__pycache__" not in name} | {"orthohull/py.typed"}
    with zipfile.ZipFile(wheel) as archive:
        return wanted - set(archive.namelist())


def check(folder: Path) -> None:
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT, folder=folder)
    (wheel,) = folder.glob("*.whl")
    if missing := missing_files(wheel):
        sys.exit(f"the wheel lacks {', '.join(sorted(missing))}")
    venv.create(folder / "env", with_pip=True)
    programs = folder / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    run(programs / "pip", "install", "--no-compile", wheel, folder=folder)
    best = programs / "orthohull", "best", "-", "--objective", "max-area", "--json"
    (answer,) = json.loads(run(*best, folder=folder, text=DIAMOND))
    if answer["angle"] != 45 or abs(answer["area"] - 2) > 1e-11:
        sys.exit(f"the installed command answered {answer}")
    print(f"{wheel.name} is whole, installs and runs")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        check(Path(temporary))
