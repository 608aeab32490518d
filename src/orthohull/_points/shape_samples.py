"""The samples of shapes, which rows and counts of steps refer to. They are made a few at a time."""

from collections.abc import Iterator
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
import shapely

from orthohull._inputs.edges import Paths, divide_edges, paths_of
from orthohull._inputs.features import SHAPES_AT_ONCE
from orthohull._inputs.plane import Plane
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._points.condense import merge_sieved
from orthohull._points.groups import Groups
from orthohull._points.sieving import read_only
from orthohull._points.stages import BACKDROP_SIZE, SievedPoints, backdrop_of, sieve_points
from orthohull._types import Bools, Floats, Ints, Shapes


class Pieces(NamedTuple):
    """How the edges in the plane are sampled."""

    counts: Ints  # for each vertex; 0 throughout a shape that is bent
    is_bent: Bools  # for each shape: whether the plane gave its edges more vertices


def pieces_of(groups: ShapeGroups, paths: Paths) -> Pieces:
    source = groups.features.take(groups.rows)
    own, given = (shapely.get_num_coordinates(each) for each in (groups.shapes, source.shapes))
    counts = np.zeros(len(paths.xy), np.int64)
    counts[(own == given)[paths.owners]] = source.take(np.flatnonzero(own == given)).pieces()
    return Pieces(counts, own > given)


def sampled_groups(groups: ShapeGroups) -> Groups:
    """All the samples at once. Every group has a shape."""
    paths = paths_of(groups.shapes)
    counts, is_bent = pieces_of(groups, paths)
    xy, vertex = divide_edges(paths, counts)
    if is_bent.any():
        source = groups.features.take(groups.rows[is_bent])
        owners = np.repeat(np.flatnonzero(is_bent), source.n_samples)
        plane = groups.plane.of_group(groups.numbers[owners])
        xy = np.concatenate([xy, plane.project(np.concatenate(list(source.samples())))])
        xy = xy[np.argsort(np.concatenate([paths.owners[vertex], owners]), kind="stable")]
    starts = np.concatenate([[0], np.cumsum(groups.sizes)])
    return Groups(read_only(xy), starts, groups.keys, groups.sizes, Plane())


def sieved_samples(one: ShapeGroups, lines: Floats) -> SievedPoints:
    """The samples of one group that matter, in bounded memory."""

    outer = np.flatnonzero(~shapely.is_empty(one.shapes))
    if len(outer) > SHAPES_AT_ONCE:
        outer = outer[~_are_interior(one.shapes[outer], lines)]

    def parts() -> Iterator[SievedPoints]:
        for start in range(0, len(outer), SHAPES_AT_ONCE):
            some = one.as_one(outer[start : start + SHAPES_AT_ONCE])
            kept = sieve_points(sampled_groups(some).xy, Plane(), lines)
            firsts = some.features.first_samples
            owners = np.searchsorted(firsts, kept.rows, side="right") - 1
            yield kept._replace(rows=kept.rows + (some.first_samples - firsts)[owners])

    sieved = merge_sieved(parts(), lines)._replace(plane=one.plane)
    if len(outer) == len(one.shapes):
        return sieved
    return sieved._replace(n_points=int(one.sizes.sum()), backdrop=backdrop_along(one.shapes))


def _are_interior(shapes: Shapes, lines: Floats) -> Bools:
    """The sieve for whole shapes: each cone holds a vertex, from anywhere in a disc around one."""
    low, high = np.hsplit(shapely.bounds(shapes), 2)
    # With room for rounding, and for edges that bend.
    radii = 0.51 * np.hypot(*(high - low).T) + 1e-9 * np.abs([low, high]).max()
    centres = (low + high) / 2
    proof = backdrop_of(shapely.get_coordinates(shapes[:: len(shapes) // BACKDROP_SIZE + 1]))
    is_interior = np.ones(len(shapes), bool)
    for (x, y), (next_x, next_y) in chain(pairwise(lines), pairwise(-lines)):
        inward = np.array([(-y, x), (next_y, -next_x)])
        (along, across), (own_along, own_across) = inward @ proof.T, inward @ centres.T + radii
        order = np.argsort(along)
        furthest = np.append(np.maximum.accumulate(across[order][::-1])[::-1], -np.inf)
        is_interior &= furthest[np.searchsorted(along[order], own_along)] > own_across
    return is_interior


def backdrop_along(shapes: Shapes, most: int = BACKDROP_SIZE) -> Floats:
    """Points that show the shapes in a picture: about a thousand to each, and not many more."""
    paths = paths_of(shapes[:: max(len(shapes) // most, 1)])
    lengths = np.hypot(*paths.edges().T)
    spacing = lengths.sum() / min(most, 1000 * len(shapes) + 1) or 1.0
    return backdrop_of(divide_edges(paths, 1 + (lengths / spacing).astype(np.int64))[0], 2 * most)
