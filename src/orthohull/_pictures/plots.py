"""`.plot()` of every result."""

from typing import TYPE_CHECKING

from orthohull._errors import require
from orthohull._results.scene import Scene, Style
from orthohull._sweep.sweep import SweepScene

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(scene: Scene | SweepScene, ax: "Axes | None", style: Style) -> "Axes":
    require("matplotlib", "plot", "Plotting")
    from matplotlib.axes import Axes

    from orthohull._pictures.shape_plot import draw_shape
    from orthohull._pictures.sweep_plot import draw_sweep

    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot()
    elif not isinstance(ax, Axes):
        raise TypeError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}")
    if isinstance(scene, SweepScene):
        draw_sweep(scene, ax, style.get("color"), style.get("label"))
    else:
        draw_shape(scene, ax, **style)
    return ax
