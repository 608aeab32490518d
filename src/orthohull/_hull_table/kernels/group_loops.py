"""The steps of `best_hull` and `hull` in a compiled loop over groups of points.

Group g is xy[starts[g]:starts[g + 1]]. Each loop skips groups of over `most` points, which
deserve the grid sieve and threads of their own. So a frame here is always one stretch.
"""

import math

import numpy as np

from orthohull._compiled.arithmetic import ANGLE_ROUNDING, plain_angle, unit_vector
from orthohull._compiled.growing import append_rows
from orthohull._compiled.marking import helper, kernel
from orthohull._compiled.sorting import sort_together
from orthohull._hull.kernels.parts import list_parts
from orthohull._hull.kernels.sides import area_between, trace_sides
from orthohull._hull.kernels.staircases import count_steps, find_overlaps, find_staircases
from orthohull._points.kernels.arranging import turn_and_sort
from orthohull._points.kernels.sieve import arrange_survivors
from orthohull._sweep.kernels.counts import angle_of_fewest, count_profile, total_at
from orthohull._sweep.kernels.frame_area import play_events
from orthohull._sweep.kernels.frame_events import find_events
from orthohull._sweep.kernels.profile import combine
from orthohull._types import Floats, Ints


@helper
def _play_frames(points: Floats, shapes: Floats, edges: Ints) -> tuple[Floats, Floats]:
    """All frames' angles and terms. Frame f gets rows edges[f] to edges[f + 1]."""
    found = [
        find_events(points, shapes[frame, 0], shapes[frame, 1], shapes[frame, 2])
        for frame in range(len(shapes))
    ]
    edges[0] = 0
    for frame in range(len(shapes)):
        edges[frame + 1] = edges[frame] + len(found[frame][2])
    angles, terms = np.empty(edges[-1], np.float64), np.empty((edges[-1], 3), np.float64)
    for frame in range(len(shapes)):
        shown, _, turns, events, _, sets, covers = found[frame]
        first, stop = edges[frame], edges[frame + 1]
        own_angles, own_terms = angles[first:stop], terms[first:stop]
        for index in range(len(own_angles)):
            own_angles[index] = turns[index]
        sort_together(own_angles, events)
        middle, aperture = shapes[frame, 0], shapes[frame, 2]
        play_events(shown, sets, events, covers[0], middle, aperture, own_angles, own_terms)
    return angles, terms


@kernel(plain_us=lambda xy, starts, *_: 150 * (starts[-1] - starts[0]))
def angles_of_extreme_area(
    xy: Floats,
    starts: Ints,
    most: int,
    lines: Floats,
    frames: tuple[Floats, Ints, Floats],
    period: float,
    sign: float,
    best: Floats,
) -> None:
    """Fill `best` with the degrees at which sign * area is least."""
    shapes, frame_spans, bisectors = frames
    edges, spans = np.empty(len(shapes) + 1, np.int64), np.empty((len(bisectors), 2), np.int64)
    no_pieces, limit = np.empty((0, 4), np.float64), math.radians(period)
    for group in range(len(best)):
        if starts[group + 1] - starts[group] > most:
            continue
        points = arrange_survivors(xy[starts[group] : starts[group + 1]], lines)[0]
        angles, terms = _play_frames(points, shapes, edges)
        for sector in range(len(spans)):
            for end in range(2):
                spans[sector, end] = edges[frame_spans[sector, end]]
        radians = combine(angles, terms, spans, bisectors, 0.0, limit, sign, no_pieces)[1]
        best[group] = plain_angle(radians, ANGLE_ROUNDING, period)


@kernel(plain_us=lambda xy, starts, *_: 150 * (starts[-1] - starts[0]))
def angles_of_fewest(
    xy: Floats,
    starts: Ints,
    most: int,
    lines: Floats,
    wedges: Floats,
    period: float,
    column: int,
    best: Floats,
    totals: Ints,
) -> None:
    """Fill `best` with the degrees of one count's least, and `totals` with all three there."""
    for group in range(len(best)):
        if starts[group + 1] - starts[group] <= most:
            own = xy[starts[group] : starts[group + 1]]
            points, _, _, _, _, rounding = arrange_survivors(own, lines)
            changes, counts = count_profile(points, rounding, wedges, period)
            best[group] = angle_of_fewest(changes, counts, column, period)
            totals[group] = total_at(changes, counts, best[group])


@kernel(plain_us=lambda xy, starts, *_: 40 * (starts[-1] - starts[0]))
def measure_hulls(
    xy: Floats,
    starts: Ints,
    most: int,
    lines: Floats,
    rays: Floats,
    turns: Floats,
    areas: Floats,
    counts: Ints,
) -> None:
    """Fill `areas` and the (n_groups, 3) `counts`, in axes turned by each group's degrees."""
    for group in range(len(areas)):
        if starts[group + 1] - starts[group] > most:
            continue
        own = xy[starts[group] : starts[group + 1]]
        points, _, _, _, scale, rounding = arrange_survivors(own, lines)
        cosine, sine = unit_vector(turns[group])
        turned = turn_and_sort(points, cosine, sine)[0]
        members, firsts = find_staircases(turned, rays, rounding)
        lower, upper = trace_sides(turned, members, firsts, rays, rounding)
        areas[group] = area_between(lower, upper, rounding) * scale * scale
        counts[group, 0], counts[group, 1] = count_steps(firsts)
        counts[group, 2] = len(find_overlaps(turned, members, firsts, rays, rounding)[0]) + 1


@kernel(plain_us=lambda xy, starts, *_: 80 * (starts[-1] - starts[0]))
def parts_of_hulls(
    xy: Floats,
    starts: Ints,
    most: int,
    lines: Floats,
    rays: Floats,
    turns: Floats,
    sizes: Ints,
    scales: Floats,
) -> Floats:
    """Every group's `list_parts`, one below the other. Fills their `sizes` and `scales`."""
    vertices, filled = np.empty((0, 5), np.float64), 0
    for group in range(len(sizes)):
        if starts[group + 1] - starts[group] > most:
            continue
        own = xy[starts[group] : starts[group + 1]]
        points, _, centre_x, centre_y, scale, rounding = arrange_survivors(own, lines)
        cosine, sine = unit_vector(turns[group])
        turned, order = turn_and_sort(points, cosine, sine)
        members, firsts = find_staircases(turned, rays, rounding)
        sector = find_overlaps(turned, members, firsts, rays, rounding)[1]
        placing = cosine, sine, centre_x, centre_y, scale
        found = list_parts(points, order, turned, members, firsts, rays, rounding, sector, placing)
        vertices, filled = append_rows(vertices, filled, found)
        sizes[group], scales[group] = len(found), scale
    return vertices[:filled]
