"""Decide once, for all the rasters of a job, what a pixel means, and whether they are too much."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from orthohull._errors import InputError
from orthohull._files.options import PixelMeaning, ReadOptions
from orthohull._files.rasters.colours import ColourCensus, on_border
from orthohull._files.rasters.picking import WAYS_OUT, pick, values_of
from orthohull._files.rasters.raster import Opener, Pixels, Raster
from orthohull._files.rasters.shades import are_shades
from orthohull._types import Bools

MAX_PIXELS = 100_000_000_000
MAX_CORNERS = 50_000_000
# What stands for certainty where probabilities are stored as whole numbers.
_FULL_SCALES = (100, 255, 1000, 10_000, 65_535)


def judge(openers: Sequence[Opener], options: ReadOptions) -> PixelMeaning:
    """Looking costs far less than tracing, so whatever is refused is refused before that."""
    n_stored, are_placed, coloured = 0, True, []
    for opener in openers:
        with opener() as raster:
            n_stored += raster.n_stored
            if n_stored > MAX_PIXELS:
                raise InputError(
                    f"the job has {n_stored:,} pixels or more, and the limit is {MAX_PIXELS:,}: "
                    "give a part at a time"
                )
            are_placed &= raster.grid.is_placed
            coloured += [opener] * (raster.has_colours or raster.palette is not None)

    colours, meaning = ColourCensus(options), PixelMeaning()
    for opener in coloured:
        with opener() as raster:
            colours.add(raster)
            if opener is coloured[-1]:  # Here, so that a refusal names a file.
                meaning = colours.verdict()

    values = _ValueCensus(options, meaning)
    for opener in openers:
        with opener() as raster:
            values.add(raster)
    # Whoever names a class knows what it is, unless it is an index that passes for a colour.
    is_open = not options.classes or colours.has_black_background()
    return meaning._replace(
        is_labelled=values.has_several and not options.classes,
        names_files=len(openers) > 1 and not are_placed,
        doubts=meaning.doubts + values.doubts(is_open),
    )


class _ValueCensus:
    def __init__(self, options: ReadOptions, meaning: PixelMeaning) -> None:
        self._options, self._meaning = options, meaning
        # Whether one raster has several values that count. Masks may differ in their one value.
        self.has_several = False
        self._n_corners = 0
        self._is_empty, self._is_boolean, self._is_graded = True, False, False
        self._some_values: set[int] = set()
        self._low, self._high = math.inf, -math.inf
        # How many pixels of the border are known, and how many of those count, by their values.
        self._n_on_border = 0
        self._picked_on_border: Counter[int] = Counter()

    def add(self, raster: Raster) -> None:
        grid, extremes = raster.grid, set()
        self._n_on_border += 2 * (grid.height + grid.width)
        for patch in raster.patches():
            values, is_known = values_of(patch, raster, self._meaning)
            self._n_on_border -= int((on_border(is_known, patch.window, grid) == 0).sum())
            self._is_boolean |= values.dtype.kind == "b"
            known = values if is_known.all() else values[is_known]
            if known.size:
                self._low = min(self._low, float(known.min()))
                self._high = max(self._high, float(known.max()))
            labels, is_picked = pick(values, is_known, self._options)
            if not is_picked.any():
                continue
            self._is_empty, picked = False, labels[is_picked]
            extremes |= {int(picked.min()), int(picked.max())}
            self._count_corners(labels, is_picked)
            self._refuse_shades(labels if self._options.threshold is None else values, is_picked)
            border = on_border(labels, patch.window, grid)
            is_counted = on_border(is_picked, patch.window, grid).astype(bool)
            self._picked_on_border.update(border[is_counted].tolist())
        self.has_several |= len(extremes) > 1
        self._some_values |= extremes

    def doubts(self, may_be_background: bool) -> tuple[str, ...]:
        low, high, threshold = self._low, self._high, self._options.threshold
        span = f"the values run from {_plain(low)} to {_plain(high)}"
        if self._is_empty and (low, high) == (0, 0):
            is_framed = self._n_on_border == 0 and threshold is None
            return ("no-data surrounds the zeros, which --class 0 takes",) * is_framed
        if self._is_empty:
            return (span,) * (low <= high)
        value, count = next(iter(self._picked_on_border.most_common(1)), (0, 0))
        says_true = self._is_boolean or low == high == 1
        is_background = may_be_background and not says_true and 2 * count > self._n_on_border
        fills = "fills most of the border and may be the background"
        if threshold is None:
            other = 0 if low == 0 else min(self._some_values - {value}, default=0)
            doubt = f"{value} {fills}; --class picks other values, as in --class {other}"
            return (doubt,) * is_background
        is_for_fractions = low >= 0 and 0 < threshold < 1 < high
        if is_for_fractions and (is_background or (self._is_graded and high > _FULL_SCALES[0] / 2)):
            level = _on_scale(threshold, high)
            return (f"{span}, so if they are probabilities, give --threshold {level}",)
        doubt = f"what reaches the threshold {fills}; {span}, and --class 0 takes those below it"
        return (doubt,) * is_background

    def _count_corners(self, labels: Pixels, is_picked: Bools) -> None:
        is_edge = (is_picked[1:] != is_picked[:-1]) | (is_picked[1:] & (labels[1:] != labels[:-1]))
        self._n_corners += int(np.count_nonzero(is_edge[:, 1:] != is_edge[:, :-1]))
        if self._n_corners > MAX_CORNERS:
            raise InputError(
                f"the job's blobs have more corners than the limit of {MAX_CORNERS:,}: "
                "give a part at a time, or clear the mask of speckle"
            )

    def _refuse_shades(self, values: Pixels, is_picked: Bools) -> None:
        threshold = self._options.threshold
        if threshold is None and self._options.classes:
            return
        # Between 0 and 1, a threshold was meant for fractions. Whole numbers all pass it, but 0.
        if threshold is not None and not 0 < threshold < 1:
            return
        picked = values[is_picked]
        if picked.min() == picked.max():
            return
        self._is_graded = True
        if values.dtype.kind == "f" or not are_shades(np.where(is_picked, values, 0)):
            return
        if not self._meaning.is_grey:
            raise InputError(
                "the colours look like a photograph or like shades, not labels: give --class to "
                "pick colours, or --layer and --threshold to pick from one band"
            )
        level = _on_scale(0.5 if threshold is None else threshold, self._high)
        if threshold is None:
            raise InputError(f"the pixels look like shades, not labels: {WAYS_OUT.format(level)}")
        raise InputError(
            f"the pixels are whole shades up to {self._high:g}, so --threshold {threshold:g} takes "
            f"all but 0: give --threshold {level}, or --threshold 1 if you mean that"
        )


def _plain(value: float) -> str:
    return f"{value:.0f}" if value.is_integer() and abs(value) < 1e15 else f"{value:g}"


def _on_scale(share: float, greatest: float) -> str:
    full = next((scale for scale in _FULL_SCALES if scale >= greatest), greatest)
    return f"{np.ceil(share * full):.0f}"
