"""What the owner of the process may ask for. It imports little, so that `--help` stays quick."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

# Whether no code but ours runs in this process.
owns_process = False


@contextmanager
def importing(library: str, without: tuple[str, ...]) -> Iterator[None]:
    """Hide slow modules from a library that imports them only to see whether they are there."""
    is_first = owns_process and library not in sys.modules
    hidden = [name for name in without if is_first and name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        yield
    finally:
        for name in hidden:
            del sys.modules[name]
