"""Closed curves of arcs that all turn right, and the region that they wind around."""

import cmath
import math
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._arcs.kernels.winding import (
    CURVATURE,
    LEFT_X,
    PIECE,
    RIGHT_X,
    SIGN,
    find_border,
    winding_numbers,
)
from orthohull._errors import InputError
from orthohull._hull.shapes import multipolygon
from orthohull._types import Floats, Ints, Shapes

Complexes = NDArray[np.complex128]

# Near either limit the work takes about a minute.
MOST_VERTICES = 10_000_000
MOST_SLAB_WORK = 2_000_000_000
# A row of arcs along the slabs would be slow, and no row lies along both of these.
_SLAB_TURNS = (cmath.exp(1j), cmath.exp(2j))
_QUARTER = math.pi / 2
# Up to this bend, a series gives an arc's bulge with more digits than the formula.
_SLIGHT = 3e-3


class Curve(NamedTuple):
    """Arc i runs from starts[i] to ends[i], turning right by bends[i] radians."""

    starts: Complexes
    ends: Complexes
    bends: Floats

    @property
    def chords(self) -> Complexes:
        return self.ends - self.starts

    @property
    def lengths(self) -> Floats:
        return np.abs(self.chords) / np.sinc(self.bends / math.tau)

    def at(self, arcs: Ints, shares: Floats) -> Complexes:
        """The places that lie some share of the way along some arcs."""
        bends = self.bends[arcs]
        stretch = shares * np.sinc(shares * bends / math.tau) / np.sinc(bends / math.tau)
        return self.starts[arcs] + self.chords[arcs] * stretch * np.exp(0.5j * (1 - shares) * bends)

    def segments(self, tolerance: float) -> tuple[Floats, Ints]:
        """(m, 2, 2) segments within `tolerance` of the curve, and the row of each arc's first."""
        counts = np.maximum(np.ceil(np.sqrt(self.lengths * self.bends / (8 * tolerance))), 1)
        if counts.sum() > MOST_VERTICES:
            raise InputError(
                f"drawing this chain of arcs takes {counts.sum():,.0f} vertices; the limit is "
                f"{MOST_VERTICES:,}. Use a larger tolerance, a wider aperture or fewer points"
            )
        arcs, firsts = _repeated(counts.astype(np.int64))
        places = self._cut(arcs, (np.arange(len(arcs)) - firsts[arcs]) / counts[arcs])
        return np.stack([*map(as_pairs, places)], axis=1), firsts

    def area(self) -> float:
        """The signed area inside."""
        bends = np.maximum(self.bends, _SLIGHT)
        share = np.where(
            self.bends > _SLIGHT,
            (bends - np.sin(bends)) / (8 * np.sin(bends / 2) ** 2),
            self.bends * (1 / 12 + self.bends**2 / 360),
        )
        triangles = (self.starts.conjugate() * self.chords).imag / 2
        return float(np.sum(triangles - share * np.abs(self.chords) ** 2))

    def border(self) -> "Curve":
        """The parts of the arcs that border what the curve winds around counterclockwise."""
        work, turn, pieces, edges = min(map(self._slabs, _SLAB_TURNS), key=lambda slabs: slabs[0])
        if work > MOST_SLAB_WORK:
            raise InputError(
                f"this chain of arcs is too tangled for its region: {work:,} arcs in slabs, where "
                f"the limit is {MOST_SLAB_WORK:,}. Use a wider aperture or fewer points"
            )
        parts = find_border(pieces, edges)
        pieces = pieces[parts[:, PIECE].astype(np.intp)]
        places = parts[:, :PIECE].copy().view(np.complex128).ravel()
        # Two parts meet at the very same x, and at the same y but for rounding.
        one, other = np.argsort(places).reshape(-1, 2).T
        places[other] = places[one]
        left, right = (places / turn).reshape(-1, 2).T
        bends = 2 * np.arcsin(np.minimum(np.abs(right - left) * pieces[:, CURVATURE] / 2, 1))
        starts, ends = np.where(pieces[:, SIGN] > 0, [left, right], [right, left])
        return Curve(starts, ends, bends)

    def _cut(self, arcs: Ints, shares: Floats) -> tuple[Complexes, Complexes]:
        """The starts and ends of parts that begin at rising shares of the arcs, in order."""
        starts = self.at(arcs, shares)
        is_last = np.diff(arcs, append=-1) != 0
        return starts, np.where(is_last, self.ends[arcs], np.roll(starts, -1))

    def _slabs(self, turn: complex) -> tuple[int, complex, Floats, Floats]:
        """The work for `find_border`, and its arguments, with the curve turned."""
        starts, ends = _turned(self.starts, turn), _turned(self.ends, turn)
        pieces = Curve(starts, ends, self.bends)._monotone()._pieces()
        edges = np.unique(pieces[:, [LEFT_X, RIGHT_X]])
        firsts, lasts = np.searchsorted(edges, pieces[:, [LEFT_X, RIGHT_X]].T)
        return int((lasts - firsts).sum()), turn, pieces, edges

    def _monotone(self) -> "Curve":
        """The same curve, cut wherever its tangent is parallel to an axis."""
        to_first_cut = (np.angle(self.chords) + self.bends / 2) % _QUARTER
        n_cuts = np.maximum(np.ceil((self.bends - to_first_cut) / _QUARTER), 0).astype(np.int64)
        arcs, firsts = _repeated(n_cuts + 1)
        ahead = to_first_cut[arcs] + _QUARTER * (np.arange(len(arcs)) - firsts[arcs])
        start, end = np.maximum(ahead - _QUARTER, 0), np.minimum(ahead, self.bends[arcs])
        return Curve(*self._cut(arcs, start / np.maximum(self.bends[arcs], 1e-300)), end - start)

    def _pieces(self) -> Floats:
        """The arcs of a monotone curve, in the form of `find_border`."""
        chords = self.chords
        sign = np.sign(chords.real)
        left, right = np.where(sign > 0, [self.starts, self.ends], [self.ends, self.starts])
        length = np.maximum(np.abs(chords), 1e-300)
        normal = -1j * chords / length * np.exp(0.5j * sign * self.bends)
        curvature = 2 * np.sin(self.bends / 2) / length
        pieces = np.column_stack([*map(as_pairs, (left, right, normal)), curvature, sign])
        pieces = pieces[sign != 0]
        return np.asarray(pieces[np.argsort(pieces[:, LEFT_X])])


def wound_polygons(segments: Floats) -> Shapes:
    """The array of polygons around which closed lines of segments wind counterclockwise."""
    lines = shapely.linestrings(segments[(segments[:, 0] != segments[:, 1]).any(axis=1)])
    if len(lines) == 0:
        return np.asarray(lines)
    edges = shapely.get_parts(
        shapely.unary_union(shapely.line_merge(shapely.multilinestrings(lines)))
    )
    faces = shapely.get_parts(shapely.polygonize(edges))
    places = _well_inside(faces)
    order = np.argsort(places[:, 0])
    wound = faces[order][winding_numbers(segments, *places[order].T.copy()) > 0]
    if len(wound) > 1 and not multipolygon(wound).is_valid:
        wound = shapely.get_parts(shapely.unary_union(wound))  # A fold left two faces adjacent.
    return shapely.orient_polygons(wound)


def _well_inside(faces: Shapes) -> Floats:
    """A place in each face. Shapely's quick choice can lie in a crack of no width."""
    places = shapely.point_on_surface(faces)
    depth = shapely.distance(places, shapely.boundary(faces))
    shallow = depth * shapely.length(faces) < 1e-4 * shapely.area(faces)
    places[shallow] = shapely.get_point(shapely.maximum_inscribed_circle(faces[shallow]), 0)
    return np.asarray(shapely.get_coordinates(places))


def as_pairs(places: Complexes) -> Floats:
    return np.column_stack([places.real, places.imag])


def _turned(places: Complexes, turn: complex) -> Complexes:
    """Equal places stay equal, which a complex product with fused operations does not promise."""
    x, y = places.real, places.imag
    return (x * turn.real - y * turn.imag) + 1j * (x * turn.imag + y * turn.real)


def _repeated(counts: Ints) -> tuple[Ints, Ints]:
    """Each position as often as its count, and where each one's run starts, the end included."""
    return np.repeat(np.arange(len(counts)), counts), np.concatenate([[0], np.cumsum(counts)])
