"""Save a figure for the docs."""

import io
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image


def save_small(figure: Figure, path: Path) -> None:
    """A palette keeps the file small."""
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", dpi=160)
    Image.open(drawn).convert("RGB").quantize(64).save(path, optimize=True)
