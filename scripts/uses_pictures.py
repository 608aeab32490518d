"""Draw the pictures of docs/uses.md.

python -m scripts.uses_pictures [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from shapely.plotting import plot_polygon

import orthohull as oh
from orthohull._pictures.labels import BLUE, GREEN, GREY, ORANGE, RED
from scripts.small_png import save_small

ROOT = Path(__file__).resolve().parent.parent
SHAPE = oh.read_points(ROOT / "examples" / "shape.csv").coordinates


def three_panels() -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(10, 3), layout="constrained")
    return figure, list(figure.subplots(1, 3))


def finish(ax: Axes, title: str) -> None:
    ax.set_title(title, fontsize=11)
    ax.set_aspect("equal")
    ax.set_axis_off()


def around_the_shape(count: int, reach: float) -> np.ndarray:
    offsets = np.random.default_rng(0).uniform(-reach, reach, (count, 2))
    return (SHAPE.min(axis=0) + SHAPE.max(axis=0)) / 2 + offsets * np.ptp(SHAPE, axis=0)


def separation() -> Figure:
    others = around_the_shape(500, 0.55)
    others = others[~oh.best_hull(SHAPE).contains(others)]
    found, (figure, (first, best, curve)) = oh.separation(SHAPE, others), three_panels()
    is_inside = oh.hull(SHAPE).contains(others)
    oh.hull(SHAPE).plot(first, color=BLUE, directions=False)
    for colour, chosen in (GREEN, ~is_inside), (RED, is_inside):
        first.plot(*others[chosen].T, ".", color=colour, markersize=6, markeredgewidth=0)
    finish(first, f"At 0°, {found.n_inside(0)} others are inside")
    found.plot(best, color=BLUE, directions=False)
    finish(best, f"At {found.best().angle:.1f}°, none is")
    angles = np.linspace(0, found.period, 900)
    curve.plot(angles, found.n_inside(angles), color=BLUE)
    curve.set(xlabel="angle (degrees)", ylabel="others inside", xlim=(0, found.period))
    return figure


def layers() -> Figure:
    points = np.vstack([SHAPE, around_the_shape(12, 0.7)])
    found, (figure, (coloured, *panels)) = oh.layers(points, angle=None), three_panels()
    coloured.scatter(*points.T, c=found, s=9, linewidths=0, cmap="viridis")
    finish(coloured, f"The {found.max() + 1} layers of a shape with strays")
    for ax, peel in zip(panels, (0, 1), strict=True):
        hull = oh.best_hull(points[found >= peel])
        hull.plot(ax, color=BLUE, points=False, directions=False, overlaps=False)
        ax.plot(*points.T, ".", color=GREY, markersize=4, markeredgewidth=0)
        finish(ax, f"--peel {peel}: area {hull.area:.0f} at {hull.angle:.1f}°")
    return figure


def rectangles() -> Figure:
    figure, panels = three_panels()
    results = {
        "hull(points)": oh.hull(SHAPE),
        "best_hull(points)": oh.best_hull(SHAPE),
        "outline(points)": oh.outline(SHAPE),
    }
    for ax, (call, result) in zip(panels, results.items(), strict=True):
        ax.plot(*shapely.get_coordinates(result.rectangle).T, color=ORANGE)
        ax.plot(*SHAPE.T, ".", color=GREY, markersize=3, markeredgewidth=0)
        plot_polygon(shapely.buffer(result.geometry, 0), ax, add_points=False, color=BLUE)
        sides = f"{result.length:.1f} by {result.width:.1f}"
        finish(ax, f"{call}\n{sides}, along {result.long_axis:.1f}°")
    return figure


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "docs" / "images"
    for draw in separation, layers, rectangles:
        save_small(draw(), folder / f"{draw.__name__}.png")
