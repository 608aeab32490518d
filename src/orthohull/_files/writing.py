"""Which format writes an output. Its suffix decides."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from orthohull._files.forks import without_forks
from orthohull._files.formats import FORMATS, Format
from orthohull._files.tables import Layer as Layer

_WRITTEN = {suffix: form for form in FORMATS for suffix in form.written.split()}


@without_forks()
def check_can_write(path: Path) -> None:
    form = _WRITTEN.get(path.suffix.lower())
    if form is not None and hasattr(form.driver, "check_output"):
        form.driver.check_output(path)


@without_forks()
def _write(form: Format, path: Path, layer: Layer, **details: bool) -> None:
    form.driver.write(path, layer, **details)


# Each takes a path and `layer`.
WRITERS: dict[str, Callable[..., None]] = {
    suffix: partial(_write, form) for suffix, form in _WRITTEN.items()
}
