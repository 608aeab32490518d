"""The Shapely geometry of one hull or of many, in the plane."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from orthohull._hull.kernels.wkb import CONNECTED, EXACT, POLYGONS, write_wkb
from orthohull._types import Ints, Records, Shapes


class Parts(NamedTuple):
    """The vertices of `list_parts`, hull after hull, and how many each hull has."""

    vertices: Records
    sizes: Ints

    def exact(self) -> Shapes:
        return self._build(EXACT)

    def connected(self) -> Shapes:
        return self._build(CONNECTED)

    def polygons(self) -> Shapes:
        return self._build(POLYGONS)

    def _build(self, form: int) -> Shapes:
        data, ends = write_wkb(self.vertices, self.vertices.view(np.uint8), self.sizes, form)
        whole = data.tobytes()
        blobs = [whole[start:end] for start, end in pairwise([0, *ends.tolist()])]
        return shapely.from_wkb(np.array(blobs, object))
