"""The heights of each set's points."""

from typing import Any

import numpy as np

from orthohull._sets.splitting import Sets
from orthohull._types import Floats, Ints


def heights_of(sets: Sets[Any]) -> dict[str, Floats]:
    """No columns if the input has no heights, and NaN for a set that has none."""
    if (found := sets.members.heights(sets.labels)) is None:
        return {}
    (z, labels), n_sets = found, len(sets.zones)
    is_known = np.isfinite(z)
    z, labels = z[is_known], labels[is_known]
    # A last entry for the sets that have no height to point at.
    ordered = np.append(z[np.argsort(labels, kind="stable")], np.nan)
    sizes = np.bincount(labels, minlength=n_sets)
    ends = np.cumsum(sizes)
    starts = ends - sizes
    for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
        ordered[start:end].sort()

    def at(positions: Ints) -> Floats:
        return ordered[np.where(sizes > 0, positions, -1)]

    median = (at(starts + (sizes - 1) // 2) + at(starts + sizes // 2)) / 2
    return {"z_min": at(starts), "z_median": median, "z_max": at(ends - 1)}
