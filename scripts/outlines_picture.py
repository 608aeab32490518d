"""Draw the pictures for docs/outlines.md, of simulated roofs.

python -m scripts.outlines_picture [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
import shapely
from matplotlib.figure import Figure
from shapely import affinity

import orthohull as oh
from orthohull._pictures.labels import BLUE
from scripts.small_png import save_small
from synthetic import buildings

ROOT = Path(__file__).resolve().parent.parent


def draw_roofs(path: Path) -> None:
    random = np.random.default_rng(0)
    block = shapely.box(0, 0, 20, 16)
    wing = affinity.rotate(shapely.box(11, 0, 24, 8), 35, origin=(11, 0))
    roofs = [
        ("Courtyard", block - shapely.box(6, 5, 14, 11), 10),
        ("U at 1 point/m²", block - shapely.box(6, 7, 14, 16), 1),
        ("Oblique wall", block - shapely.Polygon([(5, 16), (20, 16), (20, 3)]), 10),
        ("Wing", shapely.box(-2, 0, 11, 8) | wing, 10),
        ("Curved wall", block.centroid.buffer(10), 10),
    ]
    figure = Figure(figsize=(11, 5), layout="constrained")
    figure.get_layout_engine().set(h_pad=0.15)
    panels = figure.subplots(2, len(roofs), sharex=True, sharey=True)
    for column, (name, footprint, density) in zip(panels.T, roofs, strict=True):
        points = buildings.survey(affinity.rotate(footprint, 20), random, density)
        for ax, directions, label in zip(column, (2, "auto"), (name, '"auto"'), strict=True):
            outline = oh.outline(points, directions=directions)
            outline.plot(ax, color=BLUE)
            ax.set_title(f"{label}: {outline.n_corners} corners", fontsize=11)
            ax.set_axis_off()
    save_small(figure, path)


def draw_cover(path: Path) -> None:
    footprint = shapely.Polygon(
        [(0, 0), (24, 0), (20, 16), (14, 16), (14, 6), (6, 8), (6, 14), (0, 14)]
    )
    points = buildings.survey(footprint, np.random.default_rng(0), 3, noise=0)
    shapes = {
        "Convex hull": shapely.multipoints(points).convex_hull,
        "Best concave hull": buildings.best_concave_hull(points, footprint),
        "Outline with cover": oh.outline(points, directions="auto", cover=True).geometry,
    }
    figure = Figure(figsize=(10, 2.7), layout="constrained")
    for ax, (name, shape) in zip(figure.subplots(1, 3), shapes.items(), strict=True):
        ax.plot(*points.T, ".", color="gray", markersize=2)
        for ring in shapely.get_rings(shape):
            ax.plot(*shapely.get_coordinates(ring).T, color=BLUE)
        ax.set_title(f"{name}: {buildings.count_corners(shape)} corners", fontsize=11)
        ax.set_aspect("equal")
        ax.set_axis_off()
    save_small(figure, path)


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "docs" / "images"
    draw_roofs(folder / "outlines.png")
    draw_cover(folder / "cover.png")
