"""The images of a job as one layer, in which tiles give the rows of the image that they form."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from orthohull._compiled.forest import connected
from orthohull._files.rasters.blobs import united
from orthohull._files.rasters.image import Image, note_on_pixels
from orthohull._files.rasters.raster import Grid
from orthohull._inputs.edges import Edges
from orthohull._inputs.features import Features
from orthohull._types import Bools, Floats, Ints, Shapes

# In pixels: images whose corners are this near to one lattice are tiles of one image.
_ALIGNED = 0.01
_OWN_NUMBERS = "each file numbers its own, so those that meet across files were joined"


def as_one_layer(features: Features, images: Sequence[Image], notes: list[str]) -> Features:
    """Tell the images' features of their pixels and extent, and join them across tiles."""
    counts = [len(image.shapes) for image in images]
    pixels = np.repeat([image.grid.sides for image in images], counts, axis=0)
    grid, boxes = images[0].grid, np.concatenate([image.grid.box for image in images])
    features = replace(features, pixels=pixels, courses=np.full(len(features), Edges.STRAIGHT))
    meaning = max((image.meaning for image in images), key=lambda each: each.is_labelled)
    values = np.concatenate([image.values for image in images])
    if len(images) == 1 or not all(image.grid.is_placed for image in images):
        notes += note_on_pixels(meaning, features.shapes, values)
        return replace(features, extent=boxes[0] if (boxes == boxes[0]).all() else None)
    corners = grid.to_pixels(shapely.get_coordinates(boxes))
    is_alike = all(np.allclose(image.grid.sides, grid.sides, 1e-6, 0) for image in images)
    if not is_alike or np.abs(corners - corners.round()).max() > _ALIGNED:
        notes += note_on_pixels(meaning, features.shapes, values)
        notes.append("the rasters' pixels do not line up, so no blobs were joined across them")
        return features

    shapes, files = _in_pixels(features.shapes, grid), np.repeat(np.arange(len(images)), counts)
    roots, doubts = _rows_joined(shapes, values, files, meaning.is_labelled)
    order = np.argsort(roots, kind="stable")
    is_kept = np.ones(len(shapes), bool)
    for rows in np.split(order, np.flatnonzero(np.diff(roots[order])) + 1):
        if len(rows) > 1:
            shapes[rows[0]], is_kept[rows[1:]] = united(shapely.get_parts(shapes[rows])), False
    notes += note_on_pixels(meaning, shapes[is_kept], values[is_kept], *doubts)
    attributes = {name: column[is_kept] for name, column in features.attributes.items()}
    if "n_pixels" in attributes:
        attributes["n_pixels"] = shapely.area(shapes[is_kept]).astype(np.int64)
    layer = replace(features.take(np.flatnonzero(is_kept)), shapes=grid.to_map(shapes[is_kept]))
    extent = grid.to_map(np.array([united(_in_pixels(boxes, grid))]))[0]
    return replace(layer, attributes=attributes, extent=extent)


def _in_pixels(shapes: Shapes, grid: Grid) -> Shapes:
    return np.asarray(shapely.transform(shapes, lambda xy: grid.to_pixels(xy).round()))


def _rows_joined(
    shapes: Shapes, values: Ints, files: Ints, is_labelled: bool
) -> tuple[Ints, tuple[str, ...]]:
    """A number for each row, the same for those that are one, and what was assumed for that."""
    # Classes lie in many blobs, and have the same values in every tile.
    if is_labelled and shapely.get_num_geometries(shapes).sum() > 1.5 * len(shapes):
        return values, ()
    one, other = shapely.STRtree(shapes).query(shapes)
    is_pair = (files[one] < files[other]) & (is_labelled | (values[one] == values[other]))
    one, other = one[is_pair], other[is_pair]
    shared = shapely.intersection(shapes[one], shapes[other])
    contacts = shapely.area(shared) + shapely.length(shared)

    def joining(is_link: Bools) -> Ints:
        is_link = is_link & (contacts > 0)
        links = zip(one[is_link].tolist(), other[is_link].tolist(), strict=True)
        return np.asarray(connected(len(shapes), links), np.int64)

    roots = joining(values[one] == values[other])
    if not is_labelled:
        return roots, ()
    # If each file counts from 1, all but the fullest repeat values, in places that do not touch.
    n_apart = len(np.unique(roots))
    n_repeats = n_apart - len(np.unique(values))
    if n_repeats == 0 or 2 * n_repeats < n_apart - np.bincount(files).max():
        return values, ()
    is_mutual = _is_best(one, files[other], contacts) & _is_best(other, files[one], contacts)
    return joining(is_mutual), (_OWN_NUMBERS,)


def _is_best(rows: Ints, files: Ints, contacts: Floats) -> Bools:
    """Which pairs are their row's largest contact in the other file. Neighbours touch as well."""
    order = np.lexsort([-contacts, files, rows])
    is_best = np.ones(len(rows), bool)
    is_best[order[1:]] = (np.diff(rows[order]) != 0) | (np.diff(files[order]) != 0)
    return is_best
