"""Other ways from points to a building's polygon, each tuned against the true footprints."""

import itertools
import warnings
from typing import TypeVar

import geopandas
import numpy as np
import shapely
from buildingregulariser import regularize_geodataframe
from numpy.typing import NDArray
from scipy.spatial import Delaunay

from benchmarks.families import Points
from synthetic import buildings

Shapes = NDArray[np.object_]
# The concave hull's ratio and allow_holes, then the regulariser's two lengths.
Settings = tuple[float, bool, float, float]
# In metres: the alpha shape's radius, Douglas-Peucker's tolerance, and the growth.
AlphaSettings = tuple[float, float, float]
Choice = TypeVar("Choice")

RATIOS = (0.05, 0.1, 0.2, 0.3, 0.4, 0.6)
# In metres: the regulariser's simplify_tolerance and parallel_threshold.
LENGTHS = ((0.25, 0.5), (0.25, 1.0), (0.5, 0.5), (0.5, 1.0), (1.0, 1.0), (1.0, 2.0))
RADII, SIMPLIFICATIONS, GROWTHS = (0.5, 1.0, 2.0), (0.25, 0.5, 0.75), (0.0, 0.05, 0.1, 0.2)
# Of the settings this close to the best mean IoU, that with the fewest corners is chosen.
NEARLY_BEST = 0.005


def flattened(clouds: list[Points]) -> tuple[Points, NDArray[np.int64]]:
    return np.concatenate(clouds), np.repeat(np.arange(len(clouds)), list(map(len, clouds)))


def as_lines(clouds: list[Points]) -> Shapes:
    """The peers read only coordinates, and a line is far quicker to build than a MultiPoint."""
    xy, groups = flattened(clouds)
    return shapely.linestrings(xy, indices=groups)


def envelopes(clouds: list[Points], cores: int | None = 1) -> Shapes:
    return shapely.oriented_envelope(as_lines(clouds))


def regularise(hulls: Shapes, simplify: float, parallel: float, cores: int | None = 1) -> Shapes:
    frame = geopandas.GeoDataFrame({"row": range(len(hulls))}, geometry=hulls)
    with warnings.catch_warnings(action="ignore"):
        pieces = regularize_geodataframe(
            frame,
            parallel_threshold=parallel,
            simplify_tolerance=simplify,
            allow_45_degree=False,
            allow_circles=False,
            num_cores=cores or 0,
        )
    shapes = np.full(len(hulls), shapely.Polygon())
    for row, piece in zip(pieces["row"], pieces.geometry, strict=True):
        shapes[row] = shapes[row].union(piece)
    return shapes


def regularised_hulls(settings: Settings, clouds: list[Points], cores: int | None = 1) -> Shapes:
    ratio, holes, simplify, parallel = settings
    hulls = shapely.concave_hull(as_lines(clouds), ratio, holes)
    return regularise(hulls, simplify, parallel, cores)


def alpha_shape(xy: Points, radius: float) -> shapely.Geometry:
    """The largest part of the Delaunay triangles whose circles are no wider than `radius`."""
    mesh = Delaunay(xy - xy[0])
    sides = np.diff(xy[mesh.simplices[:, [0, 1, 2, 0]]], axis=1)
    areas = np.abs(sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0]) / 2
    is_kept = np.linalg.norm(sides, axis=2).prod(axis=1) <= 4 * radius * areas
    triangles, opposite = np.nonzero(is_kept[:, None] & ~np.append(is_kept, False)[mesh.neighbors])
    ends = mesh.simplices[triangles[:, None], (opposite[:, None] + [1, 2]) % 3]
    area = shapely.build_area(shapely.multilinestrings(shapely.linestrings(xy[ends])))
    return max(shapely.get_parts(area), key=shapely.area)


def simplified_and_grown(shapes: Shapes, simplify: float, grow: float) -> Shapes:
    return shapely.buffer(shapely.simplify(shapes, simplify), grow, join_style="mitre")


def alpha_shapes(settings: AlphaSettings, clouds: list[Points], cores: int | None = 1) -> Shapes:
    radius, simplify, grow = settings
    return simplified_and_grown(
        np.array([alpha_shape(xy, radius) for xy in clouds]), simplify, grow
    )


def best_settings(clouds: list[Points], footprints: Shapes) -> Settings:
    trials = {}
    for ratio, holes in itertools.product(RATIOS, (False, True)):
        hulls = shapely.concave_hull(as_lines(clouds), ratio, holes)
        trials |= {(ratio, holes, *lengths): regularise(hulls, *lengths) for lengths in LENGTHS}
    return best_of(trials, footprints)


def best_alpha_settings(clouds: list[Points], footprints: Shapes) -> AlphaSettings:
    trials = {}
    for radius in RADII:
        shapes = np.array([alpha_shape(xy, radius) for xy in clouds])
        for lengths in itertools.product(SIMPLIFICATIONS, GROWTHS):
            trials[radius, *lengths] = simplified_and_grown(shapes, *lengths)
    return best_of(trials, footprints)


def best_of(trials: dict[Choice, Shapes], footprints: Shapes) -> Choice:
    overlaps = {key: buildings.overlap_ratio(trials[key], footprints).mean() for key in trials}
    good = [key for key in trials if overlaps[key] >= max(overlaps.values()) - NEARLY_BEST]
    return min(
        good, key=lambda key: (sum(map(buildings.count_corners, trials[key])), -overlaps[key])
    )
