"""Check the numbers that users pass."""

import math
from numbers import Integral, Real

import numpy as np

from orthohull._errors import InputError
from orthohull._types import Floats


def finite_number(value: object, name: str) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, float | Real):
        raise TypeError(f"{name} must be a number, not {value!r:.60}")
    if not math.isfinite(value):
        raise InputError(f"{name} must be finite, not {value}")
    return float(value)


def finite_numbers(values: object, name: str) -> Floats:
    array = np.asarray(values)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be numbers, not {values!r:.60}")
    finite = np.isfinite(array)
    if not finite.all():
        position = int(np.argmin(finite))
        raise InputError(f"{name} must be finite, but entry {position} is {array.flat[position]}")
    return array.astype(np.float64)


def whole_number(value: object, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, int | Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r:.60}")
    if int(value) < 0:
        raise InputError(f"{name} must be 0 or more, not {value}")
    return int(value)


def distance(value: object, name: str) -> float:
    number = finite_number(value, name)
    if number < 0:
        raise InputError(f"{name} must be 0 or more, not {number:g}")
    return number
