"""Take the streets and yards out of an outline, where the scanner saw the ground in it.

In a thin scan, the gap that holds a roof together is as wide as a lane. The roofs' points alone
cannot tell the two apart, but the ground's can: a place is open if the nearest point is ground.
"""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from orthohull._buildings.tidying import LEAST_WIDTH
from orthohull._types import Floats

# Fewer points than this may be misfiled, or seen through a skylight.
_FEWEST_ON_GROUND = 3
# In spacings. Ground that is less deep in an outline may lie under the eaves.
_EAVES = 0.5


def without_ground(
    outline: BaseGeometry, roof: Floats, ground: Floats, metre: float
) -> BaseGeometry | None:
    """What is left of an outline, with a rough edge. None if it stands as it is."""
    spacing = np.sqrt(outline.area / len(roof))
    # In a denser scan, any passage is wider than the gap.
    if spacing < LEAST_WIDTH * metre:
        return None
    is_deep = shapely.contains_xy(outline.buffer(-_EAVES * spacing), *ground.T)
    if is_deep.sum() < _FEWEST_ON_GROUND:
        return None
    ground = ground[shapely.contains_xy(outline.buffer(2 * spacing), *ground.T)]
    sites, firsts = np.unique(np.vstack([roof, ground]), axis=0, return_index=True)
    diagram = shapely.voronoi_polygons(shapely.multipoints(sites), extend_to=outline, ordered=True)
    cells = shapely.make_valid(shapely.get_parts(diagram)[firsts >= len(roof)])
    return outline.difference(shapely.union_all(cells))
