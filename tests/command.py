"""The command line, run in this process for speed."""

import io
import json
import signal
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from orthohull._cli.main import run


class Outcome(NamedTuple):
    status: int
    printed: str
    messages: list[str]


def orthohull(*arguments):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = run([str(argument) for argument in arguments])
    return Outcome(status, out.getvalue(), messages_in(err.getvalue()))


def messages_in(standard_error):
    """The lines that do not depend on the state of Numba's cache."""
    lines = standard_error.splitlines()
    return [line for line in lines if not line.startswith("orthohull: compiling")]


def records(*arguments):
    outcome = orthohull(*arguments, "--json")
    assert outcome.status == 0, outcome.messages
    return json.loads(outcome.printed)


def layer(folder, *arguments):
    """The features that a run writes, and its notes."""
    outcome = orthohull(*arguments, "-o", folder / "layer.geojson", "--json")
    assert outcome.status == 0, outcome.messages
    return json.loads((folder / "layer.geojson").read_text())["features"], outcome.messages


def refusal(*arguments):
    """The one line of a run that must fail."""
    status, printed, messages = orthohull(*arguments)
    assert status in (1, 2)
    assert printed == ""
    (line,) = messages
    assert line.startswith("orthohull: error: ")
    return line


def heed_signals():
    """For `preexec_fn`: a test run in the background or under nohup passes these on as ignored."""
    for sign in signal.SIGINT, signal.SIGHUP:
        signal.signal(sign, signal.SIG_DFL)


def write_points(path, xy, header="x,y", keys=None):
    rows = [f"{x!r},{y!r}" for x, y in xy.tolist()]
    if keys is not None:
        rows = [f"{row},{key}" for row, key in zip(rows, keys, strict=True)]
    path.write_text("\n".join([header, *rows]) + "\n", encoding="utf-8")
    return path


def parquet_rows(path):
    """Of a file or a folder, as GeoPandas reads it: sorted by key, with the geometry as bytes."""
    import geopandas

    frame = geopandas.read_parquet(path)
    names = [name for name in ("key", "part") if name in frame]
    return frame.to_wkb().sort_values(names, ignore_index=True).assign(crs=str(frame.crs))
