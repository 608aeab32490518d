"""Turn dense, noisy rings into a few walls, in few directions."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from orthohull._outline.kernels.records import LINE
from orthohull._outline.kernels.regularising import EDGE, SHAPE, regularise_shapes
from orthohull._outline.rings import Rings, starts_of
from orthohull._points.directions import Directions, as_directions
from orthohull._types import Bools, Floats, Records

# Each direction costs every sample some work, and each pair of them a little.
MOST_DIRECTIONS = 36
# Of degrees: the rest is rounding.
_DECIMALS = 11


class Regularised(NamedTuple):
    """Walls may cross where a shape is thin, and a shape that collapses has no rings."""

    rings: Rings
    angle: Floats  # of each shape, in degrees
    directions: list[tuple[float, ...]]  # of each shape, in degrees from its angle
    is_kept: Bools  # for each rim, whether it is among the rings
    radians: Floats  # of each edge; NaN along a cut


def regularise(
    rims: Rings,
    noise: Floats,
    tolerance: Floats,
    directions: Directions | None = None,
    angle: float | Floats | None = None,
    *,
    disorder: Floats | None = None,
    inset: Floats | None = None,
    is_oblique: Bools | None = None,
    cuts: Mapping[int, Floats] | None = None,
) -> Regularised:
    """The walls of many shapes at once, in time linear in the samples.

    Parameters
    ----------
    rims
        Rings of samples about a unit of `noise` apart.
    noise
        For each shape, the size of its boundary's wobble from trough to crest: a pixel, or the
        spacing of points.
    tolerance
        For each shape, the height of the steps to remove.
    directions, angle
        None finds each shape's own. The angle may be one for each shape.
    disorder
        Give it if the samples are the outermost of points that fill the shapes, and so lie inside
        the walls: for each shape, from 0 for a lattice to 1 for random points.
    inset
        For each shape, how far to move its walls in.
    is_oblique
        For each shape, whether it is known not to be right-angled.
    cuts
        For some shapes, the edges of the data as rows of x0, y0, x1, y1. Walls along one lie just
        beyond it, to be clipped, and have no say in the directions.
    """
    cuts = dict(sorted((cuts or {}).items()))
    shapes = np.zeros(rims.n_shapes, SHAPE)
    shapes["noise"], shapes["tolerance"] = noise, tolerance
    shapes["radians"] = np.nan if angle is None else np.radians(angle % 360)
    shapes["disorder"] = 0 if disorder is None else disorder
    shapes["inset"] = 0 if inset is None else inset
    shapes["is_oblique"] = False if is_oblique is None else is_oblique
    shapes["n_rings"] = np.bincount(rims.owners, minlength=len(shapes))
    shapes["n_cuts"][list(cuts)] = [len(edges) for edges in cuts.values()]
    shapes["first_ring"] = starts_of(shapes["n_rings"])[:-1]
    shapes["first_cut"] = starts_of(shapes["n_cuts"])[:-1]
    x0, y0, x1, y1 = np.concatenate([np.empty((0, 4)), *cuts.values()]).T
    cut_edges = np.empty(len(x0), EDGE)
    cut_edges["x"], cut_edges["y"], cut_edges["radians"] = x0, y0, np.arctan2(y1 - y0, x1 - x0)

    edges, sizes = np.empty(2 * len(rims.xy), EDGE), np.zeros(len(rims.sizes), np.int64)
    pattern, is_auto = _pattern(directions or as_directions(2)), directions is None
    starts, is_inside = starts_of(rims.sizes), disorder is not None
    regularise_shapes(rims.xy, starts, shapes, cut_edges, pattern, is_auto, is_inside, edges, sizes)

    has_outer = np.zeros(len(shapes), bool)
    has_outer[shapes["n_rings"] > 0] = sizes[shapes["first_ring"][shapes["n_rings"] > 0]] >= 3
    is_kept = (sizes >= 3) & has_outer[rims.owners]
    edges = edges[: sizes.sum()][np.repeat(is_kept, sizes)]
    xy = np.column_stack([edges["x"], edges["y"]])
    rings = Rings(xy, sizes[is_kept], rims.owners[is_kept], rims.n_shapes)
    angles = plain_degrees(np.degrees(np.nan_to_num(shapes["radians"])), period_of(directions))
    if angle is not None:
        angles[:] = angle
    if directions is not None:
        return Regularised(
            rings, angles, [directions.degrees] * len(shapes), is_kept, edges["radians"]
        )
    turns = plain_degrees(np.degrees(edges["radians"]) - angles[rings.vertex_owners] % 360, 180)
    bounds = np.searchsorted(rings.vertex_owners, np.arange(len(shapes) + 1)).tolist()
    listed = turns.tolist()
    used = [distinct_degrees(listed[first:stop]) for first, stop in pairwise(bounds)]
    return Regularised(rings, angles, used, is_kept, edges["radians"])


def _pattern(directions: Directions) -> Records:
    """The first line and its mate are the main pair, and others must earn their use."""
    pattern = np.zeros(len(directions.degrees), LINE)
    pattern["radians"] = radians = np.radians(directions.degrees)
    pattern["mate"] = np.abs(np.sin(radians - radians[:, None])).argmax(axis=1)
    pattern["slack"] = 1
    pattern["slack"][[0, pattern["mate"][0]]] = 0
    return pattern


def squarest_pair(directions: Directions | None) -> tuple[float, float]:
    """The two lines that serve where any two will do."""
    if directions is None:
        return 0.0, 90.0
    radians = np.radians(directions.degrees)
    squareness = np.abs(np.sin(radians - radians[:, None])).round(9)
    one, other = divmod(int(squareness.argmax()), len(radians))
    return directions.degrees[one], directions.degrees[other]


def period_of(directions: Directions | None) -> float:
    """That of an outline's angle: 90° wherever a quarter turn leaves the directions as they are."""
    if directions is None:
        return 90.0
    n_periods = 90 / directions.period
    return 90.0 if abs(n_periods - round(n_periods)) < 1e-9 else directions.period


def plain_degrees(degrees: Floats, period: float) -> Floats:
    """Within [0, period), and whole where only rounding says otherwise."""
    whole = np.round(degrees)
    return np.where(np.abs(degrees - whole) < 10.0**-_DECIMALS, whole, degrees) % period


def distinct_degrees(degrees: list[float]) -> tuple[float, ...]:
    """Sorted, without NaN, and without those that differ by rounding."""
    kept: list[float] = []
    for turn in sorted(turn for turn in degrees if turn == turn):
        if not kept or turn - kept[-1] > 10.0**-_DECIMALS:
            kept.append(turn)
    return tuple(kept)
