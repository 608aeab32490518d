"""`.plot()` of every result."""

from typing import TYPE_CHECKING, Any

from orthohull._errors import require
from orthohull._hull.hull import Hull
from orthohull._sweep.sweep import Sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(result: Any, ax: "Axes | None" = None, **style: Any) -> "Axes":
    require("matplotlib", "plot", "Plotting")
    from matplotlib.axes import Axes

    from orthohull._pictures.shape_plot import draw_shape
    from orthohull._pictures.sweep_plot import draw_sweep

    _check_keywords(result, style)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot()
    elif not isinstance(ax, Axes):
        raise TypeError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}")
    if isinstance(result, Sweep):
        draw_sweep(result, ax, **style)
    else:
        draw_shape(result, ax, **style)
    return ax


def _check_keywords(result: Any, style: dict[str, Any]) -> None:
    known = ["color", "label"]
    if not isinstance(result, Sweep):
        known.append("points")
    if isinstance(result, Hull):
        known += ["overlaps", "directions"]
    for keyword in style:
        if keyword not in known:
            raise TypeError(
                f"{type(result).__name__}.plot() has no keyword {keyword!r}: "
                f"choose from {', '.join(known)}"
            )
