"""How true and how fast the outlines of masks and polygons are, beside buildingregulariser.

    python -m benchmarks.masks             # set ORTHOHULL_DATA to include the real sets
    python -m benchmarks.masks --seed 1    # other simulated houses

Times are of one core, from Shapely polygons to Shapely polygons. orthohull keeps its defaults. The
regulariser's two lengths are chosen for each set, against the footprints that it is judged by.
"""

import argparse
import itertools
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import geopandas
import numpy as np
import pandas
import rasterio
import shapely

import orthohull as oh
from benchmarks.measuring import print_table
from benchmarks.outline_peers import Shapes, regularise
from synthetic import buildings, burning

TUNING_SIZE = 60
# In pixels: the regulariser's simplify_tolerance, and its parallel_threshold as a multiple of that.
SIMPLIFY, PARALLEL = (0.5, 1, 1.5, 2, 3, 4, 8), (0.5, 1, 2)
# SpaceNet's own rule: a proposal has found a building if it overlaps it by this much.
MATCH = 0.5
# A child's own account of its peak, since the system's starts from that of its parent.
LARGE_JOB = """
import sys, orthohull as oh
oh.outlines(oh.read_raster(sys.argv[1]))
print(open("/proc/self/status").read())
"""


class Town(NamedTuple):
    name: str
    polygons: Shapes
    # The truth, or else the polygons themselves.
    footprints: Shapes
    pixel: float


def blobs_of(image: np.ndarray, transform: rasterio.Affine, footprints: Shapes) -> Shapes:
    """The largest blob that touches each footprint."""
    found = rasterio.features.shapes(image.astype(np.uint8), image, transform=transform)
    blobs = np.array([shapely.geometry.shape(blob) for blob, _ in found])
    tree = shapely.STRtree(blobs)
    return np.array([max(blobs[tree.query(f, "intersects")], key=shapely.area) for f in footprints])


def simulated(count: int, seed: int) -> Iterator[Town]:
    random = np.random.default_rng(seed)
    houses = burning.town(burning.houses(count, random))
    image, transform = burning.burn(houses, 0.5)
    yield Town("burnt into 0.5 m", blobs_of(image > 0, transform, houses), houses, 0.5)
    image, transform = burning.burn(houses, 0.3)
    mask = burning.as_predicted(image > 0, random) >= 0.5
    yield Town("blurred, 0.3 m", blobs_of(mask, transform, houses), houses, 0.3)


def real(folder: Path) -> Iterator[Town]:
    traced = geopandas.read_file(folder / "traced_polygons.gpkg").geometry.to_numpy()
    yield Town("traced, 1 m", traced, traced, 1.0)
    tables = [pandas.read_csv(folder / f"spacenet_{kind}.csv") for kind in ("predicted", "truth")]
    blobs, truth = (shapely.force_2d(shapely.from_wkt(table["PolygonWKT_Pix"])) for table in tables)
    pairs = []
    for image, blob in zip(tables[0]["ImageId"], blobs, strict=True):
        near = np.asarray(truth[tables[1]["ImageId"] == image])
        if blob.area and (overlaps := buildings.overlap_ratio(near, blob)).max() >= MATCH:
            pairs.append((blob, near[overlaps.argmax()]))
    yield Town("SpaceNet", *np.array(pairs).T, 1.0)


def corners_of(shapes: Shapes) -> np.ndarray:
    return np.array([buildings.count_corners(shape) for shape in shapes])


def measure(method: Callable[[Shapes], Shapes], town: Town) -> tuple[list[str], float]:
    """A row's cells after its names, and the milliseconds for each polygon."""
    shapes, seconds = method(town.polygons), []
    for _ in range(3):
        start = time.process_time()
        method(town.polygons)
        seconds.append(time.process_time() - start)
    corners, errors = corners_of(shapes), shapely.area(shapes) / shapely.area(town.footprints) - 1
    milliseconds = 1000 * float(np.median(seconds)) / len(shapes)
    cells = [
        f"{buildings.overlap_ratio(shapes, town.footprints).mean():.3f}",
        f"{np.median(corners):g}",
        f"{100 * np.median(np.abs(errors)):.1f} %",
    ]
    return cells, milliseconds


def tuned(town: Town, our_corners: float) -> dict[str, tuple[float, float]]:
    """The closest setting of all, and the closest with at most twice as many corners as ours."""
    step = max(len(town.polygons) // TUNING_SIZE, 1)
    trials = {}
    for pixels, factor in itertools.product(SIMPLIFY, PARALLEL):
        lengths = pixels * town.pixel, pixels * town.pixel * factor
        shapes = regularise(town.polygons[::step], *lengths)
        overlap = buildings.overlap_ratio(shapes, town.footprints[::step]).mean()
        trials[lengths] = overlap, np.median(corners_of(shapes))
    ranked = sorted(trials, key=trials.get, reverse=True)
    tidy = [lengths for lengths in ranked if trials[lengths][1] <= 2 * our_corners]
    chosen = {"closest": ranked[0]}
    return chosen | ({"tidy": tidy[0]} if tidy and tidy[0] != ranked[0] else {})


def outlines(polygons: Shapes, **arguments: str) -> Shapes:
    return oh.outlines(polygons, **arguments).geometry.copy()


def rows(towns: list[Town]) -> Iterator[list[str]]:
    for town in towns:
        name = f"{town.name} ({len(town.polygons):,}; {np.median(corners_of(town.footprints)):g})"
        yield [name, "as given", *measure(np.copy, town)[0], ""]
        cells, ours = measure(outlines, town)
        yield ["", "`outlines`", *cells, f"{ours:.2f}"]
        auto, milliseconds = measure(partial(outlines, directions="auto"), town)
        yield ["", '`outlines`, "auto"', *auto, f"{milliseconds:.2f}"]
        for kind, (simplify, parallel) in tuned(town, float(cells[1])).items():
            cells, theirs = measure(partial(regularise, simplify=simplify, parallel=parallel), town)
            method = f"regulariser, {kind} ({simplify:.2g}, {parallel:.2g})"
            yield ["", method, *cells, f"{theirs:.2f} ({theirs / ours:.0f}×)"]


def large_rows(seed: int) -> Iterator[list[str]]:
    """The same houses on ever more empty ground: memory follows the houses."""
    image, transform = burning.burn(burning.town(burning.houses(2500, np.random.default_rng(seed))))
    mask = (image > 0).astype(np.uint8)
    for side in 8192, 32768:
        with tempfile.TemporaryDirectory() as folder:
            path, layout = Path(folder, "mask.tif"), {"tiled": True, "compress": "deflate"}
            with rasterio.open(
                path, "w", "GTiff", side, side, 1, None, transform, "uint8", **layout
            ) as file:
                file.write(mask, 1, window=((0, mask.shape[0]), (0, mask.shape[1])))
            start = time.perf_counter()
            status = subprocess.check_output([sys.executable, "-c", LARGE_JOB, path], text=True)
        peak_kb = int(status.partition("VmHWM:")[2].split()[0])
        yield [f"{side:,} × {side:,}", f"{time.perf_counter() - start:.1f}", f"{peak_kb / 1e3:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--houses", type=int, default=280, help="in each simulated set")
    arguments = parser.parse_args()
    oh.set_threads(1)
    towns = list(simulated(arguments.houses, arguments.seed))
    if folder := os.environ.get("ORTHOHULL_DATA"):
        towns += real(Path(folder))
    else:
        print("ORTHOHULL_DATA is not set, so the real sets are left out", file=sys.stderr)
    header = ["set (size; true corners)", "method", "mean IoU", "median corners", "area off", "ms"]
    print_table("Outlines of polygons", header, rows(towns))
    print_table(
        "2,500 houses in a large mask", ["pixels", "seconds", "peak MB"], large_rows(arguments.seed)
    )


if __name__ == "__main__":
    main()
