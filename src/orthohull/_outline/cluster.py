"""Split points into objects."""

import warnings

import numpy as np

from orthohull._compiled.arithmetic import EPSILON
from orthohull._inputs.accepted import PointsLike
from orthohull._inputs.arguments import distance
from orthohull._inputs.points import as_points
from orthohull._outline.evidence.kernels.spacing import spacings_around
from orthohull._outline.kernels.linkage import link_points
from orthohull._points.kernels.arranging import arrange
from orthohull._points.sieving import check_usable, read_only
from orthohull._types import Floats, Ints

# Random points hold together from 1.2 spacings. The rest is for roofs that are scanned half as
# densely as most, and for their corners, where a point has a quarter of the neighbours.
_GAP_IN_SPACINGS = 3.0
# The median of the fewest is good to about 2 %. A tile has parts of many densities, and gets more.
_FEWEST_PROBES, _MOST_PROBES, _POINTS_PER_PROBE = 256, 1024, 32
# Inside an object, hardly a probe finds this many times the lower quartile.
_WIDEST = 2.0
# However vast some coordinate is, rounding stretches the gap by no more than this share.
_MOST_STRETCH = 1e-4


def cluster(points: PointsLike, gap: float | None = None) -> Ints:
    """Group the points that are connected by short hops, and give each group a number.

    This is exact single-linkage clustering, which drops no point. It takes O(n log n) time and
    linear memory, however dense the points are.

    Parameters
    ----------
    points
        As for `hull`.
    gap : float, optional
        Two points at most this far apart get the same label. In the units of the points, or in
        metres for geographic input. With 0, only duplicates share a label. Rounding is
        allowed for, so a grid with steps of 0.1 holds together at 0.1. By default it is three
        times the points' spacing, and a warning says how much that is.

    Returns
    -------
    array of int
        A label for each point, counting from 0 in order of first appearance.

    Examples
    --------
    >>> oh.cluster([(0, 0), (9, 9), (1, 0), (2, 0)], gap=1)
    array([0, 1, 0, 0])
    >>> oh.cluster([], gap=1)
    array([], dtype=int64)
    """
    gap = None if gap is None else distance(gap, "gap")
    xy, _ = as_points(points)
    check_usable(xy)
    if gap is None:
        gap = choose_gap(xy)
        warnings.warn(f"chose a gap of {gap:g} from the points' spacing", stacklevel=2)
    largest = float(max(xy.max(initial=0), -xy.min(initial=0)))
    gap += min(4 * EPSILON * max(largest, gap), _MOST_STRETCH * gap)
    return link_points(read_only(xy), gap)


def choose_gap(xy: Floats) -> float:
    """A gap that holds objects together, to two digits; 0 for fewer than two distinct points.

    It is judged around points, so the empty space between objects has no say.
    """
    arranged = arrange(read_only(xy))
    points, scale = arranged.points, arranged.scale
    if len(points) < 2:
        return 0.0
    n_probes = min(max(len(points) // _POINTS_PER_PROBE, _FEWEST_PROBES), _MOST_PROBES)
    spacings = spacings_around(points, min(len(points), n_probes))
    if len(spacings) == 0:  # No point is surrounded: they are very few, or along a line.
        spacings = np.hypot(*np.diff(points, axis=0).T)
    else:  # A probe at an object's edge measures the way to the next object.
        spacings = spacings[spacings <= _WIDEST * np.quantile(spacings, 0.25)]
    return float(f"{_GAP_IN_SPACINGS * np.median(spacings) * scale:.2g}")
