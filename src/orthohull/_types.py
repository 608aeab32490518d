"""Short names for the arrays that pass between the layers."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
# Positions among arranged points: half the memory traffic of row numbers.
Indices = NDArray[np.int32]
# Rows with named fields, of the structured dtype that is named beside each.
Records = NDArray[np.void]
# Shapely geometries.
Shapes = NDArray[np.object_]
