"""A layer of polygons that gives each point its key."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._errors import InputError, require
from orthohull._files.options import ReadOptions
from orthohull._files.sources import read_chunks
from orthohull._inputs.crs import crs_label, same_crs
from orthohull._inputs.keys import key_column, number_keys
from orthohull._inputs.objects import taken_in
from orthohull._inputs.shape_groups import as_features
from orthohull._inputs.shapes import refuse_absent
from orthohull._sets.boxes import points_in_boxes
from orthohull._types import Floats, Ints, Shapes

if TYPE_CHECKING:
    from pyproj import CRS

NO_PARCEL = -1


class ParcelLayer(NamedTuple):
    """Polygons in the order of their file. Those that share a key are one parcel."""

    name: str
    shapes: Shapes
    # Each polygon's parcel, as a position among the sorted `keys`.
    numbers: Ints
    keys: NDArray[np.generic]
    # The layer's own, which the shapes may have left.
    crs: "CRS | None"
    notes: list[str]

    def take(self, positions: list[int]) -> "ParcelLayer":
        """Some polygons, light enough to send with a task."""
        shapes, numbers = self.shapes[positions], self.numbers[positions]
        return ParcelLayer(self.name, shapes, numbers, self.keys[:0], None, [])

    def locate(self, xy: Floats) -> Ints:
        """Each point's parcel, or NO_PARCEL. Of several that hold a point, the first has it."""
        shapes = self.shapes
        shapely.prepare(shapes)
        found = np.full(len(xy), NO_PARCEL)
        candidates = points_in_boxes(xy, shapely.bounds(shapes))
        for shape, number, near in zip(shapes, self.numbers, candidates, strict=True):
            free = near[found[near] == NO_PARCEL]
            found[free[shapely.intersects_xy(shape, *xy[free].T)]] = number
        shapely.destroy_prepared(shapes)  # Or memory would grow with each tile's parcels.
        return found

    def in_crs(self, crs: "CRS | None") -> "ParcelLayer":
        """Without a CRS on either side, the numbers are taken to mean the same."""
        if crs is None or self.crs is None or same_crs(crs, self.crs):
            return self
        pyproj = require("pyproj", "geo", "Reprojecting parcels")
        try:
            move = pyproj.Transformer.from_crs(self.crs.to_2d(), crs.to_2d(), always_xy=True)
        except pyproj.exceptions.ProjError as error:
            raise InputError(
                f"{self.name}: cannot reproject from {crs_label(self.crs)} to {crs_label(crs)}"
            ) from error
        shapes = shapely.transform(self.shapes, move.transform, interleaved=False)
        # What a projection cannot reach holds none of its points.
        is_placed = np.isfinite(shapely.bounds(shapes)).all(axis=1)
        return self._replace(shapes=shapes[is_placed], numbers=self.numbers[is_placed])

    def notes_on(self, crs: "CRS | None", outside: float, n_points: int | None) -> list[str]:
        """Refuse parcels that hold nothing. Without `n_points`, `outside` is a share of an area."""
        ours, theirs = ("no CRS" if each is None else crs_label(each) for each in (self.crs, crs))
        both = f"the parcels have {ours} and the points {theirs}"
        if n_points is None and outside == 1:
            raise InputError(f"{self.name}: no polygon lies in a parcel; check the CRS of each")
        if outside == n_points:
            hint = "; --crs supplies the points' CRS" if crs is None and self.crs else ""
            raise InputError(f"{self.name}: no point lies in a parcel; {both}{hint}")
        notes = list(self.notes)
        if (crs is None) != (self.crs is None):
            notes.append(f"{both}: took them to be the same")
        if outside and n_points is None:
            notes.append(f"left out the {100 * outside:.3g} % of the area that lies in no parcel")
        elif outside:
            notes.append(f"left out {outside:,.0f} of {n_points:,} points, which lie in no parcel")
        return [f"{self.name}: {note}" for note in notes]


def as_parcels(
    source: object, key: str | None, layer: str | int | None, skip_invalid: bool
) -> ParcelLayer:
    """From a file or from memory. Without a `key` column, a parcel's key is its row, from 0."""
    if isinstance(source, str | os.PathLike):
        name = None if layer is None else str(layer)
        options = ReadOptions(key=key, layer=name, skip_invalid=skip_invalid, with_shapes=True)
        return _read(Path(source), options)
    source = taken_in(source, key)
    features = as_features(source)
    if features is None:
        raise TypeError(f"within must be a path or polygons, not {type(source).__name__}")
    refuse_absent(features)
    rows = np.arange(len(features))
    keys = rows if key is None else key_column(source, key)
    return _checked("within", [features.for_overlays()], rows, keys, features.crs, [])


def _read(path: Path, options: ReadOptions) -> ParcelLayer:
    chunks, shapes, rows, first_row = [], [], [np.empty(0, np.int64)], 0
    try:
        for chunk in read_chunks(path, options):
            if chunk.shapes is None:
                raise InputError(f"{path}: --within takes a layer of polygons, not points")
            chunks.append(replace(chunk, xy=np.empty((len(chunk.shapes), 2))))
            shapes.append(chunk.shapes)
            rows.append(chunks[-1].row_numbers(first_row))
            first_row += chunk.n_rows
    except InputError as error:
        raise InputError(str(error).replace("--layer", "--within-layer")) from error
    all_rows = np.concatenate(rows)
    keys: object = all_rows
    if options.key is not None and len(all_rows):
        from orthohull._files.attributes import join_attributes

        keys = join_attributes(chunks, options.key)[options.key]
    notes = list(dict.fromkeys(note for chunk in chunks for note in chunk.notes))
    if n_skipped := sum(chunk.n_skipped for chunk in chunks):
        notes.append(f"skipped {n_skipped:,} of {first_row:,} rows as invalid")
    return _checked(str(path), shapes, all_rows, keys, chunks[0].crs if chunks else None, notes)


def _checked(
    name: str, parts: list[Shapes], rows: Ints, keys: object, crs: "CRS | None", notes: list[str]
) -> ParcelLayer:
    if len(rows) == 0:
        raise InputError(f"{name}: there are no parcels")
    shapes = np.concatenate(parts)
    if (is_flat := shapely.get_dimensions(shapes) < 2).any():
        row, shape = rows[is_flat][0], shapes[is_flat][0]
        raise InputError(
            f"{name}: row {row} (counting from 0) is a {shape.geom_type}; --within takes polygons"
        )
    distinct, numbers = number_keys(keys)
    return ParcelLayer(name, shapes, numbers, distinct, crs, notes)
