"""Single linkage of shapes, in time that does not grow with the gap.

A wide gap puts every shape within reach of every other. So the shapes that start in one cell of a
grid, which are linked for that reason, count as one. That leaves each with few neighbours.
"""

import numpy as np
import shapely

from orthohull._compiled.forest import connected
from orthohull._inputs.edges import paths_of
from orthohull._sets.boxes import BoxIndex, grown
from orthohull._types import Ints, Shapes

# A cell's diagonal is safely shorter than the gap.
_CELLS_PER_GAP = 1.5


def link_shapes(shapes: Shapes, gap: float) -> Ints:
    """A number from 0 for each shape, the same for those that hops of at most `gap` connect."""
    cells = _cells(shapes, gap)
    sizes = np.bincount(cells)
    is_crowded = sizes[cells] > 1
    crowds = np.empty(len(sizes), object)
    crowds[cells] = shapes
    if is_crowded.any():
        _fill_with_edges(crowds, shapes[is_crowded], cells[is_crowded])
    links = _pairs_within(crowds, gap)
    roots = np.array(connected(len(crowds), links.T.tolist()), np.int64)
    if is_crowded.any() and (roots != roots[0]).any():
        # Edges do not tell what lies deep inside a polygon.
        links = np.hstack([links, cells[_pairs_within(shapes, 0, roots[cells])]])
        roots = np.array(connected(len(crowds), links.T.tolist()), np.int64)
    return roots[cells]


def _pairs_within(shapes: Shapes, gap: float, linked: Ints | None = None) -> Ints:
    """Two rows of positions. Shapes with the same number in `linked` are not compared."""
    boxes = shapely.bounds(shapes)
    # A little more than the gap, so that no rounding loses a pair.
    reach = np.minimum(1.01 * gap, np.ptp(boxes)) + np.spacing(np.abs(boxes).max()) * (gap > 0)
    one, other = BoxIndex(boxes).pairs(grown(boxes, reach))
    # The one with more vertices gets an index, which serves all its pairs.
    ranks = np.argsort(np.argsort(shapely.get_num_coordinates(shapes)))
    is_asked = ranks[one] > ranks[other]
    if linked is not None:
        is_asked &= linked[one] != linked[other]
    pairs = np.stack([one[is_asked], other[is_asked]])
    indexed = shapes[np.unique(pairs[0])]
    shapely.prepare(indexed)
    are_within = shapely.dwithin(shapes[pairs[0]], shapes[pairs[1]], gap)
    shapely.destroy_prepared(indexed)
    return np.asarray(pairs[:, are_within])


def _cells(shapes: Shapes, gap: float) -> Ints:
    """The cell of each shape's first vertex, counting from 0."""
    counts = shapely.get_num_coordinates(shapes)
    firsts = shapely.get_coordinates(shapes)[np.cumsum(counts) - counts]
    with np.errstate(all="ignore"):
        places = np.floor(firsts / (gap / _CELLS_PER_GAP))
    if not (np.abs(places) < 2**40).all():  # Too fine a grid to be of use, or exact.
        return np.arange(len(shapes))
    return np.unique(places, axis=0, return_inverse=True)[1].ravel()


def _fill_with_edges(crowds: Shapes, shapes: Shapes, cells: Ints) -> None:
    """Make each of these cells a MultiLineString, whose edges GEOS can index."""
    order = np.argsort(cells, kind="stable")
    paths = paths_of(shapes[order])
    numbers: Ints = np.cumsum(paths.is_last) - paths.is_last
    # A lone point becomes a line of no length.
    vertices = np.repeat(np.arange(len(numbers)), 1 + (np.bincount(numbers)[numbers] == 1))
    lines = np.asarray(shapely.linestrings(paths.xy[vertices], indices=numbers[vertices]))
    shapely.multilinestrings(lines, indices=cells[order][paths.owners[paths.is_last]], out=crowds)
