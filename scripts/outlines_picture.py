"""Draw the picture for docs/outlines.md: outlines of simulated roofs, good and poor.

python scripts/outlines_picture.py [OUT.png]
"""

import sys
from pathlib import Path

import numpy as np
import shapely
from matplotlib.figure import Figure
from shapely import affinity
from small_png import save_small

import orthohull as oh
from orthohull._pictures.labels import BLUE

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests"))
import buildings  # noqa: E402


def main(path: Path) -> None:
    random = np.random.default_rng(0)
    block = shapely.box(0, 0, 20, 16)
    roofs = [
        ("Courtyard", block - shapely.box(6, 5, 14, 11), 10),
        ("U at 1 point/m²", block - shapely.box(6, 7, 14, 16), 1),
        ("Oblique wall", block - shapely.Polygon([(5, 16), (20, 16), (20, 3)]), 10),
        ("Curved wall", block.centroid.buffer(10), 10),
    ]
    figure = Figure(figsize=(10, 3), layout="constrained")
    figure.get_layout_engine().set(h_pad=0.15)
    panels = figure.subplots(1, len(roofs), sharex=True, sharey=True)
    for ax, (name, footprint, density) in zip(panels, roofs, strict=True):
        outline = oh.outline(buildings.survey(affinity.rotate(footprint, 20), random, density))
        outline.plot(ax, color=BLUE)
        ax.set_title(f"{name}\n{outline.n_corners} corners, fit {outline.fit:.2f}", fontsize=11)
        ax.set_axis_off()
    save_small(figure, path)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "docs" / "images" / "outlines.png")
