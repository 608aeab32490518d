"""Draw the picture for docs/outlines.md: simulated roofs, with right angles and without.

python -m scripts.outlines_picture [OUT.png]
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


def main(path: Path) -> None:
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


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "docs" / "images" / "outlines.png")
