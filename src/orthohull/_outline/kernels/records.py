"""The records that pass between the steps. An array of records is one argument for the compiler."""

import numpy as np

Record = np.void


def record_type(floats: str, integers: str = "") -> np.dtype[np.void]:
    fields = [(name, "f8") for name in floats.split()]
    return np.dtype(fields + [(name, "i8") for name in integers.split()])


# The evidence is rings of pieces, with the inside on their left. A piece has its middle at (x, y)
# and runs along (dx, dy), which is zero for a point. It stands for `length` of the boundary, and
# can be trusted to its `noise`. Steps there of under `least_step` are removed. Its `leeway`, 1 at
# first, scales both, and shrinks where an outline strayed too far.
PIECE = record_type("x y dx dy length noise least_step leeway")

# What holds for all the pieces of one outline. Its angle is `degrees`, or NaN until that is found.
# The fitter measures the boundary's `wobble`, up to `most_wobble`, and trusts no piece further.
# A shape `is_inside` if its pieces are the outermost of points, which lie behind the walls and not
# to both sides of them; those may lie outside by the `tolerance`. One that `is_boxed` has too few.
SHAPE = record_type(
    "degrees wobble most_wobble tolerance cost",
    "is_inside is_boxed first_ring stop_ring first_cut stop_cut",
)
