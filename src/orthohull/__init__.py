"""Rectilinear and restricted-orientation convex hulls of 2-D points."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from orthohull._core.arc_chain import ArcChain as ArcChain
    from orthohull._core.arc_chain import arc_chain as arc_chain
    from orthohull._core.cluster import cluster as cluster
    from orthohull._core.condense import condense as condense
    from orthohull._core.events import Events as Events
    from orthohull._core.hull import Hull as Hull
    from orthohull._core.hull import hull as hull
    from orthohull._core.hull_table import HullTable as HullTable
    from orthohull._core.hull_table import hulls as hulls
    from orthohull._core.maxima import Maxima as Maxima
    from orthohull._core.maxima import maxima as maxima
    from orthohull._core.outline import Outline as Outline
    from orthohull._core.outline import outline as outline
    from orthohull._core.outline_table import OutlineTable as OutlineTable
    from orthohull._core.outline_table import outlines as outlines
    from orthohull._core.sweep import Profile as Profile
    from orthohull._core.sweep import Sweep as Sweep
    from orthohull._core.sweep import best_hull as best_hull
    from orthohull._core.sweep import sweep as sweep
    from orthohull._core.threads import set_threads as set_threads
    from orthohull._errors import InputError as InputError
    from orthohull._files.reading import read_points as read_points
    from orthohull._inputs.cloud import PointCloud as PointCloud

# Names load on first use, so that `orthohull --help` need not import Numba.
_HOMES = {
    "Hull": "_core.hull",
    "hull": "_core.hull",
    "Sweep": "_core.sweep",
    "sweep": "_core.sweep",
    "best_hull": "_core.sweep",
    "condense": "_core.condense",
    "set_threads": "_core.threads",
    "hulls": "_core.hull_table",
    "HullTable": "_core.hull_table",
    "cluster": "_core.cluster",
    "outline": "_core.outline",
    "Outline": "_core.outline",
    "outlines": "_core.outline_table",
    "OutlineTable": "_core.outline_table",
    "Events": "_core.events",
    "Profile": "_core.sweep",
    "maxima": "_core.maxima",
    "Maxima": "_core.maxima",
    "arc_chain": "_core.arc_chain",
    "ArcChain": "_core.arc_chain",
    "InputError": "_errors",
    "PointCloud": "_inputs.cloud",
    "read_points": "_files.reading",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'orthohull' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"orthohull.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
