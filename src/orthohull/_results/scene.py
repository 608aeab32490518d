"""All that a picture of a shape is drawn from."""

from typing import TYPE_CHECKING, NamedTuple, TypedDict

import numpy as np
from numpy.typing import NDArray

from orthohull._inputs.plane import Plane
from orthohull._types import Floats, Shapes

if TYPE_CHECKING:
    from matplotlib.typing import ColorType

_NO_POINTS = np.empty((0, 2))


class Scene(NamedTuple):
    """Everything is in the plane in which the result was computed."""

    title: str
    plane: Plane
    shapes: Shapes
    backdrop: Floats  # the input, or an even sample of it
    vertices: Floats = _NO_POINTS  # the points that the shape rests on
    overlaps: Floats = np.empty((0, 4, 2))
    directions: tuple[float, ...] = ()  # degrees, as turned
    path: Floats = _NO_POINTS  # a line that need not bound the shape
    others_inside: Floats = _NO_POINTS  # of the points that the shape is to be separated from
    others_outside: Floats = _NO_POINTS


class Relief(NamedTuple):
    """A shaded picture of a tile, in the input's coordinates."""

    box: Floats
    shades: NDArray[np.uint8]  # from the north; 0 where there is no point


class Backdrop(NamedTuple):
    """The input of a layer of buildings, in its own coordinates."""

    reliefs: list[Relief]
    shapes: Shapes = np.empty(0, object)


class Review(NamedTuple):
    """All that the review page shows."""

    geometry: Shapes  # in the input's coordinates
    fields: dict[str, list[object]]
    plane: Plane
    backdrop: Backdrop


class Style(TypedDict, total=False):
    """The keywords of `plot`."""

    color: "ColorType | None"
    label: str | None
    points: bool
    overlaps: bool
    directions: bool
