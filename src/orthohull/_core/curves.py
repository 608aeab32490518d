"""A closed curve of arcs that all turn right: its polyline, and the region that it winds around."""

import math
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._errors import InputError
from orthohull._kernels.winding import LEFT_X, RIGHT_X, winding_numbers, wound_area
from orthohull._types import Floats, Ints

Complexes = NDArray[np.complex128]

# Near either limit the work takes about a minute.
MOST_VERTICES = 10_000_000
MOST_SLAB_WORK = 2_000_000_000
# Radians. A row of arcs along the slabs would be slow, and no row lies along both of these.
_SLAB_TURNS = (1.0, 2.0)
_QUARTER = math.pi / 2


class Curve(NamedTuple):
    """Arc i runs from joints[i] to the next joint, turning right by bends[i] radians."""

    joints: Complexes
    bends: Floats

    @property
    def chords(self) -> Complexes:
        return np.roll(self.joints, -1) - self.joints

    @property
    def lengths(self) -> Floats:
        return np.abs(self.chords) / np.sinc(self.bends / math.tau)

    def at(self, arcs: Ints, shares: Floats) -> Complexes:
        """The places that lie some share of the way along some arcs."""
        bends = self.bends[arcs]
        stretch = shares * np.sinc(shares * bends / math.tau) / np.sinc(bends / math.tau)
        return self.joints[arcs] + self.chords[arcs] * stretch * np.exp(0.5j * (1 - shares) * bends)

    def polyline(self, tolerance: float) -> tuple[Floats, Ints]:
        """A closed (m, 2) line within `tolerance` of the curve, and the row of each joint in it."""
        counts = np.maximum(np.ceil(np.sqrt(self.lengths * self.bends / (8 * tolerance))), 1)
        if counts.sum() > MOST_VERTICES:
            raise InputError(
                f"drawing this chain of arcs takes {counts.sum():,.0f} vertices; the limit is "
                f"{MOST_VERTICES:,}. Use a larger tolerance, a wider aperture or fewer points"
            )
        arcs, firsts = _repeated(counts.astype(np.int64))
        places = self.at(arcs, (np.arange(len(arcs)) - firsts[arcs]) / counts[arcs])
        return as_pairs(np.append(places, places[:1])), firsts

    def area(self) -> float:
        """The exact area that the curve winds around counterclockwise."""
        work, pieces, edges = min(map(self._slabs, _SLAB_TURNS), key=lambda slabs: slabs[0])
        if work > MOST_SLAB_WORK:
            raise InputError(
                f"this chain of arcs is too tangled for its area: {work:,} arcs in slabs, where "
                f"the limit is {MOST_SLAB_WORK:,}. Use a wider aperture or fewer points"
            )
        return wound_area(pieces, edges)

    def _slabs(self, turn: float) -> tuple[int, Floats, Floats]:
        """The work for `wound_area`, and its arguments, with the curve turned by some radians."""
        pieces = Curve(self.joints * np.exp(1j * turn), self.bends)._monotone()._pieces()
        edges = np.unique(pieces[:, [LEFT_X, RIGHT_X]])
        firsts, lasts = np.searchsorted(edges, pieces[:, [LEFT_X, RIGHT_X]].T)
        return int((lasts - firsts).sum()), pieces, edges

    def _monotone(self) -> "Curve":
        """The same curve with a joint wherever its tangent is parallel to an axis."""
        to_first_cut = (np.angle(self.chords) + self.bends / 2) % _QUARTER
        n_cuts = np.maximum(np.ceil((self.bends - to_first_cut) / _QUARTER), 0).astype(np.int64)
        arcs, firsts = _repeated(n_cuts + 1)
        ahead = to_first_cut[arcs] + _QUARTER * (np.arange(len(arcs)) - firsts[arcs])
        start, end = np.maximum(ahead - _QUARTER, 0), np.minimum(ahead, self.bends[arcs])
        return Curve(self.at(arcs, start / np.maximum(self.bends[arcs], 1e-300)), end - start)

    def _pieces(self) -> Floats:
        """The arcs of a monotone curve, in the form of `wound_area`."""
        chords, ends = self.chords, np.roll(self.joints, -1)
        sign = np.sign(chords.real)
        left, right = np.where(sign > 0, [self.joints, ends], [ends, self.joints])
        length = np.maximum(np.abs(chords), 1e-300)
        normal = -1j * chords / length * np.exp(0.5j * sign * self.bends)
        curvature = 2 * np.sin(self.bends / 2) / length
        pieces = np.column_stack([*map(as_pairs, (left, right, normal)), curvature, sign])
        pieces = pieces[sign != 0]
        return pieces[np.argsort(pieces[:, LEFT_X])]


def wound_polygons(ring: Floats) -> Any:
    """The array of polygons around which a closed polyline winds counterclockwise."""
    edges = shapely.get_parts(shapely.unary_union(shapely.linestrings(ring)))
    faces = shapely.get_parts(shapely.polygonize(edges))
    places = _well_inside(faces)
    order = np.argsort(places[:, 0])
    wound = faces[order][winding_numbers(ring, *places[order].T.copy()) > 0]
    if len(wound) > 1 and not shapely.multipolygons(wound).is_valid:
        wound = shapely.get_parts(shapely.unary_union(wound))  # A fold left two faces adjacent.
    return shapely.orient_polygons(wound)


def _well_inside(faces: Any) -> Floats:
    """A place in each face. Shapely's quick choice can lie in a crack of no width."""
    places = shapely.point_on_surface(faces)
    depth = shapely.distance(places, shapely.boundary(faces))
    shallow = depth * shapely.length(faces) < 1e-4 * shapely.area(faces)
    places[shallow] = shapely.get_point(shapely.maximum_inscribed_circle(faces[shallow]), 0)
    return np.asarray(shapely.get_coordinates(places))


def as_pairs(places: Complexes) -> Floats:
    return np.column_stack([places.real, places.imag])


def _repeated(counts: Ints) -> tuple[Ints, Ints]:
    """Each position as often as its count, and where each one's run starts, the end included."""
    return np.repeat(np.arange(len(counts)), counts), np.concatenate([[0], np.cumsum(counts)])
