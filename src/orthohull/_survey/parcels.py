"""A layer of polygons that gives each point its key."""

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
from orthohull._inputs.keys import number_keys
from orthohull._survey.boxes import points_in_boxes
from orthohull._types import Floats, Ints

if TYPE_CHECKING:
    from pyproj import CRS

NO_PARCEL = -1


class Parcels(NamedTuple):
    """Polygons in the order of their file. Those that share a key are one parcel."""

    shapes: NDArray[np.object_]
    # Each polygon's parcel, as a position among the sorted keys.
    numbers: Ints

    def take(self, positions: list[int]) -> "Parcels":
        return Parcels(self.shapes[positions], self.numbers[positions])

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


class ParcelLayer(NamedTuple):
    name: str
    parcels: Parcels
    keys: NDArray[np.generic]
    crs: "CRS | None"
    notes: list[str]

    def in_crs(self, crs: "CRS | None") -> Parcels:
        """Without a CRS on either side, the numbers are taken to mean the same."""
        if crs is None or self.crs is None or same_crs(crs, self.crs):
            return self.parcels
        pyproj = require("pyproj", "geo", "Reprojecting parcels")
        try:
            move = pyproj.Transformer.from_crs(self.crs.to_2d(), crs.to_2d(), always_xy=True)
        except pyproj.exceptions.ProjError as error:
            raise InputError(
                f"{self.name}: cannot reproject from {crs_label(self.crs)} to {crs_label(crs)}"
            ) from error
        shapes = shapely.transform(self.parcels.shapes, move.transform, interleaved=False)
        # What a projection cannot reach holds none of its points.
        is_placed = np.isfinite(shapely.bounds(shapes)).all(axis=1)
        return Parcels(shapes[is_placed], self.parcels.numbers[is_placed])

    def notes_on(self, crs: "CRS | None", n_outside: int, n_points: int) -> list[str]:
        """Refuse parcels that hold no point at all."""
        ours, theirs = ("no CRS" if each is None else crs_label(each) for each in (self.crs, crs))
        both = f"the parcels have {ours} and the points {theirs}"
        if n_outside == n_points:
            hint = "; --crs supplies the points' CRS" if crs is None and self.crs else ""
            raise InputError(f"{self.name}: no point lies in a parcel; {both}{hint}")
        notes = list(self.notes)
        if (crs is None) != (self.crs is None):
            notes.append(f"{both}: took them to be the same")
        if n_outside:
            notes.append(f"left out {n_outside:,} of {n_points:,} points, which lie in no parcel")
        return [f"{self.name}: {note}" for note in notes]


def read_parcels(path: Path, key: str | None, layer: str | None, skip_invalid: bool) -> ParcelLayer:
    """Without a `key` column, a parcel's key is its row, counting from 0."""
    options = ReadOptions(key=key, layer=layer, skip_invalid=skip_invalid, with_shapes=True)
    chunks, rows, first_row = [], [], 0
    try:
        for chunk in read_chunks(path, options):
            if chunk.shapes is None:
                raise InputError(f"{path}: --within takes a layer of polygons, not points")
            chunks.append(replace(chunk, xy=np.empty((len(chunk.shapes), 2))))
            rows.append(chunks[-1].row_numbers(first_row))
            first_row += chunk.n_rows
    except InputError as error:
        raise InputError(str(error).replace("--layer", "--within-layer")) from error
    if not any(map(len, rows)):
        raise InputError(f"{path}: there are no parcels")
    shapes = np.concatenate([chunk.shapes for chunk in chunks if chunk.shapes is not None])
    if (is_flat := shapely.get_dimensions(shapes) < 2).any():
        row, shape = np.concatenate(rows)[is_flat][0], shapes[is_flat][0]
        raise InputError(
            f"{path}: row {row} (counting from 0) is a {shape.geom_type}; --within takes polygons"
        )
    if key is None:
        keys, numbers = number_keys(np.concatenate(rows))
    else:
        from orthohull._files.attributes import join_attributes

        keys, numbers = number_keys(join_attributes(chunks, key)[key])
    notes = list(dict.fromkeys(note for chunk in chunks for note in chunk.notes))
    if n_skipped := sum(chunk.n_skipped for chunk in chunks):
        notes.append(f"skipped {n_skipped:,} of {first_row:,} rows as invalid")
    return ParcelLayer(str(path), Parcels(shapes, numbers), keys, chunks[0].crs, notes)
