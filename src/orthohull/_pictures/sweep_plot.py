"""A sweep's area and steps against the angle, on Matplotlib axes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from matplotlib.typing import ColorType

from orthohull._pictures.labels import OPTIMA
from orthohull._pictures.sweep_lines import LEAST_AREA_SPAN, area_curve, steps_curve
from orthohull._pictures.ticks import write_ticks_in_full
from orthohull._sweep.objectives import Objective
from orthohull._sweep.sweep import SweepScene

_MARKERS: dict[Objective, str] = {"min-area": "v", "max-area": "^", "min-steps": "o"}


def draw_sweep(scene: SweepScene, ax: Axes, color: ColorType | None, label: str | None) -> None:
    best = {objective: scene.sweep.best(objective) for objective in _MARKERS}
    areas = area_curve(scene, [hull.angle for hull in best.values()])
    (curve,) = ax.plot(*areas.T, color=color, label=label, linewidth=1.4, gid="area")
    color, below = curve.get_color(), _steps_panel(ax)
    below.plot(*steps_curve(scene).T, color=color, linewidth=1.1, gid="steps")
    for objective, hull in best.items():
        is_count = objective == "min-steps"
        (below if is_count else ax).plot(
            hull.angle,
            hull.n_steps if is_count else np.interp(hull.angle, *areas.T),
            color=color,
            linestyle="",
            marker=_MARKERS[objective],
            markersize=7,
            clip_on=False,
            zorder=3,
            label=f"{OPTIMA[objective]} at {hull.angle:.4g}°",
            gid=objective,
        )

    middle = areas[:, 1].mean()
    ax.update_datalim([(0, middle * (1 + sign * LEAST_AREA_SPAN / 2)) for sign in (-1, 1)])
    unit = scene.plane.area_units
    ax.set_ylabel(f"area ({unit})" if unit else "area", parse_math=False)
    for panel in (ax, below):
        write_ticks_in_full(panel)
        panel.margins(x=0, y=0.08)
        panel.grid(alpha=0.25)
        # Beside the curves' own space, which they can fill from edge to edge.
        panel.legend(
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncols=3,
            borderaxespad=0,
            frameon=False,
            fontsize="small",
            handletextpad=0.3,
        )


def _steps_panel(ax: Axes) -> Axes:
    """Axes that take the lower part of `ax`'s room, as a colour bar would. Made once."""
    name = f"_steps_below_{id(ax)}"
    for sibling in ax.get_shared_x_axes().get_siblings(ax):
        if isinstance(sibling, Axes) and sibling.get_label() == name:
            return sibling
    room, current = ax.get_subplotspec(), ax.figure.gca()
    if room is None:
        left, bottom, width, height = ax.get_position().bounds
        ax.set_position((left, bottom + 0.46 * height, width, 0.54 * height))
        below = ax.figure.add_axes((left, bottom, width, 0.36 * height), sharex=ax)
    else:
        halves = room.subgridspec(2, 1, height_ratios=[3, 2])
        ax.set_subplotspec(halves[0])
        below = ax.figure.add_subplot(halves[1], sharex=ax)
    ax.figure.sca(current)
    ax.tick_params(labelbottom=False)
    below.set(label=name, xlabel="angle (degrees)", ylabel="steps")
    below.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 1.5, 3, 5, 10]))
    below.yaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    return below
