"""`buildings`: the shortest way from files to a finished layer."""

import inspect
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from orthohull._buildings.table import BuildingTable
from orthohull._survey.survey import Survey

_Path = str | os.PathLike[str]
_CHOICES = inspect.signature(Survey.buildings).parameters.keys() - {"self"}


def buildings(path: _Path | Iterable[_Path], **options: Any) -> BuildingTable:
    """A finished layer of buildings, from LiDAR tiles, masks or rough polygons.

    It gives the rows of ``orthohull buildings``. Warnings say what it assumes or leaves out.

    Parameters
    ----------
    path : path or iterable of paths
        Files, folders or patterns.
    **options
        Any keyword of `Survey.buildings`, such as `min_area`, `find_roofs` or `split`, and of
        `Survey`, such as `within` or `crs`. Without `scheduler`, an open Dask client does the work;
        ``scheduler=None`` keeps it on this machine.

    Returns
    -------
    BuildingTable
    """
    choices = {name: options.pop(name) for name in _CHOICES & options.keys()}
    if "scheduler" not in options:
        options["scheduler"] = _open_client()
    return Survey(path, **options).buildings(**choices)


def _open_client() -> object:
    if distributed := sys.modules.get("distributed"):
        with suppress(ValueError):  # There is none.
            return distributed.default_client()
    return None
