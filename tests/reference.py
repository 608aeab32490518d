"""Slow answers written straight from the definitions. Shares no code with the product."""

import itertools
import math

import numpy as np
import shapely


def lines_of(directions):
    if isinstance(directions, int):
        return [180 * line / directions for line in range(directions)]
    return sorted(line % 180 for line in directions)


def unit(degrees):
    if degrees % 90 == 0:
        return np.array([(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)][int(degrees // 90) % 4])
    return np.array([math.cos(math.radians(degrees)), math.sin(math.radians(degrees))])


def turned(points, degrees):
    x, y = unit(degrees)
    return np.asarray(points, float) @ np.array([[x, y], [-y, x]])


def cross(a, b):
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def wedges(angle, directions):
    """The two sides, counterclockwise, of each of the 2k wedges."""
    lines = lines_of(directions)
    rays = [unit(angle + line + half) for half in (0, 180) for line in lines]
    return [(rays[j], rays[(j + len(lines) - 1) % len(rays)]) for j in range(len(rays))]


def depths(points, wedge):
    """Oblique coordinates that both grow into the wedge."""
    first, last = wedge
    return cross(first, points), cross(points, last)


def distinct_rows(points):
    return np.sort(np.unique(points, axis=0, return_index=True)[1])


def staircases(points, angle=0, directions=2, slack=1e-11):
    """For each wedge, the rows whose closed wedge holds no other point, counterclockwise."""
    rows = distinct_rows(points)
    found = []
    for wedge in wedges(angle, directions):
        a, b = depths(points[rows] - points[0], wedge)
        holds = (a[None, :] >= a[:, None] - slack) & (b[None, :] >= b[:, None] - slack)
        alone = holds.sum(axis=1) == 1
        found.append(rows[alone][np.argsort(a[alone])].tolist())
    return found


def layers(points, angle=0, directions=2):
    """Take the staircases away until no point is left. With no angle, those of every angle."""
    distinct, places = np.unique(points, axis=0, return_inverse=True)
    found, lines = np.full(len(distinct), -1), lines_of(directions)
    narrowest = 180 - np.diff(lines, append=lines[0] + 180).max()
    while len(left := np.flatnonzero(found < 0)):
        rest = distinct[left]
        if angle is None:
            gaps = [[width for _, width in empty_angles(rest, apex)] for apex in rest]
            outer = [max(widths, default=360) > narrowest + 1e-9 for widths in gaps]
        else:
            outer = np.concatenate(staircases(rest, angle, directions))
        found[left[outer]] = found.max() + 1
    return found[places.ravel()]


def divides(points, angle=0, directions=2, slack=1e-11):
    """The splits that lines of both of a sector's directions separate, as the rows on one side."""
    found = []
    for wedge in wedges(angle, directions)[: len(lines_of(directions))]:
        a, b = depths(points - points[0], wedge)
        for limit in np.unique(a)[:-1]:
            low = a <= limit
            if a[~low].min() - limit > slack and b[low].min() - b[~low].max() > slack:
                found.append(frozenset(np.flatnonzero(low).tolist()))
    return found


def split(divide, points):
    """A divide as the side that holds row 0, whichever side it was given by."""
    return divide if 0 in divide else frozenset(range(len(points))) - divide


def counts(points, angle=0, directions=2):
    sizes = [len(rows) for rows in staircases(points, angle, directions)]
    pieces = len(divides(points, angle, directions)) + 1
    return sum(sizes) - len(sizes), sum(size > 1 for size in sizes), pieces


def contains(points, queries, angle=0, directions=2, slack=0.0):
    """A query is outside if an open empty wedge holds it, so if its own closed one is empty."""
    inside = np.ones(len(queries), bool)
    for wedge in wedges(angle, directions):
        (a, b), (query_a, query_b) = depths(points, wedge), depths(queries, wedge)
        inside &= ((a >= query_a[:, None] - slack) & (b >= query_b[:, None] - slack)).any(axis=1)
    return inside


def _clip(polygon, normal, limit):
    """The part of a convex polygon where normal · p ≤ limit."""
    kept = []
    for p, q in zip(polygon, polygon[1:] + polygon[:1], strict=True):
        over_p = normal[0] * p[0] + normal[1] * p[1] - limit
        over_q = normal[0] * q[0] + normal[1] * q[1] - limit
        if over_p <= 0:
            kept.append(p)
        if over_p * over_q < 0:
            share = over_p / (over_p - over_q)
            kept.append((p[0] + share * (q[0] - p[0]), p[1] + share * (q[1] - p[1])))
    return kept


def _area(polygon):
    pairs = zip(polygon, polygon[1:] + polygon[:1], strict=True)
    return abs(sum(p[0] * q[1] - p[1] * q[0] for p, q in pairs)) / 2


def area(points, angle=0, directions=2):
    """Divide a box into convex cells, wedge by wedge, keeping those whose wedge holds a point."""
    points = np.asarray(points, float)
    points = points - points[0]
    size = np.abs(points).max()
    if size == 0:
        return 0.0
    points = points / size
    cells = [[(-2.0, -2.0), (2.0, -2.0), (2.0, 2.0), (-2.0, 2.0)]]
    for first, last in wedges(angle, directions):
        a, b = depths(points, (first, last))
        along_a, along_b = (-first[1], first[0]), (last[1], -last[0])
        strips, highest = [], -math.inf
        for point in np.lexsort((-b, -a)):  # Left of each point, b may reach the greatest so far.
            if b[point] > highest:
                strips.append((a[point], highest, b[point]))
                highest = b[point]
        pieces = []
        for cell, (most_a, least_b, most_b) in itertools.product(cells, strips):
            piece = _clip(_clip(cell, along_a, most_a), along_b, most_b)
            if least_b > -math.inf:
                piece = _clip(piece, (-along_b[0], -along_b[1]), -least_b)
            if len(piece) > 2 and _area(piece) > 1e-17:
                pieces.append(piece)
        cells = pieces
    return math.fsum(map(_area, cells)) * size * size


def alignments(points, directions, period):
    """Every angle in [0, period) at which two points line up with a direction."""
    points = points[distinct_rows(points)]
    i, j = np.triu_indices(len(points), 1)
    x, y = (points[j] - points[i]).T
    angles = (np.degrees(np.arctan2(y, x))[:, None] - lines_of(directions)).ravel() % period
    angles = np.sort(np.append(angles[angles < period - 1e-9], 0.0))
    return angles[np.diff(angles, prepend=-1) > 1e-9]


def telling_angles(points, directions, period):
    """Each alignment, and an angle between each two: together they show every state."""
    aligned = alignments(points, directions, period)
    return np.concatenate([aligned, (aligned + np.append(aligned[1:], period)) / 2])


def empty_angles(points, apex):
    """(start, width) in degrees of each gap between the directions from an apex to the points."""
    x, y = (points[(points != apex).any(axis=1)] - apex).T
    seen = np.sort(np.degrees(np.arctan2(y, x)) % 360)
    return list(zip(seen, np.diff(seen, append=seen[:1] + 360), strict=True))


def always_inside(points, queries, aperture):
    """Whether no empty wedge of this aperture, however turned, has its apex at each query."""
    offsets = points[None, :, :] - queries[:, None, :]
    seen = np.sort(np.arctan2(offsets[..., 1], offsets[..., 0]), axis=1)
    widest = np.diff(seen, axis=1, append=seen[:, :1] + 2 * math.pi).max(axis=1)
    return widest < math.radians(aperture)


def count_components(geometry, reach=0.0):
    """The number of groups of parts that touch, or come within `reach`."""
    parts = shapely.get_parts(geometry)
    label = list(range(len(parts)))
    for i, j in itertools.combinations(range(len(parts)), 2):
        if parts[i].distance(parts[j]) <= reach:
            label = [label[i] if own == label[j] else own for own in label]
    return len(set(label))
