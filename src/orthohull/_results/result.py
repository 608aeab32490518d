"""What all results share: they are immutable, picklable, and can be drawn."""

from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from orthohull._inputs.plane import Plane

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pyproj import CRS

Value = TypeVar("Value")


def frozen(value: Value) -> Value:
    """Make an array, or the arrays in a tuple, read-only."""
    for item in value if isinstance(value, tuple) else (value,):
        if isinstance(item, np.ndarray):
            item.setflags(write=False)
    return value


def pictures(module: str) -> Any:
    """The one way from results up to the layer that draws them, taken only when a user asks."""
    return import_module(f"orthohull._pictures.{module}")


class Immutable:
    """Subclasses fill `__dict__` once, and derive the rest with `cached_property`."""

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(
            {name: value if name[0] == "_" else frozen(value) for name, value in state.items()}
        )


class Columns(Immutable):
    """Read-only arrays of one length, a row for each item."""

    def __init__(self, **columns: Any) -> None:
        vars(self).update({name: frozen(column) for name, column in columns.items()})

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self)} rows of {', '.join(vars(self))}>"


class Result(Immutable):
    """A result that lies in the plane of its input."""

    _plane: Plane

    @property
    def crs(self) -> "CRS | None":
        """The input's coordinate reference system, which is also the geometry's."""
        return self._plane.crs


class Drawable(Result):
    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw on Matplotlib axes, new ones by default, and return them."""
        return pictures("plots").plot(self, ax, **style)  # type: ignore[no-any-return]
