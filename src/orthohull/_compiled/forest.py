"""Disjoint sets, as a forest in which each item names its parent and a root names itself."""

from orthohull._compiled.marking import inline
from orthohull._types import Indices


@inline
def find_root(parents: Indices, item: int) -> int:
    """Halves the path on the way, which keeps the trees shallow."""
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item
