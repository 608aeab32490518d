"""The warnings that GDAL gives about a file, when other threads may be reading too."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# The handling of warnings is the whole process's. Two threads that changed it at once would each
# restore the other's, and every later warning would be lost.
_TURN = threading.Lock()


@contextmanager
def catching_complaints() -> Iterator[list[Warning | str]]:
    """Collect this thread's warnings, and pass on those of others. Threads take turns."""
    complaints: list[Warning | str] = []
    reader = threading.get_ident()
    with _TURN, warnings.catch_warnings():
        show = warnings.showwarning

        def catch(message: Warning | str, *details: Any, **named: Any) -> None:
            if threading.get_ident() == reader:
                complaints.append(message)
            else:
                show(message, *details, **named)

        warnings.showwarning = catch
        yield complaints
