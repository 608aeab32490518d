"""Seeded point sets. All are in random order, unless their name says otherwise."""

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]


def _uniform(n: int, seed: int = 0) -> Points:
    return np.random.default_rng(seed).random(n)


def square(n: int) -> Points:
    return np.column_stack([_uniform(n), _uniform(n, 1)])


def circle(n: int) -> Points:
    turns = 2 * np.pi * _uniform(n)
    return np.column_stack([np.cos(turns), np.sin(turns)])


def disc(n: int) -> Points:
    return circle(n) * np.sqrt(_uniform(n, 1))[:, None]


def gaussian(n: int) -> Points:
    return np.random.default_rng(0).normal(size=(n, 2))


def disc_sorted_by_x(n: int) -> Points:
    points = disc(n)
    return points[np.argsort(points[:, 0])]


def square_in_scan_lines(n: int) -> Points:
    side = round(n**0.5)
    rows, columns = np.divmod(np.arange(n), side)
    return np.column_stack([columns, rows]) + 0.3 * square(n)


def disc_with_far_outliers(n: int) -> Points:
    points = disc(n)
    points[n // 7 :: n // 7] *= 1e4
    return points


def parabola(n: int) -> Points:
    x = 2 * _uniform(n) - 1
    return np.column_stack([x, x * x])


def cubic(n: int) -> Points:
    x = 2 * _uniform(n) - 1
    return _turned(np.column_stack([x, x**3]))


def _turned(points: Points) -> Points:
    """By 20°, so that no answer lies at the first angle."""
    cosine, sine = np.cos(np.radians(20)), np.sin(np.radians(20))
    return points @ np.array([[cosine, sine], [-sine, cosine]])


def astroid(n: int) -> Points:
    return circle(n) ** 3


def diagonal_band(n: int) -> Points:
    """So thin that every gap is a cut at 0°."""
    return np.random.default_rng(2).permutation(np.arange(n)[:, None] + 0.9 * square(n)) / n


def turned_band(n: int) -> Points:
    return _turned(diagonal_band(n))


def random_walk(n: int) -> Points:
    walk = np.column_stack([np.arange(n), np.cumsum(gaussian(n)[:, 0])])
    return np.random.default_rng(2).permutation(walk)


def edges_of_a_square(n: int) -> Points:
    points = circle(n)
    return points / np.abs(points).max(axis=1, keepdims=True)
