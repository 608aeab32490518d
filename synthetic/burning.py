"""Footprints burnt into pixels, for the tests and the benchmark of masks."""

import numpy as np
import shapely
from rasterio import Affine, features
from scipy import ndimage
from shapely import affinity

from synthetic import buildings

KINDS = buildings.SOLID + buildings.HOLLOW


def houses(count, random):
    """Right-angled footprints of every kind, at any angle and anywhere within a pixel."""
    shapes = [buildings.footprint(kind, random) for kind in np.resize(KINDS, count)]
    shapes = [affinity.rotate(shape, random.uniform(0, 360)) for shape in shapes]
    return np.array([affinity.translate(shape, *random.random(2)) for shape in shapes])


def town(shapes, plot=50.0):
    """Each shape near the middle of a plot of its own, in rows."""
    side = int(np.ceil(np.sqrt(len(shapes))))
    places = plot * (np.column_stack(np.divmod(np.arange(len(shapes)), side)) + 0.5)
    places -= np.round(shapely.get_coordinates(shapely.centroid(shapely.envelope(shapes))))
    return np.array(list(map(affinity.translate, shapes, *places.T)))


def burn(shapes, pixel=0.5, margin=8):
    """An image with each shape's number, from 1, where it holds a pixel's centre; its transform."""
    left, bottom, right, top = np.round(shapely.total_bounds(shapes) / pixel).astype(int)
    transform = Affine(pixel, 0, (left - margin) * pixel, 0, -pixel, (top + margin) * pixel)
    size = top - bottom + 2 * margin, right - left + 2 * margin
    numbered = zip(shapes, range(1, len(shapes) + 1), strict=True)
    return features.rasterize(numbered, size, transform=transform, dtype="int32"), transform


def as_predicted(mask, random, blur=2.0, wobble=0.08):
    """Probabilities as a model gives them: round at the corners, and wavy along the walls."""
    waves = ndimage.gaussian_filter(random.normal(size=mask.shape), 1.5 * blur)
    smooth = ndimage.gaussian_filter(mask.astype(float), blur)
    return np.clip(smooth + wobble * waves / waves.std(), 0, 1).astype(np.float32)


def traced(shape, pixel=0.5):
    """The union of the pixels whose centres the shape holds."""
    image, transform = burn([shape], pixel)
    pieces = features.shapes(image, image > 0, transform=transform)
    return shapely.union_all([shapely.geometry.shape(piece) for piece, _ in pieces])
