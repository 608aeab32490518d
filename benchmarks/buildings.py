"""What `buildings` changes in the plain outlines of real files. It needs ORTHOHULL_DATA."""

import os
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely

import orthohull as oh
from benchmarks.measuring import print_table

INPUTS = {
    "Delft": "ahn3_cropped_?.laz",
    "St Barth": "st_barth.laz",
    "Detached houses": "ign_houses.laz",
    "Thin scan": "ign_sparse_town.laz",
    "Mask": "predicted_mask.tif",
}
# Just under half the least width, and the square metres that a flaw must have to count.
REACH, LEAST_FLAW = 0.295, 0.02


def plain_outlines(paths: list[Path]) -> oh.OutlineTable:
    options = {"classes": 6, "cluster": "auto"} if paths[0].suffix == ".laz" else {}
    return oh.Survey(paths, **options).outlines(directions="auto", share_walls=True)


def flawed(table: oh.OutlineTable) -> str:
    """Of those that are not cut: the scraps, and those with a spur, a slit or a pinhole."""
    shapes = table.geometry[~table.is_cut]
    opened, closed = (
        shapely.buffer(shapely.buffer(shapes, by, join_style="mitre"), -by, join_style="mitre")
        for by in (-REACH, REACH)
    )
    is_flawed = (
        np.maximum(shapely.area(shapes - opened), shapely.area(closed - shapes)) > LEAST_FLAW
    )
    for row, shape in enumerate(shapes):
        rings = shapely.get_rings(shapely.get_parts(shape))
        is_flawed[row] |= shapely.area(shapely.polygons(rings)).min(initial=shape.area) < 4
    return f"{is_flawed.sum()} of {len(shapes)}"


def ground_inside(table: oh.OutlineTable, paths: list[Path]) -> str:
    ground = oh.read_points(paths, classes=2).coordinates
    return f"{shapely.contains_xy(shapely.union_all(table.geometry.copy()), *ground.T).sum():,}"


def iou_with_survey(table: oh.OutlineTable, data: Path) -> str:
    """Of the outlines that lie mostly on surveyed footprints, as one area."""
    true = shapely.union_all(shapely.from_geojson((data / "delft_footprints.geojson").read_text()))
    shapes = table.geometry.copy()
    found = shapely.union_all(
        shapes[shapely.area(shapely.intersection(shapes, true)) > table.area / 2]
    )
    return f"{(found & true).area / (found | true).area:.3f}"


def rows(data: Path) -> Iterator[list[str]]:
    for name, pattern in INPUTS.items():
        paths = sorted(data.glob(pattern))
        both = plain_outlines(paths), oh.buildings(paths)
        yield [
            name,
            " → ".join(flawed(table) for table in both),
            " → ".join(ground_inside(table, paths) for table in both) if name != "Mask" else "",
            " → ".join(iou_with_survey(table, data) for table in both) if name == "Delft" else "",
        ]


def main() -> None:
    if not (folder := os.environ.get("ORTHOHULL_DATA")):
        print("Set ORTHOHULL_DATA to the folder of real files.")
        return
    warnings.simplefilter("ignore")
    header = ["input", "flawed", "ground points inside", "IoU"]
    print_table("From outline to buildings", header, rows(Path(folder)))


if __name__ == "__main__":
    main()
