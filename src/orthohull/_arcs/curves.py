"""Closed curves of arcs that all turn right, and the region that they wind around."""

import cmath
import math
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orthohull._arcs.kernels.winding import PIECE, find_border, follow
from orthohull._errors import InputError
from orthohull._types import Floats, Ints, Records

Complexes = NDArray[np.complex128]

# Near either limit the work takes about a minute.
MOST_VERTICES = 10_000_000
MOST_SLAB_WORK = 2_000_000_000
# A row of arcs along the slabs would be slow, and no row lies along both of these.
_SLAB_TURNS = (cmath.exp(1j), cmath.exp(2j))
# With pieces that cross this many slabs each, the second turn is not worth a try.
_LITTLE_WORK = 32
# Arcs worked on at once, which bounds the temporary arrays.
_BLOCK = 1 << 15
_QUARTER = math.pi / 2
# Up to this bend, a series gives an arc's bulge with more digits than the formula.
_SLIGHT = 3e-3


class _Slabs(NamedTuple):
    """The work for `find_border`, and its arguments, with the curve turned."""

    work: int
    turn: complex
    pieces: Records
    edges: Floats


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
        places = self._at_shares(arcs, (np.arange(len(arcs)) - firsts[arcs]) / counts[arcs])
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
        """The parts of the arcs that border what the curve winds around counterclockwise.

        They come loop after loop.
        """
        slabs = self._slabs(_SLAB_TURNS[0])
        if slabs.work > _LITTLE_WORK * len(slabs.pieces):
            slabs = min(slabs, self._slabs(_SLAB_TURNS[1]), key=attrgetter("work"))
        if slabs.work > MOST_SLAB_WORK:
            raise InputError(
                f"this chain of arcs is too tangled for its region: {slabs.work:,} arcs in slabs, "
                f"where the limit is {MOST_SLAB_WORK:,}. Use a wider aperture or fewer points"
            )
        runs, turn = find_border(slabs.pieces, slabs.edges), slabs.turn
        curvatures, signs = (slabs.pieces[name][runs["piece"]] for name in ("curvature", "sign"))
        left, right = (runs[f"{end}_x"] + 1j * runs[f"{end}_y"] for end in ("left", "right"))
        del slabs, runs
        starts, ends = np.where(signs > 0, left, right), np.where(signs > 0, right, left)
        # One run ends where another starts: at the very same x, and the same y but for rounding.
        successors = np.empty(len(starts), np.int64)
        successors[np.argsort(ends)] = np.argsort(starts)
        starts, order = _turned(starts, turn.conjugate()), follow(successors.copy())
        starts, ends = starts[order], starts[successors[order]]
        bends = 2 * np.arcsin(np.minimum(np.abs(ends - starts) * curvatures[order] / 2, 1))
        return Curve(starts, ends, bends)

    def _at_shares(self, arcs: Ints, shares: Floats) -> tuple[Complexes, Complexes]:
        """The starts and ends of parts that begin at rising shares of the arcs, in order."""
        starts, inner = self.starts[arcs], np.flatnonzero(shares)
        starts[inner] = self.at(arcs[inner], shares[inner])
        is_last = np.diff(arcs, append=-1) != 0
        return starts, np.where(is_last, self.ends[arcs], np.roll(starts, -1))

    def _slabs(self, turn: complex) -> _Slabs:
        starts, ends = _turned(self.starts, turn), _turned(self.ends, turn)
        pieces = Curve(starts, ends, self.bends)._monotone()._pieces()
        rights = np.sort(pieces["right_x"])
        edges = np.unique(np.concatenate([pieces["left_x"], rights]))
        work = np.searchsorted(edges, rights).sum() - np.searchsorted(edges, pieces["left_x"]).sum()
        return _Slabs(int(work), turn, pieces, edges)

    def _monotone(self) -> "Curve":
        """The same curve, broken wherever its tangent is parallel to an axis."""
        to_first_break = (np.angle(self.chords) + self.bends / 2) % _QUARTER
        n_breaks = np.maximum(np.ceil((self.bends - to_first_break) / _QUARTER), 0).astype(np.int64)
        arcs, firsts = _repeated(n_breaks + 1)
        ahead = to_first_break[arcs] + _QUARTER * (np.arange(len(arcs)) - firsts[arcs])
        start, end = np.maximum(ahead - _QUARTER, 0), np.minimum(ahead, self.bends[arcs])
        return Curve(
            *self._at_shares(arcs, start / np.maximum(self.bends[arcs], 1e-300)), end - start
        )

    def _pieces(self) -> Records:
        """The arcs of a monotone curve as PIECE, by their left x."""
        order = np.argsort(np.minimum(self.starts.real, self.ends.real))
        order = order[(self.starts.real != self.ends.real)[order]]
        pieces = np.empty(len(order), PIECE)
        for first in range(0, len(order), _BLOCK):
            rows, own = order[first : first + _BLOCK], pieces[first : first + _BLOCK]
            starts, ends, bends = self.starts[rows], self.ends[rows], self.bends[rows]
            chords = ends - starts
            sign, length = np.sign(chords.real), np.maximum(np.abs(chords), 1e-300)
            left, right = np.where(sign > 0, [starts, ends], [ends, starts])
            normal = -1j * chords / length * np.exp(0.5j * sign * bends)
            for name, places in ("left", left), ("right", right), ("normal", normal):
                own[f"{name}_x"], own[f"{name}_y"] = places.real, places.imag
            own["curvature"], own["sign"] = 2 * np.sin(bends / 2) / length, sign
        return pieces


def as_pairs(places: Complexes) -> Floats:
    return np.column_stack([places.real, places.imag])


def _turned(places: Complexes, turn: complex) -> Complexes:
    """Equal places stay equal, which a complex product with fused operations does not promise."""
    x, y = places.real, places.imag
    return (x * turn.real - y * turn.imag) + 1j * (x * turn.imag + y * turn.real)


def _repeated(counts: Ints) -> tuple[Ints, Ints]:
    """Each position as often as its count, and where each one's run starts, the end included."""
    return np.repeat(np.arange(len(counts)), counts), np.concatenate([[0], np.cumsum(counts)])
