"""The machine's own forms of the functions that are marked as intrinsic."""

import mmap
import sys
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros
from numba.extending import intrinsic

__all__ = ["ask_for_huge_pages", "leading_zeros", "prefetch", "trailing_zeros"]

_BYTES, _INT, _SIZE = cgutils.voidptr_t, cgutils.int32_t, cgutils.intp_t
_WORTH_HUGE_PAGES = 1 << 22


@intrinsic
def ask_for_huge_pages(_: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        advice = getattr(mmap, "MADV_HUGEPAGE", None)
        if advice is None or sys.platform != "linux":
            return
        fields = context.make_array(array)(context, builder, arguments[0])
        size = builder.mul(fields.nitems, fields.itemsize)
        with builder.if_then(builder.icmp_signed(">=", size, _SIZE(_WORTH_HUGE_PAGES)), False):
            page = builder.and_(builder.ptrtoint(fields.data, _SIZE), _SIZE(-mmap.PAGESIZE))
            kind = ir.FunctionType(_INT, [_SIZE, _SIZE, _INT])
            madvise = cgutils.get_or_insert_function(builder.module, kind, "madvise")
            builder.call(madvise, [page, size, _INT(advice)])

    return types.void(array), generate


@intrinsic
def prefetch(_: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        fields = context.make_array(array)(context, builder, arguments[0])
        stride = builder.extract_value(fields.strides, 0)
        address = builder.gep(
            builder.bitcast(fields.data, _BYTES), [builder.mul(arguments[1], stride)]
        )
        kind = ir.FunctionType(ir.VoidType(), [_BYTES, _INT, _INT, _INT])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [_BYTES], kind)
        builder.call(hint, [address, _INT(0), _INT(3), _INT(1)])  # read, keep, data

    return types.void(array, types.intp), generate
