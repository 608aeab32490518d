"""`layers`, and groups without their outer ones."""

import math

import numpy as np

from orthohull._errors import InputError
from orthohull._hull.ranked_hull import levels_of, whole_ranks
from orthohull._inputs.accepted import DirectionsLike, PointsLike
from orthohull._inputs.arguments import finite_number, whole_number
from orthohull._inputs.points import as_points
from orthohull._peeling.kernels.fronts import find_layers
from orthohull._points.directions import Directions, as_directions
from orthohull._points.groups import Groups
from orthohull._points.kernels.arranging import Arrangement
from orthohull._points.sieving import check_usable, sieve
from orthohull._points.stages import arranged_with_places, backdrop_of, warn_of_blur
from orthohull._sweep.areas import check_work
from orthohull._sweep.escapes import clear_widths, escapes_of
from orthohull._types import Floats, Ints

# Points times directions, at one angle. Each takes about 25 bytes.
MOST_LEAVES = 200_000_000
# Points that are left, summed over the layers, at every angle.
MOST_SIEVED = 2_000_000_000


def layers(
    points: PointsLike,
    angle: float | None = 0,
    directions: DirectionsLike = 2,
    n_layers: int | None = None,
) -> Ints:
    """Each point's layer: 0 on a staircase of the hull, 1 on a staircase of the rest, and so on.

    Parameters
    ----------
    points, directions
        As for `hull`. Equal points share a layer. Lines and polygons give a layer for each sample.
    angle : float or None
        As for `hull`. With None, a layer is the points that are on a staircase at some angle.
    n_layers : int, optional
        Find only so many, and give all deeper points this number. With ``angle=None`` each layer
        takes a pass over the points that are left, so this saves time.

    Returns
    -------
    (n,) array of int

    Examples
    --------
    >>> nested = [(0, 0), (4, 0), (4, 4), (0, 4), (2, 1), (2, 2), (2, 3)]
    >>> oh.layers(nested)
    array([0, 0, 0, 0, 1, 2, 1])
    >>> oh.layers(nested, n_layers=1)
    array([0, 0, 0, 0, 1, 1, 1])
    >>> oh.layers(nested, angle=None)
    array([0, 0, 0, 0, 0, 1, 0])
    """
    lines, turn = (
        as_directions(directions),
        None if angle is None else finite_number(angle, "angle"),
    )
    xy, _ = as_points(points)
    check_usable(xy)
    most = len(xy) if n_layers is None else whole_number(n_layers, "n_layers")
    return _layers_of(xy, lines, turn, most)


def peeled(groups: Groups, directions: Directions, angle: float | None, n_layers: int) -> Groups:
    """Without each group's outer layers, which pictures still show. A group may be left empty."""
    if angle is None:
        _check_sieving(int((groups.counts * _likely_layers(groups.counts, n_layers)).sum()))
    else:
        _check_leaves(int(groups.counts.max(initial=0)), directions)
    kept = [
        _layers_of(groups.points_of(group), directions, angle, n_layers) == n_layers
        for group in range(len(groups.keys))
    ]
    counts = np.array([*map(np.count_nonzero, kept)], np.int64)
    rest = groups.keeping(np.flatnonzero(np.concatenate([[], *kept])), counts)
    return rest._replace(sizes=counts, backdrop=backdrop_of(groups.xy))


def _check_leaves(n_points: int, directions: Directions) -> None:
    if n_points * len(directions.degrees) > MOST_LEAVES:
        raise InputError(
            f"{n_points:,} points and {len(directions.degrees):,} directions are too many for "
            f"layers: the limit for the product is {MOST_LEAVES:,}"
        )


def _check_sieving(n_sieved: int) -> None:
    if n_sieved > MOST_SIEVED:
        raise InputError(
            "the points have too many layers to find at every angle: the limit for points times "
            f"layers is {MOST_SIEVED:,}. Ask for fewer layers, or give an angle"
        )


def _likely_layers(n_points: Ints | int, most: int) -> Ints:
    """Points that fill a shape have about as many layers as the root of their number."""
    return np.asarray(np.minimum(np.sqrt(n_points), min(most, MOST_SIEVED)), np.int64)


def _layers_of(xy: Floats, directions: Directions, angle: float | None, most: int) -> Ints:
    if angle is not None:
        _check_leaves(len(xy), directions)
    arranged, places = arranged_with_places(xy)
    if arranged.is_blurred and angle is not None and directions.run_along_axes(angle):
        arranged, places = arranged_with_places(whole_ranks(levels_of(xy), xy))
    elif arranged.is_blurred:
        warn_of_blur("points")
    most = min(most, len(xy))
    if angle is None:
        return _layers_at_any_angle(arranged, directions, most)[places]
    turn = directions.axes_turn(angle)
    found = find_layers(arranged.points, arranged.rounding, directions.rays, turn, most)
    return found.astype(np.int64)[places]


def _layers_at_any_angle(arranged: Arrangement, directions: Directions, most: int) -> Ints:
    aperture, rest = math.radians(directions.narrowest_wedge), arranged.points
    found, positions, n_sieved = np.full(len(rest), most), np.arange(len(rest)), 0
    for layer in range(most):
        if len(rest) <= 1:
            found[positions] = layer
            break
        _check_sieving(n_sieved + len(rest) * int(_likely_layers(len(rest), most - layer)))
        n_sieved += len(rest)
        outer, rows = sieve(rest, directions.sieve_lines())
        check_work(len(outer), len(directions.frames))
        escapes = escapes_of(outer, aperture, arranged.rounding, with_divides=False)
        is_left = np.ones(len(rest), bool)
        is_left[rows[escapes["owner"][clear_widths(escapes) > aperture]]] = False
        found[positions[~is_left]] = layer
        rest, positions = rest.compress(is_left, axis=0), positions[is_left]
    return found
