"""The records that the kernels for walls in any direction share.

A rim is a dense ring of samples along a boundary, with the inside on its left. It is split into
runs, and each run becomes a wall along one of the shape's lines. Lengths are in units of the
rim's noise, so a cost, which is a squared distance summed along the rim, has no unit.
"""

import numpy as np

Record = np.void


def record_type(floats: str, integers: str = "") -> np.dtype[np.void]:
    """An array of these is one argument for the compiler, where a tuple of arrays is many."""
    fields = [(name, "f8") for name in floats.split()]
    return np.dtype(fields + [(name, "i8") for name in integers.split()])


# `weight` is the length of rim that a sample stands for.
SAMPLE = record_type("x y weight")

# A direction that walls may take. Lines of one `family` turn together, and `mate` is the line
# most nearly square to this one. Each wall pays the `price`, and `slack` for each unit of length.
# Only a cut, which is an edge of the data, has a `level`: its distance to the right of the origin.
LINE = record_type("radians dx dy level price slack", "family mate")
# The families of the line that stands for any direction, which comes first, and of cuts.
FREE, CUT = -1, -2

# Samples first to stop - 1. (stretch, shear) is their spread as a vector at twice their angle,
# and `error` their squared distance from the line that suits them best.
# The rest is filled in when the run becomes a wall, which a step may join to the one `after`.
RUN = record_type(
    "weight error stretch shear dx dy level start_x start_y end_x end_y",
    "first stop line step_line before after",
)
ANY_LINE, NO_LINE = 0, -1
