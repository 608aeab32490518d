"""Marks for the functions that can be compiled. Each has one source, which also runs as Python.

So a kernel must mean the same to Python and to Numba. It divides no Python float by zero, takes
no `math.sqrt` of a negative number, adds no two NumPy booleans, and overflows no integer.

Two habits of the kernels are for speed. An index cast to `np.uint32` is not checked for being
negative, and after `assert points.shape[1] == 2` the compiler knows the stride. And they copy
arrays in loops, since assigning one to a slice takes Numba five seconds to compile.
"""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar, cast

from orthohull._compiled.reach import Role, mark
from orthohull._compiled.running import Kernel

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(plain_us: Callable[..., float]) -> Callable[[Function], Function]:
    """Mark a function that Python calls.

    `plain_us` takes the same arguments, and gives the microseconds that the call would take as
    Python. Right within a factor of two is good enough.
    """

    def decorate(function: Function) -> Function:
        return cast(Function, mark(Kernel(function, plain_us), Role.KERNEL))

    return decorate


def helper(function: Function) -> Function:
    """Mark a function that is compiled only for the kernels that call it."""
    return mark(function, Role.HELPER)


def inline(function: Function) -> Function:
    """Mark a helper that allocates nothing and returns no array: it is merged into its callers."""
    return mark(function, Role.INLINE)


def on_arrays(plain_form: Callable[..., object]) -> Callable[[Function], Function]:
    """Give a loop over all the input a form in NumPy, which runs in its place as Python.

    So a first large call need not wait for the compiler. Both must give the same digits.
    """

    def decorate(loop: Function) -> Function:
        return cast(Function, wraps(loop)(lambda *arguments: plain_form(*arguments)))

    return decorate


def intrinsic(function: Function) -> Function:
    """Mark the plain form of an instruction in `intrinsics`, or of a hint in `private_numba`."""
    return mark(function, Role.INTRINSIC)
