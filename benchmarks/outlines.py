"""How true and how fast outlines are, beside other ways to get a building's polygon.

    python -m benchmarks.outlines              # set ORTHOHULL_DATA to include real roofs
    python -m benchmarks.outlines --seed 1     # other simulated buildings
    python -m benchmarks.outlines --alone      # without the slow regulariser

Times run from arrays of points to Shapely polygons, on one core and with each library's default
use of all cores. orthohull keeps its other defaults. The peers' parameters are chosen for
each set, against the true footprints.
"""

import argparse
import itertools
import os
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

import orthohull as oh
from benchmarks.families import Points
from benchmarks.measuring import median_seconds, print_table
from benchmarks.outline_peers import (
    Settings,
    Shapes,
    alpha_shapes,
    best_alpha_settings,
    best_settings,
    envelopes,
    flattened,
    regularised_hulls,
)
from synthetic import buildings, burning

TUNING_SIZE = 40
# The doubts that the manual advises.
POOR_FIT, HIGH_MISFIT = 0.8, 0.1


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


def oblique_towns(count: int, seed: int) -> Iterator[tuple[str, Town]]:
    """Their angles are not known."""
    if folder := os.environ.get("ORTHOHULL_DATA"):
        clouds, footprints, is_oblique = buildings.dutch(Path(folder))
        for name, rows in ("Dutch, oblique", is_oblique), ("Dutch, right-angled", ~is_oblique):
            # The prices were chosen on the others.
            held_out = np.flatnonzero(rows)[1::2]
            yield name, Town([clouds[row] for row in held_out], footprints[held_out], np.empty(0))
        yield "Delft's blocks", Town(*buildings.delft_blocks(Path(folder)), np.empty(0))
    random = np.random.default_rng(seed)
    blocks = np.array([buildings.city_block(random) for _ in range(count)])
    yield (
        "simulated blocks",
        Town([buildings.survey(shape, random) for shape in blocks], blocks, np.empty(0)),
    )


def outlines(clouds: list[Points], cores: int | None = 1, **arguments: str) -> Shapes:
    oh.set_threads(cores)
    return buildings.outlines(clouds, **arguments).geometry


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


def direction_rows(named: dict[str, Town]) -> Iterator[list[str]]:
    for name, town in named.items():
        sample = town.sample(TUNING_SIZE)
        settings = best_alpha_settings(sample.clouds, sample.footprints)
        methods: dict[str, Callable[[list[Points]], Shapes]] = {
            '`"auto"`': partial(outlines, directions="auto"),
            "right angles": outlines,
            "alpha shape ({:g}, {:g}, {:g})".format(*settings): partial(alpha_shapes, settings),
        }
        times = median_seconds([partial(method, town.clouds) for method in methods.values()], 3)
        corners = np.median(list(map(buildings.count_corners, town.footprints)))
        title = f"{name} ({len(town.clouds)}; {corners:g} corners)"
        for (label, method), seconds in zip(methods.items(), times, strict=True):
            shapes = method(town.clouds)
            yield [
                title,
                label,
                f"{buildings.overlap_ratio(shapes, town.footprints).mean():.3f}",
                f"{np.mean(list(map(buildings.walls_found, shapes, town.footprints))):.3f}",
                f"{np.median(list(map(buildings.count_corners, shapes))):g}",
                f"{1000 * seconds / len(shapes):.2f}",
            ]
            title = ""


def square_rows(count: int, seed: int) -> Iterator[list[str]]:
    """How often "auto" gives a right-angled house an oblique wall."""
    scans: dict[str, dict[str, float]] = {
        "10 random points/m²": {},
        "4 points/m²": {"density": 4},
        "1.5 points/m²": {"density": 1.5},
        "20 cm of noise": {"noise": 0.2},
        "a square lattice": {"line_ratio": 1},
        "lines three times as far apart as their points": {"line_ratio": 3},
    }
    kinds = buildings.SOLID + buildings.HOLLOW
    named = {name: simulated(kinds, count, seed, **scan).clouds for name, scan in scans.items()}
    if folder := os.environ.get("ORTHOHULL_DATA"):
        clouds, footprints, _ = buildings.dutch(Path(folder))
        is_square = [buildings.main_axes(shape)[1] > 1 - 1e-9 for shape in footprints]
        named["Dutch, all square"] = list(itertools.compress(clouds, is_square))
    for name, clouds in named.items():
        found = buildings.outlines(clouds, directions="auto").directions
        yield [name, f"{sum(not set(lines) <= {0, 90} for lines in found)} of {len(found)}"]


def doubt_rows(named: dict[str, Town]) -> Iterator[list[str]]:
    """How often a field ranks one of the worst tenth, by IoU, below one of the rest."""
    for (name, town), directions in itertools.product(named.items(), (2, "auto")):
        table = buildings.outlines(town.clouds, directions=directions)
        overlaps = buildings.overlap_ratio(table.geometry, town.footprints)
        is_bad = overlaps <= np.quantile(overlaps, 0.1)
        cells = [name, f"`{directions!r}`".replace("'", '"')]
        for doubt, limit in (-table.fit, -POOR_FIT), (table.misfit, HIGH_MISFIT):
            ranked = np.sign(doubt[is_bad, None] - doubt[~is_bad]).mean() / 2 + 0.5
            flagged = (f"{100 * np.mean(doubt[rows] > limit):.0f} %" for rows in (is_bad, ~is_bad))
            cells += [f"{ranked:.2f}", ", ".join(flagged)]
        yield cells


def steady_rows(folder: Path) -> Iterator[list[str]]:
    clouds = buildings.dutch(folder)[0] + buildings.delft(folder)[0]
    for change in buildings.CHANGES:
        moves = (buildings.moves_after(change, clouds, directions=each) for each in (2, "auto"))
        yield [change, *(f"{np.sum(each > 0.1)} of {len(clouds)}" for each in moves)]


def density_rows(count: int, seed: int) -> Iterator[list[str]]:
    """The corners with more points, as a share of those with fewer."""
    random = np.random.default_rng(seed)
    plans = burning.houses(count, random)
    plain = [buildings.survey(plan, random, 6) for plan in plans]
    pairs = {}
    for more in "three scans", "a dense half", "walls":
        added = (buildings.more_points(more, plan, random, 6) for plan in plans)
        pairs[f"simulated, with {more}"] = plain, [*map(np.vstack, zip(plain, added, strict=True))]
    if folder := os.environ.get("ORTHOHULL_DATA"):
        pairs["real blocks, all flight strips against one"] = buildings.strips(Path(folder))
        clouds = [cloud for cloud in buildings.dutch(Path(folder))[0] if len(cloud) > 600]
        thinned = [cloud[random.random(len(cloud)) < 1 / 3] for cloud in clouds]
        pairs["Dutch roofs, against a random third"] = thinned, clouds
    for name, pair in pairs.items():
        totals = [
            [buildings.outlines(clouds, directions=each).n_corners.sum() for clouds in pair]
            for each in (2, "auto")
        ]
        yield [f"{name} ({len(pair[0])})", *(f"{more / few:.2f}" for few, more in totals)]


def cover_rows(seed: int) -> Iterator[list[str]]:
    random, disc = np.random.default_rng(seed), shapely.Point(0, 0).buffer(10)
    kinds = {
        "L, T, Z, U, H, courtyard": burning.houses(35, random)[np.arange(35) % 7 > 0],
        "blocks": [buildings.city_block(random) for _ in range(30)],
        "a rectangle": [shapely.box(0, 0, 20, 10)] * 10,
        "a ring": [disc - disc.buffer(-5)] * 10,
        "a crescent": [disc - shapely.Point(5, 0).buffer(8)] * 10,
    }
    for name, shapes in kinds.items():
        scores = []
        for shape in shapes:
            points = buildings.survey(shape, random, 2000 / shape.area, noise=0)
            peer = buildings.best_concave_hull(points, shape)
            both = [oh.outline(points, directions="auto", cover=True).geometry, peer]
            scores.append(
                [*buildings.overlap_ratio(both, shape), *map(buildings.count_corners, both)]
            )
        ours, theirs, our_corners, their_corners = np.mean(scores, axis=0)
        yield [name, f"{ours:.3f}", f"{our_corners:.0f}", f"{theirs:.3f}", f"{their_corners:.0f}"]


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

    oblique = dict(oblique_towns(arguments.buildings // 5, arguments.seed))
    header = ["buildings", "method", "mean IoU", "walls", "median corners", "ms"]
    print_table("Walls in any direction", header, direction_rows(oblique))
    rows = square_rows(arguments.buildings, arguments.seed)
    print_table("Right-angled houses", ["points", "with an oblique wall"], rows)
    kinds = "right angles", '`"auto"`'
    if folder := os.environ.get("ORTHOHULL_DATA"):
        print_table("Roofs that move by over 0.1 m", ["after", *kinds], steady_rows(Path(folder)))
    rows = density_rows(arguments.buildings // 5, arguments.seed)
    print_table("Corners with more points", ["points", *kinds], rows)
    header = ["shapes", "`cover`: mean IoU", "corners", "`concave_hull`: mean IoU", "corners"]
    print_table("Covering every point", header, cover_rows(arguments.seed))
    named = dict(towns(arguments.buildings, arguments.seed))
    judged = oblique | {name: named[name] for name in named if name == "Delft" or "m²" in name}
    header = ["buildings", "directions", "`fit` ranks", "flags", "`misfit` ranks", "flags"]
    print_table("Finding the bad ones", header, doubt_rows(judged))
    tuned = {} if arguments.alone else {name: named[name].sample(TUNING_SIZE) for name in named}
    chosen = {name: best_settings(town.clouds, town.footprints) for name, town in tuned.items()}
    accuracy = "angle within 2°", "mean IoU", "median corners", "median excess", "exact count"
    header = ["buildings", "method", *accuracy, "ms, one core", "ms, all cores"]
    print_table("Right angles", header, method_rows(named, chosen))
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
