"""Rectilinear and restricted-orientation convex hulls of 2-D points."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.2.0"

if TYPE_CHECKING:
    from orthohull._arcs.arc_chain import ArcChain as ArcChain
    from orthohull._arcs.arc_chain import Arcs as Arcs
    from orthohull._arcs.arc_chain import Links as Links
    from orthohull._arcs.arc_chain import arc_chain as arc_chain
    from orthohull._arcs.maxima import Escapes as Escapes
    from orthohull._arcs.maxima import Maxima as Maxima
    from orthohull._arcs.maxima import maxima as maxima
    from orthohull._buildings.table import BuildingTable as BuildingTable
    from orthohull._compiled.threads import set_threads as set_threads
    from orthohull._errors import InputError as InputError
    from orthohull._files.raster_reading import read_raster as read_raster
    from orthohull._files.reading import read_points as read_points
    from orthohull._hull.doors import hull as hull
    from orthohull._hull.hull import Hull as Hull
    from orthohull._hull_table.doors import hulls as hulls
    from orthohull._hull_table.table import HullTable as HullTable
    from orthohull._inputs.accepted import DirectionsLike as DirectionsLike
    from orthohull._inputs.accepted import PointsLike as PointsLike
    from orthohull._inputs.point_cloud import PointCloud as PointCloud
    from orthohull._outline.cluster import cluster as cluster
    from orthohull._outline.outline import Outline as Outline
    from orthohull._outline.outline import outline as outline
    from orthohull._outline.regularize import regularize as regularize
    from orthohull._outline.table import OutlineTable as OutlineTable
    from orthohull._outline.table import outlines as outlines
    from orthohull._peeling.layers import layers as layers
    from orthohull._points.condense import condense as condense
    from orthohull._precompile import precompile as precompile
    from orthohull._survey.doors import buildings as buildings
    from orthohull._survey.survey import Survey as Survey
    from orthohull._sweep.doors import best_hull as best_hull
    from orthohull._sweep.doors import sweep as sweep
    from orthohull._sweep.events import Events as Events
    from orthohull._sweep.objectives import Objective as Objective
    from orthohull._sweep.profile import Profile as Profile
    from orthohull._sweep.separation import Separation as Separation
    from orthohull._sweep.separation import separation as separation
    from orthohull._sweep.sweep import Sweep as Sweep
    from orthohull._sweep.table import SweepTable as SweepTable

# Names load on first use, so that `orthohull --help` need not import NumPy or Shapely.
_HOMES = {
    "Hull": "_hull.hull",
    "hull": "_hull.doors",
    "Sweep": "_sweep.sweep",
    "sweep": "_sweep.doors",
    "best_hull": "_sweep.doors",
    "separation": "_sweep.separation",
    "Separation": "_sweep.separation",
    "layers": "_peeling.layers",
    "Survey": "_survey.survey",
    "buildings": "_survey.doors",
    "BuildingTable": "_buildings.table",
    "SweepTable": "_sweep.table",
    "condense": "_points.condense",
    "set_threads": "_compiled.threads",
    "hulls": "_hull_table.doors",
    "HullTable": "_hull_table.table",
    "cluster": "_outline.cluster",
    "outline": "_outline.outline",
    "Outline": "_outline.outline",
    "outlines": "_outline.table",
    "OutlineTable": "_outline.table",
    "regularize": "_outline.regularize",
    "Events": "_sweep.events",
    "Profile": "_sweep.profile",
    "maxima": "_arcs.maxima",
    "Maxima": "_arcs.maxima",
    "arc_chain": "_arcs.arc_chain",
    "ArcChain": "_arcs.arc_chain",
    "Arcs": "_arcs.arc_chain",
    "Links": "_arcs.arc_chain",
    "Escapes": "_arcs.maxima",
    "Objective": "_sweep.objectives",
    "PointsLike": "_inputs.accepted",
    "DirectionsLike": "_inputs.accepted",
    "precompile": "_precompile",
    "InputError": "_errors",
    "PointCloud": "_inputs.point_cloud",
    "read_points": "_files.reading",
    "read_raster": "_files.raster_reading",
}

# A type checker would take `__getattr__` to allow any name, so it does not see this.
if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module 'orthohull' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"orthohull.{_HOMES[name]}"), name)
        return value

    def __dir__():
        return [*__all__, "__version__"]
