"""Hulls, outlines, chains of arcs and tables of them, on Matplotlib axes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.typing import ColorType

from orthohull._inputs.plane import Plane
from orthohull._pictures.labels import GREEN, GREY, ORANGE, RED, axis_label
from orthohull._pictures.layers import layers_of
from orthohull._pictures.polylines import Polylines, joined
from orthohull._pictures.ticks import write_ticks_in_full
from orthohull._results.scene import Scene
from orthohull._types import Floats

# More lines than this would hide the hull.
_MOST_DIRECTIONS = 12
# With more vertices than this, a layer goes into an SVG or PDF file as an image.
_MOST_VECTORS = 20_000
# Stacked from the bottom. Matplotlib's own patches lie at 1, and its lines at 2.
_FILL, _BACKDROP, _EDGE = 1.0, 1.5, 2.0


def draw_shape(
    scene: Scene,
    ax: Axes,
    color: ColorType | None = None,
    label: str | None = None,
    points: bool = True,
    overlaps: bool = True,
    directions: bool = True,
) -> None:
    layers = layers_of(scene)
    edges, bounds = joined(layers.rings, layers.lines), layers.bounds
    (edge,) = ax.plot(
        *edges.with_gaps().T,
        color=color,
        label=label,
        linestyle="-",
        linewidth=1.3 if edges.is_first.sum() < 100 else 0.7,
        marker="",
        solid_capstyle="round",
        zorder=_EDGE,
        rasterized=len(edges.xy) > _MOST_VECTORS,
        gid="edges",
    )
    color = edge.get_color()
    _fill(ax, layers.rings, color, 0.2, "pieces")
    _dots(ax, layers.lone_points, color, 4.5, _EDGE, "lone-points")
    if points:
        _dots(ax, scene.backdrop, GREY, 3.5, _BACKDROP, "points")
        _dots(ax, scene.vertices, color, 4.5, _EDGE, "vertices")
        _dots(ax, scene.others_outside, GREEN, 4.5, _BACKDROP, "others-outside")
        _dots(ax, scene.others_inside, RED, 4.5, _EDGE, "others-inside")
    if overlaps:
        _fill(ax, layers.overlaps, ORANGE, 0.45, "overlaps")
    if directions:
        _draw_directions(ax, scene.directions, bounds)
    _set_view(ax, bounds, scene.plane)


def _fill(ax: Axes, rings: Polylines, color: ColorType, alpha: float, name: str) -> None:
    if len(rings.xy) == 0:
        return
    path = Path(rings.xy, np.where(rings.is_first, Path.MOVETO, Path.LINETO))
    patch = PathPatch(path, facecolor=color, alpha=alpha, linewidth=0, zorder=_FILL, gid=name)
    patch.set_rasterized(len(rings.xy) > _MOST_VECTORS)
    patch.set_in_layout(False)
    # add_patch would walk the path in Python to find its limits.
    ax.add_artist(patch)


def _dots(ax: Axes, xy: Floats, color: ColorType, largest: float, zorder: float, name: str) -> None:
    if len(xy) == 0:
        return
    ax.plot(
        *xy.T,
        color=color,
        linestyle="",
        marker="o",
        markersize=largest * min(1.0, max(0.3, (50 / len(xy)) ** 0.25)),
        markeredgewidth=0,
        zorder=zorder,
        rasterized=len(xy) > _MOST_VECTORS // 4,
        gid=name,
    )


def _draw_directions(ax: Axes, degrees: tuple[float, ...], bounds: Floats) -> None:
    if len(degrees) > _MOST_DIRECTIONS:
        return
    centre, reach = bounds.mean(axis=0), np.ptp(bounds, axis=0).min() / 2
    for line in np.radians(degrees):
        ahead = centre + reach * np.array([np.cos(line), np.sin(line)])
        if (ahead != centre).any():
            ax.axline(
                tuple(centre),
                tuple(ahead),
                color=GREY,
                linestyle=(0, (6, 4)),
                linewidth=0.7,
                zorder=_BACKDROP,
                gid="direction",
            )


def _set_view(ax: Axes, bounds: Floats, plane: Plane) -> None:
    ax.update_datalim(bounds)
    ax.autoscale_view()
    ax.set_aspect("equal")
    write_ticks_in_full(ax)
    if np.abs(bounds[:, 0]).max() >= 1000 * min(10, np.ptp(bounds[:, 0])):
        width, height = np.ptp(bounds, axis=0)
        ax.locator_params(axis="x", nbins=max(2, round(6 * min(1, width / height))))
    if plane.units is not None:
        ax.set_xlabel(ax.get_xlabel() or axis_label("x", plane), parse_math=False)
        ax.set_ylabel(ax.get_ylabel() or axis_label("y", plane), parse_math=False)
