"""An object that stands where a file would."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from orthohull._files.formats import Format


@dataclass(frozen=True, eq=False)
class InMemory:
    """`objects/wrapping.py` makes it. Its format's driver takes the `value` in place of a path."""

    value: Any
    form: Format
    name: str
    # pandas' labels of its rows, if it has any.
    index: Any = None
    planar: bool = False

    def __str__(self) -> str:
        return self.name


Source = Path | InMemory
