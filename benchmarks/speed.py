"""The library's speed and memory, beside its peers.

python benchmarks/speed.py             # every table
python benchmarks/speed.py hard small  # some of them
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import cv2
import families
import moocore
import numpy as np
import shapely
from families import Points
from measuring import Call, median_seconds, peak_bytes, print_table, timed
from scipy.spatial import ConvexHull

import orthohull as oh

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
    families.astroid,
    families.diagonal_band,
    families.random_walk,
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
    large, small = (partial(oh.best_hull, family(n)) for n in (MILLION, MILLION // 10))
    keys = np.random.default_rng(0).random(MILLION)
    own, tenth, sort = median_seconds([large, small, keys.argsort], 7)
    figures = f"{own / sort:.1f}×", f"{own / tenth:.1f}×", f"{peak_bytes(large) / MILLION:.0f}"
    return [_name(family), _ms(own), _ms(sort), *figures]


def hard() -> None:
    header = ["1,000,000 points", "`best_hull`", "`np.argsort`", "ratio"]
    header += ["time of 100,000 points", "bytes a point"]
    print_table("Curves, where the sieve drops little", header, map(_hard_row, HARD))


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


def _run(*arguments: str, **settings: str) -> None:
    command = [sys.executable, *arguments]
    subprocess.run(command, env=os.environ | settings, check=True, capture_output=True)


def _small_jobs() -> Iterator[list[str]]:
    sets = families.square(50 * 2000).reshape(-1, 50, 2)
    (loop,) = median_seconds([lambda: [oh.best_hull(points) for points in sets]])
    yield ["`best_hull` on 50 points, in a loop", f"{1e6 * loop / len(sets):.0f} µs a call"]

    example = str(Path(__file__).parents[1] / "examples" / "shape.csv")
    command = partial(_run, "-m", "orthohull", "best", example)
    own, imports = median_seconds([command, partial(_run, "-c", "import numba, shapely")], 9)
    yield [
        "`orthohull best` on a small CSV, compiled before",
        f'{_ms(own)}: {own / imports:.1f}× `python -c "import numba, shapely"`',
    ]

    script = "import numpy, orthohull; orthohull.best_hull(numpy.random.rand(1000000, 2))"
    with tempfile.TemporaryDirectory() as empty_cache:
        seconds = timed(partial(_run, "-c", script, NUMBA_CACHE_DIR=empty_cache))
    yield ["the first `best_hull` ever, on 1,000,000 points, compiling", f"{seconds:.1f} s"]


def small() -> None:
    print_table("Small jobs", ["work", "time"], _small_jobs())


if __name__ == "__main__":
    tables = {table.__name__: table for table in (dense, hard, pairs, small)}
    for name in sys.argv[1:] or tables:
        tables[name]()
