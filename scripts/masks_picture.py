"""Write examples/mask.tif, a made-up model's probabilities, and draw it for docs/masks.md.

python -m scripts.masks_picture [OUT.png]
"""

import sys
from pathlib import Path

import numpy as np
import rasterio
from matplotlib.figure import Figure
from rasterio.plot import plotting_extent
from shapely import affinity

import orthohull as oh
from orthohull._pictures.labels import BLUE
from scripts.make_examples import FOLDER, FOOTPRINTS, TOWN_CORNER, TOWN_CRS, place
from scripts.small_png import save_small
from synthetic import burning

ROOT = Path(__file__).resolve().parent.parent


def write_mask() -> Path:
    town = [affinity.translate(place(*each), *TOWN_CORNER) for each in FOOTPRINTS.values()]
    image, transform = burning.burn(town, pixel=0.5)
    chance = burning.as_predicted(image > 0, np.random.default_rng(0), blur=1.2, wobble=0.1)
    height, width = chance.shape
    path, layout = (
        FOLDER / "mask.tif",
        {"crs": TOWN_CRS, "transform": transform, "compress": "deflate"},
    )
    with rasterio.open(path, "w", "GTiff", width, height, 1, dtype="float32", **layout) as file:
        file.write(np.round(chance * 16) / 16, 1)  # Few values keep the file small.
    return path


def main(path: Path) -> None:
    mask = write_mask()
    with rasterio.open(mask) as file:
        chance, extent = file.read(1), plotting_extent(file)
    blobs = oh.read_raster(mask, threshold=0.5)
    figure = Figure(figsize=(11, 3.5), layout="constrained")
    model, *panels = figure.subplots(1, 3, sharex=True, sharey=True)
    model.imshow(chance, cmap="Greys", extent=extent, interpolation="nearest")
    model.set_title("Probabilities", fontsize=11)
    for ax, directions, label in zip(panels, (2, "auto"), ("Right angles", '"auto"'), strict=True):
        table = oh.outlines(blobs, directions=directions)
        ax.imshow(chance >= 0.5, cmap="Greys", vmax=3.5, extent=extent, interpolation="nearest")
        table.to_geodataframe().boundary.plot(ax=ax, color=BLUE, linewidth=1)
        ax.set_title(f"{label}: {table.n_corners.sum()} corners", fontsize=11)
    for ax in figure.axes:
        ax.set(xlim=extent[:2], ylim=extent[2:])
        ax.set_axis_off()
    save_small(figure, path)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "docs" / "images" / "masks.png")
