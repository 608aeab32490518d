"""Move walls in or out, keeping the corners sharp."""

import numpy as np
import shapely

from orthohull._types import Floats, Shapes


def offset_walls(shapes: Shapes, distance: float | Floats, mitre_limit: float = 5.0) -> Shapes:
    """Outward for a positive distance. The results are valid, and may be empty or in parts."""
    moved = np.asarray(
        shapely.buffer(shapes, distance, join_style="mitre", mitre_limit=mitre_limit)
    )
    # Far from the origin, GEOS can leave walls that cross, on which any overlay fails.
    is_crossed = shapely.is_geometry(moved) & ~shapely.is_valid(moved)
    moved[is_crossed] = shapely.make_valid(
        moved[is_crossed], method="structure", keep_collapsed=False
    )
    return moved
