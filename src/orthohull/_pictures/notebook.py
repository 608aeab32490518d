"""The small SVG with which a result shows itself in a notebook. It needs no Matplotlib."""

from html import escape

import numpy as np

from orthohull._pictures.labels import BLUE, GREY, ORANGE
from orthohull._pictures.layers import layers_of
from orthohull._pictures.polylines import Polylines, joined, one_per_cell, thinned
from orthohull._results.scene import Scene
from orthohull._types import Floats

# Browsers draw in single precision, so the picture has whole coordinates of its own.
_LONG_SIDE, _MARGIN, _PER_PIXEL = 3000, 80, 10
_MOST_VERTICES, _MOST_DOTS = 3000, 1500


def svg(scene: Scene) -> str:
    layers = layers_of(scene)
    low, high = layers.bounds
    unit = (high - low).max() / _LONG_SIDE
    width, height = np.rint((high - low) / unit).astype(int) + 2 * _MARGIN

    def path(paths: Polylines, style: str) -> str:
        paths = thinned(paths, unit, _MOST_VERTICES)
        placed = (paths.xy - (low[0], high[1])) / (unit, -unit) + _MARGIN
        return f'<path {style} d="{_path_data(placed, paths)}"/>' if len(placed) else ""

    def dots(xy: Floats, colour: str, pixels: float) -> str:
        xy = xy[one_per_cell(xy, unit, _MOST_DOTS)]
        pixels *= 1 if len(xy) < 200 else 0.6
        return path(Polylines(xy, np.ones(len(xy), bool)), _stroke(colour, pixels))

    # At random, since a grid or a stride would paint a pattern that the points do not have.
    sample = np.sort(np.random.default_rng(0).permutation(len(scene.backdrop))[:_MOST_DOTS])
    elements = [
        path(layers.rings, f'fill="{BLUE}" fill-opacity=".22"'),
        path(layers.overlaps, f'fill="{ORANGE}" fill-opacity=".45"'),
        dots(scene.backdrop[sample], GREY, 2.5),
        path(joined(layers.rings, layers.lines), _stroke(BLUE, 1.5)),
        dots(np.concatenate([scene.vertices, layers.lone_points]), BLUE, 4),
    ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" viewBox="0 0 {width} {height}" '
        f'width="{width / _PER_PIXEL:g}" height="{height / _PER_PIXEL:g}" fill="none" '
        'stroke-linecap="round" stroke-linejoin="round">'
        f"<title>{escape(scene.title)}</title>{''.join(elements)}</svg>"
    )


def _stroke(colour: str, pixels: float) -> str:
    return f'stroke="{colour}" stroke-width="{pixels * _PER_PIXEL:g}"'


def _path_data(placed: Floats, paths: Polylines) -> str:
    """A path of one vertex gets a line of no length, which round caps turn into a dot."""
    is_dot = paths.is_first & np.roll(paths.is_first, -1)
    return "".join(
        f"{'M' if first else 'L'}{x:.0f} {y:.0f}{'h0' if dot else ''}"
        for (x, y), first, dot in zip(placed.tolist(), paths.is_first, is_dot, strict=True)
    )
