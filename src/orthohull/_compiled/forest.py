"""Disjoint sets, as a forest in which each item names its parent and a root names itself."""

from collections.abc import Iterable

from orthohull._compiled.marking import inline
from orthohull._types import Indices


@inline
def find_root(parents: Indices | list[int], item: int) -> int:
    """Halves the path on the way, which keeps the trees shallow."""
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item


def connected(n_items: int, links: Iterable[tuple[int, int]]) -> list[int]:
    """A number for each item, the same for those that chains of links connect."""
    parents = list(range(n_items))
    for one, other in links:
        parents[find_root(parents, one)] = find_root(parents, other)
    return [find_root(parents, item) for item in range(n_items)]
