"""pyogrio, which brings GDAL."""

from types import ModuleType

from orthohull._compiled.hooks import importing
from orthohull._errors import require


def load_pyogrio(purpose: str) -> ModuleType:
    # We use none of its data frames, and their libraries take a third of a second to import.
    with importing("pyogrio", without=("geopandas", "pandas")):
        return require("pyogrio", "geo", purpose)
