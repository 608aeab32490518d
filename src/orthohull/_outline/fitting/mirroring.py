"""The search goes one way round, so of a shape and its mirror image it is always given the same."""

import numpy as np
from numpy.typing import NDArray

from orthohull._outline.rings import Rings
from orthohull._types import Floats, Ints, Records


def hands_of(pieces: Records, rings: Rings) -> Floats:
    """For each shape 1 or -1, and the other for its mirror image."""
    lengths, places = pieces["length"], pieces["x"] + 1j * pieces["y"]

    def total(values: NDArray[np.complex128]) -> NDArray[np.complex128]:
        return rings.total(lengths * values.real) + 1j * rings.total(lengths * values.imag)

    places -= (total(places) / np.maximum(rings.total(lengths), 1e-300))[rings.owners]
    squares = places * places
    second, third, fourth = total(squares).conj(), total(squares * places), total(squares * squares)
    # Turning a shape leaves these products as they are. A Z has no third moment.
    twist = third**2 * second**3 + fourth * second**2 * abs(second) ** 2
    return np.where(twist.imag < 0, -1.0, 1.0)


def mirrored_pieces(pieces: Records, rings: Rings, hands: Floats) -> Records:
    """Flipped in y where the hand is -1, and backwards, to keep the inside on the left."""
    pieces, signs = pieces[_backwards(rings, hands, 0)], hands[rings.owners]
    pieces["y"] *= signs
    pieces["dx"] *= signs
    return pieces


def mirrored_walls(walls: Rings, degrees: Floats, hands: Floats) -> tuple[Rings, Floats]:
    """Likewise, with the direction of each."""
    xy, signs = walls.xy.take(_backwards(walls, hands, 1), axis=0), hands[walls.owners]
    xy[:, 1] *= signs
    # Adding 0 turns -0 into 0.
    return walls.moved(xy + 0.0), degrees[_backwards(walls, hands, 0)] * signs


def _backwards(rings: Rings, hands: Floats, shift: int) -> Ints:
    """The order of the edges, or with a `shift` of 1, of the vertices."""
    positions, firsts = np.arange(len(rings.xy)), rings.starts[rings.ring_numbers]
    backwards = firsts + (firsts + shift - 1 - positions) % rings.sizes[rings.ring_numbers]
    return np.where(hands[rings.owners] < 0, backwards, positions)
