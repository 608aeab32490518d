"""Pick the roofs from a file of points, as it is read."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from orthohull._buildings.relief import relief_of
from orthohull._buildings.scale import Scale
from orthohull._buildings.sorting import WIDEST_SPACING, sort_points
from orthohull._files.chunks import Chunk, Returns
from orthohull._results.scene import Relief
from orthohull._sets.boxes import box_around
from orthohull._survey.reading import has_shapes, heights_in

_SEARCHED = "found the roofs from the points' heights, {}; look at the result"
_UNFILED = _SEARCHED.format("since no point has class 6")
_FORCED = _SEARCHED.format("as --find-roofs asks")
_THIN = f"no roofs can be found among points that are over {WIDEST_SPACING:g} m apart"
_FLAT = "took every point for a roof, since there are no heights"


class Picked(NamedTuple):
    """What is reported of a file, beside its roofs."""

    n_strays: int
    relief: Relief | None


@dataclass(frozen=True)
class RoofPicker:
    """Turns a file's chunks into one, which has the roofs, and the ground with its heights."""

    scale: Scale
    classes: tuple[int, ...]
    must_search: bool
    # None for no picture.
    most_pixels: int | None

    def __call__(self, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        if (first := next(chunks, None)) is None:
            return
        if has_shapes(first):
            yield from chain([first], chunks)
            return
        whole = _joined([first, *chunks])
        assert whole.z is not None
        has_height = np.isfinite(whole.z)
        if not has_height.any():
            yield replace(whole, notes=(*whole.notes, _FLAT))
        elif has_height.all():
            yield self._roofs_of(whole)
        else:
            left_out = f"left out {(~has_height).sum():,} points that have no height"
            whole = replace(whole, notes=(*whole.notes, left_out))
            yield self._roofs_of(whole.select(np.flatnonzero(has_height)))

    def _roofs_of(self, whole: Chunk) -> Chunk:
        assert whole.z is not None
        xy, z, returns = whole.xy, whole.z * (whole.z_unit or self.scale.z), whole.returns
        codes = np.zeros(len(z), np.uint8) if returns is None else returns.codes
        xyz = np.column_stack([xy * self.scale.sides, z])
        found = sort_points(xyz, codes, returns and returns.is_last, self.classes, self.must_search)
        del xyz
        is_real = ~found.is_noise
        relief = None
        if self.most_pixels is not None:
            relief = relief_of(xy[is_real], z[is_real], self.scale.sides, self.most_pixels)
        said = _THIN if found.is_too_thin else _FORCED if self.must_search else _UNFILED
        return replace(
            replace(whole, z=z, returns=None).select(np.flatnonzero(found.is_roof)),
            notes=whole.notes + (said,) * found.was_searched,
            ground=np.column_stack([xy[found.is_ground], z[found.is_ground]]),
            box=box_around(xy[is_real]),
            is_overhung=found.is_overhung[found.is_roof],
            findings=Picked(found.n_strays, relief),
        )


def _joined(chunks: list[Chunk]) -> Chunk:
    first_rows = accumulate((chunk.n_rows for chunk in chunks), initial=0)
    heights = [heights_in(chunk) for chunk in chunks]
    z = [
        np.full(len(c.xy), np.nan) if z is None else z for c, z in zip(chunks, heights, strict=True)
    ]
    returns = [chunk.returns for chunk in chunks if chunk.returns is not None]
    return Chunk(
        np.concatenate([chunk.xy for chunk in chunks]),
        sum(chunk.n_rows for chunk in chunks),
        crs=chunks[0].crs,
        rows=np.concatenate([*map(Chunk.row_numbers, chunks, first_rows)]),
        n_skipped=sum(chunk.n_skipped for chunk in chunks),
        n_withheld=sum(chunk.n_withheld for chunk in chunks),
        notes=tuple(dict.fromkeys(note for chunk in chunks for note in chunk.notes)),
        classes=frozenset().union(*(chunk.classes for chunk in chunks)),
        z=np.concatenate(z),
        z_unit=chunks[0].z_unit,
        returns=Returns(*map(np.concatenate, zip(*returns, strict=True))) if returns else None,
    )
