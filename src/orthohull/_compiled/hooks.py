"""What the owner of the process may ask for. It imports nothing, so that `--help` stays quick."""

from collections.abc import Callable

# To be called just before Numba is imported, if it ever is.
before_numba: list[Callable[[], None]] = []
