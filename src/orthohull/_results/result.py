"""What all results share: they are immutable, picklable, and can be drawn."""

from functools import cached_property
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, ClassVar, TypeVar, Unpack

import numpy as np

from orthohull._inputs.plane import Plane
from orthohull._results.scene import Style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pyproj import CRS
    from shapely.geometry.base import BaseGeometry

Value = TypeVar("Value")


def frozen(value: Value) -> Value:
    """Make an array, or the arrays in a tuple, read-only."""
    for item in value if isinstance(value, tuple) else (value,):
        if isinstance(item, np.ndarray):
            item.setflags(write=False)
    return value


def pictures(module: str) -> ModuleType:
    """The one way from results up to the layer that draws them, taken only when a user asks."""
    return import_module(f"orthohull._pictures.{module}")


class Immutable:
    """Subclasses fill `__dict__` once, and derive the rest with `cached_property`."""

    if not TYPE_CHECKING:  # A type checker would take this to allow any attribute.

        def __setattr__(self, name, value):
            raise AttributeError(f"{type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __getstate__(self) -> dict[str, object]:
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(
            {name: value if name[0] == "_" else frozen(value) for name, value in state.items()}
        )


class Result(Immutable):
    """A result that lies in the plane of its input, and can be drawn."""

    _plane: Plane
    _KEYWORDS: ClassVar[tuple[str, ...]] = ("color", "label", "points")

    @property
    def crs(self) -> "CRS | None":
        """The input's coordinate reference system, which is also the geometry's."""
        return self._plane.crs

    def plot(self, ax: "Axes | None" = None, **style: Unpack[Style]) -> "Axes":
        """Draw on Matplotlib axes, new ones by default, and return them.

        `style` may give a `color` and a `label`, and hide `points`, `overlaps` or `directions`.
        """
        for keyword in style:
            if keyword not in self._KEYWORDS:
                raise TypeError(
                    f"{type(self).__name__}.plot() has no keyword {keyword!r}: "
                    f"choose from {', '.join(self._KEYWORDS)}"
                )
        axes: Axes = pictures("plots").plot(self._scene(), ax, style)
        return axes

    def _scene(self) -> object:
        raise NotImplementedError


class Region(Result):
    """A result that is one geometry."""

    @cached_property
    def geometry(self) -> "BaseGeometry":
        raise NotImplementedError

    @property
    def __geo_interface__(self) -> dict[str, object]:
        return dict(self.geometry.__geo_interface__)
