"""The oblique stereographic projection of an ellipsoid, in radians and metres.

It is PROJ's ``+proj=stere``, which the tests hold it against. PROJ takes one centre for each
transformer, while here every point may have a centre of its own, so that 100,000 groups get their
own planes in one pass.
"""

from typing import NamedTuple

import numpy as np

from orthohull._types import Floats

# Each round of the inverse gains a factor of the squared eccentricity: 1/150 on Earth.
_ROUNDS = 10


class Ellipsoid(NamedTuple):
    radius: float
    eccentricity: float


def forward(lon_lat: Floats, centre: Floats, ellipsoid: Ellipsoid) -> Floats:
    """Project (n, 2) longitudes and latitudes about a centre of shape (2,) or (n, 2)."""
    sin0, cos0, diameter = _sphere_at(centre[..., 1], ellipsoid)
    sin, cos = _conformal_latitude(lon_lat[:, 1], ellipsoid)
    turn = lon_lat[:, 0] - centre[..., 0]
    near = cos * np.cos(turn)
    closeness = 1 + sin0 * sin + cos0 * near
    # The antipode has no image. Rather than let rounding place it, send it far away.
    scale = diameter / np.where(closeness > 1e-12, closeness, 1e-100)
    return np.column_stack([scale * cos * np.sin(turn), scale * (cos0 * sin - sin0 * near)])


def inverse(xy: Floats, centre: Floats, ellipsoid: Ellipsoid) -> Floats:
    """Undo `forward`. Longitudes run on from the centre's, past ±π if need be."""
    sin0, cos0, diameter = _sphere_at(centre[..., 1], ellipsoid)
    east, north = 2 * xy[:, 0] / diameter, 2 * xy[:, 1] / diameter
    up = 1 - (east**2 + north**2) / 4
    near = up * cos0 - north * sin0
    isometric = np.arcsinh((up * sin0 + north * cos0) / np.hypot(east, near))
    sin = np.tanh(isometric)
    for _ in range(_ROUNDS):
        spherical = isometric + ellipsoid.eccentricity * np.arctanh(ellipsoid.eccentricity * sin)
        sin = np.tanh(spherical)
    return np.column_stack([centre[..., 0] + np.arctan2(east, near), np.arctan(np.sinh(spherical))])


def _conformal_latitude(latitude: Floats, ellipsoid: Ellipsoid) -> tuple[Floats, Floats]:
    """The sine and cosine of the latitude on the sphere that has the ellipsoid's angles."""
    flattening = ellipsoid.eccentricity * np.arctanh(ellipsoid.eccentricity * np.sin(latitude))
    isometric = np.arcsinh(np.tan(latitude)) - flattening
    return np.tanh(isometric), 1 / np.cosh(isometric)


def _sphere_at(latitude: Floats, ellipsoid: Ellipsoid) -> tuple[Floats, Floats, Floats]:
    """The conformal latitude, and the diameter of the sphere that is true to scale there."""
    sin, cos = _conformal_latitude(latitude, ellipsoid)
    parallel = np.cos(latitude) / np.sqrt(1 - (ellipsoid.eccentricity * np.sin(latitude)) ** 2)
    return sin, cos, 2 * ellipsoid.radius * parallel / cos
