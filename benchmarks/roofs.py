"""How well roofs are found without class 6, and how well terraces are split.

    ORTHOHULL_DATA=folder python -m benchmarks.roofs

The outlines from a tile with its classes wiped are compared with those from its class 6. The
houses of Delft are compared with their surveyed footprints.
"""

import os
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import laspy
import numpy as np
import shapely

import orthohull as oh
from benchmarks.measuring import print_table
from orthohull._buildings.roofs.finding import find_roofs
from orthohull._types import Bools, Floats, Shapes

TUNED = ["ahn3_cropped_1", "amsterdam_1", "st_barth", "ign_sparse_town"]
HELD_OUT = ["ahn3_cropped_2", "amsterdam_2", "ign_houses"]
GROUND, UNCLASSIFIED = 2, 1
# Half of Delft's houses lie west of this. The constants of splitting were chosen on those.
MIDDLE = 84_930


def shapes_of(source: Path | list[Path], split: bool = False) -> Shapes:
    return np.asarray(oh.buildings(source, split=split).geometry)


def iou(one: Shapes, other: Shapes) -> Floats:
    return shapely.area(shapely.intersection(one, other)) / shapely.area(shapely.union(one, other))


def wiped_ious(path: Path, folder: Path) -> list[float]:
    """With class 2, with no classes, and with no returns; then the share found with no classes."""
    true, tile, copy = shapely.union_all(shapes_of(path)), laspy.read(path), folder / "wiped.las"

    def union() -> shapely.Geometry:
        tile.write(copy)
        return shapely.union_all(shapes_of(copy))

    tile.classification = np.where(tile.classification == GROUND, GROUND, UNCLASSIFIED)
    unions = [union()]
    tile.classification[:] = UNCLASSIFIED
    unions.append(union())
    tile.return_number[:] = tile.number_of_returns[:] = 1
    unions.append(union())
    return [*iou(np.array(unions), true), (unions[1] & true).area / true.area]


def cpu_seconds(call: Callable[[], object]) -> float:
    start = time.process_time()
    call()
    return time.process_time() - start


def cost(path: Path) -> float:
    """The processor's time to find the ground and the roofs, over its time to read the tile."""
    tile = laspy.read(path)
    is_last = np.asarray(tile.return_number) >= np.asarray(tile.number_of_returns)
    calls = partial(find_roofs, tile.xyz, is_last=is_last), partial(laspy.read, path)
    finding, reading = np.median([[cpu_seconds(call) for call in calls] for _ in range(3)], axis=0)
    return float(finding / reading)


def matches(found: Shapes, true: Shapes, is_wanted: Callable[[Shapes], Bools]) -> list[str]:
    """Only outlines that lie mostly on surveyed footprints count."""
    surveyed = shapely.area(shapely.intersection(found, shapely.union_all(true)))
    found = found[surveyed > shapely.area(found) / 2]
    outlines, houses = shapely.STRtree(true).query(found, "intersects")
    matched = true[np.unique(houses[iou(found[outlines], true[houses]) >= 0.5])]
    counts = [int(is_wanted(shapes).sum()) for shapes in (true, found, matched)]
    return [*map(str, counts), f"{2 * counts[2] / (counts[0] + counts[1]):.2f}"]


def eastings(shapes: Shapes) -> Floats:
    return shapely.get_x(shapely.centroid(shapes))


def main() -> None:
    if "ORTHOHULL_DATA" not in os.environ:
        print("set ORTHOHULL_DATA to the folder of real data files", file=sys.stderr)
        return
    data = Path(os.environ["ORTHOHULL_DATA"])
    warnings.simplefilter("ignore")
    paths = [data / f"{name}.laz" for name in TUNED + HELD_OUT]
    with tempfile.TemporaryDirectory() as folder:
        scores = np.array([wiped_ious(path, Path(folder)) for path in paths])
    print_table(
        "IoU of found roofs with class 6, and the cost in readings of the tile",
        ["tile", "with class 2", "no classes", "nor returns", "class 6 found", "cost"],
        [
            *(
                [
                    path.stem + (" (held out)" if path.stem in HELD_OUT else ""),
                    *(f"{score:.3f}" for score in row),
                    f"{cost(path):.1f}",
                ]
                for path, row in zip(paths, scores, strict=True)
            ),
            ["mean", *(f"{score:.3f}" for score in scores.mean(axis=0)), ""],
        ],
    )
    true = shapely.get_parts(shapely.from_geojson((data / "delft_footprints.geojson").read_text()))
    delft = sorted(data.glob("ahn3_cropped_?.laz"))
    whole, split = shapes_of(delft), shapes_of(delft, split=True)
    print_table(
        "Houses of Delft, matched at an IoU of 0.5",
        ["", "houses", "outlines", "matched", "F1"],
        [
            ["not split", *matches(whole, true, shapely.is_geometry)],
            ["split", *matches(split, true, shapely.is_geometry)],
            ["split, west", *matches(split, true, lambda shapes: eastings(shapes) < MIDDLE)],
            ["split, east", *matches(split, true, lambda shapes: eastings(shapes) >= MIDDLE)],
        ],
    )


if __name__ == "__main__":
    main()
