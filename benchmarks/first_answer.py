"""What a newcomer waits for: whole processes, each with an empty cache.

ORTHOHULL_DATA names the folder of the LiDAR tiles. Without it, their rows are left out.
"""

import os
import statistics
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.measuring import median_seconds, print_table, run_python

_START = "import numpy as np, orthohull as oh\nrandom = np.random.default_rng(0).random\n"
_EACH_KIND = """
xy, keys = random((500, 2)), np.arange(500) % 5
oh.hull(xy).geometry, oh.hull(xy).contains(xy), oh.best_hull(xy), oh.best_hull(xy, "min-steps")
oh.sweep(xy).events, oh.maxima(xy), oh.arc_chain(xy).geometry, oh.condense([xy])
oh.cluster(xy, 0.05), oh.outline(xy).geometry, oh.outlines(xy, keys).geometry
oh.hulls(xy, keys, objective="min-area").geometry, oh.hulls(xy, keys, objective="min-steps")
"""
_TILE = """
roofs = oh.read_points({!r}, classes=6)
oh.outlines(roofs, oh.cluster(roofs, 1)).geometry
"""
_COMMAND = """
import contextlib, io
from orthohull._cli.main import run
with contextlib.redirect_stdout(io.StringIO()):
    assert run(["best", "examples/shape.csv"]) == 0
"""
_BUILDINGS = """
import os, sys
from orthohull._cli.main import main
sys.argv[1:] = {}
sys.stdout = sys.stderr = open(os.devnull, "w")
main()
"""


def _jobs() -> Iterator[tuple[str, str, str]]:
    """A name, a script, and the mode of compiling."""
    yield "`best_hull(five points).geometry`", "oh.best_hull(random((5, 2))).geometry", "auto"
    yield "`orthohull best` on a small CSV", _COMMAND, "auto"
    yield "one call of each kind on 500 points", _EACH_KIND, "auto"
    million = "oh.best_hull(random((10**6, 2))).geometry"
    yield "`best_hull(a million in a square).geometry`", million, "auto"
    if folder := os.environ.get("ORTHOHULL_DATA"):
        tile = _TILE.format(str(Path(folder, "ahn3_cropped_1.laz").resolve()))
        yield "read, cluster and outline a LiDAR tile of Delft", tile, "auto"
    yield "the calls on 500 points, with `ORTHOHULL_COMPILE=always`", _EACH_KIND, "always"
    yield "`precompile`", "oh.precompile(progress=False)", "auto"


def _row(name: str, script: str, mode: str) -> list[str]:
    unit = statistics.median(run_python("import numpy, shapely")[0] for _ in range(7))
    with tempfile.TemporaryDirectory() as cache:
        settings = {"NUMBA_CACHE_DIR": cache, "ORTHOHULL_COMPILE": mode, "ORTHOHULL_QUIET": "1"}
        first, second = (run_python(_START + script, **settings)[0] for _ in range(2))
    return [name, f"{first:.2f} s", f"{first / unit:.1f}×", f"{second:.2f} s"]


def _warm_row(folder: str) -> list[str]:
    tiles = [str(Path(folder, f"ahn3_cropped_{number}.laz").resolve()) for number in (1, 2)]
    reading = f"import laspy, pyogrio, shapely\nfor tile in {tiles}: laspy.read(tile)"
    with tempfile.TemporaryDirectory() as scratch:
        command = _BUILDINGS.format(["buildings", *tiles, "-o", str(Path(scratch, "b.gpkg"))])
        run_python(command, ORTHOHULL_COMPILE="always")
        calls = (partial(run_python, each, ORTHOHULL_COMPILE="auto") for each in (command, reading))
        own, floor = median_seconds(list(calls), 7)
    return [f"{own:.2f} s", f"{floor:.2f} s", f"{own / floor:.1f}×"]


if __name__ == "__main__":
    header = ["work", "first run", 'of `python -c "import numpy, shapely"`', "second run"]
    print_table("The first answer", header, (_row(*job) for job in _jobs()))
    if folder := os.environ.get("ORTHOHULL_DATA"):
        header = ["`buildings` on two tiles", "importing and reading them", "ratio"]
        print_table("With a full cache", header, [_warm_row(folder)])
