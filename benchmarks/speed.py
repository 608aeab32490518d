"""The library's speed and memory, beside its peers.

python -m benchmarks.speed             # every table
python -m benchmarks.speed hard small  # some of them
"""

import os
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import cv2
import moocore
import numpy as np
import pandas
import shapely
from paretoset import paretoset
from scipy.spatial import ConvexHull

import orthohull as oh
from benchmarks import families
from benchmarks.families import Points
from benchmarks.measuring import Call, median_seconds, peak_bytes, print_table, run_python

Family = Callable[[int], Points]
MILLION = 1_000_000
DENSE = [families.square, families.disc, families.gaussian]
ORDERED = [
    families.disc_sorted_by_x,
    families.square_in_scan_lines,
    families.disc_with_far_outliers,
]
HARD = [
    families.circle,
    families.parabola,
    families.cubic,
    families.astroid,
    families.diagonal_band,
    families.turned_band,
    families.random_walk,
    families.edges_of_a_square,
]


def _name(family: Family) -> str:
    return family.__name__.replace("_", " ")


def _ms(seconds: float) -> str:
    return f"{1000 * seconds:,.{1 if seconds < 0.1 else 0}f} ms"


def _dense_row(family: Family, n: int) -> list[str]:
    points = family(n)
    ours = partial(oh.best_hull, points)
    # Each peer gets its input ready made.
    peers = [
        partial(ConvexHull, points),
        partial(shapely.oriented_envelope, shapely.linestrings(points)),
        partial(cv2.minAreaRect, points.astype(np.float32)),
    ]
    own, floor, *others = median_seconds([ours, points.sum, *peers], 3 if n > MILLION else 7)
    memory = peak_bytes(ours) / points.nbytes
    ratios = f"{min(others) / own:.1f}×", f"{own / floor:.1f}×", f"{memory:.2f}×"
    return [f"{_name(family)}, {n:,}", _ms(own), *map(_ms, others), *ratios]


def dense() -> None:
    cases = [(family, 10 * MILLION) for family in DENSE]
    cases += [(family, MILLION) for family in DENSE + ORDERED]
    header = ["points", "`best_hull`", "SciPy", "Shapely", "OpenCV", "faster than the fastest"]
    header += ["time of `points.sum()`", "extra memory, of the input"]
    print_table("Filled shapes", header, (_dense_row(*case) for case in cases))


def _hard_row(family: Family) -> list[str]:
    points = family(MILLION)
    large, small = partial(oh.best_hull, points), partial(oh.best_hull, family(MILLION // 10))
    others = [partial(oh.best_hull, points, "min-steps"), lambda: oh.hull(points, 30).geometry]
    keys = np.random.default_rng(0).random(MILLION)
    own, tenth, sort, *more = median_seconds([large, small, keys.argsort, *others], 3)
    # On its own too, since it is slower just after much memory was freed.
    sort = min(sort, *median_seconds([keys.argsort]))
    figures = f"{own / sort:.1f}×", f"{own / tenth:.1f}×", f"{peak_bytes(large) / MILLION:.0f}"
    return [_name(family), _ms(own), _ms(sort), *figures, *(f"{each / own:.1f}×" for each in more)]


def hard() -> None:
    header = ["1,000,000 points", "`best_hull`", "`np.argsort`", "ratio"]
    header += ["time of 100,000 points", "bytes a point"]
    header += ["`min-steps`, of that time", "`hull(...).geometry`, of that time"]
    print_table("Curves, where the sieve drops little", header, map(_hard_row, HARD))


def layouts() -> None:
    disc = families.disc(10 * MILLION)
    inputs = {
        "an (n, 3) array": np.column_stack([disc, disc[:, 0]]),
        "`float32`": disc.astype(np.float32),
        "two columns of a data frame": pandas.DataFrame({"x": disc[:, 0], "y": disc[:, 1]}),
    }
    calls = {name: partial(oh.best_hull, points) for name, points in inputs.items()}
    calls["the array, `directions=(0, 5)`"] = partial(oh.best_hull, disc, directions=(0, 5))
    plain, *times = median_seconds([partial(oh.best_hull, disc), *calls.values()], 9)
    rows = (
        [name, _ms(own), f"{own / plain:.2f}×", f"{peak_bytes(call) / disc.nbytes:.2f}×"]
        for (name, call), own in zip(calls.items(), times, strict=True)
    )
    header = ["10,000,000 in a disc, as", "`best_hull`", "of the (n, 2) array's time"]
    print_table("Other inputs", [*header, "extra memory, of that array"], rows)


def _pair(work: str, ours: Call, against: str, other: Call) -> list[str]:
    own, others = median_seconds([ours, other])
    ratio = f"{others / own:.3g}× faster" if own < others else f"{own / others:.3g}× the time"
    return [work, _ms(own), against, _ms(others), ratio]


def _pairs() -> Iterator[list[str]]:
    disc = families.disc(MILLION)
    mirrored = [disc * signs for signs in ((1, 1), (-1, 1), (-1, -1), (1, -1))]
    yield _pair(
        "`hull`, 1,000,000 points in a disc",
        partial(oh.hull, disc),
        "moocore's four Pareto fronts",
        lambda: [moocore.is_nondominated(points) for points in mirrored],
    )
    yield _pair(
        "the same",
        partial(oh.hull, disc),
        "paretoset's four fronts",
        lambda: [paretoset(points) for points in mirrored],
    )
    circle = families.circle(MILLION)
    for call in oh.hull, oh.best_hull:
        many, few = (partial(call, circle, directions=count) for count in (180, 4))
        yield _pair(f"`{call.__name__}`, 1,000,000 on a circle, k = 180", many, "k = 4", few)
    points, keys = families.square(5 * MILLION), np.arange(5 * MILLION) // 50
    lines = shapely.linestrings(points, indices=keys)
    yield _pair(
        "`hulls`, least area of 100,000 groups of 50",
        partial(oh.hulls, points, keys, objective="min-area"),
        "Shapely's `oriented_envelope`",
        partial(shapely.oriented_envelope, lines),
    )
    yield _pair(
        "the same, with each hull's Shapely `polygons`",
        lambda: oh.hulls(points, keys, objective="min-area").polygons,
        "the same",
        partial(shapely.oriented_envelope, lines),
    )


def pairs() -> None:
    print_table("Other work", ["work", "time", "against", "its time", "ratio"], _pairs())


def uses() -> None:
    circle, sort = families.circle(MILLION), np.random.default_rng(0).random(MILLION).argsort
    points, others = circle[::2].copy(), circle[1::2].copy()
    calls = {
        "`separation`, 500,000 of each colour on a circle": partial(oh.separation, points, others),
        "the same, the others on a circle 0.9 as wide": partial(
            oh.separation, points, 0.9 * others
        ),
        "`layers`, all of 1,000,000 in a square": partial(oh.layers, families.square(MILLION)),
    }
    rows = (_pair(work, call, "`np.argsort` of 1,000,000", sort) for work, call in calls.items())
    print_table("Separation and layers", ["work", "time", "against", "its time", "ratio"], rows)


def _footprints(count: int) -> np.ndarray:
    """L-shaped houses of any size and angle, at UTM coordinates."""
    size, turn, east, north = np.random.default_rng(0).random((4, count, 1))
    ell = np.array([0, 12, 12 + 5j, 6 + 5j, 6 + 9j, 9j]) * (0.6 + size) * np.exp(7j * turn)
    corners = ell + (5 + east) * 1e5 + (58 + north) * 1e5j
    return shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))


def _footprint_rows() -> Iterator[list[str]]:
    towns = {"L shapes": _footprints(100_000)}
    if folder := os.environ.get("ORTHOHULL_DATA"):
        delft = shapely.from_geojson(Path(folder, "delft_footprints.geojson").read_bytes())
        towns["copies of Delft's footprints"] = np.resize(shapely.get_parts(delft), 100_000)
    for name, shapes in towns.items():
        yield _pair(
            f"`hulls`, least area of 100,000 {name}",
            partial(oh.hulls, shapes, objective="min-area"),
            "Shapely's `oriented_envelope`",
            partial(shapely.oriented_envelope, shapes),
        )
        yield _pair(
            "their hulls at one angle, with `geometry`",
            lambda shapes=shapes: oh.hulls(shapes).geometry,
            "Shapely's `convex_hull`",
            partial(shapely.convex_hull, shapes),
        )


def footprints() -> None:
    print_table("Footprints", ["work", "time", "against", "its time", "ratio"], _footprint_rows())


def small() -> None:
    sets = families.square(50 * 2000).reshape(-1, 50, 2)
    (loop,) = median_seconds([lambda: [oh.best_hull(points) for points in sets]])
    row = ["`best_hull` on 50 points, in a loop", f"{1e6 * loop / len(sets):.0f} µs a call"]
    print_table("Small jobs", ["work", "time"], [row])


def arcs() -> None:
    script = "import orthohull as oh, benchmarks.families as f; oh.arc_chain(f.circle({})).geometry"
    run_python(script.format(1000))
    seconds, peak = run_python(script.format(MILLION))
    row = ["`arc_chain(...).geometry`, 1,000,000 on a circle", f"{seconds:.1f} s"]
    print_table("Arcs", ["work", "time", "peak memory"], [[*row, f"{peak / 1e9:.2f} GB"]])


if __name__ == "__main__":
    every = dense, layouts, hard, pairs, uses, footprints, small, arcs
    tables = {table.__name__: table for table in every}
    for name in sys.argv[1:] or tables:
        tables[name]()
