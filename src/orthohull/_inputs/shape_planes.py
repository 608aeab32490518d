"""Geometries in longitude and latitude, redrawn in local planes."""

from typing import TYPE_CHECKING

import numpy as np
import shapely

from orthohull._inputs.crs import full_turn
from orthohull._inputs.edges import with_short_edges
from orthohull._inputs.features import Features
from orthohull._inputs.pins import Pins
from orthohull._inputs.plane import MAX_REACH, Labels, Plane, locate, lon_lat_box, plane_around
from orthohull._types import Bools, Shapes

if TYPE_CHECKING:
    from pyproj import CRS


def in_planes(features: Features, labels: Labels | None) -> tuple[Shapes, Plane]:
    """In one plane, or in one for each key."""
    if (crs := features.globe) is None:
        return features.shapes, Plane(features.crs)
    shapes = with_bends(features, crs)
    xy, owners = shapely.get_coordinates(shapes, return_index=True)
    flat, plane = locate(xy, crs, labels and Labels(labels.keys, labels.numbers[owners]))
    return shapely.set_coordinates(shapes, flat), plane


def each_in_its_plane(features: Features, crs: "CRS") -> tuple[Shapes, Plane, Bools]:
    """Also which are too wide for one. Their shapes mean nothing."""
    shapes = with_bends(features, crs)
    xy, owners = shapely.get_coordinates(shapes, return_index=True)
    boxes = np.zeros((2, len(shapes), 4))
    present, numbers = np.unique(owners, return_inverse=True)
    if len(present):
        boxes[:, present] = lon_lat_box(xy, crs, numbers)
    is_too_wide = np.diff(boxes, axis=0)[0, :, 2:].min(axis=1) >= full_turn(crs) / 2
    is_placed = ~is_too_wide & ~features.is_absent
    # The others borrow a place, so that they do not distort the picture of all the planes.
    boxes[:, ~is_placed] = boxes[:, is_placed][:, :1] if is_placed.any() else 0
    plane = plane_around(boxes, crs)
    own = plane.of_group(owners)
    flat = own.project(xy)
    assert own.origin is not None
    is_too_wide[owners[np.hypot(*(flat - own.origin).T) > MAX_REACH]] = True
    return shapely.set_coordinates(shapes, flat), plane.pinned(Pins(flat, xy)), is_too_wide


def with_bends(features: Features, crs: "CRS") -> Shapes:
    """Still in longitude and latitude, with the vertices that they have in a plane."""
    xy, owners = shapely.get_coordinates(features.shapes, return_index=True)
    if len(xy):
        lon_lat_box(xy, crs, rows=owners)  # Metres taken for degrees would make countless pieces.
    runs = features.runs(len(features))
    bent = [with_short_edges(features.shapes[rows], crs, course) for rows, course in runs]
    return np.concatenate([features.shapes[:0], *bent])
