"""Draw the README's picture: the same points under four shapes.

python -m scripts.readme_picture [OUT.png]
"""

import sys
from pathlib import Path

import shapely
from matplotlib.figure import Figure
from shapely.plotting import plot_polygon

import orthohull as oh
from orthohull._pictures.labels import BLUE, GREY
from scripts.small_png import save_small

ROOT = Path(__file__).resolve().parent.parent


def main(path: Path) -> None:
    xy = oh.read_points(ROOT / "examples" / "shape.csv").coordinates
    points = shapely.multipoints(xy)
    shapes = [
        ("Convex hull", points.convex_hull, GREY),
        ("Minimum rectangle", points.minimum_rotated_rectangle, GREY),
        ("Minimum-area hull", oh.best_hull(xy), BLUE),
        ("Outline", oh.outline(xy), BLUE),
    ]
    figure = Figure(figsize=(10, 2.9))
    figure.subplots_adjust(left=0.01, right=0.99, bottom=0.02, top=0.83, wspace=0.04)
    panels = figure.subplots(1, 4, sharex=True, sharey=True)
    for ax, (name, shape, colour) in zip(panels, shapes, strict=True):
        geometry = getattr(shape, "geometry", shape)
        for part in shapely.get_parts(geometry):
            if part.area:
                plot_polygon(part, ax, add_points=False, facecolor=(colour, 0.2), edgecolor="none")
            for line in shapely.get_parts(part.boundary if part.area else part):
                ax.plot(*line.xy, color=colour, linewidth=1.4)
        ax.plot(*xy.T, ".", color="#4a5059", markersize=2.4, markeredgewidth=0)
        ax.set_title(f"{name}\narea {shape.area:.0f}", fontsize=11)
        ax.set_aspect("equal")
        ax.set_axis_off()
    save_small(figure, path)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "docs" / "images" / "four-shapes.png")
