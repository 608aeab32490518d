"""The only module that uses Numba's private names: for a sound cache, and to compile quickly.

If importing it or compiling with it fails, `public_numba` takes over.
"""

import gc
import inspect
import mmap
import pickle
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numba
from llvmlite import ir
from llvmlite.binding import Linkage
from numba import types
from numba.core import cgutils, serialize
from numba.core.caching import NullCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.extending import intrinsic, models, register_model

from orthohull._compiled import hooks, intrinsics, public_numba
from orthohull._compiled.cache import Shelf, digest
from orthohull._compiled.notices import announce
from orthohull._compiled.reach import Role, role_of

COMPILER_LOCK = global_compiler_lock
# Stands for all but the kernel itself that shapes its machine code.
IDENTITY = digest(
    repr(
        [
            numba.__version__,
            cpu_target.target_context.codegen().magic_tuple(),
            (numba.config.BOUNDSCHECK, int(numba.config.OPT), public_numba.OPTIONS),
            [Path(file).read_bytes() for file in (__file__, intrinsics.__file__)],
        ]
    )
)

_BYTES, _INT, _SIZE = cgutils.voidptr_t, cgutils.int32_t, cgutils.intp_t
_WORTH_HUGE_PAGES = 1 << 22
_BLAS = "scipy.linalg.cython_blas"
# This keeps each type's dispatcher alive too, which Numba does not.
_introduced: dict[Callable[..., object], object] = {}


class _LinkedLibrary(JITCodeLibrary):
    """A helper's code, left for its kernel to optimise and assemble. That compiles 20 % quicker."""

    codegen = SimpleNamespace(set_env=lambda *_: None)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _get_module_for_linking(self) -> Any:
        """Numba would mark a copy, to keep the original for running."""
        self._ensure_finalized()
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage == Linkage.external:
                function.linkage = Linkage.linkonce_odr
        return self._final_module

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _KernelCompiler(Compiler):
    """Makes machine code for the kernel alone. All that it calls is only linked into it.

    That includes what Numba compiles for `min` or `np.empty`. Numba's lock is held throughout.
    """

    def compile_extra(self, function: Any) -> Any:
        codegen, was_collecting = self.state.targetctx.codegen(), gc.isenabled()
        self.state.library = codegen.create_library(function.__qualname__)
        self.state.library.enable_object_caching()
        codegen._library_class = _LinkedLibrary
        gc.disable()  # Its passes over Numba's many objects took 7 % of the time.
        try:
            return super().compile_extra(function)
        finally:
            del codegen._library_class
            if was_collecting:
                gc.enable()


_COMMON = public_numba.OPTIONS | {"no_cfunc_wrapper": True, "_nrt": True}
_FOR_PYTHON = _COMMON | {"pipeline_class": _KernelCompiler}
_HELPER = _COMMON | {"no_cpython_wrapper": True}
# Without the runtime, an inlined helper counts no references to its arrays.
_INLINE = _HELPER | {"_nrt": False, "forceinline": True}


@cache
def dispatcher_of(functions: tuple[Callable[..., object], ...], shelf: Shelf) -> Any:
    """For the first of the functions, which reaches the others."""
    for marked in functions:
        if marked not in _introduced:
            _introduced[marked] = _introduce(marked)
    dispatcher = numba.njit(**_FOR_PYTHON)(inspect.unwrap(functions[0]))
    dispatcher._cache = _Cache(shelf)
    return dispatcher


def withdraw() -> list[Callable[..., object]]:
    """Make Numba forget the functions that it was told of here, and return them."""
    for marked in _introduced:
        del vars(marked)["_numba_type_"]
    return list(_introduced)


def _introduce(marked: Callable[..., object]) -> object:
    """Tell Numba what a marked function is, for when it meets it in another.

    There a kernel is a helper like any other, and gets no machine code of its own.
    """
    role, function = role_of(marked), inspect.unwrap(marked)
    if role is Role.INTRINSIC:
        instruction = _HINTS.get(function.__name__) or getattr(intrinsics, function.__name__)
        cpu_target.typing_context.refresh()  # Nothing has loaded it if this is the first kernel.
        vars(marked)["_numba_type_"] = cpu_target.typing_context.resolve_value_type(instruction)
        return instruction
    dispatcher = numba.njit(**(_INLINE if role is Role.INLINE else _HELPER))(function)
    vars(marked)["_numba_type_"] = _Callee(dispatcher)
    return dispatcher


class _Callee(types.Dispatcher):
    """Is compiled once, where Numba would do it for each constant and each width of integer."""

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        return super().get_call_type(context, tuple(map(_widened, arguments)), keywords)


register_model(_Callee)(models.OpaqueModel)


def _widened(kind: Any) -> Any:
    kind = types.unliteral(kind)
    if isinstance(kind, types.BaseAnonymousTuple):
        return types.BaseTuple.from_types([_widened(item) for item in kind])
    return types.int64 if isinstance(kind, types.Integer) and kind.bitwidth < 64 else kind


class _Cache(NullCache):
    """Numba's own cache misses an edit to a callee, and fails on a full disk or a damaged file."""

    def __init__(self, shelf: Shelf) -> None:
        self._shelf = shelf

    def load_overload(self, signature: Any, context: Any) -> Any:
        code = self._shelf.load_code(IDENTITY, digest(str(signature)))
        if code is None:
            announce()
            return None
        context.refresh()
        return CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:  # Those are addresses in this process.
            code = serialize.dumps(result._reduce())
            self._shelf.store_code(IDENTITY, digest(str(signature)), code)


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


def _check_overrides() -> None:
    """Had Numba renamed one of these methods, the others would leave code that crashes."""
    for ours in _LinkedLibrary, _KernelCompiler, _Callee, _Cache:
        for name, method in vars(ours).items():
            if callable(method) and not hasattr(ours.__base__, name):
                raise ImportError(f"it has no {name}")


def _skip_search_for_blas() -> None:
    """Numba imports SciPy's linear algebra just to see if it is there: 18 % of a job of a second.

    No kernel of ours uses it.
    """
    if hooks.has_numba_to_itself and _BLAS not in sys.modules:
        sys.modules[_BLAS] = None  # type: ignore[assignment]
        try:
            import_module("numba.np.arraymath")
        finally:
            del sys.modules[_BLAS]


_HINTS = {hint.__name__: hint for hint in (ask_for_huge_pages, prefetch)}
_check_overrides()
_skip_search_for_blas()
