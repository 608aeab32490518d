"""Where an outline strays from its evidence, the next fit has to follow that more closely."""

import numpy as np

from orthohull._outline.evidence.evidence import Evidence
from orthohull._outline.valid.checking import distances_to
from orthohull._types import Floats, Ints

# So many pieces to either side of a fault share in it, and twice as many with each attempt.
_SPREAD = 4


def with_less_leeway(evidence: Evidence, faults: Floats, owners: Ints, attempt: int) -> Evidence:
    """Halved near some places, whose `owners` ascend, and all round in a shape without any."""
    rings, pieces = evidence.rings, evidence.pieces.copy()
    is_near = np.zeros(len(pieces), bool)
    distances, nearest = distances_to(rings, faults, owners)
    faults, nearest = faults[np.isfinite(distances)], nearest[np.isfinite(distances)]
    # By the nearest vertex, since a fault may be as near to the edge before it as to that after.
    is_past = np.sum((faults - rings.middles[nearest]) * rings.vectors[nearest], axis=1) > 0
    vertices = np.where(is_past, rings.after[nearest], nearest)
    is_near[vertices] = True
    is_near[rings.before[vertices[evidence.shapes["is_inside"][rings.owners[vertices]] == 0]]] = (
        True
    )
    for _ in range(_SPREAD << attempt):
        is_near = is_near | is_near[rings.before] | is_near[rings.after]
    pieces["leeway"][is_near | (rings.total(is_near) == 0)[rings.owners]] /= 2
    return evidence._replace(pieces=pieces)
