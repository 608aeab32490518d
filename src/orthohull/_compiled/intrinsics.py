"""The machine's own forms of functions that are marked as intrinsic, by Numba's public means."""

from typing import Any

from llvmlite import ir
from numba.extending import intrinsic

_ZERO_IS_DEFINED = ir.IntType(1)(0)


@intrinsic
def leading_zeros(_: Any, word: Any) -> Any:
    return word(word), lambda _, builder, __, words: builder.ctlz(words[0], _ZERO_IS_DEFINED)


@intrinsic
def trailing_zeros(_: Any, word: Any) -> Any:
    return word(word), lambda _, builder, __, words: builder.cttz(words[0], _ZERO_IS_DEFINED)
