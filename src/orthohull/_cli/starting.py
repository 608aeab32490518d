"""Getting the kernels ready for a job."""

import sys
from contextlib import suppress
from importlib import import_module

from orthohull._cli.terminal import say
from orthohull._compiled.compiling import on_first_compile
from orthohull._compiled.threads import set_threads

_BLAS = "scipy.linalg.cython_blas"


def prepare_kernels(threads: int | None) -> None:
    on_first_compile(lambda: say("compiling for this machine, once for each kind of job"))
    if threads is not None:
        set_threads(threads)
    _skip_search_for_blas()


def _skip_search_for_blas() -> None:
    """Numba imports SciPy's linear algebra, which no kernel uses, just to see if it is there."""
    if _BLAS in sys.modules:
        return
    sys.modules[_BLAS] = None  # type: ignore[assignment]
    try:
        with suppress(ImportError):
            import_module("numba.np.arraymath")
    finally:
        del sys.modules[_BLAS]
