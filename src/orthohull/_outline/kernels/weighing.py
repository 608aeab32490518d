"""How much each sample of a rim counts."""

import math

from orthohull._compiled.marking import inline
from orthohull._types import Floats, Records

# The outermost of random points lie this far inside their wall on average, and scatter as much.
SCATTER = 0.3


@inline
def load_rim(ring: Floats, x: float, y: float, noise: float, rim: Records) -> None:
    """Measure from (x, y) in units of the noise, and start at the furthest sample: a corner."""
    size, start, furthest = len(ring), 0, 0.0
    mean_x = mean_y = 0.0
    for index in range(size):
        mean_x, mean_y = mean_x + (ring[index, 0] - x) / size, mean_y + (ring[index, 1] - y) / size
    for index in range(size):
        square = (ring[index, 0] - x - mean_x) ** 2 + (ring[index, 1] - y - mean_y) ** 2
        if square > furthest * (1 + 1e-9):
            start, furthest = index, square
    for index in range(size):
        sample, source = rim[index], (start + index) % size
        sample["x"], sample["y"] = (ring[source, 0] - x) / noise, (ring[source, 1] - y) / noise
        sample["weight"] = 1e-3  # Even a repeated sample has some.
    for index in range(size):
        one, other = rim[index - 1], rim[index]
        half = 0.5 * math.sqrt((other["x"] - one["x"]) ** 2 + (other["y"] - one["y"]) ** 2)
        one["weight"] += half
        other["weight"] += half


@inline
def favour_outermost(runs: Records, rim: Records) -> None:
    """Shift weight within each run to its outer samples: the inner ones are gaps, not wall."""
    for number in range(len(runs)):
        run = runs[number]
        first, stop = run["first"], run["stop"]
        radians = 0.5 * math.atan2(run["shear"], run["stretch"])
        dx, dy = math.cos(radians), math.sin(radians)
        start, end = rim[first], rim[stop - 1]
        if dx * (end["x"] - start["x"]) + dy * (end["y"] - start["y"]) < 0:
            dx, dy = -dx, -dy
        level, total = 2 / 3 * SCATTER, 0.0
        for index in range(first, stop):
            sample = rim[index]
            level += (sample["x"] * dy - sample["y"] * dx) * sample["weight"] / run["weight"]
        for index in range(first, stop):
            sample = rim[index]
            depth = max(level - (sample["x"] * dy - sample["y"] * dx), 0.0)
            sample["weight"] /= 1 + (depth / SCATTER) ** 2
            total += sample["weight"]
        for index in range(first, stop):
            rim[index]["weight"] *= run["weight"] / total
