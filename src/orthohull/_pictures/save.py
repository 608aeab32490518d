"""A result's picture as a file, without pyplot or a display, from any thread."""

import io
import os
import textwrap
from pathlib import Path

from orthohull._errors import require
from orthohull._pictures.labels import clean_title
from orthohull._results.result import Result
from orthohull._sweep.sweep import Sweep

_TITLE_WIDTH = 70


def save_picture(
    result: Result, path: str | os.PathLike[str], format: str, title: str = ""
) -> None:
    """`format` is "png", "svg" or "pdf"."""
    figures = require("matplotlib.figure", "plot", "Drawing a picture")
    is_sweep = isinstance(result, Sweep)
    figure = figures.Figure(figsize=(8, 5.5) if is_sweep else (8, 7), layout="constrained")
    ax = result.plot(figure.add_subplot())
    ax.set_title(
        textwrap.fill(clean_title(title), _TITLE_WIDTH),
        pad=24 if is_sweep else 10,  # A sweep's legend lies above its axes.
        parse_math=False,
        usetex=False,
    )
    # On a full disk, Matplotlib's writer of PDF hides the cause behind an error of its own.
    picture = io.BytesIO()
    figure.savefig(picture, format=format, dpi=150, bbox_inches="tight", pad_inches=0.15)
    Path(path).write_bytes(picture.getbuffer())
