"""A page is the files of web/ and its data, in one file. On this one a sweep is turned by hand."""

import json
import os
from collections.abc import Callable, Sequence
from functools import partial
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

from orthohull._pictures.labels import clean_title
from orthohull._pictures.page_data import page_data
from orthohull._staging import check_outputs, write_together
from orthohull._sweep.sweep import SweepScene

# In this order, they make one script.
_SCRIPTS = ("sweep.js", "picture.js", "curves.js", "controls.js")


def to_html(scene: SweepScene, path: str | os.PathLike[str] | None, title: str) -> str:
    return write_page("page", _SCRIPTS, partial(page_data, scene), path, title)


def write_page(
    name: str,
    scripts: Sequence[str],
    make_data: Callable[[], object],
    path: str | os.PathLike[str] | None,
    title: str,
) -> str:
    """The body and the style called `name` go into the frame that all pages share."""
    title = escape(clean_title(title))
    outputs = [] if path is None else [Path(path)]
    check_outputs(outputs, inputs=[])
    data = json.dumps(make_data(), separators=(",", ":"), allow_nan=False)
    page = Template(_read("frame.html")).substitute(
        title=title,
        style="\n".join(map(_read, ["frame.css", f"{name}.css"])),
        body=Template(_read(f"{name}.html")).substitute(title=title),
        data=data.replace("<", "\\u003c"),  # The name of a CRS's unit is users' text too.
        script="\n".join(map(_read, scripts)),
    )
    write_together(dict.fromkeys(outputs, lambda staged: staged.write_bytes(page.encode())))
    return page


def _read(name: str) -> str:
    return (files("orthohull._pictures") / "web" / name).read_text(encoding="utf-8")
