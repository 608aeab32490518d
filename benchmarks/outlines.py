"""How true and how fast outlines are, beside two other ways to get a building's polygon.

    python benchmarks/outlines.py              # set ORTHOHULL_DATA to include Delft
    python benchmarks/outlines.py --seed 1     # other simulated buildings
    python benchmarks/outlines.py --alone      # without the slow regulariser

Times run from arrays of points to Shapely polygons, on one core and with each library's default
use of all cores. orthohull keeps its other defaults. The regulariser's parameters are chosen for
each set, against the true footprints.
"""

import argparse
import itertools
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import geopandas
import numpy as np
import shapely
from buildingregulariser import regularize_geodataframe
from families import Points
from measuring import median_seconds, print_table
from numpy.typing import NDArray

import orthohull as oh

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))
import buildings

Shapes = NDArray[np.object_]
# The concave hull's ratio and allow_holes, then the regulariser's two lengths.
Settings = tuple[float, bool, float, float]

TUNING_SIZE = 40
RATIOS = (0.05, 0.1, 0.2, 0.3, 0.4, 0.6)
# In metres: the regulariser's simplify_tolerance and parallel_threshold.
LENGTHS = ((0.25, 0.5), (0.25, 1.0), (0.5, 0.5), (0.5, 1.0), (1.0, 1.0), (1.0, 2.0))
# Of the settings this close to the best mean IoU, that with the fewest corners is chosen.
NEARLY_BEST = 0.005


class Town(NamedTuple):
    clouds: list[Points]
    footprints: Shapes
    angles: NDArray[np.float64]

    def sample(self, size: int) -> "Town":
        step = max(len(self.clouds) // size, 1)
        return Town(*(column[::step] for column in self))


def simulated(kinds: tuple[str, ...], count: int, seed: int, **sampling: float) -> Town:
    random = np.random.default_rng(seed)
    drawn = [
        buildings.building(kind, random, **sampling)
        for kind in random.permutation(np.resize(kinds, count))
    ]
    clouds, footprints, angles = zip(*drawn, strict=True)
    return Town(list(clouds), np.array(footprints), np.array(angles))


def towns(count: int, seed: int) -> Iterator[tuple[str, Town]]:
    if folder := os.environ.get("ORTHOHULL_DATA"):
        yield "Delft", Town(*buildings.delft(Path(folder)))
    else:
        print("ORTHOHULL_DATA is not set, so Delft is left out", file=sys.stderr)
    yield "rectangle, L, T, Z", simulated(buildings.SOLID, count, seed)
    yield "U, H, courtyard", simulated(buildings.HOLLOW, count, seed)
    every_kind = buildings.SOLID + buildings.HOLLOW
    yield "all seven, 1 point/m²", simulated(every_kind, count, seed, density=1.0)


def flattened(clouds: list[Points]) -> tuple[Points, NDArray[np.int64]]:
    return np.concatenate(clouds), np.repeat(np.arange(len(clouds)), list(map(len, clouds)))


def outlines(clouds: list[Points], cores: int | None = 1) -> Shapes:
    oh.set_threads(cores)
    return oh.outlines(*flattened(clouds)).geometry


def as_lines(clouds: list[Points]) -> Shapes:
    """The peers read only coordinates, and a line is far quicker to build than a MultiPoint."""
    xy, groups = flattened(clouds)
    return shapely.linestrings(xy, indices=groups)


def envelopes(clouds: list[Points], cores: int | None = 1) -> Shapes:
    return shapely.oriented_envelope(as_lines(clouds))


def regularise(hulls: Shapes, simplify: float, parallel: float, cores: int | None = 1) -> Shapes:
    frame = geopandas.GeoDataFrame({"row": range(len(hulls))}, geometry=hulls)
    with warnings.catch_warnings(action="ignore"):
        pieces = regularize_geodataframe(
            frame,
            parallel_threshold=parallel,
            simplify_tolerance=simplify,
            allow_45_degree=False,
            allow_circles=False,
            num_cores=cores or 0,
        )
    shapes = np.full(len(hulls), shapely.Polygon())
    for row, piece in zip(pieces["row"], pieces.geometry, strict=True):
        shapes[row] = shapes[row].union(piece)
    return shapes


def regularised_hulls(settings: Settings, clouds: list[Points], cores: int | None = 1) -> Shapes:
    ratio, holes, simplify, parallel = settings
    hulls = shapely.concave_hull(as_lines(clouds), ratio, holes)
    return regularise(hulls, simplify, parallel, cores)


def best_settings(town: Town) -> Settings:
    trials = []
    for ratio, holes in itertools.product(RATIOS, (False, True)):
        hulls = shapely.concave_hull(as_lines(town.clouds), ratio, holes)
        for lengths in LENGTHS:
            shapes = regularise(hulls, *lengths)
            overlap = buildings.overlap_ratio(shapes, town.footprints).mean()
            corners = sum(map(buildings.count_corners, shapes))
            trials.append((overlap, corners, (ratio, holes, *lengths)))
    enough = max(overlap for overlap, *_ in trials) - NEARLY_BEST
    return min(trial[1:] for trial in trials if trial[0] >= enough)[1]


def measure(method: Callable[..., Shapes], town: Town, repeats: int) -> tuple[str, ...]:
    """A row's cells after its two names."""
    shapes = method(town.clouds)
    seconds = median_seconds([partial(method, town.clouds, cores) for cores in (1, None)], repeats)
    angles = [np.nan if shape.is_empty else buildings.main_axes(shape)[0] for shape in shapes]
    corners = np.array([buildings.count_corners(shape) for shape in shapes])
    true_corners = np.array([buildings.count_corners(shape) for shape in town.footprints])
    return (
        f"{100 * np.mean(buildings.angle_error(angles, town.angles) <= 2):.1f} %",
        f"{buildings.overlap_ratio(shapes, town.footprints).mean():.3f}",
        f"{np.median(corners):g}",
        f"{np.median(corners - true_corners):+g}",
        f"{100 * np.mean(corners == true_corners):.0f} %",
        *(f"{1000 * each / len(shapes):.2f}" for each in seconds),
    )


def method_rows(named: dict[str, Town], chosen: dict[str, Settings]) -> Iterator[list[str]]:
    for name, town in named.items():
        yield [f"{name} ({len(town.clouds)})", "`outlines`", *measure(outlines, town, 9)]
        yield ["", "`oriented_envelope`", *measure(envelopes, town, 9)]
        if name in chosen:
            method = partial(regularised_hulls, chosen[name])
            yield ["", "`concave_hull`, regulariser", *measure(method, town, 3)]


def objective_rows(town: Town) -> Iterator[list[str]]:
    for objective in "min-area", "max-area", "min-steps":
        angles = oh.hulls(*flattened(town.clouds), objective=objective).angle
        errors = buildings.angle_error(angles, town.angles)
        yield [f"`{objective}`", f"{np.median(errors):.1f}°", f"{100 * np.mean(errors <= 2):.0f} %"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--buildings", type=int, default=500, help="in each simulated set")
    parser.add_argument("--alone", action="store_true", help="leave out the regulariser")
    arguments = parser.parse_args()

    named = dict(towns(arguments.buildings, arguments.seed))
    tuned = {} if arguments.alone else named
    chosen = {name: best_settings(town.sample(TUNING_SIZE)) for name, town in tuned.items()}
    accuracy = "angle within 2°", "mean IoU", "median corners", "median excess", "exact count"
    header = ["buildings", "method", *accuracy, "ms, one core", "ms, all cores"]
    print_table("Outlines", header, method_rows(named, chosen))
    if chosen:
        parameters = "ratio", "allow_holes", "simplify_tolerance", "parallel_threshold"
        header = ["buildings", *(f"`{name}`" for name in parameters)]
        rows = ([name, *map(str, settings)] for name, settings in chosen.items())
        print_table("The other pipeline's settings", header, rows)
    if "Delft" in named:
        header = ["objective", "median error", "within 2°"]
        print_table("The hull's angle in Delft", header, objective_rows(named["Delft"]))


if __name__ == "__main__":
    main()
