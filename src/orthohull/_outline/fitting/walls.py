"""The one fitter: from evidence of any kind to walls."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orthohull._outline.evidence.evidence import Cut, Evidence
from orthohull._outline.fitting.directions import (
    is_symmetric,
    lines_in_use,
    pattern_of,
    period_of,
    plain_degrees,
    squarest_pair,
)
from orthohull._outline.fitting.kernels.fitting import fit_shapes
from orthohull._outline.fitting.kernels.records import CUT, LINE
from orthohull._outline.fitting.mirroring import hands_of, mirrored_pieces, mirrored_walls
from orthohull._outline.rings import Rings, cross, starts_of
from orthohull._outline.settings import Settings
from orthohull._types import Bools, Floats, Ints, Records

# A wall along the edge of the data is most likely there, so it costs less than a corner.
_CUT_PRICE = -0.8
# As a share of its reach, it lies so far beyond that edge, to be clipped exactly.
_BEYOND = 1e-3


class Walls(NamedTuple):
    """They may cross where a shape is thin. There is a ring for each of the evidence."""

    rings: Rings
    is_free: Bools  # for each edge: it does not follow the edge of the data
    # The rest is for each shape.
    angle: Floats
    directions: NDArray[np.object_]
    wobble: Floats
    cost: Floats

    def replacing(self, rows: Ints, other: "Walls") -> "Walls":
        """With other walls for some shapes, in ascending order."""
        rings, order = self.rings.replacing(rows, other.rings)
        is_free = np.concatenate([self.is_free, other.is_free])[order]
        walls = Walls._make([rings, is_free, *map(np.copy, self[2:])])
        for column, values in zip(walls[2:], other[2:], strict=True):
            column[rows] = values
        return walls


def fit_walls(evidence: Evidence, settings: Settings) -> Walls:
    rings, shapes, lines = evidence.rings, evidence.shapes.copy(), settings.lines
    if settings.angle is not None:
        shapes["degrees"] = settings.angle % 360
    bounds = np.searchsorted(rings.ring_owners, np.arange(len(shapes) + 1))
    shapes["first_ring"], shapes["stop_ring"] = bounds[:-1], bounds[1:]
    hands = hands_of(evidence.pieces, rings) if is_symmetric(lines) else np.ones(len(shapes))
    shapes["degrees"] *= hands
    period, is_auto = period_of(lines), settings.directions is None
    corners = fit_shapes(
        mirrored_pieces(evidence.pieces, rings, hands),
        rings.starts,
        shapes,
        _cut_lines(evidence.cuts, shapes, hands),
        pattern_of(lines),
        period,
        squarest_pair(lines),
        is_auto,
    )
    xy, sizes = np.column_stack([corners["x"], corners["y"]]), np.bincount(corners["ring"])
    walls = Rings(xy, sizes, rings.ring_owners, len(shapes))
    walls, degrees = mirrored_walls(walls, corners["degrees"], hands)

    angle, directions = (
        plain_degrees(shapes["degrees"] * hands, period),
        np.empty(len(shapes), object),
    )
    if settings.angle is not None:
        angle[:] = settings.angle
    directions.fill(lines.degrees)
    if is_auto:
        directions = lines_in_use(degrees, walls.owners, angle)
    return Walls(walls, ~np.isnan(degrees), angle, directions, shapes["wobble"], shapes["cost"])


def _cut_lines(cuts: dict[int, Cut], shapes: Records, hands: Floats) -> Records:
    """Each LINE along an edge of the data. The shapes learn which are theirs."""
    if not cuts:
        return np.zeros(0, LINE)
    rows = sorted(cuts)
    sizes = np.array([len(cuts[row].edges) for row in rows])
    shapes["first_cut"][rows], shapes["stop_cut"][rows] = (
        starts_of(sizes)[:-1],
        starts_of(sizes)[1:],
    )
    edges = np.concatenate([cuts[row].edges for row in rows])
    is_mirrored = np.repeat(hands[rows], sizes) < 0
    edges[is_mirrored] = np.roll(edges[is_mirrored], 2, axis=1) * [1, -1, 1, -1]
    lines, ahead = np.zeros(len(edges), LINE), edges[:, 2:] - edges[:, :2]
    ahead /= np.hypot(*ahead.T)[:, None]
    lines["dx"], lines["dy"], lines["degrees"] = *ahead.T, np.degrees(np.arctan2(*ahead.T[::-1]))
    lines["reach"] = np.repeat([cuts[row].reach for row in rows], sizes)
    lines["level"] = cross(edges[:, :2], ahead) + _BEYOND * lines["reach"]
    lines["family"], lines["mate"], lines["price"] = CUT, -1, _CUT_PRICE
    return lines
