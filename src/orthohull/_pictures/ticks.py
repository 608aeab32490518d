"""Tick labels that can be read at the offsets of map coordinates."""

from matplotlib.axes import Axes
from matplotlib.ticker import ScalarFormatter


def write_ticks_in_full(ax: Axes) -> None:
    """5800020, not 20 with +5.8e6 in a corner. A formatter of the user's own stays."""
    for axis in (ax.xaxis, ax.yaxis):
        formatter = axis.get_major_formatter()
        if isinstance(formatter, ScalarFormatter):
            formatter.set_useOffset(False)
            formatter.set_powerlimits((-5, 9))
