"""From an image's blobs to rows on the map, and from several images to one layer."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from orthohull._compiled.forest import connected
from orthohull._errors import InputError, counted
from orthohull._files.options import ReadOptions
from orthohull._files.rasters.blobs import Blobs, by_label, united
from orthohull._inputs.edges import Edges
from orthohull._inputs.features import Features
from orthohull._types import Floats, Ints, Shapes

# In pixels: images whose corners are this near to one lattice are tiles of one image.
_ALIGNED = 0.01


class Grid(NamedTuple):
    """The corner of the pixel in row r and column c lies at origin + (r, c) @ sides."""

    origin: Floats
    sides: Floats
    height: int
    width: int
    # If not, x is the column and y the row.
    is_placed: bool

    @classmethod
    def of(cls, transform: Sequence[float] | None, height: int, width: int) -> "Grid":
        """`transform` starts with a, b, c, d, e, f: x = a·column + b·row + c, and so on."""
        a, b, c, d, e, f = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0) if transform is None else transform[:6]
        if not np.isfinite([a, b, c, d, e, f]).all() or a * e == b * d:
            raise InputError(f"the transform {(a, b, c, d, e, f)} gives the pixels no area")
        sides = np.array([[b, e], [a, d]], np.float64)
        return cls(np.array([c, f], np.float64), sides, height, width, transform is not None)

    def to_map(self, shapes: Shapes) -> Shapes:
        down, across = self.sides
        placed = shapely.transform(
            shapes, lambda at: at[:, :1] * down + at[:, 1:] * across + self.origin
        )
        return np.asarray(shapely.orient_polygons(placed))

    def to_pixels(self, xy: Floats) -> Floats:
        return (xy - self.origin) @ np.linalg.inv(self.sides)

    @property
    def box(self) -> Shapes:
        """On the map, in an array of one."""
        return self.to_map(np.array([shapely.box(0, 0, self.height, self.width)]))


class Image(NamedTuple):
    """A row for each blob or label."""

    grid: Grid
    shapes: Shapes  # on the map
    values: Ints
    n_pixels: Ints
    notes: tuple[str, ...]

    @classmethod
    def of(cls, blobs: Blobs, grid: Grid, options: ReadOptions) -> "Image":
        """With several values, and none of them asked for, it is labelled."""
        rows, notes = blobs, []
        if not options.classes and (blobs.values != blobs.values[:1]).any():
            rows = by_label(blobs)
        if len(rows.shapes) < len(blobs.shapes):
            notes.append(
                f"took the {counted(len(rows.shapes), 'value')} for labels, which lie in "
                f"{len(blobs.shapes):,} blobs; --class or --threshold gives a row for each blob"
            )
        n_pixels = shapely.area(rows.shapes).astype(np.int64)
        return cls(grid, grid.to_map(rows.shapes), rows.values, n_pixels, tuple(notes))

    @property
    def attributes(self) -> dict[str, Ints]:
        return {"value": self.values, "n_pixels": self.n_pixels}


def as_one_layer(features: Features, images: Sequence[Image], notes: list[str]) -> Features:
    """Tell the images' features of their pixels and extent, and join blobs across tiles."""
    counts = [len(image.shapes) for image in images]
    pixels = np.repeat([image.grid.sides for image in images], counts, axis=0)
    grid, boxes = images[0].grid, np.concatenate([image.grid.box for image in images])
    features = replace(features, pixels=pixels, courses=np.full(len(features), Edges.STRAIGHT))
    if len(images) == 1 or not all(image.grid.is_placed for image in images):
        return replace(features, extent=boxes[0] if (boxes == boxes[0]).all() else None)
    corners = grid.to_pixels(shapely.get_coordinates(boxes))
    is_alike = all(np.allclose(image.grid.sides, grid.sides, 1e-6, 0) for image in images)
    if not is_alike or np.abs(corners - corners.round()).max() > _ALIGNED:
        notes.append("the rasters' pixels do not line up, so no blobs were joined across them")
        return features

    def in_pixels(shapes: Shapes) -> Shapes:
        return np.asarray(shapely.transform(shapes, lambda xy: grid.to_pixels(xy).round()))

    shapes, files = in_pixels(features.shapes), np.repeat(np.arange(len(images)), counts)
    values = np.concatenate([image.values for image in images])
    one, other = shapely.STRtree(shapes).query(shapes)
    is_pair = (files[one] < files[other]) & (values[one] == values[other])
    one, other = one[is_pair], other[is_pair]
    is_pair = shapely.length(shapely.intersection(shapes[one], shapes[other])) > 0
    roots = connected(len(shapes), zip(one[is_pair].tolist(), other[is_pair].tolist(), strict=True))
    order = np.argsort(roots, kind="stable")
    is_kept = np.ones(len(shapes), bool)
    for rows in np.split(order, np.flatnonzero(np.diff(np.take(roots, order))) + 1):
        if len(rows) > 1:
            shapes[rows[0]], is_kept[rows[1:]] = united(shapes[rows]), False
    attributes = {name: column[is_kept] for name, column in features.attributes.items()}
    if "n_pixels" in attributes:
        attributes["n_pixels"] = shapely.area(shapes[is_kept]).astype(np.int64)
    layer = replace(features.take(np.flatnonzero(is_kept)), shapes=grid.to_map(shapes[is_kept]))
    extent = grid.to_map(np.array([united(in_pixels(boxes))]))[0]
    return replace(layer, attributes=attributes, extent=extent)
