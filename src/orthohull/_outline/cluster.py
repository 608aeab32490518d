"""Split points into objects."""

from typing import Any

from orthohull._inputs.arguments import distance
from orthohull._inputs.points import as_points
from orthohull._outline.kernels.linkage import cut_into_boxes, link_boxes
from orthohull._points.sieving import check_usable, read_only
from orthohull._types import Ints


def cluster(points: Any, gap: float) -> Ints:
    """Label the points that chains of short hops connect: exact single linkage.

    It takes O(n log n) time and linear memory, however dense the points are.

    Parameters
    ----------
    points
        As for `hull`.
    gap : float
        Two points at most this far apart get the same label. In the units of the points, or in
        metres for geographic input. With 0, only duplicates share a label.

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
    gap = distance(gap, "gap")
    xy, _ = as_points(points)
    check_usable(xy)
    return link_boxes(*cut_into_boxes(read_only(xy), gap), gap)
