"""`buildings`: the shortest way from files to a finished layer."""

import inspect
import sys
from contextlib import suppress
from typing import Any

from orthohull._buildings.table import BuildingTable
from orthohull._inputs.accepted import SourceLike
from orthohull._survey.survey import Survey

_CHOICES = inspect.signature(Survey.buildings).parameters.keys() - {"self"}


def buildings(path: SourceLike, **options: Any) -> BuildingTable:
    """A finished layer of buildings, from LiDAR tiles, masks or rough polygons.

    It gives the rows of ``orthohull buildings``. Warnings say what it assumes or leaves out.

    Parameters
    ----------
    path : path, object in memory, or iterable of either
        Files, folders or patterns; or laspy's data, an open rasterio dataset, the result of
        `read_raster`, a GeoDataFrame, an Arrow table or a DuckDB relation.
    **options
        Any keyword of `Survey.buildings`, such as `min_area`, `find_roofs` or `split`, and of
        `Survey`, such as `within` or `crs`. Without `scheduler`, an open Dask client does the work;
        ``scheduler=None`` keeps it on this machine.

    Returns
    -------
    BuildingTable
    """
    choices = {name: options.pop(name) for name in _CHOICES & options.keys()}
    survey = Survey(path, **options)
    if "scheduler" not in options and survey.paths:
        survey._scheduler = _open_client()
    return survey.buildings(**choices)


def _open_client() -> object:
    if distributed := sys.modules.get("distributed"):
        with suppress(ValueError):  # There is none.
            return distributed.default_client()
    return None
