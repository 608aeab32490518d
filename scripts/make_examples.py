"""Write the synthetic files in examples/. Seeded, so each run gives the same points."""

from pathlib import Path

import geopandas
import laspy
import numpy as np
import pyproj
import rasterio
import shapely
from shapely import Polygon, affinity, box

from synthetic import burning

FOLDER = Path(__file__).resolve().parent.parent / "examples"
TOWN_CRS, TOWN_CORNER = "EPSG:32631", (500_000, 5_700_000)
GROUND, BUILDING = 2, 6

FOOTPRINTS = {
    "barn": (box(0, 0, 16, 8), 12, (8, 6)),
    "ell": (box(0, 0, 14, 12) - box(6, 6, 14, 12), 30, (36, 2)),
    "tee": (box(0, 7, 16, 12) | box(5, 0, 11, 7), 65, (68, 4)),
    "school": (box(0, 0, 20, 14) - box(6, 6, 14, 14), -20, (4, 32)),
    "cloister": (box(0, 0, 17, 17) - box(5, 5, 12, 12), 8, (36, 26)),
    "shed": (box(0, 0, 6, 4), 50, (68, 32)),
    "wedge": (Polygon([(0, 0), (17, 0), (10, 10), (0, 10)]), 5, (5, 50)),
    "wings": (box(0, 0, 14, 7) | affinity.rotate(box(14, 0, 25, 7), 35, (14, 0)), -10, (30, 53)),
    "terrace_1": (box(0, 0, 6, 9), 15, (62, 48)),
    "terrace_2": (box(6, 0, 12, 11), 15, (62, 48)),
}


def scatter(shape, density, rng):
    """Uniform points in a shape, with 5 cm of noise."""
    low, high = np.reshape(shape.bounds, (2, 2))
    points = rng.uniform(low, high, (int(density * np.prod(high - low)), 2))
    points = points[shapely.contains_xy(shape, *points.T)]
    return points + rng.normal(0, 0.05, points.shape)


def place(shape, angle, corner):
    return affinity.translate(affinity.rotate(shape, angle, origin=(0, 0)), *corner)


def write_shape(rng):
    shape = box(0, 0, 24, 7) | box(0, 0, 9, 17)
    points = scatter(place(shape, 25, (10, 2)), 3, rng)
    np.savetxt(FOLDER / "shape.csv", points, "%.3f", ",", header="x,y", comments="")


def write_town(rng):
    shapes = {name: place(*footprint) for name, footprint in FOOTPRINTS.items()}
    roofs = {name: scatter(shape, 8, rng) + TOWN_CORNER for name, shape in shapes.items()}
    rows = [f"{x:.2f},{y:.2f},{name}\n" for name, roof in roofs.items() for x, y in roof]
    (FOLDER / "town.csv").write_text("x,y,building\n" + "".join(rows))

    ground = scatter(box(0, 0, 80, 68) - shapely.union_all([*shapes.values()]), 1, rng)
    points = np.concatenate([ground + TOWN_CORNER, *roofs.values()])
    is_roof = np.arange(len(points)) >= len(ground)
    header = laspy.LasHeader(point_format=6, version="1.4")
    header.scales, header.offsets = [0.01] * 3, [*TOWN_CORNER, 0]
    header.add_crs(pyproj.CRS(TOWN_CRS))
    tile = laspy.LasData(header)
    heights = [np.full(len(roof), np.sqrt(shapes[name].area) / 2) for name, roof in roofs.items()]
    tile.x, tile.y, tile.z = *points.T, np.concatenate([np.zeros(len(ground)), *heights])
    tile.classification = np.where(is_roof, BUILDING, GROUND)
    tile.write(FOLDER / "town.laz")


def write_parcels():
    """A plot around each building. The two of the terrace meet at its party wall."""
    shapes = {name: place(*footprint) for name, footprint in FOOTPRINTS.items()}
    plots = {
        name: shape.oriented_envelope.buffer(1, join_style="mitre")
        for name, shape in shapes.items()
    }
    plots["terrace_1"] = place(box(-1, -1, 6, 12), *FOOTPRINTS["terrace_1"][1:])
    plots["terrace_2"] = place(box(6, -1, 13, 12), *FOOTPRINTS["terrace_2"][1:])
    placed = shapely.transform([*plots.values()], lambda xy: (xy + TOWN_CORNER).round(2))
    frame = geopandas.GeoDataFrame({"name": [*plots]}, geometry=placed, crs=TOWN_CRS)
    frame.to_file(FOLDER / "parcels.geojson", COORDINATE_PRECISION=2)


def in_town():
    return [affinity.translate(place(*each), *TOWN_CORNER) for each in FOOTPRINTS.values()]


def write_mask(rng):
    """A made-up model's probabilities."""
    image, transform = burning.burn(in_town(), pixel=0.5)
    chance = burning.as_predicted(image > 0, rng, blur=1.2, wobble=0.1)
    height, width = chance.shape
    layout = {"dtype": "float32", "crs": TOWN_CRS, "transform": transform, "compress": "deflate"}
    with rasterio.open(FOLDER / "mask.tif", "w", "GTiff", width, height, 1, **layout) as file:
        file.write(np.round(chance * 16) / 16, 1)  # Few values keep the file small.


def write_traced():
    """Each building as the pixels that it fills."""
    traced = [burning.traced(shape) for shape in in_town()]
    frame = geopandas.GeoDataFrame({"name": [*FOOTPRINTS]}, geometry=traced, crs=TOWN_CRS)
    frame.to_file(FOLDER / "traced.geojson", COORDINATE_PRECISION=1)


if __name__ == "__main__":
    write_shape(np.random.default_rng(1))
    write_town(np.random.default_rng(2))
    write_parcels()
    write_mask(np.random.default_rng(0))
    write_traced()
