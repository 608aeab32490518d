"""The page on which a sweep is turned by hand: the files of web/ and the data, in one file."""

import json
import os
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
    title = escape(clean_title(title))
    outputs = [] if path is None else [Path(path)]
    check_outputs(outputs, inputs=[])
    data = json.dumps(page_data(scene), separators=(",", ":"), allow_nan=False)
    page = Template(_read("page.html")).substitute(
        title=title,
        style=_read("page.css"),
        data=data.replace("<", "\\u003c"),  # The name of a CRS's unit is users' text too.
        script="\n".join(map(_read, _SCRIPTS)),
    )
    write_together(dict.fromkeys(outputs, lambda staged: staged.write_bytes(page.encode())))
    return page


def _read(name: str) -> str:
    return (files("orthohull._pictures") / "web" / name).read_text(encoding="utf-8")
