"""Two hints to the machine. Neither changes a result; both shorten the wait for memory."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from orthohull._compiled.marking import helper, intrinsic

Number = TypeVar("Number", bound=np.generic)

# How many turns of a loop it takes for a prefetched row to arrive.
AHEAD = 16


@helper
def empty(shape: int | tuple[int, ...], dtype: type[Number] | np.dtype[Number]) -> NDArray[Number]:
    """`np.empty`, on huge pages where NumPy itself would ask for them. Numba's does not.

    Without them, `best_hull` of a million points and more takes 8 to 30 % longer.
    """
    array = np.empty(shape, dtype)
    ask_for_huge_pages(array)
    return array


@intrinsic
def ask_for_huge_pages(array: NDArray[Number]) -> None:
    pass


@intrinsic
def prefetch(array: NDArray[Number], row: int) -> None:
    """Start loading a row of an array into the cache. A row past either end does no harm.

    Without it, `best_hull` takes 35 % longer on a large disc, and 25 % on a diagonal band.
    """
