"""Build the zip that QGIS installs: the plugin, with orthohull's wheel inside."""

import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from string import Template

PLUGIN = Path(__file__).with_name("orthohull_qgis")
ROOT = PLUGIN.parents[1]
# QGIS takes the plugin's name from the folder inside, and the zip's name can stay the same.
ZIP = ROOT / "dist" / "orthohull_qgis.zip"


def pack(wheel: Path, target: Path) -> None:
    version = wheel.name.split("-")[1]
    metadata = Template((PLUGIN / "metadata.txt").read_text(encoding="utf-8"))
    target.parent.mkdir(exist_ok=True)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"{PLUGIN.name}/metadata.txt", metadata.substitute(version=version))
        for path in *sorted(PLUGIN.glob("*.py")), PLUGIN / "icon.svg", ROOT / "LICENSE", wheel:
            archive.write(path, f"{PLUGIN.name}/{path.name}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "build", "--wheel", "--outdir", folder, str(ROOT)]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        (wheel,) = Path(folder).glob("*.whl")
        pack(wheel, ZIP)
    print(f"Built {ZIP.relative_to(ROOT)}. In QGIS, use Plugins > Install from ZIP.")


if __name__ == "__main__":
    main()
