"""Draw docs/images/buildings.png: a tile without classes, and the layer that comes of it."""

import tempfile
import warnings
from pathlib import Path

import laspy
import numpy as np
import shapely
from matplotlib.figure import Figure
from shapely.plotting import plot_polygon

import orthohull as oh
from orthohull._pictures.labels import BLUE
from scripts.small_png import save_small
from synthetic.towns import write_las

ROOT = Path(__file__).parents[1]
# East and north of the tile's corner, and the crown's radius.
TREES = [(30, 19, 3), (54, 21, 3), (27, 47, 3), (75, 27, 2.5), (56, 66, 3), (4, 21, 2.5)]


def tile_with_trees():
    tile, random = laspy.read(ROOT / "examples" / "town.laz"), np.random.default_rng(0)
    parts = [np.column_stack([tile.x, tile.y, tile.z])]
    corner = parts[0].min(axis=0)
    for x, y, radius in TREES:
        leaves = random.uniform(-radius, radius, (int(60 * radius**2), 3))
        leaves = leaves[np.linalg.norm(leaves, axis=1) < radius]
        parts.append(leaves + corner + [x, y, 2 + radius])
    xyz = np.concatenate(parts)
    return xyz[np.argsort(xyz[:, 2])]


def main():
    xyz = tile_with_trees()
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        unclassified = np.column_stack([xyz, np.ones(len(xyz))])
        layer = oh.buildings(write_las(Path(folder, "tile.las"), unclassified))
    figure = Figure(figsize=(8, 3.7), layout="constrained")
    before, after = figure.subplots(1, 2, sharex=True, sharey=True)
    before.scatter(*xyz[:, :2].T, c=xyz[:, 2], s=1.5, linewidths=0, cmap="YlGnBu", vmin=-2)
    for shape, height in zip(layer.geometry, layer.height, strict=True):
        plot_polygon(shape, after, add_points=False, facecolor=(BLUE, 0.2), edgecolor=BLUE)
        x, y = shapely.maximum_inscribed_circle(shape).coords[0]
        after.text(x, y, f"{height:.1f}", ha="center", va="center", size=7)
    before.set_title("A tile without classes, coloured by height", size=10)
    after.set_title("orthohull buildings, with heights in metres", size=10)
    for ax in before, after:
        ax.set(aspect="equal", xticks=[], yticks=[], xmargin=0, ymargin=0)
    save_small(figure, ROOT / "docs" / "images" / "buildings.png")


if __name__ == "__main__":
    main()
