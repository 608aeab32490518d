"""Whether the bands and palettes of a job's rasters are what their files call them."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from orthohull._errors import InputError
from orthohull._files.options import PixelMeaning, ReadOptions
from orthohull._files.rasters.raster import Grid, Patch, Pixels, Raster, Window

_BLACK = 0


def on_border(pixels: Pixels, window: Window, grid: Grid) -> Pixels:
    """Those of a window's pixels that lie along the sides of the raster."""
    rows, columns = window
    sides = [
        pixels[0, :] if rows.start == 0 else None,
        pixels[-1, :] if rows.stop == grid.height else None,
        pixels[:, 0] if columns.start == 0 else None,
        pixels[:, -1] if columns.stop == grid.width else None,
    ]
    return np.concatenate([pixels[0, :0], *(side for side in sides if side is not None)])


class _AlphaCensus:
    """Whether the band that is called alpha is that, or one more class."""

    def __init__(self) -> None:
        # The pixels that are not black, by whether it hides them.
        self._n_shown = self._n_hidden = 0
        self._has_opaque = self._hides_black = self._varies = self._fades = False

    def add(self, brightness: Pixels, alpha: Pixels) -> None:
        is_hidden, is_lit, full = alpha == 0, brightness != 0, 256**alpha.itemsize - 1
        self._n_shown += int(np.count_nonzero(is_lit & ~is_hidden))
        self._n_hidden += int(np.count_nonzero(is_lit & is_hidden))
        self._hides_black |= bool((is_hidden & ~is_lit).any())
        self._varies |= bool(alpha.min() != alpha.max())
        self._fades |= bool((is_lit & ~is_hidden & (alpha < alpha.max() // 2)).any())
        # Classes share a pixel out among them, give or take a rounding. Colour and alpha do not.
        room = np.where(alpha == full, 0, full + 1 - alpha.astype(np.int32))
        self._has_opaque |= bool((brightness > room).any())

    def verdict(self, is_one_band: bool) -> tuple[bool, list[str]]:
        """Whether it is alpha, and the doubts."""
        if self._n_shown + self._n_hidden == 0:
            doubt = "only the alpha band holds anything, and --layer alpha reads that"
            return True, [doubt] * (self._varies and not is_one_band)
        if not self._has_opaque:
            return False, []
        # Classes may overlap too. Then most of the mask, and of its background, would be hidden.
        if is_one_band and self._hides_black and self._n_hidden > self._n_shown:
            return False, ["did not take the last band for alpha, since it would hide most of this"]
        if is_one_band and self._n_hidden:
            return True, ["took the last band for alpha, and left out the pixels where it is 0"]
        doubt = "nearly transparent pixels count; --layer alpha with --threshold leaves them out"
        return True, [doubt] * self._fades


class ColourCensus:
    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        # Of red, green and blue, or the one band that was chosen.
        self._least, self._greatest = np.full(3, 1 << 16), np.zeros(3, np.int64)
        self._is_grey = True
        self._alpha = _AlphaCensus()
        # For each pair of an index and a colour that is in use, its pixels on the border.
        self._entries: Counter[tuple[int, int]] = Counter()

    def add(self, raster: Raster) -> None:
        if raster.palette is not None:
            for patch in raster.patches():
                for index, count in _indices(patch, raster.grid):
                    self._entries[index, int(raster.palette.take(index, mode="clip"))] += count
        elif raster.has_colours:
            for patch in raster.patches():
                self._add_bands(patch)

    def verdict(self) -> PixelMeaning:
        options = self._options
        has_alpha, doubts = self._alpha.verdict(is_one_band=options.layer is not None)
        if options.layer is None and (self._least == self._greatest).all():
            has_alpha = True  # An empty tile may have any one colour under its transparency.
        are_classes = self._greatest.max() == 1 and self._greatest.sum() > 1 and not self._is_grey
        if options.layer is None and (are_classes or not has_alpha):
            raise InputError("the bands hold classes, not colours: choose one with --layer")
        by_colour = self._reads_by_colour()
        if by_colour:
            doubts.append("took the palette's colours for values, not its indices, so black is 0")
        is_grey = self._is_grey and (not by_colour or self._has_only_greys())
        if not is_grey and options.threshold is not None:
            raise InputError("--threshold needs one band of a colour image: choose it with --layer")
        if not self._is_grey:
            doubts.append("took the bands for colours, as 0xRRGGBB, and --layer picks one band")
        return PixelMeaning(by_colour, is_grey, has_alpha, doubts=tuple(doubts))

    def has_black_background(self) -> bool:
        """Whether black has more of the border than the first colour, which is another."""
        first = {colour: n for (index, colour), n in self._entries.items() if index == 0}
        black = sum(n for (index, colour), n in self._entries.items() if index and colour == _BLACK)
        return set(first) != {_BLACK} and black > sum(first.values())

    def _add_bands(self, patch: Patch) -> None:
        bands = patch.bands
        self._is_grey = self._is_grey and bool((bands[1:] == bands[0]).all())
        self._least = np.minimum(self._least, bands.min(axis=(1, 2)).astype(np.int64))
        self._greatest = np.maximum(self._greatest, bands.max(axis=(1, 2)).astype(np.int64))
        if patch.alpha is not None:
            self._alpha.add(bands.max(axis=0), patch.alpha)

    def _reads_by_colour(self) -> bool:
        """Indices are labels in a palette made for them, and mean nothing in one made to fit."""
        if not self._entries:
            return False
        indices, colours = zip(*sorted(self._entries), strict=True)
        if len(set(colours)) <= len(set(indices)) < len(self._entries):
            return True  # The files have the same colours in different orders.
        threshold, classes = self._options.threshold, self._options.classes
        if threshold is None and classes and set(classes) <= set(indices):
            return False
        if threshold is not None and threshold > 1 and self._has_only_greys():
            # In a ramp from dark to light, the indices may be what was meant.
            is_ramp = list(colours) == sorted(colours) and threshold <= max(indices)
            return not is_ramp and [colour & 0xFF for colour in colours] != list(indices)
        return self.has_black_background()

    def _has_only_greys(self) -> bool:
        return all(colour == (colour & 0xFF) * 0x010101 for _, colour in self._entries)


def _indices(patch: Patch, grid: Grid) -> Iterator[tuple[int, int]]:
    """Each index in use, and its pixels on the border."""
    (indices,), is_known = patch.bands, patch.is_known
    known = indices[is_known]
    used = np.unique(np.append(known[:1], known[1:][known[1:] != known[:-1]]))
    border = on_border(indices, patch.window, grid)
    border = border[on_border(is_known, patch.window, grid).astype(bool)]
    counts = np.bincount(np.searchsorted(used, border), minlength=len(used))
    return zip(used.tolist(), counts.tolist(), strict=True)
